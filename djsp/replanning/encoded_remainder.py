"""Encode the work that is left for the solvers and for the timetables, and convert between them."""

import numpy as np

from ..core.encoding import Encoding
from ..core.problem import Solution
from ..core.timing import left_shifted
from ..model import Schedule, ScheduledOperation, Time
from ..model.objectives import OBJECTIVES
from ..model.scale import to_time
from ..model.values import tidy
from .pins import PinnedProblem
from .problem_lists import Baseline, ProblemLists
from .remainder import Remainder
from .timetable import Score, Timetable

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
        self._rest, self.steps = rest, list(rest.steps())
        whole = Encoding(rest.instance, objective, rest.ready, rest.last_family, offset)
        self._names = whole.machine_names(np.arange(len(whole.problem.ready)))
        self._machines = {name: number for number, name in enumerate(self._names)}
        keys = enumerate((job.name, place) for job, place in self.steps) if old.pins else ()
        pins = {op: self._machines[old.pins[key][2:4]] for op, key in keys if key in old.pins}
        self._pinned = PinnedProblem(whole.problem, pins)
        self.encoding = _SearchEncoding(whole, self._pinned, settled)
        starts = (old.clean(row.start) for job in rest.open for row in old.route(job.name))
        is_whole = all(tidy(start * whole.scale) % 1 == 0 for start in starts)
        self.shop = ProblemLists(whole.problem, 1 if is_whole else _FINER, pins)
        self._scale = whole.scale * self.shop.finer

    def baseline(self) -> Baseline:
        """Return where the old plan has this work. What is in a wrong factory counts as new."""
        old, shop = self._rest.old, self.shop
        index = {label: place for place, label in enumerate(old.instance.factories)}
        baseline = Baseline([], [], [])
        for number, job in enumerate(self._rest.open):
            pins = [row for row in old.route(job.name) if row[:2] in old.pins]
            rows = old.begun(job.name) or pins or old.route(job.name)
            stays = rows and shop.allows(number, index[rows[0].factory])
            baseline.factory.append(index[rows[0].factory] if stays else None)
        for op, (job, place) in enumerate(self.steps):
            route, machine, start = old.route(job.name), None, None
            if place < len(route) and index[route[place].factory] == baseline.factory[shop.job[op]]:
                machine, start = (
                    self._machines.get(route[place][2:4]),
                    self._ticks(route[place].start),
                )
            baseline.machine.append(
                machine if machine is not None and shop.mode(op, machine) else None
            )
            baseline.start.append(shop.release[op] if op in shop.pins else start)
        return baseline

    def as_stated(self, schedule: Schedule) -> Timetable:
        """Return a schedule's machines and starts for the work that is left."""
        rows = {row[:2]: row for row in map(self._rest.old.index.normalised, schedule.operations)}
        left = [rows[job.name, place] for job, place in self.steps]
        machines = [self._machines[row[2:4]] for row in left]
        return Timetable.of(self.shop, machines, [self._ticks(row.start) for row in left])

    def timetable(self, solution: Solution) -> Timetable:
        machines = self._pinned.original[solution.machine].tolist()
        for op, machine in self.shop.pins.items():
            machines[op] = machine
        starts = [start * self.shop.finer for start in solution.start.tolist()]
        return Timetable.of(self.shop, machines, starts)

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
        return left_shifted(problem, *problem.assignment(machines), machines, order)

    def rows(self, plan: Timetable) -> list[ScheduledOperation]:
        """Return the whole schedule, job by job: what has begun, and `plan` for the rest."""
        old, machines = self._rest.old, self._names
        routes = {job.name: list(old.begun(job.name)) for job in old.instance.jobs}
        for op, (job, place) in enumerate(self.steps):
            times = self.time(plan.start[op]), self.time(plan.end[op])
            routes[job.name].append(
                ScheduledOperation(job.name, place, *machines[plan.machine[op]], *times)
            )
        return [row for route in routes.values() for row in route]

    def time(self, ticks: int) -> Time:
        return to_time(ticks, self._scale)

    def _ticks(self, time: Time) -> int:
        whole, part = divmod(self._rest.old.clean(time), 1)
        return int(whole) * self._scale + round(part * self._scale)
