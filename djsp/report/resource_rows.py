"""Give operators and tools their rows in a chart. A unit's bars are copies of the machines'."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import inf

from ..model import Label, Resource
from ..model.schedule_index import UnitKey
from .review import Review
from .rows import Bar, Pool, Row, in_lanes

MOST_UNITS = 24
"""A resource with more units in a factory has one row for all of them."""
_MOST_COPIES = 200_000  # Past so many bars on units, every resource has just one row.


def resource_rows(
    review: Review, placed: Mapping[Label, Mapping[Label, Sequence[Bar]]], with_idle: bool
) -> dict[Label, list[Row]]:
    """Return each factory's rows. `placed` has the machines' bars, by factory and machine."""
    index, shop = review.index, review.instance
    if not (holdings := review.occupancy.holdings if _has_any(review) else {}):
        return {}
    sizes = {key: len(index.units(*key)) for key in holdings}
    copies = sum(one.units for key in holdings if sizes[key] <= MOST_UNITS for one in holdings[key])
    most = MOST_UNITS if copies <= _MOST_COPIES else 1
    bars = _bars_by_unit(review, placed, {key for key, size in sizes.items() if size > most})
    shown = dict.fromkeys([*holdings, *((f, index.resource_name(unit)) for f, unit in bars)])
    if with_idle:
        working = [factory for factory in shop.factories if placed.get(factory)]
        shown |= {(f, one.name): None for f in working for one in shop.resources}
    rows: dict[Label, list[Row]] = defaultdict(list)
    for factory, name in shown:
        if len(units := index.units(factory, name)) > most:
            rows[factory].append(_pooled(review, factory, shop.resource(name)))
        else:
            rows[factory] += [_unit(review, factory, u, bars.pop((factory, u), [])) for u in units]
    for (factory, unit), own in bars.items():
        rows[factory].append(_unit(review, factory, unit, own))
    order = {resource.name: place for place, resource in enumerate(shop.resources)}
    for listed in rows.values():
        listed.sort(key=lambda row: (order.get(row.kind, inf), len(row.name), row.name))
    return rows


def _has_any(review: Review) -> bool:
    return bool(review.instance.resources) or any(r.resources for r in review.index.rows.values())


def _bars_by_unit(
    review: Review, placed: Mapping[Label, Mapping[Label, Sequence[Bar]]], pooled: set[UnitKey]
) -> dict[UnitKey, list[Bar]]:
    """A copy is marked only for the violations and the critical path that concern its unit."""
    index, critical = review.index, set(_critical_units(review))
    bars = {bar.row: bar for own in placed.values() for queue in own.values() for bar in queue}
    stated = (fault.resource for fault in review.violations)
    at_fault = [None if one is None else index.resource_label(one) for one in stated]
    copies: dict[UnitKey, list[Bar]] = defaultdict(list)
    for (factory, unit), queue in index.unit_queues.items():
        if (factory, name := index.resource_name(unit)) in pooled:
            continue
        units = index.units(factory, unit)
        # A violation without a resource of its own may be about this unit, if the shop lacks it.
        concerns = {unit, name, *units} if units else {unit, name, None}
        for bar in map(bars.__getitem__, queue):
            faults = tuple(n for n in bar.faults if at_fault[n] in concerns)
            copy = bar._replace(
                critical=(bar.row, unit) in critical, faults=faults, changeover=None
            )
            copies[factory, units[0] if len(units) == 1 else unit].append(copy)
    return copies


def _critical_units(review: Review) -> Iterator[tuple[int, Label]]:
    """Yield the rows and units by which the critical path goes on to another job and machine."""
    for numbers in pairwise(review.critical_path):
        first, then = (review.index.rows[number] for number in numbers)
        if first.job != then.job and first.machine != then.machine:
            for unit in set(first.resources) & set(then.resources):
                yield from ((number, unit) for number in numbers)


def _unit(review: Review, factory: Label, unit: Label, bars: list[Bar]) -> Row:
    index = review.index
    running = index.state.still_running if index.state else ()
    return Row(
        str(unit),
        review.report is None or bool(index.units(factory, unit)),
        in_lanes(bars),
        index.unit_hours(factory, unit),
        index.resource_name(unit),
        [one[2:] for one in review.stoppages.unit_breakdowns.get((factory, unit), ())],
        [row for row in running if row.factory == factory and unit in row.resources],
        is_resource=True,
    )


def _pooled(review: Review, factory: Label, resource: Resource) -> Row:
    index, name, work = review.index, resource.name, defaultdict(list)
    for row, units in review.occupancy.holdings.get((factory, name), ()):
        work[index.row_hours(row), units].append((row.start, row.end))
    overloads = [
        (fault.start, fault.end)
        for fault in review.violations
        if fault.resource is not None and fault.start is not None and fault.end is not None
        if (fault.factory, index.resource_name(fault.resource)) == (factory, name)
    ]
    pool = Pool(
        resource.count_in(factory), review.occupancy.profile(factory, name), work, overloads
    )
    return Row(
        str(name), True, [], index.unit_hours(factory, name), name, is_resource=True, pool=pool
    )
