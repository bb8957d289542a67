"""Encode the work that is left for the solvers and for the timetables, and convert between them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.encoding import Encoding
from ..core.problem import NO_DUE, Problem, Solution
from ..core.timing import left_shifted
from ..model import Schedule, ScheduledOperation, Time
from ..model.features import Feature
from ..model.objectives import OBJECTIVES
from ..model.scale import to_time
from ..model.values import tidy
from ..model.working_time import NEVER
from .pins import PinnedProblem
from .problem_lists import Baseline, Held, ProblemLists
from .remainder import Remainder
from .repair import repair
from .timetable import Score, Timetable
from .units import with_old_units

# An old plan may start work between the solvers' ticks: at six decimals, or at any second.
_FINER = 36 * 10**6


class _SearchEncoding(Encoding):
    """The search sees pins as machines. The settled part of a sum is added here, unrounded."""

    def __init__(self, whole: Encoding, pinned: PinnedProblem, settled: Time) -> None:
        vars(self).update(vars(whole))
        self.problem, self._settled = pinned.problem, settled

    def value(self, ticks: int) -> Time:
        return tidy(super().value(ticks) + self._settled)


class EncodedRemainder:
    """`encoding` is for the search, and `shop` for the timetables before and after it."""

    def __init__(self, rest: Remainder) -> None:
        old, objective, offset, settled = rest.old, rest.objective, rest.objective_offset, 0.0
        if OBJECTIVES[objective].summed and offset is not None:
            offset, settled = 0, offset
        self.rest, self.steps, self._settled = rest, list(rest.steps()), settled
        whole = self._whole = rest.encoding(rest.instance, objective, offset)
        self._names = whole.machine_names(np.arange(len(whole.problem.ready)))
        is_unit = (whole.problem.machine_location[1] >= len(rest.instance.machines)).tolist()
        self._numbers = {
            old.index.unit_key(*name) if is_unit[number] else name: number
            for number, name in enumerate(self._names)
        }
        keys = enumerate((job.name, place) for job, place in self.steps) if old.pins else ()
        pins = {op: self.held(old.pins[key]) for op, key in keys if key in old.pins}
        starts = (old.clean(row.start) for job in rest.open for row in old.route(job.name))
        is_whole = all(tidy(start * whole.scale) % 1 == 0 for start in starts)
        self.shop = ProblemLists(whole.problem, 1 if is_whole else _FINER, pins)
        self._scale = whole.scale * self.shop.finer
        self.baseline = self._baseline()

    @cached_property
    def problem(self) -> Problem:
        """This has the latest starts that `shop` has when it is first asked for."""
        shop, problem = self.shop, self._whole.problem
        if shop.has_longest_waits:
            latest = [NO_DUE if at == NEVER else at // shop.finer for at in shop.latest_start]
            problem = replace(problem, latest_start=np.array(latest, dtype=np.int64))
        return problem

    @cached_property
    def encoding(self) -> Encoding:
        return _SearchEncoding(self._whole, self._pinned, self._settled)

    @cached_property
    def _pinned(self) -> PinnedProblem:
        return PinnedProblem(self.problem, {op: held[0] for op, held in self.shop.pins.items()})

    def held(self, row: ScheduledOperation) -> Held:
        """Return a row's machine and units, or nothing if the shop lacks one of them."""
        if not row.resources:
            return (self._numbers[row[2:4]],) if row[2:4] in self._numbers else ()
        index = self.rest.old.index
        units = (unit for name in row.resources for unit in index.units(row.factory, name)[:1])
        keys = row[2:4], *(index.unit_key(row.factory, unit) for unit in units)
        if len(set(keys)) <= len(row.resources) or not all(key in self._numbers for key in keys):
            return ()
        return self._numbers[keys[0]], *sorted(self._numbers[key] for key in keys[1:])

    def _baseline(self) -> Baseline:
        """Return where the old plan has this work. What is in a wrong factory counts as new."""
        old, shop = self.rest.old, self.shop
        index = {label: place for place, label in enumerate(old.instance.factories)}
        baseline = Baseline([], [], [])
        for number, job in enumerate(self.rest.open):
            pins = [row for row in old.route(job.name) if row[:2] in old.pins]
            rows = old.begun(job.name) or pins or old.route(job.name)
            stays = rows and shop.allows(number, index[rows[0].factory])
            baseline.factory.append(index[rows[0].factory] if stays else None)
        for op, (job, place) in enumerate(self.steps):
            route, held, start = old.route(job.name), Held(), None
            if place < len(route) and index[route[place].factory] == baseline.factory[shop.job[op]]:
                held, start = self.held(route[place]), self.ticks(route[place].start)
            baseline.held.append(held if held and shop.mode_number(op, held) is not None else None)
            baseline.start.append(shop.release[op] if op in shop.pins else start)
        return baseline

    def as_stated(self, schedule: Schedule) -> Timetable:
        """Return a schedule's machines and starts for the work that is left."""
        rows = {row[:2]: row for row in map(self.rest.old.index.normalised, schedule.operations)}
        left = [rows[job.name, place] for job, place in self.steps]
        return Timetable.of(self.shop, [*map(self.held, left)], [self.ticks(r.start) for r in left])

    def timetable(self, solution: Solution) -> Timetable:
        """Return a solution's plan. Between pins, it may have to wait for a unit that is free."""
        shop, pinned = self.shop, self._pinned
        machines, modes = pinned.original[solution.machine], pinned.original_mode[solution.mode]
        held = list(map(shop.with_first_units, machines.tolist(), modes.tolist()))
        for op, its in shop.pins.items():
            held[op] = its
        starts = [start * shop.finer for start in solution.start.tolist()]
        plan = with_old_units(Timetable.of(shop, held, starts), self.baseline)
        if Feature.RESOURCES in shop.problem.features and not plan.is_feasible:
            return repair(shop, Baseline([*plan.factory], [*plan.held], [*plan.start]))
        return plan

    def score(self, solution: Solution) -> Score:
        """Return the score that its timetable would have."""
        finer = self.shop.finer if self.shop.problem.measure.in_time else 1
        return Score(solution.value * finer, solution.rank.late_jobs)

    def solution(self, plan: Timetable) -> Solution:
        """Return a plan's machines and sequences without its idle time, for the search."""
        problem, order = self.encoding.problem, np.array(plan.in_order(), dtype=np.int64)
        # Work of no duration has only the last part of a machine's time to choose from.
        times = zip(plan.start, plan.duration, strict=True)
        starts = [
            start // self.shop.finer if length else problem.horizon for start, length in times
        ]
        machines = self._pinned.machines_at(plan.machine, starts)
        factory, modes = problem.assignment(machines)
        if Feature.RESOURCES not in self.shop.problem.features:
            return left_shifted(problem, factory, modes, machines, order)
        numbers = [self.shop.mode_number(op, held) for op, held in enumerate(plan.held)]
        modes = self._pinned.modes_on(machines, np.array(numbers))
        units = [self._pinned.units(held[1:]) for held in plan.held]
        return left_shifted(problem, factory, modes, machines, order, units)

    def rows(self, plan: Timetable) -> list[ScheduledOperation]:
        """Return the whole schedule, job by job: what has begun, and `plan` for the rest."""
        old, machines = self.rest.old, self._names
        routes = {job.name: list(old.begun(job.name)) for job in old.instance.jobs}
        for op, (job, place) in enumerate(self.steps):
            times = self.time(plan.start[op]), self.time(plan.end[op])
            machine, units = machines[plan.machine[op]], [machines[u][1] for u in plan.held[op][1:]]
            if units[1:] and plan.held[op] == self.baseline.held[op]:
                planned = old.route(job.name)[place].resources
                units = [*planned] if set(planned) == set(units) else units  # It keeps their order.
            routes[job.name].append(ScheduledOperation(job.name, place, *machine, *times, units))
        return [row for route in routes.values() for row in route]

    def time(self, ticks: int) -> Time:
        return to_time(ticks, self._scale)

    def ticks(self, time: Time) -> int:
        whole, part = divmod(self.rest.old.clean(time), 1)
        return int(whole) * self._scale + round(part * self._scale)
