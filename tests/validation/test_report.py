"""A report works out its figures on demand, and may rest a gap on a recorded bound."""

import pickle
import subprocess
import sys
from dataclasses import replace

import pytest

import djsp
from djsp import Instance, Job, Schedule
from djsp.instances import best_known, records
from djsp.study.record_files import record_schedule
from djsp.testing import assert_valid
from support.data import ROOT
from support.workshop import ROWS, WORKSHOP

RECORD = ROOT / "records" / "ta11-f2.txt"


def test_a_test_of_validity_loads_neither_graph_nor_bounds():
    program = """
import sys, djsp
from djsp.testing import assert_valid
shop = djsp.Instance.from_routes([[(0, 3)]])
report = assert_valid(shop, djsp.Schedule([(0, 0, 0, 0, 0, 3)]), max_makespan=3)
assert not {"networkx", "djsp.bounds"} & sys.modules.keys()
assert report.compact_makespan == 3 and "networkx" in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_report_that_went_to_another_process_still_gives_its_figures():
    report = djsp.validate(WORKSHOP, Schedule(ROWS))
    copy = pickle.loads(pickle.dumps(report))
    assert copy == report and copy.to_dict() == report.to_dict()
    assert copy.critical_path and copy.late_jobs


def test_a_report_is_not_changed_by_later_edits_of_the_rows():
    rows = [list(row) for row in ROWS]
    report = djsp.validate(WORKSHOP, Schedule(rows))
    for row in rows:
        row[4:] = 0, 0
    assert report.to_dict() == djsp.validate(WORKSHOP, Schedule(ROWS)).to_dict()


def test_empty_operations_cannot_go_back_in_time_by_steps_within_the_tolerance():
    shop = Instance.from_routes([[(0, 1), *[(1, 0)] * 4, (0, 1)]])
    times = [(1, 2), (1.6, 1.6), (1.2, 1.2), (0.8, 0.8), (0.4, 0.4), (0, 1)]
    rows = [(0, n, 0, int(0 < n < 5), *span) for n, span in enumerate(times)]
    report = djsp.validate(shop, Schedule(rows), tolerance=0.45)
    assert [violation.code for violation in report.violations] == ["cycle"]


def test_a_row_of_another_length_is_refused():
    with pytest.raises(djsp.InputError, match=r"row is \(0, 0, 3\). Give job, operation"):
        djsp.validate(WORKSHOP, Schedule([(0, 0, 3)]))


@pytest.fixture
def ta11():
    shop = djsp.read("ta11", 2)
    return shop, record_schedule(RECORD.read_text(), shop, RECORD)


def test_a_recorded_optimum_is_within_a_gap_of_zero(ta11):
    shop, plan = ta11
    report = assert_valid(replace(shop, name="mine"), plan, max_gap=0)
    assert report.lower_bound < report.recorded_lower_bound == best_known(shop).makespan
    assert report.gap_percent > report.recorded_gap_percent == 0
    late = Schedule([r._replace(start=r.start + 1, end=r.end + 1) for r in plan.operations])
    with pytest.raises(AssertionError, match=f"above the recorded lower bound {plan.makespan}"):
        assert_valid(shop, late, max_gap=0)


def test_no_record_speaks_for_other_data_or_another_objective(ta11):
    shop, plan = ta11
    other = Instance([*shop.jobs, Job("more", [(0, 0)])], 2)
    more = Schedule([*plan.operations, ("more", 0, 0, 0, 0, 0)])
    with pytest.raises(AssertionError, match="above the lower bound"):
        assert_valid(other, more, max_gap=0)
    dated = Instance([replace(job, due=0) for job in shop.jobs], 2)
    assert djsp.validate(dated, plan, objective="tardiness").recorded_lower_bound is None


def test_a_record_that_the_schedule_disproves_is_not_used(ta11, monkeypatch):
    shop, plan = ta11
    wrong = replace(best_known(shop), lower_bound=plan.makespan + 1)
    monkeypatch.setitem(records.shipped_table(), ("ta11", 2), wrong)
    assert djsp.validate(shop, plan).recorded_lower_bound is None
