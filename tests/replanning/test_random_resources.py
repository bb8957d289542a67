"""Replanning day after day on seeded shops with operators, tools and longest waits."""

import math
import random
from dataclasses import replace

import pytest

import djsp
from djsp import InputError, SolverError
from djsp.core.encoding import Encoding
from djsp.core.problem import INFEASIBLE
from djsp.solving.deadlines import first_solution
from djsp.validation import find_violations
from support.real_shops import EXTRAS, real_shop_case

pytestmark = pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
SIZES = {"jobs": 8, "machines": 3, "route": 4}


def first_plan(book):
    """It is None where the first try misses a longest wait."""
    encoding = Encoding(book)
    solution = first_solution(encoding.problem)
    return None if solution.value == INFEASIBLE else encoding.schedule(solution)


def breakdown(plan, now, draw):
    """A machine, an operator or a tool of some row that is not over."""
    row = draw.choice([row for row in plan.operations if row.end > now] or plan.operations)
    name = draw.choice([row.machine, *(f"resource:{unit}" for unit in row.resources)])
    return {(row.factory, name): now + draw.randint(1, 9)}


def shop_floor(book, plan, now, draw):
    """A report since the plan's own time, with late starts, overruns and other operators."""
    begun, since = (plan.state.begun, plan.state.now) if plan.state else ((), 0)
    done, free, report = {}, {}, []
    for row in sorted(plan.operations, key=lambda row: (row[:2] not in begun, *row[4:], row[1])):
        job, place, factory, machine, start, end = row
        if row[:2] not in begun:
            ready = done.get((job, place - 1), math.inf) if place else 0
            length = round((end - start) * draw.choice([1, 1, 0.5, 1.5]), 6)
            start = max(start + draw.choice([0, 0, 1]), ready, free.get(row[2:4], 0), since)
            if start >= now:
                continue
            end = round(start + length, 6)
            real = {"job": job, "operation": place, "machine": machine, "start": start}
            units = [u for one in book.resources for u in one.copies_in(factory)]
            if units and draw.random() < 0.5:
                real["resources"] = draw.choice([[*row.resources], [draw.choice(units)]])
            report.append(real | ({"remaining": end - now} if end > now else {"end": end}))
        done[job, place] = math.inf if end > now else end
        if end > start:
            free[row[2:4]] = max(done[job, place], free.get(row[2:4], 0))
    return report


def check(book, old, result):
    """The book objects to nothing but the past and the lost waits, and no unit is booked twice."""
    new, state = result.schedule, result.schedule.state
    assert djsp.validate(book, result, actual=result).valid
    assert result.lower_bound <= result.value
    lost = {one[:2] for one in result.missed_waits}
    for fault in find_violations(book, new):
        if fault.code == "waited-too-long":
            assert fault.operations[1] in state.begun | lost or fault.operations[0] in state.begun
        elif fault.code != "short-changeover":
            assert state.begun.intersection(fault.operations), fault
    future = [row for row in new.operations if row[:2] not in state.begun]
    running = [row for row in new.operations if row[:2] in state.begun] + [*state.cancelled]
    for row in future:
        assert row.start >= state.now
        for other in (one for one in running if one.factory == row.factory):
            assert not set(row.resources) & set(other.resources) or row.start >= other.end
        for factory, name, _, until in state.breakdowns:
            names = [row.machine, *("resource:" * u.startswith("M") + u for u in row.resources)]
            is_on_it = factory == row.factory and name in names and row.end > row.start
            assert not is_on_it or row.start >= until
    before = {row[:2]: row for row in old.operations}
    for row in new.operations:
        if row[:2] in new.pinned and row[:2] not in state.begun:
            assert row == before[row[:2]]
        if old.state and row[:2] in old.state.begun:
            assert (row[:5], row.resources) == (before[row[:2]][:5], before[row[:2]].resources)
    changed = {row[:2] for row in future if row[:2] in before and row != before[row[:2]]}
    assert {move[:2] for move in result.moved} == changed


def replanned_for_days(seed, **search):
    """Return the results of four replans, each with other news."""
    draw, unit = random.Random(f"days {seed}"), 1 if seed % 4 else 0.5
    whole, objective = real_shop_case(seed, extras=EXTRAS[seed % 3], unit=unit, **SIZES)
    parts = {part for job in whole.jobs for part in job.after}
    loose = [job.name for job in whole.jobs if job.name not in parts and job.name != "J0"]
    late, cancelled = (draw.choice([None, *loose]) for _ in range(2))
    plan = first_plan(replace(whole, jobs=[job for job in whole.jobs if job.name != late]))
    if plan is None or first_plan(whole) is None:
        return []
    options = {"method": "hybrid", "time_limit": 0, "workers": 1, "objective": objective} | search
    now, results = 0, []
    for day in range(4):
        starts = sorted(row.start for row in plan.operations if row.start >= now)
        now = draw.choice(starts[:4] or [now]) + draw.choice([0, 0.5, 1])
        jobs = [job for job in whole.jobs if day < 2 or job.name != cancelled]
        book, news = replace(whole, jobs=jobs), {}
        if draw.random() < 0.5:
            news[draw.choice(["down", "down_after"])] = breakdown(plan, now, draw)
        elif draw.random() < 0.7:
            news["actual"] = shop_floor(book, plan, now, draw)
        ahead = [row[:2] for row in plan.operations if row.start >= now and seed % 5 < 2]
        plan = replace(plan, pinned=[key for key in ahead if draw.random() < 0.15])
        try:
            result = djsp.replan(book, plan, now, **news, **options)
        except (InputError, SolverError) as refusal:
            assert plan.pinned and news and "pin" in str(refusal), refusal
            break
        check(book, plan, result)
        assert news or not result.missed_waits or plan.state.late_starts
        if "actual" in news and not day:
            assert djsp.validate(book, result, actual=news["actual"]).valid
        offer = result.schedule if day % 2 else None
        again = djsp.replan(book, result.schedule, now, start_from=offer, **options)
        if (again.value, len(again.late_jobs)) >= (result.value, len(result.late_jobs)):
            assert (again.schedule, again.missed_waits) == (result.schedule, result.missed_waits)
        plan = result.schedule
        results.append(result)
    return results


def test_every_plan_holds_and_stays_without_news():
    results = [result for seed in range(24) for result in replanned_for_days(seed)]
    assert len(results) > 60
    assert any(result.missed_waits for result in results)


def followed_into_another_book(seed):
    """Every feature is drawn anew for the same names, so no need or longest wait stays."""
    sizes = SIZES | {"factories": 1, "extras": EXTRAS[2]}
    (old, _), (book, objective) = (real_shop_case(seed + more, **sizes) for more in (0, 1000))
    if (plan := first_plan(old)) and first_plan(book):
        options = {"time_limit": 0, "objective": objective, "accept_edits": True}
        result = djsp.replan(book, djsp.Schedule(plan.operations), 0, "hybrid", **options)
        assert not find_violations(book, result.schedule)
        return result
    return None


def test_a_changed_book_is_followed():
    assert sum(bool(followed_into_another_book(seed)) for seed in range(12)) > 5
