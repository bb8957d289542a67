"""Replanning on seeded tiny shops, against an enumeration that shares no code with it."""

import math
import random
from dataclasses import replace
from itertools import product

import pytest

import djsp
from djsp import Instance, Schedule, ScheduledOperation
from djsp.validation import find_violations
from support.shops import feature_mix, random_shop

pytestmark = pytest.mark.filterwarnings("ignore::djsp.DjspWarning")


def loose_plan(instance, draw):
    """A valid plan with random orders and slack, some of it between whole numbers."""
    rows, free = [], {}
    factory = {
        job.name: draw.choice([f for f in instance.factories if job.may_use(f)])
        for job in instance.jobs
    }
    visits = [job for job in instance.jobs for _ in job.operations]
    draw.shuffle(visits)
    for job in visits:
        done = [row for row in rows if row.job == job.name]
        step, place = job.operations[len(done)], factory[job.name]
        duration = step.duration_in(place)
        start = max(done[-1].end if done else job.release, free.get((place, step.machine), 0))
        start = round(start + draw.choice([0, 0, 0, 1, 2.25]), 6)
        end = round(start + duration, 6)
        rows.append(ScheduledOperation(job.name, len(done), place, step.machine, start, end))
        if duration:
            free[place, step.machine] = end
    return Schedule(rows)


def case(seed, size):
    """Yesterday's book lacks the first job, or today's lacks the last, or both, or neither."""
    draw = random.Random(seed)
    shop = random_shop(seed, factories=2, features=feature_mix(seed), **size)
    yesterday = replace(shop, jobs=shop.jobs[draw.randint(0, 1) :])
    today = replace(shop, jobs=shop.jobs[: len(shop.jobs) - draw.randint(0, 1)])
    old = loose_plan(yesterday, draw)
    now = draw.choice([0, draw.randint(1, 15), *(row.start for row in old.operations[:3])])
    place = draw.choice(shop.factories), draw.choice(shop.machines)
    down = {place: now + draw.randint(1, 9)} if draw.random() < 0.5 else {}
    objective = "lateness" if "due" in feature_mix(seed) else "makespan"
    return today, old, now, down, objective


def holds_of(old, now, down):
    holds = dict(down)
    for row in old.operations:
        if row.start < now < row.end:
            holds[row[2:4]] = max(row.end, holds.get(row[2:4], 0))
    return holds


def optimum(instance: Instance, old, now, down, objective):
    jobs = [job for job in instance.jobs if job.operations]
    begun = [[r for r in old.operations if r.job == job.name and r.start < now] for job in jobs]
    choices = [
        [rows[0].factory] if rows else [f for f in instance.factories if job.may_use(f)]
        for job, rows in zip(jobs, begun, strict=True)
    ]

    def cost(job, factory, end):
        complete = end + job.delivery_from(factory)
        if objective == "makespan":
            return complete
        return -math.inf if job.due is None else complete - job.due

    def best(factories, places, ends, free, seen):
        state = places, ends, tuple(sorted(free.items()))
        if state in seen:
            return math.inf
        seen.add(state)
        values = []
        pending = [j for j, job in enumerate(jobs) if places[j] < len(job.operations)]
        for j in pending:
            if factories[j] == factories[pending[0]]:  # Factories do not affect each other.
                job = jobs[j]
                step = job.operations[places[j]]
                machine, duration = (factories[j], step.machine), step.duration_in(factories[j])
                end = max(ends[j], now, free.get(machine, 0) if duration else 0) + duration
                following = (*places[:j], places[j] + 1, *places[j + 1 :])
                after = {**free, machine: end} if duration else free
                later = (*ends[:j], end, *ends[j + 1 :])
                values.append(best(factories, following, later, after, seen))
        return min(values) if values else max(map(cost, jobs, factories, ends))

    ends = tuple(r[-1].end if r else job.release for job, r in zip(jobs, begun, strict=True))
    places, holds = tuple(map(len, begun)), holds_of(old, now, down)
    return min(best(factories, places, ends, holds, set()) for factories in product(*choices))


@pytest.mark.parametrize(
    ("first", "size"), [(0, {"jobs": 4, "route": 3}), (64, {"jobs": 5, "route": 2})]
)
def test_the_new_plan_keeps_the_past_and_is_optimal(first, size):
    for seed in range(first, first + 64):
        instance, old, now, down, objective = case(seed, size)
        result = djsp.replan(
            instance,
            old,
            now,
            "milp",
            down_after=down,
            objective=objective,
            workers=1,
            time_limit=60,
        )
        assert not find_violations(instance, result.schedule), seed
        names = {job.name for job in instance.jobs}
        past = {row for row in old.operations if row.start < now and row.job in names}
        assert {row for row in result.schedule.operations if row.start < now} == past, seed
        holds = holds_of(old, now, down)
        for row in set(result.schedule.operations) - past:
            assert row.start == row.end or row.start >= holds.get(row[2:4], 0), seed
        assert result.value == pytest.approx(optimum(instance, old, now, down, objective)), seed
        assert result.status == "optimal", seed
        changed = {row for row in old.operations if row.job in names}
        changed -= set(result.schedule.operations)
        assert {move.before for move in result.moved} == changed, seed

        again = djsp.replan(instance, result.schedule, now, "milp", workers=1)
        assert (again.schedule, again.moved, again.value) == (result.schedule, (), result.value), (
            seed
        )
