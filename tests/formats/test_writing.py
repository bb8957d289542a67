import csv
import os

import openpyxl
import pytest

import djsp
from djsp import Instance, Job, Schedule, ScheduledOperation
from djsp.formats.files import check_writable, write_atomically
from support.files import refusal, routes, with_notes

SHOP = Instance.from_routes([[(0, 3), (1, 2.5)], [(1, 4)], []], factories=3)
LABELS = [
    "=1+1",
    "+A1",
    "-2",
    "@SUM(A1)",
    "\t=1",
    "'=x",
    '="007"',
    " a ",
    "a\r\nb",
    "_x0041_",
    "#N/A",
    "{=A1}",
    "<r><t>a</t></r>",
    "https://example.org/a",
    "1e3",
]


@pytest.mark.parametrize("suffix", ["json", "txt", "csv", "tsv", "XLSX"])
def test_identical_factories_and_empty_jobs_survive(tmp_path, suffix):
    djsp.write(SHOP, tmp_path / f"shop.{suffix}")
    assert with_notes(djsp.read, tmp_path / f"shop.{suffix}")[0] == SHOP


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_no_label_becomes_a_formula_and_each_reads_back(tmp_path, suffix):
    shop = Instance([Job(name, [(name, {name: 1})]) for name in LABELS], LABELS)
    plan = Schedule([ScheduledOperation(name, 0, name, name, 0, 1) for name in LABELS])
    path = tmp_path / f"file.{suffix}"
    for value, read in [(shop, djsp.read), (plan, djsp.read_schedule)]:
        djsp.write(value, path)
        assert with_notes(read, path)[0] == value
        if suffix == "csv":
            cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
            assert not [cell for cell in cells if cell.startswith(tuple("=+-@\t\r"))]
        else:
            sheets = openpyxl.load_workbook(path)
            assert {cell.data_type for s in sheets for row in s for cell in row} == {"s", "n"}


def test_standard_text_says_what_it_cannot_hold(tmp_path):
    path = tmp_path / "shop.txt"
    assert "due dates" in refusal(djsp.write, Instance([Job(0, [(0, 1)], due=3)]), path)
    assert not path.exists()
    _, notes = with_notes(djsp.write, Instance([Job("A", [("saw", 1)])]), path)
    assert "job names or machine names" in notes
    assert routes(djsp.read(path)) == {0: [(0, 1)]}


def test_paths_that_cannot_be_written(tmp_path):
    assert "does not exist" in refusal(check_writable, tmp_path / "absent" / "a.json")
    assert "is a folder" in refusal(check_writable, tmp_path)
    assert ".json, .txt" in refusal(djsp.write, SHOP, tmp_path / "shop.html")
    check_writable(tmp_path / "fine.json")
    assert list(tmp_path.iterdir()) == []


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert "no space left" in refusal(write_atomically, path, b"new")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_links_and_permissions_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o600
