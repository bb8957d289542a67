import csv
from dataclasses import replace

import pytest

from djsp import Calendar, Machine, Operation
from djsp.instances import TAILLARD_NAMES, Record, best_known, records, taillard
from djsp.study.recording import RecordBook
from support.data import DATA, ROOT, needs_data
from support.studies import relabelled

BOOK = RecordBook(ROOT)


def test_every_record_has_a_valid_schedule_of_its_makespan():
    table = BOOK.table()
    assert table == records.shipped_table()
    assert set(table) == {(name, count) for name in TAILLARD_NAMES for count in range(2, 6)}
    files = {file.name for file in (ROOT / "records").glob("*.txt")}
    assert files == {f"{name}-f{factories}.txt" for name, factories in table}
    for (name, factories), record in table.items():
        assert record.lower_bound <= record.makespan == BOOK.schedule(record).makespan
        assert record.makespan_source and record.bound_source
        if more := table.get((name, factories + 1)):
            assert more.makespan <= record.makespan and more.lower_bound <= record.lower_bound


@needs_data
def test_no_record_contradicts_the_outside_figures():
    table = BOOK.table()
    with (DATA / "reference.csv").open() as file:
        for row in csv.DictReader(file):
            if record := table.get((row["instance"], int(row["factories"]))):
                reached = [
                    int(row[key]) for key in ("optimum", "reference", "published") if row[key]
                ]
                assert record.lower_bound <= min(reached), record
                assert record.makespan >= int(row["optimum"] or row["simple_bound"]), record


def test_each_benchmark_is_known_by_its_data():
    found = [records.benchmark_name(replace(taillard(name), name="")) for name in TAILLARD_NAMES]
    assert tuple(found) == TAILLARD_NAMES


@pytest.fixture
def record(monkeypatch):
    only = Record("ta01", 2, 1000, 900, "a run", "a proof")
    monkeypatch.setattr(records, "shipped_table", lambda: {("ta01", 2): only})
    return only


def test_labels_and_the_order_of_jobs_do_not_matter(record):
    assert best_known(relabelled(taillard("ta01", 2))) == record
    assert best_known(taillard("ta01", 3)) is best_known(taillard("ta01", 1)) is None


def test_other_data_under_the_same_name_has_no_record(record):
    shop = taillard("ta01", 2)
    job, *others = shop.jobs
    (one, long), (two, short), *rest = job.operations
    for change in [
        {"operations": [(one, long + 1), (two, short), *rest]},
        {"operations": [(two, long), (one, short), *rest]},
        {"operations": [(one, {0: long, 1: long + 1}), (two, short), *rest]},
        {"operations": [(one, {1: long}), (two, short), *rest]},
        {"release": 1},
        {"delivery": {1: 1}},
        {"factories": [0]},
        {"operations": [Operation(choices=[(one, long), (two, 1)]), (two, short), *rest]},
        {"operations": [Operation(one, long, wait=1), (two, short), *rest]},
        {"operations": [Operation(one, long, release=1), (two, short), *rest]},
        {"after": [others[0].name]},
        {"weight": 2},
    ]:
        assert best_known(replace(shop, jobs=[replace(job, **change), *others])) is None
    for change in [
        {"machine_details": [Machine(one, count=2)]},
        {"machine_details": [Machine(one, changeovers={(0, 1): 5})]},
        {"calendars": {"day": Calendar(closed=[(5, 9)])}, "calendar": "day"},
    ]:
        assert best_known(replace(shop, **change)) is None
    assert best_known(replace(shop, jobs=[replace(job, due=5), *others])) == record
