import logging
import os
import time
from concurrent.futures import ThreadPoolExecutor

from distributed import LocalCluster

from mne_rpplv.pipeline.executors import run_locally, run_on_dask

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
    "worker_dashboard_address": "127.0.0.1:0",
    "silence_logs": logging.CRITICAL,
}


def test_a_process_that_dies_takes_only_its_own_task():
    def work(task, _):
        return os._exit(1) if task == 1 else task

    outcomes = dict(run_locally(work, range(3), 2))
    assert "died" in str(outcomes.pop(1))
    assert outcomes == {0: 0, 2: 2}


def test_a_dask_worker_that_dies_takes_only_its_own_task():
    def work(task, _):
        time.sleep(0.1)
        return os._exit(1) if task == 0 else 6 // (task - 1)

    with LocalCluster(n_workers=1, threads_per_worker=4, **LOOPBACK) as cluster:
        outcomes = dict(run_on_dask(work, range(5), cluster.scheduler_address))
    assert "died" in str(outcomes.pop(0))
    assert isinstance(outcomes.pop(1), ZeroDivisionError)
    assert outcomes == {2: 6, 3: 3, 4: 2}


def test_an_adaptive_cluster_sees_the_tasks_that_wait():
    with LocalCluster(
        n_workers=0, processes=False, protocol="tcp://", **LOOPBACK
    ) as cluster:
        outcomes = run_on_dask(
            lambda task, _: task, range(30), cluster.scheduler_address
        )
        with ThreadPoolExecutor(1) as pool:
            results = pool.submit(dict, outcomes)
            deadline = time.monotonic() + 60
            while (
                len(cluster.scheduler.unrunnable) < 30 and time.monotonic() < deadline
            ):
                time.sleep(0.01)
            wanted = cluster.scheduler.adaptive_target()
            cluster.scale(1)
            assert results.result() == {task: task for task in range(30)}
    assert wanted > 1
