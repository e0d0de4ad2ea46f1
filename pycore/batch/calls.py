"""What is asked of a worker, and what comes back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Call:
    """`function` must pickle. `preload` names the modules that it would import late."""

    function: Callable[[], Any]
    preload: tuple[str, ...] = ()
    time_limit_s: float | None = None


@dataclass(frozen=True)
class Outcome:
    """`cause` is empty after a success.

    `crashed` if its process ended without an answer, and `killed` if that came from outside.
    """

    value: Any = None
    cause: str = ""
    wall_s: float = 0.0
    crashed: bool = False
    killed: bool = False


def cause_of(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
