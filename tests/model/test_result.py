from datetime import UTC, datetime

import pytest

from djsp import Clock, InputError, Instance, Job, Result, Schedule, ScheduledOperation


def result(value, bound, objective="makespan"):
    jobs = [
        Job(name, [(name, 5)], due=due, delivery=1)
        for name, due in [("A", 6), ("B", 5.9), ("C", 2)]
    ]
    return Result(
        instance=Instance(jobs),
        schedule=Schedule([ScheduledOperation(name, 0, 0, name, 0, 5) for name in "ABC"], 6),
        objective=objective,
        value=value,
        lower_bound=bound,
        method="auto",
        seed=0,
        seconds=0,
    )


def test_optimal_means_that_the_bound_is_met():
    assert (result(6, 6).status, result(6, 6).gap_percent) == ("optimal", 0)
    assert (result(6, 5).status, result(6, 5).gap_percent) == ("feasible", 20)


def test_the_gap_of_a_lateness_is_in_time_units():
    lateness = result(4, -1, "lateness")
    assert (lateness.gap, lateness.gap_percent) == (5, None)


def test_late_jobs_count_delivery_and_come_latest_first():
    assert result(6, 6).late_jobs == (("C", 2, 6, 4), ("B", 5.9, 6, 0.1))


def test_a_clock_converts_both_ways():
    clock = Clock("hours", datetime(2027, 1, 4, 6))
    assert clock.time(datetime(2027, 1, 5, 7, 30)) == 25.5
    assert clock.moment(25.5) == datetime(2027, 1, 5, 7, 30)
    with pytest.raises(InputError, match="time zone"):
        clock.time(datetime(2027, 1, 5, tzinfo=UTC))
    with pytest.raises(InputError, match="off the calendar"):
        clock.moment(10**12)
    with pytest.raises(InputError, match="--origin"):
        Clock("hours").moment(1)
