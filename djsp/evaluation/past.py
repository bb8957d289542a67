"""Work out the rows that have begun, from a report and from the plan for what that leaves open."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import inf, isfinite

from ..model import DjspWarning, Label, ScheduledOperation, Time
from ..model.actual import Actual
from ..model.schedule import OperationKey
from ..model.schedule_index import ScheduleIndex
from ..model.values import tidy
from ..model.working_hours import WorkingHours
from ..validation.tolerance import Tolerance
from ..validation.wording import count, listing, moment
from .bookings import Bookings
from .outside import outside_returns
from .resources_used import Choice, choice_taken, with_units_named


@dataclass(slots=True, eq=False)
class _Work:
    """This operation has begun. Its times are filled in as they become known."""

    actual: Actual
    factory: Label
    machines: list[Label]
    """It ran on one of these, of which the planned one is first."""
    planned: ScheduledOperation | None
    choices: dict[Label, Choice]
    """By machine, this is what it held there. It is empty in a shop without resources."""
    start: Time | None
    end: Time | None = None
    is_implied: bool = False
    """Whether the report only has a later step of its job."""

    def row(self, machine: Label, start: Time, end: Time) -> ScheduledOperation:
        held = self.resources(machine)
        return ScheduledOperation(*self.actual[:2], self.factory, machine, start, end, held)

    def resources(self, machine: Label) -> tuple[Label, ...]:
        return self.choices[machine].resources if self.choices else ()


class Past:
    """This is the work that has begun by `now`. `routes` has each job's rows up to its last.

    Stated times are taken as they are. The others stay as near to the plan as those allow. Without
    `now`, as in `validate`, work in progress ends as the plan says, if that leaves it enough time.
    """

    def __init__(
        self,
        plan: ScheduleIndex,
        tolerance: Tolerance,
        actuals: Sequence[Actual],
        now: Time | None = None,
    ) -> None:
        self._plan, self._tolerance, self._bookings = plan, tolerance, Bookings(tolerance)
        starts = (one.start for one in actuals if one.start is not None)
        self.now = max(starts, default=0) if now is None else now
        self._until = inf if now is None else now
        actuals = [_respelled(plan, one) for one in actuals]
        self.actuals = _merged(one for one in actuals if not one.is_outside)
        outside = [one for one in actuals if one.is_outside and one.job in plan.jobs]
        for actual in (*self.actuals.values(), *outside):
            self._check(actual)
        self._left: dict[OperationKey, Time] = {}
        """A job left for an outside step by then, so this operation had ended."""
        self._routes = dict(self._begun_work(outside))
        self._find_times([work for route in self._routes.values() for work in route])
        self.routes = {job: list(map(self._row, route)) for job, route in self._routes.items()}
        if plan.instance.resources:
            self._name_units()
        self.returns = outside_returns(plan, outside, self.routes, self.now, self._until)
        """By operation, this is when its job is back from the outside steps before it."""
        implied = (work for route in self._routes.values() for work in route if work.is_implied)
        if moved := [w for w in implied if w.planned is None or self._row(w)[4:] != w.planned[4:]]:
            _warn(
                f"{count(len(moved), 'operation')} without real times, such as "
                f"{moved[0].actual.name}, cannot have run as planned, and got the times that were "
                "left."
            )

    def _row(self, work: _Work) -> ScheduledOperation:
        assert work.start is not None and work.end is not None
        return work.row(work.machines[0], work.start, work.end)

    def _name_units(self) -> None:
        rows = [row for route in self.routes.values() for row in route]
        stated = {key: actual.resources for key, actual in self.actuals.items()}
        named = iter(with_units_named(self._plan, self._tolerance, rows, stated))
        self.routes = {job: [next(named) for _ in route] for job, route in self.routes.items()}

    # Which operations have begun, and where

    def _check(self, actual: Actual) -> None:
        job, clock = self._plan.jobs.get(actual.job), self._plan.instance.clock
        if not actual.has_begun:
            return
        if actual.start is not None and self._tolerance.exceeds(actual.start, self.now):
            raise actual.fault(
                f"starts at {moment(actual.start, clock)}, which is after now, "
                f"{moment(self.now, clock)}. Correct its start or --now, or delete the row."
            )
        if actual.done and actual.end is not None and self._is_after_now(actual.end):
            raise actual.fault("is done, but ends after now. Correct its end or --now.")
        if job is None and self._plan.row_of(*actual[:2]) is None:
            raise actual.fault(
                "is neither in the instance nor in the plan. Correct it, or delete the row."
            )
        if job and not actual.is_outside and not 0 <= actual.operation < len(job.operations):
            steps = count(len(job.operations), "operation")
            raise actual.fault(f"is unknown: the job has {steps}, numbered from 0.")

    def _is_after_now(self, time: Time) -> bool:
        return self._tolerance.exceeds(time, self._until)

    def _begun_work(self, outside: Sequence[Actual]) -> Iterator[tuple[Label, list[_Work]]]:
        """A step that has begun implies those before it, unless the report denies one."""
        begun: dict[Label, list[Actual]] = {}
        for actual in (*self.actuals.values(), *(one for one in outside if not one.is_recalled)):
            if actual.has_begun and actual.operation >= 0:
                begun.setdefault(actual.job, []).append(actual)
            if actual.is_outside and actual.has_begun:
                known = (actual.start, actual.end, self._until, self._left.get(actual[:2]))
                self._left[actual[:2]] = min(time for time in known if time is not None)
        for job, its in begun.items():
            factory, last = self._factory(its), max(its, key=lambda one: one.operation)
            places: Iterable[int] = range(last.operation + 1)
            if job not in self._plan.jobs:
                places = sorted(one.operation for one in its)
            yield job, [self._work(job, place, factory, last) for place in places]

    def _work(self, job: Label, place: int, factory: Label, last: Actual) -> _Work:
        stated, planned = self.actuals.get((job, place)), self._plan.row_of(job, place)
        if stated is not None and not stated.has_begun:
            raise stated.fault(
                f"has not begun, but the later {last.name.removeprefix(f'job {job} ')} has, and a "
                "job's steps run in order. Mark it as done, or put the routing in the real order."
            )
        actual = stated or Actual(job, place, last.place, done=True)
        machines = self._machines(actual, factory, may_choose=stated is None)
        choices = {
            machine: choice_taken(self._plan, actual, factory, machine)
            for machine in (machines if self._plan.instance.resources else ())
        }
        is_implied = stated is None
        return _Work(actual, factory, machines, planned, choices, actual.start, None, is_implied)

    def _factory(self, actuals: list[Actual]) -> Label:
        """Take the stated factory, else the plan's, else the only one with the stated machines."""
        plan, first = self._plan, actuals[0]
        known = plan.instance.factories
        stated = {one.factory: one for one in actuals if one.factory is not None}
        for factory, actual in stated.items():
            if factory not in known:
                raise actual.fault(f"is in factory {factory}, but there is only {listing(known)}.")
        if len(stated) > 1:
            raise list(stated.values())[1].fault(
                f"puts its job in factories {listing(list(stated))}. A job runs whole in one."
            )
        if stated:
            return next(iter(stated))
        job = plan.jobs.get(first.job)
        machines = {one.machine for one in actuals if one.machine is not None}
        able = [f for f in known if all(plan.machines(f, m) for m in machines)] or known
        allowed = [f for f in able if job is None or plan.instance.allows(job, f)] or able
        planned = [row.factory for row in plan.route(first.job)[:1] if row.factory in able]
        if len(possible := planned or allowed) > 1:
            raise first.fault(f"may have run in {listing(possible, 'or')}. Give its factory.")
        return possible[0]

    def _machines(self, actual: Actual, factory: Label, may_choose: bool) -> list[Label]:
        """Return the machines that it may have run on, the planned one first."""
        plan = self._plan
        row, step = plan.row_of(*actual[:2]), plan.operation(*actual[:2])
        planned = plan.machines(factory, row.machine)[:1] if row and row.factory == factory else []
        if actual.machine is not None:
            centres = [actual.machine]
        elif planned:
            centres = [plan.work_centre_name(planned[0])]
        else:
            centres = [*plan.instance.choices_in(step, factory)] if step else []
        if centres[1:] and not may_choose:
            raise actual.fault("ran on a machine that the plan does not tell. Give its machine.")
        if machines := [one for centre in centres for one in plan.machines(factory, centre)]:
            return sorted(machines, key=lambda machine: machine not in planned)
        if row and step is None:
            return [row.machine]  # The book has lost the machine with its last job.
        there = [name for name in plan.instance.machines if plan.machines(factory, name)]
        name = actual.machine or (step and step.machine)
        raise actual.fault(
            f"is on machine {name}, but factory {factory} has only {listing(there)}."
        )

    # Their times

    def _find_times(self, works: Sequence[_Work]) -> None:
        """The less is known of an operation, the later it is fitted in among the others."""
        ends = [(work, self._stated_end(work, work.machines[0])) for work in works]
        # Rows that leave a choice among identical machines take what the others leave free.
        for work, end in sorted(ends, key=lambda pair: len(pair[0].machines) > 1):
            if (start := work.start) is not None and end is not None:
                self._book(work, (work.row(m, start, self._end_on(work, m)) for m in work.machines))
            elif start is not None:
                self._bookings.mark((work.factory, work.machines[0]), start)
        only_ends = [(end, work) for work, end in ends if end is not None and work.start is None]
        for _, work in sorted(only_ends, key=lambda pair: (pair[0], pair[1].actual.operation)):
            self._book(work, (self._up_to_its_end(work, machine) for machine in work.machines))
        for work in works:
            if work.start is not None and work.end is None:
                self._book(work, [self._from_its_start(work, work.start)])
        for work in sorted((w for w in works if w.end is None), key=_planned_order, reverse=True):
            self._book(work, (self._near_its_plan(work, machine) for machine in work.machines))

    def _book(self, work: _Work, options: Iterable[ScheduledOperation]) -> None:
        """Take the first machine that has room for it."""
        rows = list(options)
        free = (row for row in rows if row.end > row.start and not self._bookings.clashes(row))
        row = next(free, rows[0]) if rows[1:] else rows[0]
        work.machines, work.start, work.end = [row.machine], row.start, row.end
        self._bookings.book(row)

    def _end_on(self, work: _Work, machine: Label) -> Time:
        end = self._stated_end(work, machine)
        assert end is not None
        return end

    def _stated_end(self, work: _Work, machine: Label) -> Time | None:
        """Return the end that the report gives or implies. It is None if it only says "done"."""
        actual, now = work.actual, self.now
        hours, remaining = self._hours(work, machine), self._remaining(work, machine)
        if actual.is_forecast or (actual.done and actual.end is None):
            return None
        if actual.end is not None:
            return actual.end
        if remaining is None:
            return self._expected_end(work, machine)
        if not remaining and actual.pieces:
            return None
        if not isfinite(end := hours.end_of(remaining, now)):
            held = "its machine and resources" if work.resources(machine) else "its machine"
            raise actual.fault(f"needs more time than {held} will still be open. Add shifts.")
        planned = work.planned
        if planned and self._until == inf and work.start in (None, planned.start):
            return max(tidy(end), planned.end)
        if self._until == inf and work.start is not None and actual.remaining is None:
            # Nothing tells when the pieces were counted, and they took their time too.
            return max(tidy(end), self._usual_end(work, machine, work.start))
        return tidy(end)

    def _remaining(self, work: _Work, machine: Label) -> Time | None:
        """Pieces that are done have had their setup."""
        actual, job = work.actual, self._plan.jobs.get(work.actual.job)
        if actual.remaining is not None or not actual.pieces or actual.done or actual.end:
            return actual.remaining
        if job is None:  # Its quantity has left the book with it.
            return None
        if not job.quantity:
            raise actual.fault('has pieces done, but no quantity. Give its "remaining" time.')
        step = job.step_of(actual.operation)
        setup = step.setups.get(str(self._plan.work_centre_name(machine)), 0) if step else 0
        share = max(1 - actual.pieces / job.quantity, 0)
        return tidy(round(max(self._duration(work, machine) - setup, 0) * share, 6))

    def _expected_end(self, work: _Work, machine: Label) -> Time | None:
        """Work of which only the start is known takes its usual time, unless that has run out."""
        if work.start is None:
            return None
        end = self._usual_end(work, machine, work.start)
        if not isfinite(end) or (self._until < inf and self._tolerance.exceeds(self.now, end)):
            raise work.actual.fault(
                'has no end, and its time has run out. Give one, mark it as "done", or give the '
                'time that it still needs under "remaining".'
            )
        return end

    def _usual_end(self, work: _Work, machine: Label, start: Time) -> Time:
        planned = work.planned
        is_in_place = planned and planned[2:5] == (work.factory, machine, start)
        if planned and is_in_place and self._has_planned_needs(work, machine):
            return planned.end
        return self._hours(work, machine).end_of(self._duration(work, machine), start)

    def _has_planned_needs(self, work: _Work, machine: Label) -> bool:
        plan, planned = self._plan, work.planned
        if not work.choices or planned is None:
            return True
        return plan.needs(planned) == plan.needs(work.row(machine, *planned[4:]))

    def _hours(self, work: _Work, machine: Label) -> WorkingHours:
        return self._plan.hours(work.factory, machine, work.resources(machine))

    def _usual_start(self, work: _Work, machine: Label, end: Time) -> Time:
        if work.planned and work.planned.end == end:
            return work.planned.start
        hours = self._hours(work, machine)
        duration = self._duration(work, machine)
        if work.planned and work.planned.start < 0:
            # Before an origin that has moved, no calendar is known.
            since = self._plan.working_time(work.row(machine, 0, end)) if end > 0 else 0
            if since < duration:
                return tidy(min(max(min(end, 0) - (duration - since), work.planned.start), end))
        return min(max(hours.start_of(duration, end), 0), end)

    def _duration(self, work: _Work, machine: Label) -> Time:
        plan = self._plan
        if (step := plan.operation(*work.actual[:2])) is None:
            return plan.working_time(work.planned) if work.planned else 0
        if work.choices:
            return work.choices[machine].duration
        choices = plan.instance.choices_in(step, work.factory)
        return choices.get(plan.work_centre_name(machine), min(choices.values(), default=0))

    def _up_to_its_end(self, work: _Work, machine: Label) -> ScheduledOperation:
        """It began its usual time before its end, but not sooner than planned or possible."""
        end = self._end_on(work, machine)
        starts = [self._usual_start(work, machine, end), self._earliest(work)]
        if work.planned and work.planned.start < min(end, self.now):
            starts.append(work.planned.start)
        taken = self._bookings.last_before((work.factory, machine), end)
        starts += [until for _, until in taken if until <= end]
        return work.row(machine, min(max(starts), end, self._until), end)

    def _from_its_start(self, work: _Work, start: Time) -> ScheduledOperation:
        """It ended as expected, unless it must have ended sooner."""
        actual, machine = work.actual, work.machines[0]
        end = self._usual_end(work, machine, start) if actual.end is None else actual.end
        limits = [
            end,
            self._latest(work),
            self._bookings.next_start((work.factory, machine), start),
        ]
        limits += [] if actual.is_forecast else [self._until]
        return work.row(machine, start, max(start, min(limits)))

    def _near_its_plan(self, work: _Work, machine: Label) -> ScheduledOperation:
        """Take what is free of its planned time, or else the last gap in which it can have run."""
        earliest, latest = self._earliest(work), min(self._latest(work), self._until)
        planned = min(work.planned.end if work.planned else self.now, latest)
        for end in (planned, latest if latest < inf else planned):
            while taken := self._bookings.last_before((work.factory, machine), end):
                if taken[0][1] < end or end <= earliest:
                    break
                end = taken[0][0]
            free = taken[0][1] if taken else -inf
            start = max(self._usual_start(work, machine, end), earliest, free)
            if work.planned and work.planned.start < end and not work.is_implied:
                start = max(start, work.planned.start)  # It was quick, rather than early.
            if start < end:
                return work.row(machine, start, end)
            if work.planned and work.planned.start == work.planned.end:
                break
        return work.row(machine, *[max(planned, earliest)] * 2)

    def _earliest(self, work: _Work) -> Time:
        """Return the last moment that is known of the job's earlier operations."""
        route = self._routes[work.actual.job]
        before = route[: route.index(work)]
        times = (time for one in reversed(before) for time in (one.end, one.start))
        return next((time for time in times if time is not None), -inf)

    def _latest(self, work: _Work) -> Time:
        """Return the first moment that is known of the job's later steps."""
        route = self._routes[work.actual.job]
        for one in route[route.index(work) :]:
            if one is not work and one.start is not None:
                return one.start
            if one.actual[:2] in self._left:
                return self._left[one.actual[:2]]
        return inf


