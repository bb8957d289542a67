import pytest

from djsp import InputError, Schedule
from djsp.validation import Comparison
from support.schedules import PLAN, SHOP


def comparison(makespans, bound, best, **recorded):
    return Comparison(
        instance=SHOP,
        method="mine",
        makespans=makespans,
        lower_bound=bound,
        best_makespan=best,
        best_schedule=Schedule(PLAN),
        **recorded,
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


def test_a_senseless_limit_is_refused():
    with pytest.raises(InputError, match="largest gap"):
        comparison((1,), 1, 1).shortfall(float("nan"))
