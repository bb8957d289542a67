import os
import threading
from typing import NamedTuple

import pytest

# Set before numba is imported, so that every kernel in the suite checks its indexes.
os.environ["NUMBA_BOUNDSCHECK"] = "1"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def no_search_outlives_its_test():
    """numba puts back the warning filters that it found, which would undo the next test's."""
    yield
    for thread in threading.enumerate():
        if thread.name == "djsp-search":
            thread.join(60)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in a scratch folder: `cli("info", "ta01").out`."""
    from djsp.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
