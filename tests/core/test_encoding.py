import numpy as np
import pytest

from djsp import DjspWarning, InputError, Instance, Job
from djsp.core.encoding import Encoding
from djsp.heuristics.job_shop.dispatch import first_solution
from support.shops import feature_mix, random_shop


def one_job(*durations):
    return Instance.from_routes([[(0, duration) for duration in durations]])


@pytest.mark.parametrize(
    ("durations", "scale"),
    [((3, 4), 1), ((5.5, 8.2), 10), ((0.1 + 0.2,), 10), ((2.9, 0.001), 1000), ((1 + 20 / 60,), 60)],
)
def test_the_scale_is_the_smallest_exact_one(durations, scale):
    assert Encoding(one_job(*durations)).scale == scale


def test_real_rounding_is_announced():
    with pytest.warns(DjspWarning, match="rounded"):
        assert Encoding(one_job(np.pi)).problem.duration.tolist() == [[3_141_593]]


def test_a_total_past_the_limit_is_refused():
    assert Encoding(one_job(10**12)).problem.duration.sum() == 10**12
    with pytest.raises(InputError, match="larger time unit"):
        Encoding(one_job(10**14, 10**14))


@pytest.mark.parametrize(
    ("job", "ready", "kinds"),
    [
        (Job(0, [(0, 1)]), {}, [0, 0, 0]),
        (Job(0, [(0, {0: 1, 1: 2, 2: 1})]), {}, [0, 1, 0]),
        (Job(0, [(0, 1)], factories=[0, 1]), {}, [0, 0, 1]),
        (Job(0, [(0, 1)], delivery={0: 3}), {}, [0, 1, 1]),
        (Job(0, [(0, 1)]), {(1, 0): 4}, [0, 1, 0]),
    ],
)
def test_only_factories_that_are_alike_share_a_kind(job, ready, kinds):
    assert Encoding(Instance([job], 3), ready=ready).problem.kind.tolist() == kinds


def test_a_job_without_a_due_date_never_decides_the_lateness():
    encoding = Encoding(Instance([Job(0, [(0, 2)], due=5), Job(1, [(1, 1000)])]), "lateness")
    assert encoding.value(first_solution(encoding.problem).value) == -3


def test_a_solution_survives_the_way_through_a_schedule():
    for seed in range(128):
        encoding = Encoding(random_shop(seed, features=feature_mix(seed)))
        solution = first_solution(encoding.problem)
        schedule = encoding.schedule(solution)
        assert schedule.makespan == encoding.value(solution.value)
        assert encoding.solution(schedule).start.tolist() == solution.start.tolist()
