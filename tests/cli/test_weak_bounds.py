"""Every summary says where a bound is weak, and then gives no percentage of it."""

import re

import pytest
from openpyxl import load_workbook

import djsp
from djsp import Instance, Job, Machine

RUN = "--objective", "tardiness", "--time-limit", 0


def write_shop(changeover):
    """The formulas count no changeover, since job c might come between the two families."""
    saw = Machine("saw", changeovers={("a", "b"): changeover, ("b", "a"): changeover})
    jobs = [Job(n, [("saw", 10)], due=0, family="ab"[n % 2]) for n in range(4)]
    djsp.write(Instance([*jobs, Job("c", [("saw", 1)], 10**6)], machines=[saw]), "shop.json")


@pytest.mark.parametrize(("changeover", "weak"), [(10_000, True), (10, False)])
def test_the_summaries_of_a_plan(cli, tmp_path, changeover, weak):
    write_shop(changeover)
    files = "-o", "plan.xlsx", "-o", "plan.html", "-o", "plan.json"
    texts = [
        cli("solve", "shop.json", *RUN, *files)[1],
        cli("validate", "shop.json", "plan.json", "--objective", "tardiness")[1],
        cli("gap", "shop.json", *RUN, "--exact-time-limit", 0, "--runs", 2)[1],
    ]
    for text in texts:
        assert ("is weak" in text) == weak
        assert bool(re.search(r"at most [^,\n]*%", text)) != weak
    assert ("bound is weak" in (tmp_path / "plan.html").read_text(encoding="utf-8")) == weak
    assert ("bound is weak" in str([*load_workbook("plan.xlsx")["Summary"].values])) == weak
    assert cli("validate", "shop.json", "plan.xlsx", "--strict")[0] == 0


@pytest.mark.parametrize(("changeover", "weak"), [(10_000, True), (10, False)])
def test_the_report_of_a_study(cli, tmp_path, changeover, weak):
    write_shop(changeover)
    assert cli("bench", "shop.json", *RUN, "--method", "hybrid", "-o", "study")[0] == 0
    report = (tmp_path / "study" / "report.html").read_text(encoding="utf-8")
    assert ("The bound is weak in 1 of the cases" in report) == weak
