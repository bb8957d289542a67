"""--scheduler, on a real Dask scheduler with two workers."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
import time

import pytest

import djsp
from djsp.bounds import lower_bound
from djsp.core.encoding import Encoding
from djsp.exact.decision import DecisionProblem
from djsp.exact.prover import Prover
from djsp.instances import generate
from djsp.solving import cluster
from support.dask import dask_cluster
from support.data import ROOT
from support.proofs import split_everything
from support.studies import wait_until

pytest.importorskip("distributed")


def test_a_proof_outlasts_a_worker_and_a_schedule_the_scheduler(tmp_path, monkeypatch):
    shop, open_case = generate(14, 8, 2, seed=3), djsp.read("ta31", 2)
    local = djsp.solve(shop, "exact", 60)
    assert lower_bound(shop) < local.lower_bound == local.value
    split_everything(monkeypatch, 4)
    monkeypatch.setattr("djsp.exact.cpsat.solve", lambda *_: pytest.fail("asked here"))
    answer, stuck = cluster._answer, tmp_path / "stuck"

    def pauses_once(version, name, number, parcel):
        """Holds a worker in the middle of a part, so that the kill surely loses one."""
        if number == 3 and not stuck.exists():
            stuck.write_text(f"{os.getpid()}\n")
            time.sleep(600)
        return answer(version, name, number, parcel)

    with dask_cluster(tmp_path) as (address, workers, scheduler):
        seen = []

        def kill_the_stuck_worker(progress):
            seen.append(progress.parts)
            if stuck.exists() and "\n" in (pid := stuck.read_text()):
                workers[int(pid)].kill()

        def kill_the_scheduler(progress):
            if progress.lower_bound > lower_bound(open_case):
                scheduler.kill()

        with monkeypatch.context() as patch:
            patch.setattr(cluster, "_answer", pauses_once)
            options = {"workers": 1, "scheduler": address, "proof": tmp_path / "proof"}
            remote = djsp.solve(shop, "exact", 120, progress=kill_the_stuck_worker, **options)
        assert (remote.value, remote.status) == (local.value, "optimal")
        assert sorted(worker.poll() is None for worker in workers.values()) == [False, True]
        assert (seen[-1].done, seen[-1].total) == (8, 8)

        assert_an_unwanted_task_ends(address)

        with pytest.warns(djsp.DjspWarning, match="without proofs: the cluster failed"):
            result = djsp.solve(open_case, "exact", 6, progress=kill_the_scheduler, **options)
        assert lower_bound(open_case) < result.lower_bound < result.value


SPLIT_SOLVE = """
import sys, pytest, djsp
from support.proofs import split_everything
split_everything(pytest.MonkeyPatch(), 5)
shop, folder, address = sys.argv[1:]
djsp.solve(djsp.read(shop), "exact", 600, workers=1, proof=folder, scheduler=address)
"""


def test_a_real_shop_s_proof_is_split_killed_and_resumed_on_a_cluster(tmp_path, monkeypatch):
    shop = generate(14, 5, 2, seed=3, shifts=True, changeovers=True, waits=True)
    local = djsp.solve(shop, "exact", 120)
    assert lower_bound(shop) < local.lower_bound == local.value
    djsp.write(shop, file := tmp_path / "shop.json")
    folder = tmp_path / "proof"

    def closed():
        """The subproblems that the folder knows to hold no better schedule."""
        lines = b"".join(one.read_bytes() for one in folder.glob("*/refuted.jsonl")).split(b"\n")
        entries = [json.loads(line) for line in lines[:-1]]
        return {tuple(map(tuple, one["part"])) for one in entries if one["bound"] >= local.value}

    with dask_cluster(tmp_path) as (address, _, _):
        command = [sys.executable, "-c", SPLIT_SOLVE, file, folder, address]
        with subprocess.Popen(
            command, env={**os.environ, "PYTHONPATH": str(ROOT / "tests")}
        ) as run:
            try:
                wait_until(closed, 120)
            finally:
                run.kill()
        before, attempted, begin = closed(), set(), Prover._begin

        def recorded(self, leaf, *arguments, **more):
            attempted.add(leaf.subproblem)
            return begin(self, leaf, *arguments, **more)

        monkeypatch.setattr(Prover, "_begin", recorded)
        monkeypatch.setattr("djsp.exact.cpsat.solve", lambda *_: pytest.fail("solved here"))
        resumed = djsp.solve(
            djsp.read(file), "exact", 120, workers=1, proof=folder, scheduler=address
        )
    assert (resumed.value, resumed.status) == (local.value, "optimal")
    assert attempted and () not in attempted and not attempted & before


def assert_an_unwanted_task_ends(address):
    endless = DecisionProblem(Encoding(djsp.read("ta31", 2)).problem, 1120, 1120)
    with cluster.cluster_at(address) as remote, cluster.connect(address) as client:
        assert remote.decide(endless, lambda: True, print).settled is False
        free = client.submit(len, "free")
        wait_until(free.done)


@pytest.mark.parametrize("command", ["solve ta01 -m exact", "gap ta01"])
def test_an_address_without_a_scheduler_is_refused(cli, monkeypatch, command):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, err = cli(*command.split(), "--scheduler", address)
    assert status == 2 and "no Dask scheduler answers" in err


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a process that can be frozen")
def test_a_scheduler_that_falls_silent_does_not_hold_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SILENCE_SECONDS", 2)
    with dask_cluster(tmp_path) as (address, _, scheduler):

        def freeze(progress):
            assert progress.seconds < 40, "the run hangs"
            if progress.parts is not None:
                scheduler.send_signal(signal.SIGSTOP)

        options = {"workers": 1, "scheduler": address, "progress": freeze}
        with pytest.warns(djsp.DjspWarning, match="without proofs: the cluster failed.*no answer"):
            result = djsp.solve(djsp.read("ta31", 2), "exact", 3, **options)
    assert result.status == "feasible"


@pytest.mark.parametrize("address", ["foo://127.0.0.1:1", "tcp://127.0.0.1:x", "127.0.0.1"])
def test_a_malformed_address_is_refused_before_a_client_is_made(cli, monkeypatch, address):
    monkeypatch.setattr("distributed.Client", lambda *_, **__: pytest.fail("a client was made"))
    status, _, err = cli("solve", "ta01", "--scheduler", address)
    assert (status, err.count("\n")) == (2, 1) and "Give the address" in err


def test_a_dead_scheduler_gives_no_traceback_and_no_promise_to_go_on(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("distributed.client"), "handlers", [caplog.handler])
    with dask_cluster(tmp_path) as (address, _, scheduler), cluster.cluster_at(address) as remote:
        scheduler.kill()
        wait_until(lambda: remote._client.status == "connecting")
        with pytest.raises(djsp.DjspError, match="the cluster failed") as failure:
            remote.keep_up()
    assert "goes on" not in str(failure.value)
    assert not [record for record in caplog.records if record.exc_info]
