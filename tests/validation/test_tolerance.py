import math
import random

import pytest

from djsp import InputError, Instance, Job, Operation, Schedule, ScheduledOperation
from djsp.core.encoding import Encoding
from djsp.heuristics.job_shop.dispatch import first_solution
from djsp.validation import check, find_violations
from support.schedules import PLAN, SHOP, changed


def codes(duration, *spans, **options):
    instance = Instance.from_routes([[(0, duration)]] * len(spans))
    rows = [ScheduledOperation(job, 0, 0, 0, *span) for job, span in enumerate(spans)]
    return [violation.code for violation in find_violations(instance, Schedule(rows), **options)]


def test_a_solvers_noise_passes_and_is_left_out_of_the_makespan():
    assert codes(94, (-1e-9, 94.0000001), (93.9999999, 188)) == []
    report = check(SHOP, changed(1, start=3.9999999, end=6.0000002))
    assert (report.makespan, report.compact_makespan, type(report.makespan)) == (6, 6, int)
    assert check(SHOP, Schedule(PLAN, 5.9999999)).valid


def test_a_shops_own_decimals_are_not_taken_for_noise():
    instance = Instance.from_routes([[(0, 2.000004)]])
    schedule = Schedule([ScheduledOperation(0, 0, 0, 0, 0, 2.000004)])
    assert check(instance, schedule).makespan == 2.000004


def test_more_than_noise_fails():
    assert codes(94, (0, 94), (93.9999, 187.9999)) == ["overlap"]


@pytest.mark.parametrize("at", [10**12, 1e12, 10**14, 1e14, 2**53 + 1, 10**20])
def test_one_unit_is_an_error_at_any_size(at):
    assert codes(10, (at, at + 10), (at + 10, at + 20)) == []
    assert codes(10, (at, at + 10), (at + 9, at + 19)) == ["overlap"]
    assert codes(10, (at, at + 9)) == ["wrong-duration"]


def test_a_float_too_large_to_hold_the_duration_does_not_pass():
    assert codes(1, (1e17, 1e17)) == ["wrong-duration"]


def test_the_rounding_of_large_floats_passes():
    start = 1e12 + 0.1
    assert codes(0.3, (start, start + 0.3), (1e12 + 0.4, 1e12 + 0.7)) == []


@pytest.mark.parametrize("tiny", [1e-4, 1e-6, 1e-9])
def test_tiny_durations_hide_no_error(tiny):
    assert codes(tiny, (0, tiny), (tiny, 2 * tiny)) == []
    assert codes(tiny, (0, tiny), (0, tiny)) == ["overlap"]
    assert codes(tiny, (0, 0)) == ["wrong-duration"]
    assert codes(tiny, (0, 0.9 * tiny)) == ["wrong-duration"]


@pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
@pytest.mark.parametrize("smallest", [-13, -9, -7, -4, -1, 3])
@pytest.mark.parametrize("orders_of_size", [0, 3, 12])
def test_the_solvers_rounding_passes_at_every_size(smallest, orders_of_size):
    draw = random.Random(smallest)

    def time():
        return draw.random() * 10 ** min(6, draw.uniform(smallest, smallest + orders_of_size))

    jobs = [
        Job(name, [Operation(m, time()) for m in range(3)], release=time(), delivery=time())
        for name in range(6)
    ]
    encoding = Encoding(Instance(jobs, 2))
    report = check(encoding.instance, encoding.schedule(first_solution(encoding.problem)))
    assert report.violations == ()
    assert report.lower_bound <= report.makespan


def test_a_message_shows_no_noise():
    instance = Instance.from_routes([[(0, 0.3)]])
    schedule = Schedule([ScheduledOperation(0, 0, 0, 0, 100000.1, 100000.3)])
    assert find_violations(instance, schedule)[0].message.endswith("lasts 0.2, but takes 0.3.")


def test_the_tolerance_can_be_set():
    assert codes(1 / 3, (0, 0.33), (0.33, 0.67)) == ["wrong-duration"] * 2
    assert codes(1 / 3, (0, 0.33), (0.33, 0.67), tolerance=0.01) == []
    assert codes(94, (0, 93.9999999), tolerance=0) == ["wrong-duration"]


@pytest.mark.parametrize("tolerance", [-1, math.nan, math.inf, "0.1", 2])
def test_a_tolerance_that_is_senseless_or_could_hide_an_operation_is_refused(tolerance):
    with pytest.raises(InputError, match="tolerance"):
        codes(4, (0, 4), tolerance=tolerance)
