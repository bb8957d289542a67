"""One replanning, from the order book and the old plan to a validated new plan."""

import math
import os
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..bounds import formula_bound
from ..formats.actuals import read_actuals
from ..model import (
    InputError,
    Instance,
    Interrupted,
    Label,
    Objective,
    Replan,
    Result,
    Schedule,
    ScheduledOperation,
    SolverError,
)
from ..model.collecting import collector_paused
from ..model.completion import completions, objective_value
from ..model.origin import cut_at_origin
from ..model.support import ANY_SHOP
from ..solving.methods import check_takes, find_method
from ..solving.run import ProgressCallback, solve_encoded, valid_start
from ..solving.settings import Settings
from ..validation import find_violations
from ..validation.wording import moment
from .annealing import Effort
from .changes import changed_promises, moves, rows_differ
from .encoded_rest import EncodedRest
from .moments import Moment, machine_holds, shop_time
from .old_plan import News, OldPlan, read_plan
from .pins import broken
from .remainder import Remainder
from .repair import repaired, rushed
from .stability import least_seconds, stabilised
from .timetable import Timetable

# Stabilising gets the end of the time limit, or else a fixed number of steps.
_STABILITY_SHARE, _LARGEST_SHARE, _MOST_STABILITY_SECONDS = 0.15, 0.6, 10.0
_LEAST_STEPS = 400_000


