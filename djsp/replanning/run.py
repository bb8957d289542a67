"""Replan: go from the order book, the old plan and the news to a validated new plan."""

import math
import os
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..bounds import formula_bound
from ..core.problem import INFEASIBLE
from ..core.search import Search
from ..evaluation.waits import with_late_starts
from ..formats.actuals import read_news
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
    Time,
)
from ..model.collecting import collector_paused
from ..model.completion import completions, objective_value
from ..model.origin import as_checked
from ..model.schedule import OperationKey
from ..model.support import ANY_SHOP
from ..solving.methods import check_takes, find_method
from ..solving.run import ProgressCallback, best_of, new_search, result_of, run_search, valid_start
from ..solving.settings import Settings
from ..validation import find_violations
from .annealing import Budget
from .changes import changed_promises, missed_waits, moves, rows_differ
from .encoded_remainder import EncodedRemainder
from .moments import Moment, machine_holds, shop_time
from .old_plan import News, OldPlan, read_plan
from .pin_faults import pin_at_fault
from .remainder import Remainder
from .repair import other_repairs
from .stability import instability, least_seconds, stabilised
from .timetable import Timetable
from .waits import repaired_plan

# Stability gets the end of the time limit, or else a fixed number of steps.
_STABILITY_SHARE, _LARGEST_SHARE, _MOST_STABILITY_SECONDS = 0.15, 0.6, 10.0
_LEAST_STEPS = 400_000
_NO_PLAN = "no schedule was found that keeps all pins, deadlines and longest waits. Give more time."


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
    machine is broken, or that operator or tool is away. Under `down_after` it first ends its
    running operation. `actual` is a file, a DataFrame or a list of dictionaries that says what has
    really happened since the old plan. Without it, the work lists of the plan's workbook are the
    report, if they are filled in.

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
        actuals = read_news(actual, schedule, instance, plan)
        old = OldPlan(instance, plan, News(now, at_once, afterwards, actuals, accept_edits))
        if old.pins and find_method(method).supports != ANY_SHOP:
            raise InputError(f"method {method} does not take pinned rows. Use --method auto.")
        run = _Run(Remainder(old, objective), settings, start_from, began)
    try:
        run_search(run.search, run.encoded.encoding, run.settings, progress)
        return run.result(run.stability_budget())
    except KeyboardInterrupt:
        if run.search.best is not None and run.search.best.value == INFEASIBLE:
            raise
        raise Interrupted(run.result(Budget())) from None


