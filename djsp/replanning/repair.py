"""Make the old plan hold again with no search: delay what must wait, then fit new work in."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..heuristics.general.dispatch import balanced_factories
from ..model.objectives import OBJECTIVES
from .shop import Shop, Wishes
from .timetable import Timetable

# Past this many placings, new jobs go by the factories' loads and are not tried in each.
_MOST_TRIALS = 20_000


def repaired(shop: Shop, wishes: Wishes) -> Timetable:
    """A plan that is still valid comes back exactly as it was. Check that the result is `sound`."""
    for plan in _attempts(shop, wishes):
        if plan.sound:
            break
    return plan


def rushed(kept: Timetable, wishes: Wishes) -> Timetable:
    """The other way round: new jobs go first, in `kept`'s factories, and old work gives way."""
    shop = kept.shop
    if not (new := _new_work(shop, wishes)):
        return kept
    filling = _Filling(shop, wishes._replace(factory=list(kept.factory)), pins_first=True)
    filling.place(new)
    return filling.completed()


def insert(plan: Timetable, op: int, factory: int, unit: int | None, start: int | None) -> None:
    """Into the first gap from `start` on: of `unit`, or else of the one that is done soonest."""
    time = plan.arrival(op) if start is None else max(start, plan.arrival(op))

    def end_on(unit: int) -> int:
        plan.choose(op, unit)
        return plan.shop.hours[unit].after(plan.gap_from(op, time), plan.duration[op])

    if unit is None:
        units = list(plan.shop.units(op, factory))
        unit = min(units, key=end_on) if units[1:] else units[0]
    plan.choose(op, unit)
    plan.put(op, plan.gap_from(op, time))


def _attempts(shop: Shop, wishes: Wishes) -> Iterator[Timetable]:
    """Each gives up more of the old plan for the sake of the pins."""
    yield _Filling(shop, wishes).completed()
    if shop.pins:
        yield _Filling(shop, wishes, pins_first=True).completed()
        anywhere: list[int | None] = [None] * len(shop.job)
        for unit, start in (wishes[1:], (wishes.unit, anywhere), (anywhere, anywhere)):
            filling = _Filling(shop, wishes, pins_first=True)
            filling.place(_leading_to_pins(shop), Wishes(wishes.factory, unit, start))
            yield filling.completed()


class _Filling:
    """Each operation takes the first gap from its old start on, once what it follows has one."""

    def __init__(self, shop: Shop, wishes: Wishes, *, pins_first: bool = False) -> None:
        self._shop, self._wishes, self._plan = shop, wishes, Timetable(shop)
        self._placed = [False] * len(shop.job)
        for job, factory in enumerate(wishes.factory):
            if factory is not None:
                self._plan.assign(job, factory)
        for op, unit in shop.pins.items() if pins_first else ():
            self._plan.choose(op, unit)
            self._plan.put(op, shop.release[op])
            self._placed[op] = True

    def completed(self) -> Timetable:
        """Old work in the old order, then what its routes have gained, then the new jobs."""
        shop, wishes = self._shop, self._wishes
        old = [op for op, start in enumerate(wishes.start) if start is not None]
        self.place(sorted(old, key=lambda op: wishes.start[op] or 0))
        self.place(op for op, job in enumerate(shop.job) if wishes.factory[job] is not None)
        self.place(_new_work(shop, wishes))
        return self._plan

    def place(self, ops: Iterable[int], wishes: Wishes | None = None) -> None:
        shop, plan, placed = self._shop, self._plan, self._placed
        wishes = wishes or self._wishes
        for wanted in ops:
            waiting = [wanted]
            while waiting:
                if placed[op := waiting.pop()]:
                    continue
                if missing := [other for other in shop.before[op] if not placed[other]]:
                    waiting += [op, *missing]
                    continue
                job = shop.job[op]
                if wishes.factory[job] is None and op == shop.routes[job][0]:
                    plan.assign(job, self._by_load[job] if self._by_load else self._soonest(job))
                insert(plan, op, plan.factory[job], wishes.unit[op], wishes.start[op])
                placed[op] = True

    @cached_property
    def _by_load(self) -> Sequence[int]:
        plant = self._shop.plant
        trials = plant.factories * len(_new_work(self._shop, self._wishes))
        return balanced_factories(plant).tolist() if trials > _MOST_TRIALS else ()

    def _soonest(self, job: int) -> int:
        """The factory where a new job would be complete first."""
        shop, plan = self._shop, self._plan

        def completion(factory: int) -> int:
            plan.assign(job, factory)
            for op in shop.routes[job]:
                insert(plan, op, factory, None, None)
            for op in shop.routes[job]:
                plan.lift(op)
            return plan.completion(job)

        allowed = [factory for factory in range(shop.plant.factories) if shop.allows(job, factory)]
        return min(allowed, key=completion) if allowed[1:] else allowed[0]


def _new_work(shop: Shop, wishes: Wishes) -> list[int]:
    """The operations of the new jobs, the most pressing job first."""
    plant = shop.plant
    if not (new := [job for job, factory in enumerate(wishes.factory) if factory is None]):
        return []
    work = np.add.reduceat(plant.shortest + plant.wait, plant.first_op[:-1], axis=1)
    slack = plant.due * OBJECTIVES[plant.objective].dated - (work + plant.delivery).max(axis=0)
    return [op for job in sorted(new, key=slack.item) for op in shop.routes[job]]


def _leading_to_pins(shop: Shop) -> list[int]:
    """All that a pinned operation follows, by when it must start at the latest."""
    plant = shop.plant
    lengths = (plant.shortest.max(axis=0) + plant.wait).tolist()
    pins = {op: int(plant.release[op]) for op in shop.pins}
    latest: dict[int, int] = {}
    for job in plant.assembly_order[::-1].tolist():
        for op in reversed(shop.routes[job]):
            needs = [pins.get(one, latest.get(one)) for one in shop.after[op]]
            if known := [time for time in needs if time is not None]:
                latest[op] = min(known) - lengths[op]
    return sorted(latest, key=latest.__getitem__)
