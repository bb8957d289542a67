"""Turn a random shop's jobs into a real shop's, with due dates that follow its load."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean

from djsp.model import Instance, Job, Label, Operation, Time
from djsp.model.operation import Duration

from .draws import Draws
from .real_shop_machines import CELL, SHORTEST_SHIFT, RealShopOptions, WorkCentres
from .real_shop_resources import Resources, with_longest_waits

_WAITS = (30, 60, 120, 240)


def as_real_shop(
    jobs: Sequence[Job],
    wanted: RealShopOptions,
    seed: int,
    *,
    machines: int,
    factories: int,
    families: int,
    unequal: bool,
    tightness: float | None,
    name: str,
) -> Instance:
    """The jobs and machines are numbered from 0. Without `tightness` there are no due dates."""
    names = [f"F{number + 1}" for number in range(families)]
    centres = WorkCentres(wanted, seed, machines=machines, factories=factories, families=names)
    span = _span(jobs, centres, factories, shared_by=CELL if wanted.choices else 1)
    if unequal:
        centres.vary_counts()
    if wanted.closed:
        centres.close_for_service(span)
    resources = Resources(wanted, seed, centres)
    routes = _Routes(wanted, seed, centres, resources, span)
    kinds = Draws(seed, "families").mixed(len(jobs), names if wanted.changeovers else [None])
    weights = Draws(seed, "weights").mixed(len(jobs), [4, 2, 1, 2, 2] if wanted.weights else [1])
    parts = _parts(Draws(seed, "assemblies"), len(jobs)) if wanted.assemblies else {}
    made = [
        replace(
            job,
            operations=routes.route(number, job.operations),
            release=centres.usual.start_at(int(job.release)),
            due=None,
            family=kinds[number],
            weight=weights[number],
            after=parts.get(number, ()),
        )
        for number, job in enumerate(jobs)
    ]
    if tightness is not None:
        slack = 2 * (1 - tightness) * span
        made = _with_due_dates(made, Draws(seed, "due"), centres, resources, slack)
    calendars = centres.used_calendars(resources.all)
    return Instance(
        made,
        factories,
        name,
        centres.machines,
        centres.clock,
        calendars=calendars,
        resources=resources.all,
    )


def _span(jobs: Sequence[Job], centres: WorkCentres, factories: int, shared_by: int) -> int:
    """Return how long the busiest machines need for their work and their changeovers."""
    loads = [0.0] * len(centres.machines)
    changeovers = centres.mean_changeovers()
    for job in jobs:
        for machine, duration in job.operations:
            number = int(machine)
            loads[number] += _mean(duration) + changeovers[number] / centres.capacities[number]
    cells = (loads[first : first + shared_by] for first in range(0, len(loads), shared_by))
    return round(max(map(fmean, cells)) / factories)


class _Routes:
    def __init__(
        self,
        wanted: RealShopOptions,
        seed: int,
        centres: WorkCentres,
        resources: Resources,
        span: int,
    ) -> None:
        self._wanted = wanted
        self._centres = centres
        self._resources = resources
        self._span = span
        self._limits = Draws(seed, "longest waits")
        self._choices, self._waits, self._pauses, self._releases = (
            Draws(seed, purpose) for purpose in ("choices", "waits", "pauses", "step release")
        )

    def route(self, job: int, steps: Sequence[Operation]) -> list[Operation]:
        held = None
        if self._wanted.step_release and (self._releases.share() < 0.2 or job == 0):
            held = self._releases.integer(min(1, len(steps) - 1), len(steps) - 1)
        route = [
            self._operation(step, held=place == held, first=job == place == 0)
            for place, step in enumerate(steps)
        ]
        if self._wanted.max_waits:
            return with_longest_waits(route, self._limits, first=job == 0)
        return route

    def _operation(self, step: Operation, *, held: bool, first: bool) -> Operation:
        """The shop's `first` operation has whatever is wanted, so that no small shop lacks it."""
        wanted, machine = self._wanted, int(step.machine)
        # A factory buys machines and shifts where its work is, so the work grows with them.
        capacity = self._centres.capacities[machine]
        choices = [(machine, _times(step.duration, capacity))]
        if wanted.choices and (self._choices.share() < 0.6 or first):
            choices += (
                (other, _times(step.duration, capacity * (1 + self._choices.share() / 2)))
                for other in self._others(machine)
            )
        waits = wanted.waits and (self._waits.share() < 0.125 or first)
        whole = wanted.no_pause and (self._pauses.share() < 0.2 or first)
        release = self._releases.integer(1, 1 + self._span // 2) if held else 0
        made = Operation(
            choices=choices,
            wait=_WAITS[self._waits.integer(0, len(_WAITS) - 1)] if waits else 0,
            release=self._centres.usual.start_at(release) if held else 0,
            pause=not (whole and _longest(choices[0][1]) <= SHORTEST_SHIFT),
        )
        return self._resources.equipped(made, first=first)

    def _others(self, machine: int) -> list[int]:
        """Return one or both others of its cell. The last cell borrows from the one before."""
        end = min(machine - machine % CELL + CELL, len(self._centres.machines))
        others = [other for other in range(max(0, end - CELL), end) if other != machine]
        if len(others) > 1 and (left_out := self._choices.integer(0, len(others))) < len(others):
            del others[left_out]
        return others


def _parts(draws: Draws, jobs: int) -> dict[int, tuple[int, ...]]:
    """Choose some jobs as assemblies, each of the one to three jobs before it."""
    parts, first = {}, 0
    while first + 1 < jobs:
        assembly = min(first + draws.integer(1, 3), jobs - 1)
        parts[assembly] = tuple(range(first, assembly))
        first = assembly + 1 + draws.integer(1, 7)
    return parts


def _with_due_dates(
    jobs: Sequence[Job], draws: Draws, centres: WorkCentres, resources: Resources, slack: float
) -> list[Job]:
    """A job is due when an empty shop would complete it, plus up to `slack`. A part is not."""
    working_times, usual = centres.working_times(), centres.usual
    attended = cache(lambda hours: hours & usual)
    parts = {part for job in jobs for part in job.after}
    complete: dict[Label, int] = {}
    dated = []
    for job in jobs:
        moment = max([int(job.release), *(complete[part] for part in job.after)])
        for step in job.operations:
            hours, duration = working_times[int(step.machine)], round(_mean(step.duration))
            hours = attended(hours) if resources.is_attended(step) else hours
            worked = hours.worked(max(moment, int(step.release)))
            if not step.pause:
                worked = hours.unbroken(worked, duration) or worked
            moment = hours.end_at(worked + duration) + int(step.wait)
        complete[job.name] = moment = moment + round(_mean(job.delivery))
        extra = round(draws.share() * slack)
        due = usual.end_at(usual.worked(moment) + extra) if extra else moment
        dated.append(job if job.name in parts else replace(job, due=due))
    return dated


def _times(duration: Duration, factor: float) -> Duration:
    if isinstance(duration, (int, float)):
        return max(1, round(duration * factor))
    return {factory: max(1, round(time * factor)) for factory, time in duration.items()}


def _mean(duration: Time | Mapping[Label, Time]) -> float:
    return duration if isinstance(duration, (int, float)) else fmean(duration.values())


def _longest(duration: Duration) -> Time:
    return duration if isinstance(duration, (int, float)) else max(duration.values())
