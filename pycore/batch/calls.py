"""What is asked of a worker, and what comes back."""

import signal
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

_LAST_WORDS = 60


@dataclass(frozen=True)
class Call:
    """`function` must pickle. `preload` names the modules that it would import late.

    One that loads no library, leaves no state and has no time limit need not be `forked`. It then
    runs in the worker itself, which for a short call takes far less time.
    """

    function: Callable[[], Any]
    preload: tuple[str, ...] = ()
    time_limit_s: float | None = None
    forked: bool = True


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


def how_it_ended(exit_code: int, printed: str) -> str:
    """Of a process that gave no answer."""
    if exit_code < 0:
        return f"crashed ({signal.strsignal(-exit_code)}).{last_words(printed)}"
    return f"ended early, with exit code {exit_code}.{last_words(printed)}"


def last_words(printed: str) -> str:
    words = printed.split()[-_LAST_WORDS:]
    return f" It last printed: {' '.join(words)[-1000:]}" if words else ""
