"""What the configuration's sections are written with."""

from typing import Annotated

from msgspec import Meta

from pycore.files.documents import Strict
from pycore.step.host.records import GUARANTEED_COUNT

UserRecord = Annotated[int, Meta(gt=GUARANTEED_COUNT)]


def about(description: str) -> Meta:
    return Meta(description=description)


def require_rising(section: Strict, *keys: str) -> None:
    values = [getattr(section, key) for key in keys]
    for at in range(len(keys) - 1):
        if values[at] is not None and values[at + 1] is not None and values[at] >= values[at + 1]:
            raise ValueError(f"`{keys[at]}` must be below `{keys[at + 1]}`; change one of them")
