"""Stores the step as it stands before its first call, with all that it was made from."""

import marshal
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically
from pycore.runtime.farm import tag_of
from pycore.runtime.host import survey_host
from pycore.runtime.instant.starting import SUFFIX, Part, build_mark, content_of
from pycore.runtime.parameter_file import configuration_path
from pycore.runtime.session import Session
from pycore.step.block import Block, held_by, twins_of
from pycore.step.machine import FFI


class _Reads(dict[int, float]):
    """The host's records that have been looked at, in that order."""

    def __init__(self, records: Sequence[float]) -> None:
        self._records = records

    def __missing__(self, at: int) -> float:
        return self.setdefault(at, self._records[at])


def keep_image(session: Session, infile: str, outname: str, records: Sequence[float]) -> None:
    """The turbines of a farm share their imports, and so gain nothing by one."""
    setup, config = session.setup, session.setup.config
    if tag_of(outname) or isinstance(session.controller, Block):
        return
    reads: Any = _Reads(records)
    survey_host(reads, setup)
    named = config.turbine, config.inflow.model, config.operation.orders_file
    paths = [setup.path(name) for name in (*named, config.analysis.state_file) if name]
    paths += Path(infile), configuration_path(Path(infile))
    image = marshal.dumps(
        (
            build_mark(infile),
            dict(reads),
            {name: content_of(name) for name in (str(path.absolute()) for path in paths)},
            " ".join(message.text for message in session.journal.findings.messages),
            session.channels,
            parts_of(twins_of(session.controller)),
        )
    )
    try:
        content = zlib.crc32(image).to_bytes(4) + image
        write_atomically(Path(infile + SUFFIX), content, durable=False)
    except PydisconError as error:
        session.journal.say(f"The next start will not be instant, since we {error}")


def parts_of(twins: list[Any]) -> list[Part]:
    parts = []
    for twin in twins:
        numbers = {key: getattr(twin, key) for key, one in twin.plain.FIELDS.items() if one.number}
        places = {key: twins.index(one) for key, one in held_by(twin).items()}
        memory = {key: bytes(buffer) for key, buffer in buffers_of(twin).items()}
        filled = {key: (len(cells), cells.rstrip(b"\0")) for key, cells in memory.items()}
        parts.append((type(twin).__name__, numbers, places, filled))
    return parts


def are_alike(one: list[Part], other: list[Part]) -> bool:
    """Within the rounding by which two processors' linear algebra differs."""
    (form, numbers), (other_form, other_numbers) = _flat(one), _flat(other)
    return form == other_form and np.allclose(numbers, other_numbers, 1e-6, 1e-9, equal_nan=True)


def _flat(parts: list[Part]) -> tuple[list[object], Floats]:
    form: list[object] = []
    cells: list[Any] = []
    for kind, numbers, places, filled in parts:
        form += kind, list(numbers), places, [size for size, _ in filled.values()]
        cells += numbers.values()
        cells += (
            np.frombuffer(one.ljust(size + -size % 8, b"\0")) for size, one in filled.values()
        )
    return form, np.hstack(cells, dtype=float)


def buffers_of(twin: Any) -> dict[str, Any]:
    fields = vars(twin.plain).items()
    return {key: FFI.buffer(one) for key, one in fields if isinstance(one, FFI.CData) and one}
