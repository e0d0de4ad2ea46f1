"""Runs a simulation in a process of its own, which another maker's library may crash or end."""

import faulthandler
import mmap
import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Callable
from tempfile import TemporaryFile
from typing import IO, TypeVar

import numpy as np

from pycore.arrays import Floats
from pycore.batch.calls import how_it_ended

T = TypeVar("T")


class CrashError(Exception):
    """The text says how the process ended."""


def shared_rows(count: int, width: int) -> Floats:
    """All NaN. What a crashed process had written here is still there."""
    rows = np.frombuffer(mmap.mmap(-1, 8 * count * width)).reshape(count, width)
    rows[:] = np.nan
    return rows


def isolated(function: Callable[[], T]) -> T:
    """Returns or raises as `function` does. What it printed goes to standard error afterwards."""
    with TemporaryFile() as answer, TemporaryFile() as out, TemporaryFile() as errors:
        context = multiprocessing.get_context("fork")
        child = context.Process(target=_answer, args=(function, answer, out, errors))
        child.start()
        try:
            child.join()
        finally:
            child.kill()  # after Ctrl-C
        # Errors last, since buffered output is flushed after them and would bury them.
        sys.stderr.write(printed := _text(out) + _text(errors))
        if -(exit_code := child.exitcode or 0) in (signal.SIGKILL, signal.SIGTERM):
            signal.raise_signal(-exit_code)  # it came from outside, and was meant for the run
        if exit_code or not answer.seek(0, os.SEEK_END):
            raise CrashError(how_it_ended(exit_code, printed))
        answer.seek(0)
        outcome: T | Exception = pickle.load(answer)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _text(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().decode(errors="replace")


def _answer(function: Callable[[], object], answer: IO[bytes], *consoles: IO[bytes]) -> None:
    faulthandler.disable()  # Python's frames would only hide what the library printed
    for stream, console in enumerate(consoles, 1):
        os.dup2(console.fileno(), stream)
    try:
        outcome = function()
    except Exception as error:
        outcome = error
    pickle.dump(outcome, answer)
    answer.flush()
