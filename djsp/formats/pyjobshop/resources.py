"""Tell the machines of a PyJobShop model from what its tasks hold beside them.

A mode there lists any number of resources, and a choice here has one machine. So the machines are
resources of which no mode has two, and the others become needs.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from ...model import Calendar, Label, Time
from ...model.limits import MAX_COUNT
from ...model.values import as_time
from ..json_fields import items
from ..messages import Fault, faults_at, quoted
from .lists import Entry, Lists, labels_of, unchecked

NO_MACHINE = "no machine"
"""The modes that list none of the machines run on this one, of which there are always enough."""


class Mode(NamedTuple):
    task: int
    demands: tuple[tuple[int, int], ...]
    """It holds so many of each of these resources."""
    duration: Time

    @property
    def resources(self) -> list[int]:
        return [resource for resource, _ in self.demands]


class Resources:
    """`sequenced` have setup times, which only a machine can have."""

    def __init__(self, lists: Lists, sequenced: Collection[int]) -> None:
        self._lists, self._stated = lists, lists["resources"]
        self.counts = [_capacity(f"resources[{n}]", one) for n, one in enumerate(self._stated)]
        self.modes = [self._mode(f"modes[{n}]", one) for n, one in enumerate(lists["modes"])]
        self.is_machine = self._machines(sequenced)
        # A solution numbers the resources, and names would lose the places of those out of order.
        names = labels_of(self._stated)
        keeps_names = self.is_machine == sorted(self.is_machine, reverse=True)
        keeps_names &= NO_MACHINE not in names
        self.names: list[Label] = names if keeps_names else list(range(len(names)))

    def is_possible(self, mode: Mode) -> bool:
        return all(demand <= self.counts[resource] for resource, demand in mode.demands)

    def machine(self, mode: Mode) -> int | None:
        return next((resource for resource in mode.resources if self.is_machine[resource]), None)

    def choice(self, mode: Mode) -> tuple[Label, Time, dict[Label, int]]:
        machine = self.machine(mode)
        needs = {self.names[one]: demand for one, demand in mode.demands if one != machine}
        return NO_MACHINE if machine is None else self.names[machine], mode.duration, needs

    def has_breaks(self, mode: Mode) -> bool:
        return any(self._stated[resource]["breaks"] for resource in mode.resources)

    def calendars(self) -> dict[str, Calendar]:
        return {
            str(name): Calendar(closed=items(one["breaks"], f"resource {name}", "breaks"))
            for name, one in zip(self.names, self._stated, strict=True)
            if one["breaks"]
        }

    def _mode(self, place: str, stated: Entry) -> Mode:
        resources = items(stated["resources"], place, "resources")
        demands = items(stated["demands"] or [0] * len(resources), place, "demands")
        if len(demands) != len(resources) or not all(type(n) is int and n >= 0 for n in demands):
            raise Fault(place, "give a whole number as the demand for each of its resources.")
        held = {}
        for number, demand in zip(resources, demands, strict=True):
            resource = self._stated[self._lists.index("resources", number, place)]
            if resource["type"] == "machine" or demand:
                held[number] = 1 if resource["type"] == "machine" else demand
            elif resource["breaks"]:
                raise unchecked(place, "the breaks of a resource for which the demand is 0")
        with faults_at(place):
            duration = as_time(stated["duration"], "the duration")
        return Mode(self._lists.index("tasks", stated["task"], place), (*held.items(),), duration)

    def _machines(self, sequenced: Collection[int]) -> list[bool]:
        """A renewable of which each mode takes one can be a group of identical machines too."""
        modes_on: defaultdict[int, set[int]] = defaultdict(set)
        places: dict[int, int] = {}
        shared = set()
        for number, mode in enumerate(self.modes):
            for place, (resource, demand) in enumerate(mode.demands):
                modes_on[resource].add(number)
                places.setdefault(resource, place)
                shared |= {resource} if demand > 1 else set()

        def rank(resource: int) -> tuple[bool, bool, int]:
            is_renewable = self._stated[resource]["type"] != "machine"
            return resource not in sequenced, is_renewable, places[resource]

        machines, served = set(), set[int]()
        for resource in sorted(modes_on.keys() - shared, key=rank):
            if served.isdisjoint(modes_on[resource]):
                machines.add(resource)
                served |= modes_on[resource]
        for resource in (n for n in sequenced if n in places and n not in machines):
            raise unchecked(f"resources[{resource}]", "setup times on two machines of one mode")
        for resource, one in enumerate(self._stated):  # An idle one goes with the one before it.
            if resource not in places and one["type"] == "machine":
                machines |= {resource} if resource == 0 or resource - 1 in machines else set()
        return [resource in machines for resource in range(len(self._stated))]


def _capacity(place: str, stated: Entry) -> int:
    if stated["type"] not in ("machine", "renewable"):
        raise unchecked(place, f"a resource of the type {quoted(stated['type'])}")
    if type(capacity := stated["capacity"]) is not int or not 0 <= capacity <= MAX_COUNT:
        problem = f"the capacity is {quoted(capacity)}. Give a whole number up to {MAX_COUNT:,}."
        raise Fault(place, problem)
    return capacity
