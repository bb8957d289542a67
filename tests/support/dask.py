"""A real Dask scheduler and two workers, on loopback."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager

from djsp.solving.cluster import connect

from .studies import wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask_cluster(folder):
    """Its address, its workers by process id, and the scheduler's process."""
    with ExitStack() as stack:

        def start(name, *arguments):
            home = folder / name
            home.mkdir()
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=home,
                env={**os.environ, "DASK_TEMPORARY_DIRECTORY": str(home)},
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        file = folder / "scheduler.json"
        scheduler = start("scheduler", "scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [start(name, "worker", address, "--nthreads=1", "--no-nanny") for name in "ab"]
        with connect(address) as client:
            wait_until(lambda: len(client.nthreads()) == 2)
        yield address, {worker.pid: worker for worker in workers}, scheduler