class _Run:
    """One replanning repairs the old plan, searches from there, and makes the best plan stable."""

    def __init__(
        self,
        rest: Remainder,
        settings: Settings,
        start_from: Schedule | str | os.PathLike[str] | None,
        began: float,
    ) -> None:
        self._rest, self.encoded = rest, EncodedRemainder(rest)
        self._baseline = self.encoded.baseline
        self._repaired, places = repaired_plan(self.encoded)
        plans = [self._repaired, *other_repairs(self._repaired, places)]
        if start_from is not None:
            plans.append(self._proposal(read_plan(start_from, rest.old.book)))
        self._starts = [plan for plan in dict.fromkeys(plans) if plan.is_feasible]

        limit = settings.seconds or 0
        least = min(least_seconds(self._repaired), _LARGEST_SHARE * limit)
        self._reserve = min(max(_STABILITY_SHARE * limit, least), _MOST_STABILITY_SECONDS)
        self.settings = replace(settings, time_limit=limit - self._reserve) if limit else settings
        # With pins as machines the formulas are slow, and worth it only where no plan may exist.
        bound = formula_bound(self.encoded.problem) if rest.old.pins and self._starts else None
        self.search: Search = new_search(self.encoded.encoding, self.settings, began, bound)
        solutions = map(self.encoded.solution, self._starts)
        if start := min(solutions, key=lambda one: one.rank, default=None):
            self.search.offer(start)

    def stability_budget(self) -> Budget:
        until = math.inf if self.settings.seconds is None else time.monotonic() + self._reserve
        return Budget(_LEAST_STEPS + int(self._reserve * Budget.STEPS_A_SECOND), until)

    @collector_paused()
    def result(self, budget: Budget) -> Replan:
        began, encoded = time.monotonic(), self.encoded
        try:
            solution = best_of(self.search, encoded.encoding)
        except SolverError:
            if not self._starts and (error := pin_at_fault(encoded, self._repaired)):
                raise error from None
            raise
        found = result_of(self.search, encoded.encoding, self.settings, Schedule(()))
        plans = self._starts
        if all(encoded.score(solution) < plan.score for plan in plans):
            searched = encoded.timetable(solution)
            if not (plans := [searched, *plans] if searched.is_feasible else plans):
                raise pin_at_fault(encoded, searched) or SolverError(_NO_PLAN)
        score = min(plan.score for plan in plans)
        best, *equals = (plan for plan in plans if plan.score == score)
        if equals:
            best = min(best, *equals, key=lambda one: instability(one, self._baseline))
        rows = encoded.rows(stabilised(best, self._repaired, self._baseline, budget))
        replanned = _replanned(self._rest, rows, found)
        return replace(replanned, seconds=found.seconds + time.monotonic() - began)

    def _proposal(self, schedule: Schedule) -> Timetable:
        """A schedule to start from must keep the past, the pins and the breakdowns."""
        old, state = self._rest.old, schedule.state
        late = {old.index.key(k): start for k, start in state.late_starts.items()} if state else {}
        named = valid_start(*as_checked(_with_late_starts(old, late), schedule)).operations
        rows = []
        for row, other in zip(schedule.operations, named, strict=True):
            is_recalled = row.resources and old.has_begun(*old.index.key(row[:2]))
            held = row.resources if is_recalled else other.resources
            rows.append(row._replace(machine=other.machine, resources=held))
        schedule = Schedule(rows)
        if conflict := first_conflict(self._rest, schedule):
            raise InputError(
                f"the schedule to start from has job {conflict.job} operation {conflict.operation} "
                f"at {conflict.start}, against what has begun, a pin or a breakdown. Leave it out."
            )
        return self.encoded.timetable(self.encoded.solution(self.encoded.as_stated(schedule)))


def first_conflict(rest: Remainder, schedule: Schedule) -> ScheduledOperation | None:
    """Return the first row of a schedule that goes against the past, a pin or a breakdown."""
    old = rest.old
    fixed = {row[:2]: row for row in old.frozen} | old.pins
    for row in map(old.index.normalised, schedule.operations):
        if row[:2] in fixed:
            fits = not rows_differ(old, row, fixed[row[:2]])
        else:
            held = old.index.held_by(row) if row.end > row.start else ()
            free = max([old.now, *(rest.holds.get(key, 0) for key in held)])
            fits = not old.tolerance.exceeds(free, row.start)
        if not fits:
            return row
    return None


def _replanned(rest: Remainder, rows: list[ScheduledOperation], found: Result) -> Replan:
    """Validate the new plan, and compare it with the old. `found` has the search's figures."""
    old, departures = rest.old, rest.departures
    missed = missed_waits(old, rest.latest_start, rows)
    late_starts = {one[:2]: one.start for one in missed}
    instance, whole = _with_late_starts(old, late_starts), Schedule(rows)
    value = old.clean(objective_value(instance, whole, found.objective) or 0)
    if not old.tolerance.differ(value, found.value):
        value = found.value
    complete = completions(instance, whole)
    makespan = old.clean(max(complete.values(), default=0))
    if found.objective == "makespan":
        makespan = value
    schedule = Schedule(rows, makespan, instance, pinned=old.pinned)
    schedule = departures.remembered(schedule, late_starts)
    if violations := find_violations(*as_checked(instance, schedule)):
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
        missed_waits=missed,
    )


def _with_late_starts(old: OldPlan, starts: Mapping[OperationKey, Time]) -> Instance:
    return with_late_starts(old.instance, {job: old.begun(job) for job, _ in starts}, starts)
