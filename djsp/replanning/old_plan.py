"""The old plan is held here against today's order book, and against what has really happened."""

import math
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple, Unpack

from ..core.encoding import Encoding
from ..evaluation.as_run import Routes, as_run, faults_in, named, needed_rows
from ..evaluation.past import Past
from ..evaluation.resources_used import with_all_named
from ..files.read import read_schedule
from ..formats.loading import Keywords, load_schedule
from ..model import (
    DjspWarning,
    InputError,
    Instance,
    Label,
    Schedule,
    ScheduledOperation,
    Time,
)
from ..model.actual import Actual, recalled
from ..model.origin import cut_at_origin, on_clock, without_waived_units
from ..model.schedule import OperationKey, PlanState
from ..model.schedule_index import MachineKey, ScheduleIndex, row_families
from ..model.values import Frozen
from ..validation.tolerance import Tolerance
from ..validation.wording import moment
from .absences import Interruptions, interruptions
from .breakdowns import Breakdowns
from .contradictions import Contradictions
from .stale import without_stale_rows


class News(NamedTuple):
    """This is all that a replan is told besides the order book and the old plan."""

    now: Time
    down: Mapping[MachineKey, Time] = Frozen()
    down_after: Mapping[MachineKey, Time] = Frozen()
    actuals: Sequence[Actual] | None = None
    """Without a report, everything is taken to have gone to plan."""
    accept_edits: bool = False


def read_plan(
    source: Schedule | str | os.PathLike[str], instance: Instance, **options: Unpack[Keywords]
) -> Schedule:
    """Read an old plan on the instance's clock, with its jobs' names exactly as they stand.

    Elsewhere the reader takes jobs 0 to 9 against a book of 1 to 10 for a count from 0. Here it
    means that job 0 is gone and job 10 is new.
    """
    if isinstance(source, Schedule):
        known = replace(source, families=row_families(source), instance=instance)
        return on_clock(known, source.instance.clock if source.instance else None, instance.clock)
    stated = load_schedule(source, instance, jobs_as_named=True, **options)
    return stated if isinstance(stated, Schedule) else read_schedule(source, instance, **options)