def replan(
    instance: Instance,
    schedule: Schedule | str | os.PathLike[str],
    now: Moment,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    down: Mapping[tuple[Label, Label], Moment] | None = None,
    down_after: Mapping[tuple[Label, Label], Moment] | None = None,
    accept_edits: bool = False,
    actual: Any = None,
    iterations: int | None = None,
    workers: int | None = None,
    objective: Objective | None = None,
    start_from: Schedule | str | os.PathLike[str] | None = None,
    parameters: object | None = None,
    progress: ProgressCallback | None = None,
) -> Replan:
    """Plan today's `instance` again from `now` on, keeping what `schedule` began before then.

    The new schedule remembers what has begun, its objective and the breakdowns that last, so the
    next call needs only the news. `down` gives, by (factory, machine), the moment until which that
    machine is broken. Under `down_after` it first ends its running operation. `actual` is a file, a
    DataFrame or a list of dictionaries that says what has really happened since the old plan.

    The old plan is left alone, but for the delays that it cannot avoid, unless a better one is
    found. One that contradicts the instance is refused, but with `accept_edits` the plan wins for
    work that has begun and the instance for the rest. The other arguments, and Ctrl-C, are as in
    `solve`.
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
    if instance.permutation:
        raise InputError(
            "replan does not keep one order of jobs on all machines. Leave out permutation to "
            "let jobs overtake, or solve the jobs that have not begun as a shop of their own."
        )
    now = shop_time(now, instance, "now")
    at_once, afterwards = (machine_holds(one or {}, instance) for one in (down, down_after))
    with collector_paused():
        plan = read_plan(schedule, instance)
        objective = instance.choose_objective(objective, plan.objective)
        check_takes(method, instance, objective)
        actuals = None if actual is None else read_actuals(actual, instance, plan)
        old = OldPlan(instance, plan, News(now, at_once, afterwards, actuals, accept_edits))
        if old.pins and find_method(method).supports != ANY_SHOP:
            raise InputError(f"method {method} does not take pinned rows. Use --method auto.")
        rest = Remainder(old, objective)
        encoded = EncodedRest(rest)
        baseline = encoded.baseline()
        kept = repaired(encoded.shop, baseline)
        starts = [kept, rushed(kept, baseline)]
        if start_from is not None:
            starts.append(_proposal(rest, encoded, valid_start(old.instance, start_from)))
        solutions = (encoded.solution(one) for one in starts if one.sound)
        start = min(solutions, key=lambda one: one.rank, default=None)

    @collector_paused()
    def finished(found: Result, effort: Effort) -> Replan:
        rivals = [kept, encoded.timetable(found.schedule.operations), *starts[1:]]
        best = min((one for one in rivals if one.sound), key=lambda one: one.score, default=None)
        if best is None:
            raise _broken_pin(old, encoded, rivals[1])
        return _result(rest, encoded.rows(stabilised(best, kept, baseline, effort)), found)

    limit = settings.seconds or 0
    reserve = max(_STABILITY_SHARE * limit, min(least_seconds(kept), _LARGEST_SHARE * limit))
    reserve = min(reserve, _MOST_STABILITY_SECONDS)
    if settings.seconds:
        settings = replace(settings, time_limit=settings.seconds - reserve)
    # With pins as machines the formulas are slow, and worth it only where no plan may exist.
    bound = formula_bound(encoded.shop.problem) if old.pins and start is not None else None
    found = None
    try:
        found = solve_encoded(encoded.encoding, settings, start, progress, began, bound=bound)
        ended = time.monotonic()
        until = math.inf if settings.seconds is None else ended + reserve
        effort = Effort(_LEAST_STEPS + int(reserve * Effort.STEPS_A_SECOND), until)
        return replace(finished(found, effort), seconds=found.seconds + time.monotonic() - ended)
    except SolverError:
        if found is None and start is None and kept.broken_pins():
            raise _broken_pin(old, encoded, kept) from None
        raise
    except KeyboardInterrupt as stop:
        found = stop.result if isinstance(stop, Interrupted) else found
        if found is None:
            raise
        raise Interrupted(finished(found, Effort())) from None


def _broken_pin(old: OldPlan, encoded: EncodedRest, plan: Timetable) -> InputError:
    """Name the first pin that the plan misses, and the one that holds it up, if any."""
    pin = min(plan.broken_pins(), key=plan.start.__getitem__)
    steps = [encoded.steps[op] for op in (plan.pin_behind(pin), pin) if op is not None]
    earliest = moment(encoded.time(plan.could_start(pin)), old.instance.clock)
    job, place = steps[-1]
    reason = f"no plan was found that has job {job.name} operation {place} ready before {earliest}."
    return broken(old, [(job.name, place) for job, place in steps], reason)


def first_conflict(rest: Remainder, schedule: Schedule) -> ScheduledOperation | None:
    """The first operation of a schedule that goes against the past, a pin or a breakdown."""
    old = rest.old
    fixed = {row[:2]: row for row in old.frozen} | old.pins
    for row in map(old.index.normalised, schedule.operations):
        if row[:2] in fixed:
            fits = not rows_differ(old, row, fixed[row[:2]])
        else:
            hold = rest.holds.get(row[2:4], 0) if row.end > row.start else 0
            fits = not old.tolerance.exceeds(max(old.now, hold), row.start)
        if not fits:
            return row
    return None


def _proposal(rest: Remainder, encoded: EncodedRest, schedule: Schedule) -> Timetable:
    """A schedule to start from must keep the past, the holds and the pins, as the result will."""
    if row := first_conflict(rest, schedule):
        raise InputError(
            f"the schedule to start from has job {row.job} operation {row.operation} at "
            f"{row.start}, against what has begun, a pin or a breakdown. Leave it out."
        )
    rows = {row[:2]: row for row in map(rest.old.index.normalised, schedule.operations)}
    return encoded.timetable([rows[job.name, place] for job, place in encoded.steps])


def _result(rest: Remainder, rows: list[ScheduledOperation], found: Result) -> Replan:
    old, departures = rest.old, rest.departures
    instance, whole = old.instance, Schedule(rows)
    value = old.clean(objective_value(instance, whole, found.objective) or 0)
    if not old.tolerance.differ(value, found.value):
        value = found.value
    complete = completions(instance, whole)
    makespan = old.clean(max(complete.values(), default=0))
    if found.objective == "makespan":
        makespan = value
    schedule = departures.remembered(Schedule(rows, makespan, instance, pinned=old.pinned))
    if violations := find_violations(*cut_at_origin(instance, schedule)):
        raise SolverError(f"internal error: an invalid schedule was made: {violations[0].message}")
    changes = list(moves(old, rows))
    left = [job for job in departures.jobs if job in old.planned.routes]
    return Replan(
        **vars(replace(found, instance=instance, schedule=schedule, value=value)),
        now=old.now,
        frozen=len(old.frozen),
        promises=changed_promises(old, complete),
        moved=tuple(move for move in changes if not old.has_begun(*move[:2])),
        deviations=tuple(move for move in changes if old.has_begun(*move[:2])),
        added=tuple(
            j.name for j in instance.jobs if j.operations and j.name not in old.planned.routes
        ),
        cancelled=tuple(left),
        finished=tuple(job for job in left if job in departures.finished),
        still_running=tuple(row for row in old.running if row.job not in old.index.jobs),
        breakdowns=tuple(one for one in old.breakdowns if one.end > old.now),
    )
