"""Encode "a schedule has this value or less" as a formula, from the instance as the user states it.

Start times are in the order encoding, as in Tamura et al. (2009). Nothing here comes from the
solvers or their bounds, so a refutation of this formula is a second proof of an optimum.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

from djsp.model import InputError, Instance, Job, Label, Objective, Schedule, Time
from djsp.model import ScheduledOperation as Row
from djsp.model.objectives import OBJECTIVES
from djsp.model.support import Support
from djsp.model.values import tidy

from .cnf import TRUE, Formula, Integer

SUPPORT = Support(frozenset(), frozenset({"makespan", "lateness"}))
MAX_PAIRS = 500_000
MAX_DURATIONS = 2_000_000

# A time such as 0.333333333333 hours stands for a fraction: a second in days is 1/86,400.
_LARGEST_DENOMINATOR = 864_000
_NOISE = 1e-12
# The clauses that break the factories' symmetry grow with the square of the jobs that they cover.
_JOBS_TO_BREAK_SYMMETRY = 100


class _Route(NamedTuple):
    """These are a job's durations in one factory, and the time by which it must end there."""

    durations: tuple[int, ...]
    deadline: int


class _Job(NamedTuple):
    """This is a job in whole time steps, with the factories in which it can end in time."""

    stated: Job
    release: int
    routes: dict[Label, _Route]


