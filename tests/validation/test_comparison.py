import pytest

from djsp import InputError, Schedule
from djsp.validation import Comparison
from support.schedules import PLAN, SHOP


def comparison(makespans, bound, best, **more):
    return Comparison(
        instance=SHOP,
        method="mine",
        makespans=makespans,
        lower_bound=bound,
        best_makespan=best,
        best_schedule=Schedule(PLAN),
        **more,
    )


def test_a_proven_optimum_gives_one_gap():
    case = comparison((110, 104, 107), 100, 100)
    assert (case.optimum, case.gap_percent, case.least_gap_percent) == (100, 4, 4)
    assert case.mean_gap_percent == 7
    assert case.shortfall(4) is None
    assert case.shortfall(3) == "the gap to the optimum is 4.00%, above the limit of 3%."


def test_an_unproven_optimum_gives_a_range_and_passes_only_what_is_shown():
    case = comparison((120,), 96, 100)
    assert (case.optimum, case.gap_percent, case.least_gap_percent) == (None, 25, 20)
    assert case.shortfall(25) is None
    assert case.shortfall(22).startswith("the gap is between 20.00% and 25.00%, so it is not shown")
    assert case.shortfall(19) == "the gap is at least 20.00%, above the limit of 19%."


def test_a_record_raises_the_least_gap_and_proves_nothing():
    case = comparison((120,), 96, 110, recorded_makespan=100, recorded_lower_bound=100)
    assert (case.optimum, case.lower_bound, case.least_gap_percent) == (None, 96, 20)
    assert case.shortfall(22) is not None


def test_a_gap_on_the_limit_passes_and_one_just_past_it_shows_its_decimals():
    assert comparison((1.1,), 1, 1).shortfall(10) is None
    assert "is 0.001%, above" in comparison((100_001,), 100_000, 100_000).shortfall(0)


def test_an_optimum_of_zero():
    assert comparison((0,), 0, 0).gap_percent == 0
    late = comparison((5,), 0, 0)
    assert (late.gap_percent, late.mean_gap_percent) == (None, None)
    assert late.shortfall(1000) is not None


def under(objective, values, bound, best):
    return comparison(
        (50,) * len(values), bound, 40, objective=objective, values=values, best_value=best
    )


def test_makespans_stay_makespans_under_another_objective():
    case = under("tardiness", (12, 15), 10, 10).to_dict()
    assert (case["makespans"], case["best_makespan"]) == ([50, 50], 40)
    assert (case["values"], case["best_value"], case["optimum"]) == ([12, 15], 10, 10)
    assert (case["gap"], case["mean_gap"], case["gap_percent"]) == (2, 3.5, 20)


def test_above_a_bound_of_zero_only_a_difference_can_pass():
    assert under("tardiness", (0,), 0, 0).shortfall(0) is None
    case = under("tardiness", (12,), 0, 10)
    assert (case.optimum, case.gap_percent, case.gap, case.least_gap) == (None, None, 12, 2)
    assert "12 time units above the lower bound of 0, which is no perc" in case.shortfall(1e9)
    assert case.shortfall(12, absolute=True) is None
    assert "between 2 time units and 12 time units" in case.shortfall(5, absolute=True)
    assert "at least 2 time units, above the limit of 1 time unit." in case.shortfall(
        1, absolute=True
    )
    assert "1 late job above the optimum of 0" in under("late-jobs", (1,), 0, 0).shortfall(50)


@pytest.mark.parametrize("optimum", [-1000.3, 0, 1000.1])
def test_lateness_has_no_percentages(optimum):
    case = under("lateness", (round(optimum + 0.2, 1),), optimum, optimum)
    assert (case.gap_percent, case.least_gap_percent, case.mean_gap_percent) == (None,) * 3
    assert (case.gap, case.shortfall(0.2, absolute=True)) == (0.2, None)
    assert case.shortfall(0).startswith("the gap to the optimum is 0.2 time units")
    assert under("lateness", (optimum,), optimum, optimum).shortfall(0) is None
    with pytest.raises(InputError, match="--max-difference"):
        case.shortfall(5)


def test_a_senseless_limit_is_refused():
    with pytest.raises(InputError, match="largest gap"):
        comparison((1,), 1, 1).shortfall(float("nan"))
