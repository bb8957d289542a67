"""The work that is left, as a shop of its own."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from ..model import DjspWarning, Instance, Job, Label, Objective, ScheduledOperation, Time
from ..model.encoding import Encoding
from ..validation.wording import moment
from .old_plan import OldPlan
from .timetable import Ticks, Timetable, Wishes

Holds = Mapping[tuple[Label, Label], Time]


class Remainder:
    """Each job's operations that have not begun, and the machines that are not yet free."""

    def __init__(self, old: OldPlan, down: Holds, objective: Objective) -> None:
        instance = old.instance
        self.old = old
        self.holds = _holds(old, down)
        self._open: list[tuple[Job, int]] = []
        rest, finished = [], []
        for job in instance.jobs:
            begun = old.begun(job)
            if len(begun) == len(job.operations):
                finished += begun
            else:
                self._open.append((job, len(begun)))
                rest.append(_rest_of(job, begun, old))
        shop = Instance(rest, instance.factories, instance.name, instance.machines, instance.clock)
        self.encoding = Encoding(shop, objective, self.holds, old.value(finished, objective))

    def wishes(self, plan: OldPlan) -> Wishes:
        """Where a plan has this work, in the solvers' numbers."""
        index = {label: place for place, label in enumerate(plan.instance.factories)}
        wishes = Wishes([], [])
        for job, first in self._open:
            route = plan.route(job)
            stays = bool(route) and job.may_use(route[0].factory)
            wishes.factory.append(index[route[0].factory] if stays else None)
            wishes.start.extend(
                self._ticks(plan.clean(route[place].start))
                if stays and place < len(route)
                else None
                for place in range(first, len(job.operations))
            )
        return wishes

    def merged(self, plan: Timetable) -> list[ScheduledOperation]:
        """The whole schedule, job by job: what has begun, and `plan` for the rest."""
        planned = dict(zip((job.name for job, _ in self._open), self._routes(plan), strict=True))
        jobs = self.old.instance.jobs
        return [row for job in jobs for row in self.old.begun(job) + planned.get(job.name, [])]

    def _routes(self, plan: Timetable) -> Iterator[list[ScheduledOperation]]:
        for number, (job, first) in enumerate(self._open):
            factory = self.old.instance.factories[plan.factory[number]]
            yield [
                ScheduledOperation(
                    job.name,
                    place,
                    factory,
                    job.operations[place].machine,
                    self._time(plan.start[op]),
                    self._time(plan.end(op)),
                )
                for place, op in enumerate(plan.routes[number], start=first)
            ]

    def _ticks(self, time: Time) -> Ticks:
        ticks = time * self.encoding.scale
        return ticks if isinstance(ticks, int) else Fraction(ticks).limit_denominator(10**6)

    def _time(self, ticks: Ticks) -> Time:
        scale = self.encoding.scale
        return float(ticks / scale) if ticks % scale else ticks // scale


def _rest_of(job: Job, begun: list[ScheduledOperation], old: OldPlan) -> Job:
    if not begun:
        return replace(job, release=max(job.release, old.now))
    return replace(
        job,
        operations=job.operations[len(begun) :],
        release=max(job.release, old.now, old.clean(begun[-1].end)),
        factories=(begun[0].factory,),
    )


def _holds(old: OldPlan, down: Holds) -> Holds:
    """Until when machines are taken. All work waits for `now` anyway, by its release time."""
    instance, clock = old.instance, old.instance.clock
    holds = {}
    for (factory, machine), until in down.items():
        if until > old.now:
            holds[factory, machine] = until
        else:
            _warn(f"{factory}/{machine} is down until {moment(until, clock)}, which has passed.")
    stopped, factories = set(holds), set(instance.factories)
    for row in old.running:
        place, end = (row.factory, row.machine), old.clean(row.end)
        if place in stopped and not old.is_cancelled(row):
            _warn(
                f"{row.factory}/{row.machine} is down, but job {row.job} operation "
                f"{row.operation} has begun on it, and is taken to end at {moment(end, clock)}."
            )
        if row.factory in factories:
            holds[place] = max(end, holds.get(place, 0))
    return holds


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=5)
