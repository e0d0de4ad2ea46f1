"""Starts workers as they are needed, and replaces those that die.

They are plain subprocesses, since Dask's workers are daemons, to which `multiprocessing` and the
pools built on it refuse children.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe

from pycore.batch.calls import Call, Outcome

_ATTEMPTS = 3
# One core a call, and sums in the same order on every machine.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}


class _Worker:
    def __init__(self) -> None:
        self._line, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "pycore.batch.worker", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )

    def ask(self, call: Call) -> Outcome:
        try:
            self._line.send(call)
            outcome: Outcome = self._line.recv()
        except (EOFError, OSError):
            return Outcome(cause="its worker was killed or failed.", crashed=True, killed=True)
        return outcome

    def end(self) -> None:
        """With all that it started."""
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


class WorkerPool:
    """`run` may be called from many threads; each gets a worker to itself."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._alive: set[_Worker] = set()
        self._dismissed = False

    def run(self, call: Call) -> Outcome:
        """A call that was killed from outside is tried again. One that crashed would again."""
        for _ in range(_ATTEMPTS):
            with self._lock:
                if self._dismissed:
                    return Outcome(cause="it was interrupted.")
                worker = self._idle.pop() if self._idle else _Worker()
                self._alive.add(worker)
            outcome = worker.ask(call)
            with self._lock:
                if not outcome.crashed:
                    self._idle.append(worker)
                elif worker in self._alive:
                    self._alive.remove(worker)
                    worker.end()
            if not outcome.killed:
                break
            call = replace(call, forked=True)  # so that, if it killed the worker, we learn how
        return outcome

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            while self._alive:
                self._alive.pop().end()
