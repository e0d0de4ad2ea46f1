"""A worker's process. It forks for a call, so no library can crash it or leave state in it.

It leads a process group, and ends the whole group, OpenFAST included, when its owner is gone.
"""

import importlib
import io
import multiprocessing
import os
import pickle
import signal
import sys
import time
from contextlib import redirect_stderr
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from tempfile import TemporaryFile
from typing import IO

from pycore.batch.calls import Call, Outcome, cause_of, how_it_ended, last_words
from pycore.errors import PydisconError

_KEPT_BYTES = 4000


def serve(owner: Connection) -> None:
    try:
        while True:
            owner.send(_run(owner.recv(), owner))
    except (EOFError, ConnectionError):
        os.killpg(0, signal.SIGKILL)


def _run(call: Call, owner: Connection) -> Outcome:
    began = time.monotonic()
    if not call.forked:
        with redirect_stderr(io.StringIO()):
            return replace(_outcome_of(call), wall_s=time.monotonic() - began)
    for module in call.preload:
        importlib.import_module(module)
    with TemporaryFile() as answer, TemporaryFile() as console:
        child = multiprocessing.get_context("fork").Process(
            target=_answer, args=(call, owner, answer, console)
        )
        began = time.monotonic()
        child.start()
        if owner in wait([owner, child.sentinel]):
            raise EOFError
        child.join()
        console.seek(max(console.seek(0, os.SEEK_END) - _KEPT_BYTES, 0))
        printed = console.read().decode(errors="replace")
        if child.exitcode or not answer.seek(0, os.SEEK_END):
            outcome = _unanswered(call, child.exitcode or 0, printed)
        else:
            answer.seek(0)
            outcome = pickle.load(answer)
        return replace(outcome, wall_s=time.monotonic() - began)


def _answer(call: Call, owner: Connection, answer: IO[bytes], console: IO[bytes]) -> None:
    owner.close()  # else the owner would not notice the worker's death
    for stream in (1, 2):
        os.dup2(console.fileno(), stream)
    signal.setitimer(signal.ITIMER_REAL, call.time_limit_s or 0)
    outcome = _outcome_of(call)
    signal.setitimer(signal.ITIMER_REAL, 0)
    pickle.dump(outcome, answer)
    answer.flush()


def _outcome_of(call: Call) -> Outcome:
    try:
        return Outcome(call.function())
    except (PydisconError, OSError) as error:
        return Outcome(cause=str(error))
    except Exception as error:  # whatever one call raises, the others must go on
        return Outcome(cause=cause_of(error))


def _unanswered(call: Call, exit_code: int, printed: str) -> Outcome:
    killed = -exit_code in (signal.SIGKILL, signal.SIGTERM)
    if -exit_code == signal.SIGALRM and call.time_limit_s:
        cause = f"it ran for longer than the time limit of {call.time_limit_s:g} s."
    elif killed:
        cause = "its process was killed, perhaps for lack of memory."
    else:
        return Outcome(cause=f"its process {how_it_ended(exit_code, printed)}", crashed=True)
    return Outcome(cause=cause + last_words(printed), crashed=True, killed=killed)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
