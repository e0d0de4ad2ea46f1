import os
import signal
from functools import partial

import pytest
from distributed import LocalCluster

from pycore import PydisconError
from pycore.batch.calls import Call
from pycore.batch.pools import DaskPool, LocalPool


def test_a_call_that_crashes_its_worker_costs_only_itself():
    work = os.getpid, partial(signal.raise_signal, signal.SIGSEGV), os.getpid
    ended = {}
    calls = [Call(function, forked=False) for function in work]
    LocalPool(1).run(calls, lambda at, outcome, _: ended.update({at: outcome}))
    assert "crashed (Segmentation fault)" in ended[1].cause
    assert ended[0].value and ended[2].value


def test_dask_gets_a_few_calls_at_a_time_and_a_lost_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("pycore.batch.pools._LEAST_AHEAD", 4)
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    )
    pool, values, held = DaskPool(cluster.scheduler_address, print), {}, []
    calls = [Call(partial(abs, -number), forked=False) for number in range(20)]

    def listen(position, outcome, at_once):
        values[position] = outcome.value
        held.append(len(cluster.scheduler.tasks))

    with cluster:
        pool.run(calls, listen)
        assert values == {number: number for number in range(20)} and max(held) < 10
        with pytest.raises(PydisconError, match="is gone; what has finished is kept"):
            pool.run(calls, lambda *_: cluster.close())