class OldPlan:
    """This says what has begun, what is pinned, and where the rest was to go.

    Jobs are matched by name. `instance` is the `book` as it was run, so that the rows which have
    begun are valid for it. `promised` is the book as the old plan knew it to have been run.
    """

    def __init__(self, book: Instance, schedule: Schedule, news: News) -> None:
        self.book, self.now, self.tolerance = book, news.now, Tolerance(book)
        self.planned = _indexed(book, schedule, self.tolerance)
        """This is the plan as it was written."""
        self.recalled = _recalled_state(self.planned, news.now)
        """This is its state, in which the rows of departed jobs count as begun."""
        breakdowns = Breakdowns(self.recalled, news.now, news.down, news.down_after, book.clock)
        rows, pinned = list(self.planned.rows.values()), _pinned(schedule, self.planned)
        interrupted = interruptions(self.planned, self.now, self.tolerance, pinned)
        self.index = breakdowns.applied_to(
            self.planned, self.recalled, self.tolerance, interrupted.running
        )
        """This also has those rows, and in it the new breakdowns have stopped the running work."""
        self._routes = {job: self.index.route(job) for job in self.index.routes}
        plan = Schedule(rows, lines=schedule.lines, pinned=pinned)

        self._check_routes_keep_their_start()
        self._past, self.returns = self._what_has_begun(news.actuals)
        self.promised = self._as_recalled()
        contradictions = self._contradictions(plan, interrupted)
        is_as_booked = not contradictions.found
        edits = contradictions.accepted(
            self.now, accept_edits=news.accept_edits, has_actuals=news.actuals is not None
        )
        if edits:
            self._past = without_stale_rows(
                book, self._routes, self._past, self.now, edits, self.recalled.begun
            )
        self.instance = book
        if news.actuals or news.down or news.down_after or schedule.state or not is_as_booked:
            self.instance = self._as_run(has_edits=bool(edits))
        self.running = [row for rows in self._past.values() for row in rows if self.is_running(row)]
        self.breakdowns = breakdowns.with_stops(self.running, self.index)

        self._lines = plan.lines
        self.pins = {row[:2]: row for row in self._pins(plan)}
        """These are the pinned rows that have not begun."""
        self.pinned = {*self.pins, *(row[:2] for row in self.frozen if row[:2] in plan.pinned)}

    def route(self, job: Label) -> list[ScheduledOperation]:
        """Return a job's operations as they were planned, in order. A new job has none."""
        return self.planned.route(job)

    def begun(self, job: Label) -> Sequence[ScheduledOperation]:
        return self._past.get(job, [])

    def has_begun(self, job: Label, place: int) -> bool:
        return any(place <= row.operation for row in self.begun(job)[-1:])

    @cached_property
    def frozen(self) -> list[ScheduledOperation]:
        """These are the rows that have begun, of the jobs in the book."""
        return [row for job in self.instance.jobs for row in self.begun(job.name)]

    def is_running(self, row: ScheduledOperation) -> bool:
        """Tell whether a row that has begun ends after now. It may be pausing."""
        return self.tolerance.exceeds(row.end, self.now)

    def pin_name(self, key: OperationKey) -> str:
        line = f" in line {self._lines[self.planned.numbers[key]]}" if self._lines else ""
        return f"{named(self.pins[key], self.instance)}{line}"

    def clean(self, time: Time) -> Time:
        """Return a time without another solver's noise, which would force a very fine scale."""
        if time == int(time):
            return int(time)
        near = round(time * self._grid) / self._grid
        return time if self.tolerance.differ(time, near) else int(near) if near % 1 == 0 else near

    @cached_property
    def _grid(self) -> int:
        with warnings.catch_warnings(action="ignore", category=DjspWarning):
            return math.lcm(1000, Encoding(self.instance).scale)

    def _check_routes_keep_their_start(self) -> None:
        """An export may leave out finished steps. The next one must not pass for one of them."""
        index = self.planned
        for name, numbers in index.routes.items():
            if name not in index.jobs or not 0 < len(index.jobs[name].operations) < len(numbers):
                continue
            first, step = index.rows[numbers[0]], index.jobs[name].operations[0]
            is_another = index.work_centre_name(first.machine) not in [
                one.machine for one in step.choices
            ]
            if is_another and self.tolerance.exceeds(self.now, first.start):
                raise InputError(
                    f"job {name} began on machine {first.machine} in the old plan, but its route "
                    f"is now shorter, and begins on {step.machine}. Keep finished steps in the "
                    "book. If their status leaves them out, give --column status=-."
                )

    def _what_has_begun(
        self, actuals: Sequence[Actual] | None
    ) -> tuple[Routes, Mapping[OperationKey, Time]]:
        self._actuals: Mapping[OperationKey, Actual] = {}
        if actuals is None:
            past = {job: self._begun_as_planned(route) for job, route in self._routes.items()}
            return past, self.recalled.returns
        # The report may be another plan, whose own record must not undo this one's.
        others = [one for one in actuals if one.is_recalled and one.job in self._routes]
        own = recalled(Schedule(list(self.index.rows.values()), state=self.recalled))
        news = [one for one in actuals if not one.is_recalled]
        found = Past(self.index, self.tolerance, [*others, *own, *news], self.now)
        self._actuals = found.actuals
        return found.routes, found.returns

    def _begun_as_planned(self, route: list[ScheduledOperation]) -> list[ScheduledOperation]:
        for count in range(len(route), 0, -1):
            row = route[count - 1]
            if self.tolerance.exceeds(self.now, row.start) or row[:2] in self.recalled.begun:
                return route[:count]
        return []

    def _as_recalled(self) -> Instance:
        index, begun = self.planned, self.recalled.begun

        def is_recalled(row: ScheduledOperation) -> bool:
            has_its_place = index.operation(*row[:2]) and index.machines(row.factory, row.machine)
            return row[:2] in begun and bool(has_its_place)

        if not begun and not self.recalled.returns:
            return self.book
        routes = {job: index.route(job) for job in index.routes}
        routes |= {row.job: self._routes[row.job] for row in self.recalled.cancelled}
        past = {job: list(takewhile(is_recalled, route)) for job, route in routes.items()}
        return as_run(self.book, past, self.recalled.returns, quiet=lambda _: True)

    def _contradictions(self, plan: Schedule, interrupted: Interruptions) -> Contradictions:
        begun = {row[:2] for route in self._past.values() for row in route}
        plan = without_waived_units(self.promised, plan, self.recalled.begun)
        shop, cut = cut_at_origin(self.promised, plan)
        has_history = self.planned.state is not None or shop is not self.promised
        short = (interrupted.short - begun) | interrupted.running.keys()
        return Contradictions(shop, cut, begun, short, has_history=has_history)

    def _as_run(self, *, has_edits: bool) -> Instance:
        past = {job: rows for job, rows in self._past.items() if job in self.index.jobs}
        for row in (row for rows in past.values() for row in rows):
            if not self.index.machines(row.factory, row.machine):
                raise InputError(
                    f"in the old plan, {named(row, self.book)} is on machine {row.machine}, "
                    f"which factory {row.factory} does not have. Correct the machine."
                )

        def is_no_news(key: OperationKey) -> bool:
            actual = self._actuals.get(key)
            if actual is None:
                return key in self.recalled.begun or not (has_edits or self._actuals)
            return actual.is_recalled

        instance = as_run(self.book, past, self.returns, quiet=is_no_news)
        for fault in faults_in(instance, needed_rows(instance, past)):
            stated = [self._actuals[key] for key in fault.operations if key in self._actuals]
            stated.sort(key=lambda actual: not actual.is_recalled)
            where = stated[-1].place if stated else "the old plan"
            raise InputError(f"{where}: this cannot have happened: {fault} Correct the times.")
        return instance

    def _pins(self, plan: Schedule) -> Iterator[ScheduledOperation]:
        """Each ends when its duration in today's book says."""
        index = self.index
        for row in plan.operations if plan.pinned else ():
            job = index.jobs.get(row.job)
            if row[:2] not in plan.pinned or job is None or self.has_begun(*row[:2]):
                continue
            if row.operation >= len(job.operations):
                _warn(f"{named(row, self.book)} is pinned, but no longer in the job's route.")
            elif self.tolerance.exceeds(self.now, row.start):
                _warn(f"{named(row, self.book)} is pinned, but has not begun in time. It moves.")
            else:
                usable = self.book.usable_choices(job.operations[row.operation], row.factory)
                choice, length = index.choice(row), index.working_time(row)
                if choice is not None and choice in usable:
                    length = choice.duration_in(row.factory)
                hours = index.open_hours(row.factory, row.machine, row.resources)
                yield row._replace(end=hours.end_of(length, row.start))


