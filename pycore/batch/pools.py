"""Where calls run: on this machine's cores, or on a Dask cluster that shares its files."""

import logging
import os
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Protocol

from pycore.batch.calls import Call, Outcome, cause_of
from pycore.batch.worker_pool import WorkerPool
from pycore.errors import PydisconError

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_S = 15
# Calls that the scheduler holds at least, so that workers which join late find work at once.
_LEAST_AHEAD = 256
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
                listener(positions.pop(future), future.result(), count)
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
            waiting, positions = enumerate(calls), dict[object, int]()
            ending = distributed.as_completed(loop=client.loop)

            def top_up() -> None:
                """Not all at once, since each holds its settings and a month has thousands."""
                for at, call in islice(
                    waiting, max(_LEAST_AHEAD, 3 * count, len(positions)) - len(positions)
                ):
                    try:
                        future = client.submit(_run_on_dask, call, pure=False)
                    except Exception as error:
                        self._require_scheduler(client, error)
                        raise
                    positions[future.key] = at
                    ending.add(future)

            top_up()
            for future in ending:
                try:
                    outcome = future.result()
                except Exception as error:  # such as a worker without pydiscon
                    self._require_scheduler(client, error)
                    outcome = Outcome(cause=f"Dask could not run it ({cause_of(error)}).")
                future.release()  # else Dask would compute it again if its worker died
                with suppress(Exception):  # only the time left hangs on it
                    count = sum(client.nthreads().values())
                listener(positions.pop(future.key), outcome, max(count, 1))
                top_up()

    def _require_scheduler(self, client: "Client", error: BaseException) -> None:
        """By the client's state, since what a closed one raises differs between Dask's releases."""
        if isinstance(error, CancelledError) or client.status != "running":
            raise PydisconError(
                f"the scheduler at {self.address} is gone; what has finished is kept, so run the "
                "same command again."
            ) from None


def _run_on_dask(call: Call) -> Outcome:
    return _DASK_CREW.run(call)
