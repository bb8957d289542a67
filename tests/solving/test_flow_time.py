"""The objective `flow-time`, from each kind of file to a replan."""

from dataclasses import replace

import pytest

import djsp
from djsp import InputError, Instance, Job

# C is short and heavy, so it is worth leaving the saw idle for: C 1–2, B 2–4, A 4–9.
SHOP = Instance(
    [
        Job("A", [("saw", 5)]),
        Job("B", [("saw", 2)], weight=0.5),
        Job("C", [("saw", 1)], release=1, weight=10, delivery=2),
    ],
    objective="flow-time",
)
OPTIMUM = 10 * 3 + 0.5 * 4 + 9


@pytest.mark.parametrize("method", ["auto", "exact", "hybrid"])
def test_it_needs_no_due_dates(method):
    result = djsp.solve(SHOP, method, iterations=50, workers=1)
    report = djsp.validate(SHOP, result.schedule)
    assert result.value == report.value == OPTIMUM >= report.lower_bound
    assert (report.objectives, result.late_jobs) == ({"flow-time": OPTIMUM}, ())


def test_due_dates_are_reported_and_change_nothing():
    dated = replace(SHOP, jobs=[replace(job, due=5) for job in SHOP.jobs])
    result = djsp.solve(dated, "exact", workers=1)
    assert (result.value, [one.job for one in result.late_jobs]) == (OPTIMUM, ["A"])


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_files_keep_it(tmp_path, suffix):
    djsp.write(SHOP, tmp_path / f"shop.{suffix}")
    assert djsp.read(tmp_path / f"shop.{suffix}").objective == "flow-time"


def test_a_page_leads_with_it(tmp_path):
    djsp.write(djsp.solve(SHOP, "exact", workers=1), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "Weighted flow time" in page and "path of job C" in page


@pytest.mark.parametrize("now", [0, 1.5, 3, 20])
def test_a_replan_counts_from_the_releases_in_the_book(now):
    plan = djsp.solve(SHOP, "exact", workers=1).schedule
    again = djsp.replan(SHOP, plan, now, "exact", workers=1)
    assert again.value == again.lower_bound == OPTIMUM


def test_the_papers_methods_refuse_it():
    with pytest.raises(InputError, match="does not take the objective flow-time"):
        djsp.solve(SHOP, "mbga")
