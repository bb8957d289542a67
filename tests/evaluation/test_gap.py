import math
import pickle
from dataclasses import replace
from functools import partial

import pytest

import djsp
from djsp.evaluation import gap as gap_module
from djsp.instances import Record
from djsp.validation import InvalidScheduleError
from support import brute_force
from support.schedules import PLAN, SHOP, changed, random_schedule
from support.shops import feature_mix, random_shop


@pytest.mark.parametrize("seed", range(0, 64, 9))
def test_a_function_is_compared_with_the_true_optimum(seed):
    instance = random_shop(seed, features=feature_mix(seed))
    found = djsp.gap(instance, partial(random_schedule, idle=2), runs=3, seed=5, workers=1)
    schedules = [random_schedule(instance, seed, idle=2) for seed in (5, 6, 7)]
    assert found.makespans == tuple(djsp.validate(instance, s).makespan for s in schedules)
    assert (found.method, found.optimum) == ("random_schedule", brute_force.optimum(instance))
    assert djsp.validate(instance, found.best_schedule).makespan == found.optimum


def test_a_method_runs_on_successive_seeds():
    instance = djsp.instances.generate(6, 4, factories=2, seed=1)
    found = djsp.gap(instance, runs=2, iterations=2, seed=3, workers=1)
    runs = [djsp.solve(instance, "mbga", seed=seed, iterations=2, workers=1) for seed in (3, 4)]
    assert (found.method, found.makespans) == ("mbga", tuple(run.makespan for run in runs))
    assert found.optimum <= min(found.makespans)


def test_a_schedules_idle_time_counts_against_it():
    found = djsp.gap(SHOP, schedule=changed(4, start=4, end=9))
    assert (found.makespans, found.optimum, found.gap_percent) == ((9,), 6, 50)


def test_a_time_limit_beside_a_schedule_is_not_dropped_in_silence():
    with pytest.warns(djsp.DjspWarning, match="only the exact time limit"):
        djsp.gap(SHOP, schedule=djsp.Schedule(PLAN), time_limit=5)


def test_a_coarse_schedule_is_compared_under_its_tolerance():
    found = djsp.gap(SHOP, schedule=changed(1, start=3.99), tolerance=0.02)
    assert (found.optimum, found.gap_percent) == (6, 0)


def test_a_functions_own_bound_is_not_believed():
    def boaster(instance):
        honest = djsp.solve(instance, time_limit=0, start_from=djsp.Schedule(PLAN))
        return replace(honest, schedule=changed(4, start=4, end=9), value=9, lower_bound=9)

    assert djsp.gap(SHOP, boaster).optimum == 6


def test_an_invalid_schedule_gets_no_gap():
    with pytest.raises(InvalidScheduleError, match="lambda returned for seed 0 is invalid") as bad:
        djsp.gap(SHOP, lambda instance: changed(1, start=3, end=5))
    assert pickle.loads(pickle.dumps(bad.value)).report.violations[0].code == "overlap"


def test_a_record_is_shown_but_is_no_proof(monkeypatch):
    monkeypatch.setattr(gap_module, "best_known", lambda _: Record("ta41", 2, 1500, 1500, "", ""))
    found = djsp.gap("ta41", random_schedule, factories=2, exact_time_limit=0)
    assert (found.optimum, found.recorded_makespan, found.best_known) == (None, 1500, 1500)
    assert found.lower_bound < 1500


def test_ctrl_c_keeps_the_runs_that_ended():
    def impatient(instance, seed):
        if seed == 2:
            raise KeyboardInterrupt
        return random_schedule(instance, seed)

    with pytest.raises(djsp.GapInterrupted) as stop:
        djsp.gap(SHOP, impatient, runs=5)
    assert (len(stop.value.comparison.makespans), stop.value.comparison.interrupted) == (2, True)


def test_ctrl_c_in_the_search_for_the_optimum_is_not_counted_as_a_run():
    def press(progress):
        raise KeyboardInterrupt

    with pytest.raises(djsp.GapInterrupted) as stop:
        djsp.gap("ta41", random_schedule, factories=2, progress=press)
    known = stop.value.comparison
    assert (len(known.makespans), known.optimum) == (1, None)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"runs": 0}, "number of runs"),
        ({"exact_time_limit": math.nan}, "exact time limit"),
        ({"exact_time_limit": None}, "exact time limit"),
        ({"method": "best"}, "unknown"),
        ({"method": djsp.Schedule(PLAN)}, "schedule="),
        ({"method": "ga", "schedule": djsp.Schedule(PLAN)}, "only one"),
        ({"method": lambda instance: None}, "is None"),
        ({"method": lambda instance, budget: None}, "cannot be called"),
    ],
)
def test_bad_options_are_refused(options, text):
    with pytest.raises(djsp.InputError, match=text):
        djsp.gap(SHOP, **options)
