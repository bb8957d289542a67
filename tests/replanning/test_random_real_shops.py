"""Replanning on seeded real shops, with every mix of features and every objective."""

import pytest

import djsp
from djsp import InputError, Schedule
from djsp.validation import find_violations
from support.replans import reality, replan_case, replan_optimum

pytestmark = pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
LARGER = {"jobs": 10, "machines": 3, "route": 4}


def check(case, result):
    """The new plan is valid for the book itself, and keeps the past, the pins and the holds."""
    new = result.schedule.operations
    assert not find_violations(case.book, result.schedule)
    past = {row for row in case.plan.operations if row.start < case.now}
    assert {row for row in new if row.start < case.now} == past
    assert {row for row in case.plan.operations if row[:2] in case.plan.pinned} <= set(new)
    assert result.schedule.pinned == case.plan.pinned
    for row in set(new) - past:
        assert row.start == row.end or row.start >= case.down.get(row[2:4], 0)
    assert {move.before for move in result.moved} == set(case.plan.operations) - set(new)
    assert result.lower_bound <= result.value


@pytest.mark.parametrize("seed", range(20))
def test_the_new_plan_is_the_best_that_keeps_the_past_and_the_pins(seed):
    case = replan_case(seed, pins=0.4 * (seed % 3 == 0), jobs=4, unit=0.5 if seed % 5 else 1)
    best = replan_optimum(case)
    if best is None:
        with pytest.raises(InputError, match=r"the pins? of job"):
            case.replan("exact", time_limit=30)
    else:
        result = case.replan("exact", time_limit=30)
        check(case, result)
        assert result.lower_bound <= best <= result.value
        # The search does not see a pin of no duration.
        pins = [row for row in case.plan.operations if row[:2] in case.plan.pinned]
        assert result.status == "optimal" or any(row.start == row.end for row in pins)


@pytest.mark.parametrize("seed", range(20))
def test_a_larger_plan_is_mended_and_then_left_alone(seed):
    case = replan_case(seed, pins=0.2 * (seed % 3 == 0), unit=0.25 if seed % 5 else 1, **LARGER)
    case = case._replace(down={}) if case.plan.pinned else case
    result = case.replan()
    check(case, result)
    again = case._replace(plan=result.schedule).replan()
    assert again.value <= result.value
    if (again.value, len(again.late_jobs)) == (result.value, len(result.late_jobs)):
        assert not again.moved


@pytest.mark.parametrize("seed", range(20))
def test_what_really_happened_is_kept_and_the_rest_is_valid(seed):
    case = replan_case(seed, **LARGER)
    actual = reality(case, seed)
    result = case.replan(actual=actual)
    assert djsp.validate(case.book, result.schedule, actual=actual).makespan == result.makespan
    assert djsp.validate(case.book, result.schedule, actual=actual).valid
    rows = {row[:2]: row for row in result.schedule.operations}
    for real in actual:
        row = rows.pop((real["job"], real["operation"]))
        assert row[2:5] == (real["factory"], real["machine"], real["start"])
        assert row.end == real["end"] if "end" in real else row.end >= case.now + real["remaining"]
    assert all(row.start >= case.now for row in rows.values())
    # The book itself objects to nothing but the past.
    for violation in find_violations(case.book, result.schedule):
        assert violation.code == "short-changeover" or not rows.keys() >= {*violation.operations}

    begun = {row[:2]: row for row in result.schedule.operations if row[:2] not in rows}
    edited = [begun.get(row[:2], row) for row in case.plan.operations]
    is_clear = all(row[:2] in begun or row.start >= case.now for row in edited)
    if is_clear and not any(job.after for job in case.book.jobs):
        same = case._replace(plan=Schedule(edited)).replan(accept_edits=True)
        assert {row for row in same.schedule.operations if row.start < case.now} == {
            *begun.values()
        }


@pytest.mark.parametrize("seed", range(20))
def test_a_changed_book_is_followed(seed):
    """Every feature is drawn anew, for the same names."""
    old = replan_case(seed, **LARGER)
    book = replan_case(seed + 1000, **LARGER).book
    rows = [row._replace(factory=book.factories[0]) for row in old.plan.operations]
    case = old._replace(book=book, plan=Schedule(rows), now=0, down={})
    if len({row.factory for row in old.plan.operations}) == 1:
        result = case.replan(accept_edits=True)
        assert not find_violations(book, result.schedule)