def _respelled(plan: ScheduleIndex, actual: Actual) -> Actual:
    job, _, _, factory, machine, *_ = actual
    resources = tuple(map(plan.resource_label, actual.resources))
    row = plan.row_of(plan.job_label(job), actual.operation) if resources else None
    if actual.is_listed and row and set(resources) == set(row.resources):
        resources = ()  # A work list comes with the plan's, so that says nothing.
    return actual._replace(
        job=plan.job_label(job),
        factory=None if factory is None else plan.factory_label(factory),
        machine=None if machine is None else plan.machine_label(machine),
        resources=resources,
    )


def _planned_order(work: _Work) -> tuple[Time, int]:
    return work.planned.end if work.planned else inf, work.actual.operation


def _merged(actuals: Iterable[Actual]) -> dict[OperationKey, Actual]:
    """Lay the news over a plan's own record, which comes first."""
    merged: dict[OperationKey, Actual] = {}
    for news in actuals:
        if (old := merged.get(news[:2])) is not None:
            news = _updated(old, news)
        elif news.remaining and not news.has_begun:
            _warn("a row that has no start has not begun, and what remains of it is not used.")
        merged[news[:2]] = news
    return merged


def _updated(old: Actual, news: Actual) -> Actual:
    if news.is_blank and news.is_listed:
        return old
    if news.is_blank:
        _warn(f"{news.place}: {news.name} had begun, but is now reported as not begun.")
        return news
    is_same_factory = news.factory in (None, old.factory)
    news = news._replace(
        factory=old.factory if news.factory is None else news.factory,
        machine=old.machine if news.machine is None and is_same_factory else news.machine,
        start=old.start if news.start is None else news.start,
    )
    if not news.resources and news[3:5] == old[3:5]:
        news = news._replace(resources=old.resources, has_all_resources=True)
    tells_its_end = news.end is not None or news.remaining is not None or news.pieces
    if old.is_forecast or tells_its_end or news.done is False or news.start != old.start:
        return news
    return news._replace(end=old.end)


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=6)
