"""One replanning, from the order book and the old plan to a validated new plan."""

import os
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..model import (
    InputError,
    Instance,
    Interrupted,
    Label,
    Objective,
    Result,
    Schedule,
    ScheduledOperation,
    SolverError,
)
from ..model.problem import Solution
from ..solving.run import ProgressCallback, solve_encoded, valid_start
from ..solving.settings import Settings
from ..validation import find_violations
from .moments import Moment, machine_holds, shop_time
from .old_plan import OldPlan, read_plan
from .remainder import Remainder
from .repair import repaired, rushed
from .result import Move, Replan
from .steady import steadied
from .timetable import Timetable

# Rounds of steadying × operations. It follows the search, so it must be brief, most of all after
# Ctrl-C.
_STEADYING = 6_000
_STEADYING_IN_HASTE = 2_000
_MOST_ROUNDS = 8
# A plan of up to so many operations gets one round in any case, unless in haste.
_MOST_STEADIED = 30_000


def replan(
    instance: Instance,
    schedule: Schedule | str | os.PathLike[str],
    now: Moment,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    down: Mapping[tuple[Label, Label], Moment] | None = None,
    accept_edits: bool = False,
    iterations: int | None = None,
    workers: int | None = None,
    objective: Objective = "makespan",
    start_from: Schedule | str | os.PathLike[str] | None = None,
    parameters: object | None = None,
    progress: ProgressCallback | None = None,
) -> Replan:
    """Plan today's `instance` again from `now` on, keeping what `schedule` began before then.

    `down` gives, by (factory, machine), the moment until which nothing new starts there. The old
    plan is left alone, but for the delays that it cannot avoid, unless a better one is found.
    A plan that contradicts the instance is refused, but with `accept_edits` the instance wins
    for work that has not begun. The other arguments, and Ctrl-C, are as in `solve`.
    """
    began = time.monotonic()
    settings = Settings(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        parameters=parameters,
    )
    if not isinstance(instance, Instance):
        raise InputError("replan needs an Instance. Make one with djsp.read.")
    now, holds = shop_time(now, instance, "now"), machine_holds(down or {}, instance)
    old = OldPlan(instance, read_plan(schedule, instance), now, accept_edits=accept_edits)
    rest = Remainder(old, holds, objective)
    wishes = rest.wishes(old)
    kept = repaired(rest.encoding.problem, wishes)
    starts = [kept.left_shifted(), rushed(kept, wishes).left_shifted()]
    if start_from is not None:
        starts.append(_proposal(rest, valid_start(instance, start_from)))
    start = min(starts, key=lambda solution: solution.value)

    def finished(found: Result, effort: int) -> Replan:
        better = rest.encoding.solution(found.schedule)
        if better.value >= kept.value:
            return _result(rest, kept, found)
        rounds = min(effort // len(kept.start), _MOST_ROUNDS)
        return _result(rest, steadied(better, kept, wishes, rounds), found)

    found = None
    try:
        found = solve_encoded(rest.encoding, settings, start, progress, began)
        return finished(found, max(_STEADYING, min(len(kept.start), _MOST_STEADIED)))
    except KeyboardInterrupt as stop:
        found = stop.result if isinstance(stop, Interrupted) else found
        if found is None:
            raise
        raise Interrupted(finished(found, _STEADYING_IN_HASTE)) from None


def _proposal(rest: Remainder, schedule: Schedule) -> Solution:
    """A schedule to start from must keep the past and the holds, as the result will."""
    old = rest.old
    plan = OldPlan(old.instance, schedule, old.now)
    for job in old.instance.jobs:
        begun = old.begun(job)
        for row in plan.route(job):
            if row.operation < len(begun):
                fits = not _differ(old, row, begun[row.operation])
            else:
                hold = rest.holds.get((row.factory, row.machine), 0) if row.end > row.start else 0
                fits = not old.tolerance.exceeds(max(old.now, hold), row.start)
            if not fits:
                raise InputError(
                    f"the schedule to start from has job {job.name} operation {row.operation} at "
                    f"{row.start}, against what has begun or a machine that is down. Leave it out."
                )
    return repaired(rest.encoding.problem, rest.wishes(plan)).left_shifted()


def _result(rest: Remainder, plan: Timetable, found: Result) -> Replan:
    old, instance = rest.old, rest.old.instance
    rows = rest.merged(plan)
    value = old.value(rows, found.objective) or 0
    if not old.tolerance.differ(value, found.value):
        value = found.value
    makespan = value if found.objective == "makespan" else old.value(rows, "makespan")
    schedule = Schedule(rows, makespan, instance)
    if violations := find_violations(instance, schedule):
        raise SolverError(f"internal error: an invalid schedule was made: {violations[0].message}")
    return Replan(
        **vars(replace(found, instance=instance, schedule=schedule, value=value)),
        now=old.now,
        frozen=len(old.frozen),
        moved=tuple(_moves(old, schedule)),
        added=tuple(job.name for job in instance.jobs if job.operations and not old.route(job)),
        cancelled=tuple(route[0].job for route in old.cancelled),
        still_running=tuple(filter(old.is_cancelled, old.running)),
    )


def _moves(old: OldPlan, schedule: Schedule) -> Iterator[Move]:
    new = {row[:2]: row for row in schedule.operations}
    for job in old.instance.jobs:
        route = old.route(job)
        for place in range(max(len(route), len(job.operations)) if route else 0):
            before, after = route[place] if place < len(route) else None, new.get((job.name, place))
            if before is None or after is None or _differ(old, before, after):
                yield Move(job.name, place, before, after)


def _differ(old: OldPlan, first: ScheduledOperation, second: ScheduledOperation) -> bool:
    return (
        first[:4] != second[:4]
        or old.tolerance.differ(first.start, second.start)
        or old.tolerance.differ(first.end, second.end)
    )
