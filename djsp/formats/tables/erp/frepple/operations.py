"""frePPLe's operations and resources as a routing for each order.

Steps belong to a routing by their owner, in the order of their priorities. Several operations that
make one item are alternatives. An operation's resource may be a pool, of which one member is used.
Of several loads one is the machine, and the others are needs.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from math import ceil, inf
from typing import NamedTuple

from .....model import InputError
from .....model.limits import MAX_COUNT
from ....labels import suggestion
from ....messages import listed, quoted
from ....source import Source
from ....unread import risk, words
from ...records import Record, Records
from ...records.need_cells import Need, Needs
from ..preset import with_records
from .calendars import END_OF_TIME, JOINT, naive

_DEEPEST = 20
_OPERATION_TYPES = ("fixed_time", "time_per", "routing", "alternate", "split")
_RESOURCE_TYPES = ("default", "infinite", "buckets")


class _Way(NamedTuple):
    """One way to do a step: an operation, its machine, the setup there, and its further loads."""

    operation: Record
    resource: str | None
    setup: str | None
    needs: Needs = ()


def with_routings(source: Source, records: Records) -> Records:
    model = _Model(source, records)
    orders, steps = [], []
    for order in (row for row in records["orders"] if row.job):
        top, delivery = model.operation_for(order)
        quantity, location = model.batch(order, top), top[0].location
        for number, ways in enumerate(model.steps(top), 1):
            wait = max(way.operation.wait or 0 for way in ways)
            steps += [
                model.row(way, order, number, quantity).replace(alternative=bool(place), wait=wait)
                for place, way in enumerate(ways)
            ]
        sites = (location,) if location and model.has_several_locations else None
        orders.append(
            order.replace(
                routing=order.job,
                quantity=quantity,
                quantity_made=None,
                factories=sites,
                delivery=delivery,
            )
        )
    if not any(row.machine for row in steps) and steps:
        raise InputError(
            "its operations load no resource, so there is nothing to schedule. Add the sheet "
            '"operation resource", or a column "resource" to the operations.'
        )
    machines = model.machines(len(orders))
    resources = model.further_resources(len(orders), {row.machine for row in machines})
    model.note_materials()
    factories = (
        list(dict.fromkeys(row.location for row in model.used if row.location)) or records.factories
    )
    records = replace(records, factories=factories, all_machines=[row.machine for row in machines])
    return with_records(
        records, orders=orders, routings=steps, machines=machines, resources=resources
    )


class _Model:
    """frePPLe's tables, by the names through which they refer to each other."""

    def __init__(self, source: Source, records: Records) -> None:
        self.source, self.records = source, records
        origin = records.clock.origin if records.clock else None
        self._now = origin.replace(tzinfo=None) if origin else None
        self.operations = {
            row.routing: _typed(row, _OPERATION_TYPES) for row in records["routings"] if row.routing
        }
        self.resources = {row.machine: _typed(row, _RESOURCE_TYPES) for row in records["machines"]}
        self.members = _grouped((r.owner, r) for r in self.resources.values())
        self.loads = _grouped((row.of_operation, row) for row in records["loads"])
        self.materials = _grouped((row.of_operation, row) for row in records["materials"])
        self.skills = {(r.resource, r.skill) for r in records["skills"] if self._is_in_effect(r)}
        self.calendars = {row.location: row.calendar for row in records["locations"]}
        children = [(row.owner, row) for row in self.operations.values()]
        children += [
            (row.of_operation, self._named(row, "child").replace(priority=row.priority))
            for row in records["suboperations"]
            if self._is_in_effect(row)
        ]
        self.children = _grouped(children)
        owned = {row.routing for owner, row in children if owner}
        tops = (row for row in self.operations.values() if row.routing not in owned)
        # Priority 0 keeps an operation for a planner's own use.
        self.makers = _grouped((self._item(row), row) for row in tops if row.priority != 0)
        self.has_several_locations = (
            len({r.location for r in self.operations.values()} - {None}) > 1
        )
        self.used: dict[Record, list[_Way]] = {}
        """The ways to do each operation that an order needs."""
        self._further: dict[str, Record] = {}
        """The first load of each resource that is needed beside a machine."""

    def operation_for(self, order: Record) -> tuple[list[Record], float | None]:
        """Return the operations that could make an order, and the time to ship it from there."""
        if order.routing:
            return [self._named(order, "routing")], order.delivery
        found = [row for row in self.makers.get(order.product, ()) if self._is_in_effect(row)]
        if not found:
            hint = suggestion(order.product or "", filter(None, self.makers))
            problem = f"no operation makes {quoted(order.product or '')}.{hint}"
            raise order.fault(
                "product", f"order {order.job}: {problem} Add one, or delete the order."
            )
        found.sort(key=_priority)
        wanted = order.location
        if here := [row for row in found if row.location in (wanted, None)]:
            return here, order.delivery
        for lane in self.records["distributions"] if wanted else ():
            there = [row for row in found if row.location == lane.source]
            if there and lane.location == wanted and lane.product in (order.product, None):
                return there, lane.delivery
        if wanted:
            self.source.note(
                f"order {order.job} is for {quoted(wanted)}, and is made elsewhere. No item "
                "distribution says how long it takes to get there.",
                about="distribution",
            )
        return [row for row in found if row.location == found[0].location], order.delivery

    def batch(self, order: Record, top: Sequence[Record]) -> float:
        """Return the size of the manufacturing order, which may be more than is ordered."""
        if order.quantity is None:
            raise order.fault("quantity", f"order {order.job} has no quantity. Give one.")
        steps = [top[0], *self.children.get(top[0].routing, ())]
        flows = (flow for row in steps for flow in self.materials.get(row.routing, ()))
        made = sum(f.amount for f in flows if f.product == order.product and (f.amount or 0) > 0)
        left = max(order.quantity - (order.quantity_made or 0), 0)
        quantity: float = max(left / (made or 1), top[0].least or 0)
        multiple = top[0].multiple
        return ceil(round(quantity / multiple, 9)) * multiple if multiple else quantity

    def steps(self, alternatives: Sequence[Record], depth: int = 0) -> list[list[_Way]]:
        """Return the steps of one of these operations, which are sorted by preference."""
        if depth > _DEEPEST:
            raise alternatives[0].fault("owner", "the operations own each other. Correct an owner.")
        routes = [self._steps_of(row, depth) for row in alternatives]
        if len(routes) == 1:
            return routes[0]
        if all(len(route) == 1 and route[0][0].resource for route in routes):
            ways = {
                (way.resource, way.needs): way for route in reversed(routes) for way in route[0]
            }
            return [list(reversed(ways.values()))]
        self.source.note(
            f"of {listed(row.routing for row in alternatives)}, only the first is planned, since "
            "djsp chooses among machines and not among routings. So the plan may be too long."
        )
        return routes[0]

    def row(self, way: _Way, order: Record, number: int, quantity: float) -> Record:
        row = way.operation
        batches = ceil(quantity / row.most) if row.most else 1
        return row.replace(
            routing=order.job,
            product=None,
            operation=number,
            step_name=row.routing,
            machine=(way.resource,) if way.resource else None,
            duration=(row.duration or 0) * max(batches, 1),
            piece_time=None if row.type == "fixed_time" else row.piece_time,
            family=way.setup,
            needs=way.needs or None,
        )

    def machines(self, orders: int) -> list[Record]:
        """Return a row for each resource in use, with the calendars that hold for its work."""
        uses = _grouped(
            (way.resource, way.operation) for ways in self.used.values() for way in ways
        )
        machines = []
        for name, operations in uses.items():
            row = self.resources.get(name) or operations[0].replace(machine=name, calendar=None)
            places = {(own.location, self._calendars(own, row)) for own in operations}
            if len(places) > 1:
                raise operations[0].fault(
                    "location",
                    f"the operations on {quoted(name)} differ in their location or calendar, and "
                    "a machine has one of each. Make them alike, or split the resource.",
                )
            machines.append(self._listed(row, name, orders, *places.pop()))
        return machines

    def further_resources(self, orders: int, machines: Collection[str]) -> list[Record]:
        """Return a row for each resource that operations hold beside their machines."""
        found = []
        for name, load in self._further.items():
            row = self.resources.get(name) or load.replace(calendar=None)
            if name in machines or row.matrix or row.efficiency not in (None, 1):
                raise load.fault(
                    "resource",
                    f"the operation needs {quoted(name)} as well as its machine. Such a second "
                    "resource cannot have setups or an efficiency, nor be all that another "
                    "operation loads. Keep only the load that is scarcer.",
                )
            row = self._listed(row, name, orders, row.location, self._calendars(row))
            found.append(row.replace(resource=name))
        return found

    def _listed(
        self, row: Record, name: str, orders: int, location: str | None, calendars: Sequence[str]
    ) -> Record:
        count = min(orders, MAX_COUNT) if self._is_unlimited(name) else row.machine_count
        sites = (location,) if location and self.has_several_locations else None
        return row.replace(
            machine_count=count, factory=sites, calendar=JOINT.join(calendars) or None
        )

    def note_materials(self) -> None:
        flows = (flow for row in self.used for flow in self.materials.get(row.routing, ()))
        if used_up := dict.fromkeys(flow.product for flow in flows if (flow.amount or 0) < 0):
            self.source.note(
                f"djsp plans neither stock nor the making or buying of parts, so {listed(used_up)} "
                'are taken to be at hand. Where one is not, give its order a column "release".'
            )

    def _steps_of(self, row: Record, depth: int) -> list[list[_Way]]:
        children = sorted(self.children.get(row.routing, ()), key=_priority)
        if row.type == "split":
            raise row.fault(
                "type", "djsp does not split an order. Make it a routing or an alternate."
            )
        if row.wait and children:
            raise row.fault("wait", "djsp reads this time only from steps. Put it on the last.")
        if any(row.calendar not in (None, child.calendar) for child in children):
            raise row.fault("calendar", "djsp reads this calendar only from steps. Put it on each.")
        if row.type == "alternate" and children:
            usable = [
                child for child in children if child.priority != 0 and self._is_in_effect(child)
            ]
            return self.steps(usable or children, depth + 1)
        if not children:
            return [self._ways(row)]
        if row.machine or row.routing in self.loads:
            problem = "a routing holds a resource through all its steps, which djsp cannot plan."
            raise row.fault("routing", f"{problem} Load it in the steps instead.")
        return [step for child in children for step in self.steps([child], depth + 1)]

    def _ways(self, row: Record) -> list[_Way]:
        row = self.operations[row.routing]
        if row in self.used:
            return self.used[row]
        groups: dict[object, list[tuple[Record, str]]] = {}
        for name in row.machine or ():
            groups.setdefault(None, []).extend((row, one) for one in self._pool(row, name))
        for load in self.loads.get(row.routing, ()):
            if load.priority != 0 and load.quantity != 0 and self._is_in_effect(load):
                pool = self._pool(load, load.resource, load.skill)
                # Loads of one name are alternatives.
                groups.setdefault(load.group or load, []).extend((load, one) for one in pool)
        if not groups:
            # A wait runs round the clock, so under a calendar the step needs a machine of its own.
            self.used[row] = [_Way(row, row.routing if self._calendars(row) else None, None)]
            return self.used[row]
        main, *others = sorted(groups.values(), key=self._likeness_to_a_helper)
        for load in (load for load, _ in main if load.quantity not in (None, 1)):
            problem = "the operation needs several of its machine, or a part of one, which djsp"
            raise load.fault("quantity", f"{problem} cannot plan. Give 1, and fit its maximum.")
        needs = tuple(tuple(self._need(*entry) for entry in group) for group in others)
        ways = {name: _Way(row, name, load.family, needs) for load, name in main}
        self.used[row] = list(ways.values())
        return self.used[row]

    def _need(self, load: Record, name: str) -> Need:
        self._further.setdefault(name, load)
        return Need(name, 1 if self._is_unlimited(name) else load.quantity or 1, is_exact=True)

    def _pool(self, load: Record, name: str, skill: str | None = None, depth: int = 0) -> list[str]:
        """Return the resources at the foot of a pool that have the skill."""
        if name in self.members and depth < _DEEPEST:
            members = self.members[name]
            found = [
                one for row in members for one in self._pool(load, row.machine, skill, depth + 1)
            ]
        else:
            found = [name] if skill is None or (name, skill) in self.skills else []
            if (row := self.resources.get(name)) and row.type == "buckets":
                raise row.fault(
                    "type",
                    f"{quoted(name)} has its capacity by the day, week or month, and djsp plans "
                    'machines hour by hour. Make its type "default", with a count as its maximum.',
                )
        if not found and not depth:
            problem = f"no member of {quoted(name)} has the skill {quoted(skill)}."
            raise load.fault("skill", f'{problem} Add one to the sheet "resource skill".')
        return found

    def _likeness_to_a_helper(
        self, group: Sequence[tuple[Record, str]]
    ) -> tuple[bool, bool, float]:
        """Of several loads, the machine is the scarcest of those that are no operators or tools."""
        pool = [name for _, name in group]
        owners = (self.resources[name].owner or "" for name in pool if name in self.resources)
        is_counted = any(load.quantity not in (None, 1) for load, _ in group)
        return is_counted, any(map(risk, [*pool, *owners])), self._capacity(pool)

    def _capacity(self, pool: Collection[str]) -> float:
        if any(map(self._is_unlimited, pool)):
            return inf
        counts = (row.machine_count if (row := self.resources.get(name)) else 1 for name in pool)
        return sum(1 if count is None else count for count in counts)

    def _is_unlimited(self, name: str) -> bool:
        if (row := self.resources.get(name)) is None:
            return name in self.operations
        return row.type == "infinite" or row.is_constrained is False

    def _calendars(self, *rows: Record) -> tuple[str, ...]:
        """Work needs the calendars of the operation and the resource, and of their locations."""
        names = {name for r in rows for name in (r.calendar, self.calendars.get(r.location))}
        return tuple(sorted(filter(None, names)))

    def _item(self, row: Record) -> str | None:
        """An operation that names no item makes the one that it, or a step of it, produces."""
        steps = [row, *self.children.get(row.routing, ())]
        flows = (flow for step in steps for flow in self.materials.get(step.routing, ()))
        made = {flow.product for flow in flows if (flow.amount or 0) > 0}
        item: str | None = row.product or (made.pop() if len(made) == 1 else None)
        return item

    def _named(self, row: Record, field: str) -> Record:
        if (name := getattr(row, field)) not in self.operations:
            hint = suggestion(name or "", self.operations) or " Add it to the operations."
            raise row.fault(field, f"the operation {quoted(name)} is unknown.{hint}")
        return self.operations[name]

    def _is_in_effect(self, row: Record) -> bool:
        """What begins later is left out, which is safe but for a load. What ends is refused."""
        first, last = (naive(day) for day in (row.first_day, row.last_day))
        last = None if last and last >= END_OF_TIME else last
        if self._now and last and last <= self._now:
            return False
        begins_later = bool(
            first and first.year > 1971 and (self._now is None or first > self._now)
        )
        if last or (begins_later and row.kind.name == "loads"):
            field = "last_day" if last else "first_day"
            raise row.fault(field, "djsp cannot plan what holds only for a time. Empty the cell.")
        return not (begins_later and self._now)


def _typed(row: Record, types: Sequence[str]) -> Record:
    """Spell a row's type as frePPLe does. "Fixed Time" is fixed_time, and buckets_week buckets."""
    if not row.type:
        return row
    said = words(row.type).replace(" ", "_")
    if found := next((name for name in types if name in said), None):
        return row.replace(type=found)
    raise row.fault("type", f"the type {quoted(row.type)} is unknown. Give one of {listed(types)}.")


def _priority(row: Record) -> float:
    return 1 if row.priority is None else float(row.priority)


def _grouped(pairs: Iterable[tuple[str | None, Record]]) -> Mapping[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for name, row in pairs:
        if name is not None:
            groups.setdefault(name, []).append(row)
    return groups
