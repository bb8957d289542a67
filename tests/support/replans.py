"""Seeded cases of replanning on real shops, and their optima by trying everything."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import djsp
from djsp import Instance, Schedule
from djsp.core.encoding import Encoding
from djsp.heuristics.general.dispatch import first_solution

from .brute_force_real_shops import _exact, _run, _Search
from .real_shops import real_shop_case


class Case(NamedTuple):
    book: Instance
    plan: Schedule
    now: float
    down: dict
    objective: str

    def replan(self, method="hybrid", **options):
        options = {"time_limit": 0, "down_after": self.down, "objective": self.objective, **options}
        return djsp.replan(self.book, self.plan, self.now, method, workers=1, **options)


def replan_case(seed, *, pins=0.0, **sizes):
    """A dispatched plan under way. The book may have gained a job, and a machine may be down."""
    draw = random.Random(f"replan {seed}")
    book, objective = real_shop_case(seed, **sizes)
    parts = {part for job in book.jobs for part in job.after}
    new = draw.choice([None, *(job for job in book.jobs[1:] if job.name not in parts)])
    yesterday = replace(book, jobs=[job for job in book.jobs if job is not new])
    encoding = Encoding(yesterday)
    plan = encoding.schedule(first_solution(encoding.problem))
    rows = plan.operations
    early = draw.choice(sorted(rows, key=lambda row: row.start)[: len(rows) // 2 + 1])
    now = draw.choice([early.start, early.end, round((early.start + early.end) / 2, 9)])
    down = {draw.choice(rows)[2:4]: now + draw.randint(1, 9)} if draw.random() < 0.5 else {}
    pinned = [row[:2] for row in rows if row.start >= now and draw.random() < pins]
    return Case(book, replace(plan, pinned=pinned), now, down, objective)


def reality(case, seed):
    """Rows for `actual`: the plan as run, with late starts, overruns and other machines."""
    draw, book = random.Random(f"reality {seed}"), case.book
    done, free, rows = {}, {}, []
    for job, place, factory, machine, start, end in sorted(case.plan.operations, key=_in_time):
        if place and (job, place - 1) not in done:
            continue
        if draw.random() < 0.2:
            copies = [c for m in book.machines for c in book.machine(m).copies_in(factory)]
            machine = draw.choice(copies)
        length = round((end - start) * draw.choice([1, 1, 0.5, 1.5]), 6)
        start = max(start + draw.choice([0, 0, 0, 1, -1]), done.get((job, place - 1), 0))
        start = round(max(start, free.get((factory, machine), 0)), 6)
        if start < case.now:
            end = round(start + length, 6)
            row = {"job": job, "operation": place, "factory": factory, "machine": machine}
            row["start"] = start
            running = end > case.now
            rows.append(
                row | ({"remaining": round(end - case.now, 6)} if running else {"end": end})
            )
            done[job, place] = free[factory, machine] = math.inf if running else end
    return rows


def _in_time(row):
    return row.start, row.end, row.operation


def replan_optimum(case):
    """The least value of a plan that keeps the past and the pins, or None if there is none."""
    search, now = _Search(case.book, case.objective, None, 1), _exact(case.now)
    jobs, rows = search.jobs, sorted(case.plan.operations, key=_in_time)
    past = [[r for r in rows if r.job == job.name and r.start < now] for job in jobs]
    pins = {row[:2]: row for row in rows if row[:2] in case.plan.pinned}
    units = dict.fromkeys(search.units, (0, None))

    def family_of(row):
        job = next(job for job in jobs if job.name == row.job)
        return job.family_of(job.operations[row.operation])

    for row in (row for row in rows if row.start < min(now, row.end)):
        units[row[2:4]] = _exact(row.end), family_of(row)
    following = {row[2:4]: row for row in reversed(rows) if now <= row.start < row.end}
    idle_now = {unit for unit, (end, _) in units.items() if end < now and unit not in case.down}
    for unit, until in case.down.items():
        units[unit] = max(units[unit][0], _exact(until)), units[unit][1]

    def changed_over(machine, unit, hours, state, family):
        """The old plan's changeover may be under way. No other one starts before now."""
        idle, last = state

        def done(since, before, after):
            time = _exact(machine.changeovers.get((before, after), 0))
            return _run(hours, since, time, True)[1] if time else since

        row = following.get(unit) if state == units[unit] and unit in idle_now else None
        if row and done(now, last, family_of(row)) > _exact(row.start):
            if family == family_of(row):
                return _exact(row.start)
            return max(done(now, last, family), done(now, family_of(row), family))
        return done(max(idle, now), last, family)

    def after(index, place, factory, end):
        last = place + 1 == len(jobs[index].operations)
        wait = _exact(jobs[index].operations[place].wait)
        return end + wait + _exact(jobs[index].delivery_from(factory) if last else 0)

    @cache
    def best(factories, done, free, states):
        left = [i for i, job in enumerate(jobs) if done[i] < len(job.operations)]
        values = [math.inf if left else search._rank(free)[0]]
        for index in (i for i in left if not set(search.parts[i]).intersection(left)):
            job, place = jobs[index], done[index]
            step, pin = job.operations[place], pins.get((job.name, place))
            waits = free[index], *(free[part] for part in search.parts[index])
            arrival = max(
                now, *waits, *map(_exact, (job.release, step.release, pin.start if pin else 0))
            )
            for machine, unit, duration, hours in search.ways(index, place, factories[index]):
                at, start, end, changed = search.units.index(unit), arrival, arrival, states
                if duration:
                    set_up = changed_over(machine, unit, hours, states[at], job.family_of(step))
                    start, end = _run(hours, max(arrival, set_up), duration, step.pause)
                    changed = _with(states, at, (end, job.family_of(step)))
                if start < math.inf and (not pin or (unit, start) == (pin[2:4], _exact(pin.start))):
                    ready = _with(free, index, after(index, place, factories[index], end))
                    values.append(best(factories, _with(done, index, place + 1), ready, changed))
        return min(values)

    homes = [
        [own[0].factory] if own else [f for f in case.book.factories if search.can_run(job, f)]
        for job, own in zip(jobs, past, strict=True)
    ]
    free = tuple(
        after(index, len(own) - 1, own[0].factory, _exact(own[-1].end)) if own else 0
        for index, own in enumerate(past)
    )
    state = tuple(map(len, past)), free, tuple(units.values())
    value = min(best(factories, *state) for factories in product(*homes))
    return None if value == math.inf else float(value)


def _with(values, index, value):
    return (*values[:index], value, *values[index + 1 :])
