import time

import pytest

import djsp
from djsp import Instance, Job
from djsp.core.encoding import Encoding
from djsp.instances import generate
from djsp.replanning.annealing import Budget
from djsp.replanning.problem_lists import Baseline, ProblemLists
from djsp.replanning.repair import repair
from djsp.replanning.stability import stabilised
from djsp.replanning.timetable import Timetable
from djsp.validation import find_violations


def stable(instance, old, found, objective="makespan"):
    """`old` and `found` are (each job's factory, each operation's start)."""
    shop = ProblemLists(Encoding(instance, objective).problem)

    def machines(factories):
        homes = enumerate(factories[job] for job in shop.job)
        return [None if home is None else next(shop.choices(op, home)) for op, home in homes]

    baseline = Baseline(old[0], machines(old[0]), old[1])
    better = Timetable.of(shop, machines(found[0]), found[1])
    plan = stabilised(better, repair(shop, baseline), baseline, Budget(20_000))
    return plan.factory, plan.start


def test_a_needless_swap_is_undone():
    shop = Instance.from_routes([[(0, 1)], [(0, 2)], [(1, 9)]])
    assert stable(shop, ([0] * 3, [1, 3, 5]), ([0] * 3, [2, 0, 0])) == ([0] * 3, [1, 3, 0])


def test_factories_that_only_traded_names_trade_back():
    shop = Instance.from_routes([[(0, 5)], [(0, 5)]], 2)
    assert stable(shop, ([0, 1], [3, 0]), ([1, 0], [0, 0])) == ([0, 1], [0, 0])


def test_a_job_that_left_for_nothing_returns():
    shop = Instance.from_routes([[(0, 9)], [(1, 2)], [(0, 2)]], 2)
    old, found = ([0, 0, 1], [4, 1, 0]), ([0, 1, 1], [0, 0, 0])
    assert stable(shop, old, found) == ([0, 0, 1], [0, 1, 0])


@pytest.mark.parametrize("objective", ["tardiness", "late-jobs"])
@pytest.mark.parametrize("factories", [1, 2])
def test_late_jobs_do_not_swap_for_nothing(objective, factories):
    """The search has gained on the mill, and has swapped two jobs that are alike on the saw."""
    jobs = [Job(0, [("mill", 2)], due=2), *(Job(n, [("saw", 3)], due=3) for n in (1, 2))]
    homes = [factories - 1, 0, 0]
    found = stable(Instance(jobs, factories), (homes, [5, 0, 3]), (homes, [0, 3, 0]), objective)
    assert found == (homes, [0, 0, 3])


def test_one_operation_steps_aside_rather_than_a_whole_queue_slipping():
    """The saw is down for the first of six cuts, and the mill sets the makespan."""
    jobs = [Job("slow", [("mill", 50)]), *(Job(number, [("saw", 2)]) for number in range(6))]
    rows = [("slow", 0, 0, "mill", 0, 50), *((n, 0, 0, "saw", 2 * n, 2 * n + 2) for n in range(6))]
    plan = djsp.Schedule([djsp.ScheduledOperation(*row) for row in rows])
    result = djsp.replan(Instance(jobs), plan, 0, down={(0, "saw"): 2}, iterations=1)
    assert [(move.job, move.after.start) for move in result.moved] == [(0, 12)]


def test_crowded_machines_stay_valid_and_no_worse():
    """With more work on a machine than the search for a gap looks at."""
    instance = generate(160, 3, 2, unequal=True, release=True, delivery=True)
    rows, now = [], max(job.release for job in instance.jobs)
    for job in instance.jobs[:-20]:
        factory = next(one for one in instance.factories if job.may_use(one))
        for place, step in enumerate(job.operations):
            start, now = now, now + step.duration_in(factory)
            rows.append(djsp.ScheduledOperation(job.name, place, factory, step.machine, start, now))
    result = djsp.replan(instance, djsp.Schedule(rows), 0, "milp", time_limit=0)
    assert not find_violations(instance, result.schedule)
    assert result.value <= djsp.solve(instance, "milp", time_limit=0).value


@pytest.mark.parametrize("objective", ["makespan", "lateness", "tardiness"])
@pytest.mark.parametrize("swapped", [0, 98])
def test_a_long_queue_is_put_back_and_new_work_follows_at_once(objective, swapped):
    """A pass first pushes all work as late as it may be, and must bring all of it back."""
    queue = [Job(number, [("saw", 1)]) for number in range(102)]
    shop = Instance([Job("slow", [("mill", 500)], due=0), *queue])
    old = [0] * 101 + [None] * 2, [7, *range(100), None, None]
    found = [0, *range(swapped), swapped + 1, swapped, *range(swapped + 2, 102)]
    assert stable(shop, old, ([0] * 103, found), objective)[1] == [0, *range(102)]


def test_work_that_would_end_past_the_limit_is_not_begun():
    budget = Budget(10**9, until=time.monotonic() + 60)
    assert budget.affords(Budget.STEPS_A_SECOND)
    assert not budget.affords(120 * Budget.STEPS_A_SECOND)
    assert Budget(until=0).affords(100)


def test_one_job_slips_where_a_delay_would_make_all_late():
    jobs = [Job(n, [("saw", 2)], due=2 * n + 2) for n in range(6)]
    shop = Instance(jobs)
    rows = [(n, 0, 0, "saw", 2 * n, 2 * n + 2) for n in range(6)]
    options = {"down": {(0, "saw"): 1}, "objective": "late-jobs", "time_limit": 0}
    result = djsp.replan(shop, djsp.Schedule(rows), 0, "hybrid", **options)
    assert (result.value, [move.job for move in result.moved]) == (1, [0])
