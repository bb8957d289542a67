import os
from typing import NamedTuple

import pytest

# Set before numba is imported, so that every kernel in the suite checks its indexes.
os.environ["NUMBA_BOUNDSCHECK"] = "1"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in a scratch folder: `cli("info", "ta01").out`."""
    from djsp.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
