"""The work that is left as the solvers and the timetables see it, and the ways between them."""

from collections.abc import Sequence

import numpy as np

from ..model import ScheduledOperation, Time
from ..model.encoding import Encoding, is_plain
from ..model.objectives import OBJECTIVES
from ..model.plan_builder import left_shifted
from ..model.plant import Plan, Plant
from ..model.plant_encoding import AnyEncoding, PlantEncoding
from ..model.problem import Solution
from ..model.scale import to_time
from ..model.values import tidy
from .pins import PinnedPlant
from .remainder import Remainder
from .shop import Shop, Wishes
from .timetable import Timetable

# An old plan may start work between the solvers' ticks: at six decimals, or at any second.
_FINER = 36 * 10**6


class _RestEncoding(PlantEncoding):
    """With pins as machines, and with the part of a sum that is settled, which no scale rounds."""

    def __init__(self, whole: PlantEncoding, pinned: PinnedPlant, settled: Time) -> None:
        vars(self).update(vars(whole))
        self.problem, self._settled = pinned.plant, settled
        self.units = [whole.units[unit] for unit in pinned.unit.tolist()]

    def value(self, ticks: int) -> Time:
        return tidy(super().value(ticks) + self._settled)


class Views:
    """`encoding` is for the search, and `shop` for what comes before and after it."""

    def __init__(self, rest: Remainder) -> None:
        old, objective, floor, settled = rest.old, rest.objective, rest.floor, 0.0
        if OBJECTIVES[objective].summed and floor is not None:
            floor, settled = 0, floor
        self._rest, self.steps = rest, list(rest.steps())
        self._whole = PlantEncoding(rest.instance, objective, rest.ready, floor, rest.last_family)
        self._units = {unit: index for index, unit in enumerate(self._whole.units)}
        keys = enumerate((job.name, place) for job, place in self.steps) if old.pins else ()
        pins = {op: self._units[old.pins[key][2:4]] for op, key in keys if key in old.pins}
        self._pinned = PinnedPlant(self._whole.problem, pins)
        self.encoding: AnyEncoding
        if is_plain(old.instance, objective) and not pins:
            self.encoding = Encoding(rest.instance, objective, rest.holds, floor)
        else:
            self.encoding = _RestEncoding(self._whole, self._pinned, settled)
        starts = (old.clean(row.start) for job in rest.open for row in old.route(job))
        is_whole = all(tidy(start * self._whole.scale) % 1 == 0 for start in starts)
        self.shop = Shop(self._whole.problem, 1 if is_whole else _FINER, pins)
        self._scale = self._whole.scale * self.shop.finer

    def wishes(self) -> Wishes:
        """Where the old plan has this work. What it has in a wrong factory counts as new."""
        old, shop = self._rest.old, self.shop
        index = {label: place for place, label in enumerate(old.instance.factories)}
        wishes = Wishes([], [], [])
        for number, job in enumerate(self._rest.open):
            pins = [row for row in old.route(job) if row[:2] in old.pins]
            rows = old.begun(job) or pins or old.route(job)
            stays = rows and shop.allows(number, index[rows[0].factory])
            wishes.factory.append(index[rows[0].factory] if stays else None)
        for op, (job, place) in enumerate(self.steps):
            route, unit, start = old.route(job), None, None
            if place < len(route) and index[route[place].factory] == wishes.factory[shop.job[op]]:
                unit, start = self._units.get(route[place][2:4]), self._ticks(route[place].start)
            wishes.unit.append(unit if unit is not None and shop.terms(op, unit) else None)
            wishes.start.append(shop.release[op] if op in shop.pins else start)
        return wishes

    def timetable(self, rows: Sequence[ScheduledOperation]) -> Timetable:
        """The machines and orders of a row for each of `steps`, without needless waiting."""
        units = [self.shop.pins.get(op, self._units[row[2:4]]) for op, row in enumerate(rows)]
        starts = [self._ticks(row.start) for row in rows]
        return Timetable.of(self.shop, units, starts).compacted()

    def answer(self, plan: Timetable) -> Solution | Plan:
        """A sound plan, for the search to start from."""
        problem, order = self.encoding.problem, plan.in_order()
        if not isinstance(problem, Plant):
            return problem.left_shifted(*(np.array(one, np.int64) for one in (plan.factory, order)))
        # Work of no duration has only the last part of a unit's time to choose from.
        times = zip(plan.start, plan.duration, strict=True)
        starts = [
            start // self.shop.finer if length else problem.horizon for start, length in times
        ]
        units = self._pinned.units_at(plan.unit, starts)
        return left_shifted(problem, *problem.placed(units), units, order)

    def rows(self, plan: Timetable) -> list[ScheduledOperation]:
        """The whole schedule, job by job: what has begun, and `plan` for the rest."""
        old, units = self._rest.old, self._whole.units
        routes = {job.name: list(old.begun(job)) for job in old.instance.jobs}
        for op, (job, place) in enumerate(self.steps):
            times = self.time(plan.start[op]), self.time(plan.end[op])
            routes[job.name].append(
                ScheduledOperation(job.name, place, *units[plan.unit[op]], *times)
            )
        return [row for route in routes.values() for row in route]

    def time(self, ticks: int) -> Time:
        return to_time(ticks, self._scale)

    def _ticks(self, time: Time) -> int:
        whole, part = divmod(self._rest.old.clean(time), 1)
        return int(whole) * self._scale + round(part * self._scale)