class SatEncoding:
    """The `formula` is satisfiable if and only if a schedule's value is `limit` or less."""

    def __init__(self, instance: Instance, objective: Objective, limit: Fraction) -> None:
        check_supported(instance, objective)
        self.instance, self.formula = instance, Formula()
        self._factories = _useful_factories(instance)
        # Where all work starts as early as it can, each start is a sum of these times.
        self._step = _common_step(_releases_and_durations(instance, self._factories))
        self.formula.comments += [
            f"Satisfiable if and only if a schedule of {instance.name or 'the instance'} with "
            f"f = {len(instance.factories)} has a {OBJECTIVES[objective].name} of "
            f"{as_time(limit)} or less.",
            f"Times are in steps of {self._step}. Variable {TRUE} is true.",
        ]
        self._jobs = self._in_steps(OBJECTIVES[objective].dated, limit)
        self._factory: list[dict[Label, int]] = []
        self._starts: list[list[Integer]] = []
        if late := next((job.stated for job in self._jobs if not job.routes), None):
            self.formula.comments.append(f"Job {late.name} takes too long even if it never waits.")
            self.formula.add(-TRUE)
            return
        # The longest jobs have the least slack, and so gain most from a fixed factory.
        self._jobs.sort(key=lambda job: -min(sum(one.durations) for one in job.routes.values()))
        self._assign_factories()
        for job, factory in zip(self._jobs, self._factory, strict=True):
            self._starts.append(self._follow_route(job, factory))
        self._share_machines()

    def schedule(self, true: Collection[int]) -> Schedule:
        """Return the schedule that a solution of the formula stands for."""
        rows: list[Row] = []
        for job, factories, starts in zip(self._jobs, self._factory, self._starts, strict=True):
            factory = next(label for label, literal in factories.items() if literal in true)
            times = [start.value(true) * self._step for start in starts]
            rows += _rows(job.stated, factory, times)
        # A job without a due date is not in the formula, since it can wait for all the others.
        encoded = {job.stated.name for job in self._jobs}
        free = max((exact(row.end) for row in rows), default=Fraction())
        for rest in self.instance.jobs:
            if rest.operations and rest.name not in encoded:
                factory = next(filter(rest.may_use, self._factories))
                durations = (exact(step.duration_in(factory)) for step in rest.operations)
                *times, free = accumulate(durations, initial=max(free, exact(rest.release)))
                rows += _rows(rest, factory, times)
        return Schedule(rows, instance=self.instance)

    def _in_steps(self, dated: bool, limit: Fraction) -> list[_Job]:
        """Return the jobs that count in the objective."""
        steps: Callable[[Time], int] = lru_cache(None)(lambda time: int(exact(time) / self._step))
        jobs = [j for j in self.instance.jobs if j.operations and not (dated and j.due is None)]
        durations = [
            {
                factory: tuple(steps(step.duration_in(factory)) for step in job.operations)
                for factory in filter(job.may_use, self._factories)
            }
            for job in jobs
        ]
        # No operation needs to end later than it would if all ran one after another.
        horizon = max((steps(job.release) for job in jobs), default=0)
        horizon += sum(max(map(sum, by_factory.values())) for by_factory in durations)
        found = []
        for job, by_factory in zip(jobs, durations, strict=True):
            complete_by = limit + exact(job.due or 0) * dated
            release, routes = steps(job.release), {}
            for factory, times in by_factory.items():
                deadline = (complete_by - exact(job.delivery_from(factory))) // self._step
                if release + sum(times) <= deadline:
                    routes[factory] = _Route(times, min(deadline, horizon))
            found.append(_Job(job, release, routes))
        return found

    def _assign_factories(self) -> None:
        """Put each job in a factory. Factories that are alike are opened in the jobs' order."""
        alike: defaultdict[object, list[Label]] = defaultdict(list)
        for factory in self._factories:
            alike[tuple(job.routes.get(factory) for job in self._jobs)].append(factory)
        for job in self._jobs:
            chosen = self.formula.one_of(len(job.routes))
            self._factory.append(dict(zip(job.routes, chosen, strict=True)))
        for labels in alike.values():
            users = [one for one in self._factory if labels[0] in one][:_JOBS_TO_BREAK_SYMMETRY]
            for before, factory in pairwise(labels):
                for place, user in enumerate(users):
                    self.formula.add(-user[factory], *(one[before] for one in users[:place]))

    def _follow_route(self, job: _Job, factories: dict[Label, int]) -> list[Integer]:
        """Give each operation a start within its time window, after the one before it has ended."""
        routes = job.routes.values()
        shortest = [min(times) for times in zip(*(one.durations for one in routes), strict=True)]
        slack = max(one.deadline for one in routes) - job.release - sum(shortest)
        heads = accumulate(shortest[:-1], initial=job.release)
        starts = [self.formula.integer(head, head + slack) for head in heads]
        for place, (start, following) in enumerate(pairwise(starts)):
            durations = {factories[f]: route.durations[place] for f, route in job.routes.items()}
            self._precede(start, durations, following)
        for factory, route in job.routes.items():
            too_late = starts[-1].at_least(route.deadline - route.durations[-1] + 1)
            self.formula.add(-factories[factory], -too_late)
        name, comments = job.stated.name, self.formula.comments
        comments += [f"Job {name} is in factory {f}: {one}." for f, one in factories.items()]
        comments += [
            f"Job {name} operation {place} starts at t or later, for {start.low} < t <= "
            f"{start.high}: t{start.first - start.low - 1:+}."
            for place, start in enumerate(starts)
        ]
        return starts

    def _share_machines(self) -> None:
        """Of two operations on one machine in one factory, one ends before the other starts."""
        visits: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
        for number, job in enumerate(self._jobs):
            for place, step in enumerate(job.stated.operations):
                visits[str(step.machine)].append((number, place))
        if sum(math.comb(len(one), 2) for one in visits.values()) > MAX_PAIRS:
            raise InputError(
                f"the instance is past the formula's limit of {MAX_PAIRS:,} pairs of operations "
                "on one machine. Take a smaller instance."
            )
        together = lru_cache(None)(self._together)
        for one, other in (pair for on in visits.values() for pair in combinations(on, 2)):
            if one[0] == other[0]:
                continue
            # An operation without a duration does not occupy its machine.
            busy, also_busy = self._occupies(*one), self._occupies(*other)
            shared = tuple(factory for factory in busy if factory in also_busy)
            if not shared:
                continue
            orders = []
            for (j, a), durations, (k, b) in (one, busy, other), (other, also_busy, one):
                orders.append(first := self.formula.boolean())
                lags = {self._factory[j][factory]: durations[factory] for factory in shared}
                self._precede(self._starts[j][a], lags, self._starts[k][b], first)
            meet = together(one[0], other[0], shared)
            self.formula.add(-meet, *orders)
            for order in orders:  # The solver is quicker where no variable is left free.
                self.formula.add(-order, meet)
            self.formula.add(*(-order for order in orders))

    def _occupies(self, job: int, place: int) -> dict[Label, int]:
        routes = self._jobs[job].routes.items()
        return {factory: time for factory, route in routes if (time := route.durations[place])}

    def _together(self, job: int, other: int, factories: Sequence[Label]) -> int:
        """Return a variable that is true if both jobs are in the same one of these factories."""
        together = self.formula.boolean()
        for factory in factories:
            one, another = self._factory[job][factory], self._factory[other][factory]
            self.formula.add(-one, -another, together)
            self.formula.add(-together, -one, another)
            self.formula.add(-together, one, -another)
        return together

    def _precede(
        self, earlier: Integer, durations: dict[int, int], later: Integer, given: int = TRUE
    ) -> None:
        """Let one operation end before another starts. `durations` go by its factory's variable."""
        shortest = min(durations.values())
        self.formula.add_difference(earlier, shortest, later, [given])
        for in_factory, duration in durations.items():
            if duration > shortest:
                self.formula.add_difference(earlier, duration, later, [given, in_factory])