def _indexed(book: Instance, schedule: Schedule, tolerance: Tolerance) -> ScheduleIndex:
    rows = schedule.operations
    for job, place, _, _, start, end in rows:
        if not (math.isfinite(start + end) and (end >= start or round(end - start, 3) >= 0)):
            raise InputError(
                f"in the old plan, job {job} operation {place} runs from {start} to {end}. "
                "Correct its times."
            )
    shop, places = ScheduleIndex(book), {row[2:4] for row in rows}
    if book.resources or any(shop.machines(shop.factory_label(f), m)[1:] for f, m in places):
        rows = with_all_named(book, schedule, tolerance)
    index = ScheduleIndex(
        book, rows, tolerance.slack, schedule.state, schedule.families, names_units=True
    )
    if index.jobs and index.routes.keys().isdisjoint(index.jobs):
        _warn("the old plan and the instance have no job in common, so all jobs count as new.")
    return index


def _recalled_state(plan: ScheduleIndex, now: Time) -> PlanState:
    """Return a plan's state, in which the rows of its departed jobs count as begun."""
    if (state := plan.state) is None:
        return PlanState(-math.inf)
    if now < state.now and not math.isclose(now, state.now):
        clock = plan.instance.clock
        raise InputError(
            f"now is {moment(now, clock)}, but the old plan was made for {moment(state.now, clock)}"
            ". Correct --now, or replan from an earlier plan."
        )
    cancelled = tuple(row for row in state.cancelled if row.job not in plan.routes)
    finished = tuple(row for row in state.finished if row.job not in plan.routes)
    for rows, how in (cancelled, "goes on where it stopped"), (finished, "is planned as a new job"):
        if back := [row.job for row in rows if row.job in plan.jobs]:
            text = f"job {back[0]} had left the order book, and is back. It {how}."
            _warn(text)
    finished = tuple(row for row in finished if row.job not in plan.jobs)
    begun = state.begun | {row[:2] for row in (*cancelled, *finished)}
    return replace(state, begun=begun, cancelled=cancelled, finished=finished)


def _pinned(schedule: Schedule, index: ScheduleIndex) -> set[OperationKey]:
    pinned = set(map(index.key, schedule.pinned))
    for job, place in pinned:
        if (job, place) not in index.numbers:
            raise InputError(
                f"job {job} operation {place} is pinned, but the plan has no such row."
            )
    return pinned


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=5)
