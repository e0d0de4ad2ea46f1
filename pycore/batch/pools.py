"""Where calls run: on this machine's cores, or on a Dask cluster that shares its files."""

import logging
import os
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

from pycore.batch.calls import Call, Outcome, cause_of
from pycore.batch.worker_pool import WorkerPool
from pycore.errors import PydisconError

_CONNECT_S = 15
# Shared by the threads of a Dask worker. Its processes end with that worker.
_DASK_CREW = WorkerPool()

Listener = Callable[[int, Outcome, int], None]


class Pool(Protocol):
    def run(self, calls: Sequence[Call], listener: Listener) -> None:
        """Tell `listener` each call's position and outcome as it ends, and how many run at once."""


@dataclass(frozen=True)
class LocalPool:
    """`workers` defaults to the cores that this process may use."""

    workers: int | None = None

    def run(self, calls: Sequence[Call], listener: Listener) -> None:
        pool, count = WorkerPool(), self.workers or len(os.sched_getaffinity(0))
        threads = ThreadPoolExecutor(count)
        try:
            positions = {threads.submit(pool.run, call): at for at, call in enumerate(calls)}
            for future in as_completed(positions):
                listener(positions[future], future.result(), count)
        finally:
            pool.dismiss()
            threads.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class DaskPool:
    address: str
    say: Callable[[str], None]

    def run(self, calls: Sequence[Call], listener: Listener) -> None:
        try:
            import distributed
            from distributed.comm.addressing import resolve_address
        except ImportError:
            raise PydisconError(
                '--scheduler needs Dask; run `pip install ".[dask]"` in pydiscon\'s checkout.'
            ) from None
        # It would print a traceback for a lost scheduler, which we report in a sentence.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            resolve_address(self.address)  # a client with a bad one ends badly
            client = distributed.Client(self.address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise PydisconError(
                f"no Dask scheduler answers at {self.address} ({error}); give the address that "
                "`dask scheduler` prints."
            ) from None
        with client:
            if not (count := sum(client.nthreads().values())):
                self.say(f"The scheduler at {self.address} has no workers yet; waiting for some.")
            futures = client.map(_run_on_dask, calls, pure=False)
            positions = {future.key: at for at, future in enumerate(futures)}
            for future in distributed.as_completed(futures, loop=client.loop):
                try:
                    outcome = future.result()
                except (CancelledError, distributed.client.ClosedClientError):
                    raise PydisconError(
                        f"the scheduler at {self.address} is gone; what has finished is kept, so "
                        "run the same command again."
                    ) from None
                except Exception as error:  # such as a worker that lacks pydiscon
                    outcome = Outcome(cause=f"Dask could not run it ({cause_of(error)}).")
                future.release()  # else Dask would compute it again if its worker died
                with suppress(Exception):  # only the time left hangs on it
                    count = sum(client.nthreads().values())
                listener(positions[future.key], outcome, max(count, 1))


def _run_on_dask(call: Call) -> Outcome:
    return _DASK_CREW.run(call)