def check_supported(instance: Instance, objective: Objective) -> None:
    if lacking := SUPPORT.lacks(instance.features):
        raise InputError(
            f"the SAT encoding covers the paper's job shop, and this instance has "
            f"{', '.join(lacking)}. 'djsp solve' can still prove its optimum."
        )
    if objective not in SUPPORT.objectives:
        raise InputError(
            f"the SAT encoding covers the objectives makespan and lateness, not {objective}. "
            "Give one of those with --objective."
        )


def next_better(instance: Instance, objective: Objective, value: Time) -> Fraction:
    """Return the highest value below `value` that a schedule without idle time could have."""
    factories = _useful_factories(instance)
    times = _releases_and_durations(instance, factories)
    for job in instance.jobs:
        times.update(map(job.delivery_from, factories))
        if OBJECTIVES[objective].dated:
            times.add(job.due or 0)
    step = _common_step(times)
    return (round(exact(value) / step) - 1) * step


@lru_cache(maxsize=10_000)
def exact(time: Time) -> Fraction:
    """Return the fraction that a time stands for, without the noise of floating point."""
    written = Fraction(str(tidy(time)))
    simple = written.limit_denominator(_LARGEST_DENOMINATOR)
    return simple if abs(simple - written) <= _NOISE * max(1, abs(time) / 100) else written


def as_time(time: Fraction) -> Time:
    return int(time) if time.denominator == 1 else tidy(float(time))


def _useful_factories(instance: Instance) -> Sequence[Label]:
    """Return the factories, but no more identical ones than there are jobs."""
    factories = instance.factories[: None if instance.names_factories else len(instance.jobs)]
    if instance.operation_count * len(factories) > MAX_DURATIONS:
        raise InputError(
            f"the instance is past the formula's limit of {MAX_DURATIONS:,} operations × "
            "factories. Take a smaller instance."
        )
    return factories


def _releases_and_durations(instance: Instance, factories: Sequence[Label]) -> set[Time]:
    return {job.release for job in instance.jobs} | {
        step.duration_in(factory)
        for job in instance.jobs
        for factory in filter(job.may_use, factories)
        for step in job.operations
    }


def _common_step(times: Collection[Time]) -> Fraction:
    """Return the longest time of which all these are whole multiples."""
    fractions = list(map(exact, times))
    numerator = math.gcd(*(one.numerator for one in fractions))
    return Fraction(numerator or 1, math.lcm(*(one.denominator for one in fractions)))


def _rows(job: Job, factory: Label, starts: Sequence[Fraction]) -> Iterator[Row]:
    for place, (step, start) in enumerate(zip(job.operations, starts, strict=True)):
        end = start + exact(step.duration_in(factory))
        yield Row(job.name, place, factory, step.machine, as_time(start), as_time(end))
