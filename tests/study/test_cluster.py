import json
import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import djsp
from djsp.solving.settings import Settings
from djsp.study import cluster
from djsp.study.cases import gather_cases
from djsp.study.design import Design, gather_configurations
from djsp.study.pool import Setup
from support.dask import dask_cluster
from support.studies import SHOP, appended, wait_until

pytest.importorskip("distributed")


@pytest.fixture
def dask(tmp_path):
    with dask_cluster(tmp_path) as (address, workers, _):
        yield address, workers


def test_a_cluster_that_loses_a_worker_gives_the_local_results(dask, tmp_path):
    address, workers = dask
    stuck = tmp_path / "stuck"
    (tmp_path / "mine.py").write_text(
        "import djsp\ndef in_a_file(shop): return djsp.solve(shop, 'sa', iterations=1, workers=1)"
    )

    def pauses_once(instance, seed):
        """Holds a Dask worker in the middle of a run, so that the kill surely loses one."""
        if seed == 1 and os.getppid() in dask_workers and not stuck.exists():
            stuck.write_text(f"{os.getppid()}\n")
            time.sleep(600)
        raise ValueError("a failure must travel too")

    def run(name, **where):
        options = {"factories": [2, 3], "runs": 3, "iterations": 3, "report": False}
        # The Dask workers cannot import `appended`: it must travel by value.
        methods = ["mbga", appended, pauses_once, f"{tmp_path}/mine.py:in_a_file"]
        return djsp.bench("ta11", tmp_path / name, methods=methods, **options, **where)

    def outcomes(study):
        schedules = [
            run.schedule and json.loads((study.folder / run.schedule).read_text())["operations"]
            for run in study.runs
        ]
        return schedules, [(r.key, r.makespan, r.evaluations, r.error) for r in study.runs]

    dask_workers = set(workers)
    with pytest.warns(djsp.DjspWarning, match="6 of 24 runs failed"):
        local = run("local", processes=1)
        with ThreadPoolExecutor(1) as threads:
            remote = threads.submit(run, "remote", scheduler=address)
            wait_until(lambda: remote.done() or (stuck.exists() and "\n" in stuck.read_text()))
            workers[int(stuck.read_text())].kill()
    assert outcomes(remote.result()) == outcomes(local)
    assert len((tmp_path / "remote" / "runs.jsonl").read_text().splitlines()) == 24


def test_a_dask_worker_closes_the_pool_of_a_study_that_went_silent(monkeypatch):
    monkeypatch.setattr(cluster, "_IDLE_SECONDS", 0.05)
    settings = Settings(workers=1)
    configurations = gather_configurations({"ours": appended}, {}, settings, "makespan")
    design = Design(gather_cases(SHOP, 2, djsp.read), configurations, settings, "makespan", 1, {})
    parcel = cluster.Parcel(next(design.tasks()))
    outcome = cluster._run("silent", djsp.__version__, Setup.of(design, None), parcel)
    assert outcome.run.makespan == appended(SHOP.with_factories(2)).makespan
    wait_until(lambda: "silent" not in cluster._pools, 30)


def test_an_address_without_a_scheduler_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("djsp.solving.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(djsp.InputError, match="no Dask scheduler answers"):
            djsp.bench(SHOP, tmp_path / "study", scheduler=address)
    assert not (tmp_path / "study").exists()
