"""What every method must do."""

import math
from dataclasses import replace

import pytest

import djsp
from djsp import InputError, Instance, Job, Schedule
from djsp.instances import generate
from djsp.solving.methods import METHODS
from djsp.validation import find_violations
from support.shops import feature_mix, random_shop

every_method = pytest.mark.parametrize("method", METHODS)


def solve(instance, method, **options):
    result = djsp.solve(instance, method, **{"iterations": 3, "workers": 1, **options})
    assert not find_violations(instance, result.schedule)
    assert result.lower_bound <= result.value
    return result


@every_method
def test_every_mix_of_features_gives_a_valid_schedule_and_its_true_value(method):
    for seed in range(64):
        instance = random_shop(seed, jobs=6, features=feature_mix(seed))
        objective = "lateness" if "due" in feature_mix(seed) else "makespan"
        result = solve(instance, method, objective=objective)
        last = {row.job: row for row in result.schedule.operations}
        done = [
            (job, last[job.name].end + job.delivery_from(last[job.name].factory))
            for job in instance.jobs
            if job.operations
        ]
        lateness = [complete - job.due for job, complete in done if job.due is not None]
        assert result.makespan == pytest.approx(max(complete for _, complete in done)), seed
        assert result.value == pytest.approx(max(lateness, default=result.makespan)), seed
        assert len(result.late_jobs) == sum(late > 1e-9 for late in lateness), seed


@every_method
@pytest.mark.parametrize(
    ("instance", "makespan"),
    [
        (Instance.from_routes([[(0, 10)], [(1, 2), (0, 0), (1, 3)]]), 10),
        (Instance.from_routes([[(0, 5.5), (1, 8.2)]]), 13.7),
        (Instance.from_routes([[(0, 0.1 + 0.2)], [(0, 0.7)]]), 1),
        (Instance([Job("late", [(0, 1)], release=100)]), 101),
        (Instance([Job("far", [(0, {0: 1, 1: 3})], delivery={0: 5})], 2), 3),
        (Instance.from_routes([[(0, 4)], [], [(0, 3)]], factories=5), 4),
        (Instance.from_routes([[(0, 0), (1, 0)]]), 0),
        (Instance.from_routes([[]]), 0),
        (Instance([]), 0),
    ],
    ids=["zero", "decimal", "noise", "release", "delivery", "idle", "zeros", "no route", "no job"],
)
def test_the_rules_of_the_model(method, instance, makespan):
    result = solve(instance, method)
    assert (result.makespan, type(result.makespan)) == (makespan, type(makespan))
    assert (result.status, result.method) == ("optimal", method)


@every_method
def test_the_result_is_never_worse_than_its_start(method):
    instance = generate(12, 6, 2, unequal=True, release=True)
    start = solve(instance, "hybrid", iterations=200)
    result = solve(instance, method, start_from=start.schedule, iterations=1, seed=1)
    assert result.makespan <= start.makespan


@every_method
@pytest.mark.parametrize("workers", [1, 2])
def test_iterations_make_a_run_repeatable(method, workers):
    instance = generate(14, 6, 2)
    first, second = (solve(instance, method, workers=workers, seed=5) for _ in range(2))
    assert first.schedule == second.schedule


@every_method
def test_no_time_at_all_still_gives_a_schedule(method):
    assert solve(generate(14, 6, 2), method, iterations=None, time_limit=0).makespan > 0


@every_method
def test_ctrl_c_keeps_the_best_schedule_so_far(method):
    instance, seen = generate(30, 15, 2), []

    def press(progress):
        if progress.seconds > 0.3:
            seen.append(progress.best or math.inf)
            raise KeyboardInterrupt

    with pytest.raises(djsp.Interrupted) as stop:
        djsp.solve(instance, method, time_limit=600, workers=1, progress=press)
    assert stop.value.result.makespan <= seen[0]
    assert not find_violations(instance, stop.value.result.schedule)


def test_the_history_improves_up_to_the_result():
    result = solve(generate(14, 6, 2), "mbga", iterations=20)
    bests = [step.best for step in result.history if step.best is not None]
    bounds = [step.lower_bound for step in result.history]
    assert (bests, bounds) == (sorted(bests, reverse=True), sorted(bounds))
    assert (bests[-1], bounds[-1]) == (result.value, result.lower_bound)


def test_an_invalid_start_is_refused():
    instance = generate(3, 2)
    rows = solve(instance, "milp").schedule.operations
    with pytest.raises(InputError, match="to start from is not valid"):
        djsp.solve(instance, start_from=Schedule(rows[1:]))


def test_solvers_do_not_read_the_name():
    instance = djsp.read("ta01", 2)
    named, nameless = solve(instance, "mbga"), solve(replace(instance, name=""), "mbga")
    assert (named.schedule, named.lower_bound) == (nameless.schedule, nameless.lower_bound)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "magic"},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"iterations": 0},
        {"seed": -1},
        {"workers": 0},
        {"objective": "cost"},
        {"objective": "lateness"},
        {"parameters": object()},
    ],
)
def test_bad_settings_are_refused(options):
    with pytest.raises(InputError):
        djsp.solve(generate(3, 2), **options)
