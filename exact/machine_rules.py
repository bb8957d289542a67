"""Ways to say that a machine runs one operation at a time.

Operations of duration 0 are left out of all of them: CP-SAT's NoOverlap would keep such an
operation from falling inside another.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

from .cpsat import Variable
from .shop_model import ShopModel, Task

# Above this share of its time, reasoning about a machine's sets of operations pays for itself.
_CROWDED = 0.9


def add_intervals(shop: ShopModel) -> None:
    """Optional intervals: small, and the form that CP-SAT's neighbourhood search knows."""
    for tasks in shop.on_machine.values():
        _no_overlap(shop, tasks)
        _limit_load(shop, tasks)


def add_pairs(shop: ShopModel) -> None:
    """A literal for the order of each two operations: large, but much quicker to refute."""
    meetings = _Meetings(shop)
    for tasks in shop.on_machine.values():
        for one, other in combinations(tasks, 2):
            if one.job != other.job and _windows_overlap(shop, one, other):
                _order(shop, one, other, meetings.of(one, other))
        if _utilisation(shop, tasks) > _CROWDED:
            _no_overlap(shop, tasks)
            _limit_load(shop, tasks)


class _Meetings:
    """Literals for "both jobs are in the same one of these factories", shared by machines."""

    def __init__(self, shop: ShopModel) -> None:
        self._shop = shop
        self._literals: dict[tuple[int, int, frozenset[int]], Variable] = {}
        for one, other in combinations(shop.jobs, 2):
            self._literal(one, other, shop.placed[one].keys() & shop.placed[other].keys())

    def of(self, one: Task, other: Task) -> Variable:
        return self._literal(one.job, other.job, one.durations.keys() & other.durations.keys())

    def _literal(self, one: int, other: int, factories: Iterable[int]) -> Variable:
        key = one, other, frozenset(factories)
        if key not in self._literals:
            self._literals[key] = self._define(*key)
        return self._literals[key]

    def _define(self, one: int, other: int, factories: frozenset[int]) -> Variable:
        model, first, second = self._shop.model, self._shop.placed[one], self._shop.placed[other]
        meet = model.boolean()
        for factory in sorted(factories):
            model.add_bool_or(~first[factory], ~second[factory], meet)
            model.add_bool_or(~meet, ~first[factory], second[factory])
            model.add_bool_or(~meet, first[factory], ~second[factory])
        for options in first, second:
            for factory in sorted(options.keys() - factories):
                model.add_bool_or(~meet, ~options[factory])
        return meet


def _windows_overlap(shop: ShopModel, one: Task, other: Task) -> bool:
    return one.head + other.tail < shop.high and other.head + one.tail < shop.high


def _order(shop: ShopModel, one: Task, other: Task, meet: Variable) -> None:
    model, room = shop.model, shop.high - one.shortest - other.shortest
    forward, backward = one.head + other.tail <= room, other.head + one.tail <= room
    if forward and backward:
        before = model.boolean()
        model.add(one.end + one.offset <= other.start).only_enforce_if(before, meet)
        model.add(other.end + other.offset <= one.start).only_enforce_if(~before, meet)
    elif forward:
        model.add(one.end + one.offset <= other.start).only_enforce_if(meet)
    elif backward:
        model.add(other.end + other.offset <= one.start).only_enforce_if(meet)
    else:
        model.add_bool_or(~meet)


def _utilisation(shop: ShopModel, tasks: list[Task]) -> float:
    factories = {factory for task in tasks for factory in task.durations}
    span = shop.high - min(task.head for task in tasks) - min(task.tail for task in tasks)
    return sum(task.shortest for task in tasks) / (len(factories) * span)


def _by_factory(tasks: list[Task]) -> Iterable[tuple[int, list[Task]]]:
    found = defaultdict(list)
    for task in tasks:
        for factory in task.durations:
            found[factory].append(task)
    return found.items()


def _no_overlap(shop: ShopModel, tasks: list[Task]) -> None:
    for factory, present in _by_factory(tasks):
        shop.model.add_no_overlap(
            shop.model.new_optional_fixed_size_interval_var(
                task.start, task.durations[factory], shop.placed[task.job][factory], ""
            )
            for task in present
        )


def _limit_load(shop: ShopModel, tasks: list[Task]) -> None:
    """Implied by the other rules, but it acts before any order is chosen."""
    for factory, present in _by_factory(tasks):
        # Capped, because it must hold for a factory that gets none of these jobs as well.
        idle = min(shop.low, min(t.head for t in present) + min(t.tail for t in present))
        load = sum(task.durations[factory] * shop.placed[task.job][factory] for task in present)
        shop.model.add(idle + load <= shop.makespan)
