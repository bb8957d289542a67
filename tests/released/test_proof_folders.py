"""Proof folders as release 0.1.0 wrote them. Never regenerate them."""

import shutil
from pathlib import Path

import pytest

import djsp
from djsp.bounds import lower_bound
from djsp.exact.prover import Prover

FILES = Path(__file__).with_name("v2") / "proofs"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Prover, "_begin", lambda *_, **__: pytest.fail("work was done again"))
    return shutil.copytree(FILES / "folder", tmp_path / "folder")


def contents(folder):
    return {file: file.read_bytes() for file in folder.glob("*/*")}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("file", "objective", "optimum"),
    [("job-shop", "lateness", 96.5), ("plant", "tardiness", 51.5), ("plant", "makespan", 711)],
)
def test_a_proof_is_carried_over_and_the_old_one_is_left_alone(folder, file, objective, optimum):
    shop, before = djsp.read(FILES / f"{file}.json"), contents(folder)
    (old,) = folder.glob(f"{objective}-*")
    for _ in range(2):
        result = djsp.solve(shop, "exact", 0, objective=objective, proof=folder)
        assert result.value == result.lower_bound == optimum
        assert result.schedule == djsp.read_schedule(old / "best.json", shop)
    assert before.items() <= contents(folder).items()


def test_its_parts_are_carried_over_too(folder):
    (journal,) = folder.glob("lateness-*/refuted.jsonl")
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(line for line in lines if '"part": []' not in line))
    shop, seen = djsp.read(FILES / "job-shop.json"), []
    assert lower_bound(shop, "lateness") < 96.5
    result = djsp.solve(shop, "exact", 60, objective="lateness", proof=folder, progress=seen.append)
    assert (result.lower_bound, seen[-1].parts[:2]) == (96.5, (8, 8))
