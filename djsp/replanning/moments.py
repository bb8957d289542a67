"""Read the times of a replan, which may be given as numbers or as dates."""

from collections.abc import Mapping
from datetime import date
from typing import TypeAlias

from ..formats.dates import parse_date
from ..model import Clock, InputError, Instance, Label, Time
from ..model.schedule_index import ScheduleIndex
from ..model.values import as_time
from ..validation.wording import listing

Moment: TypeAlias = Time | date | str
"""This is a time of the shop, or a date where the instance has an origin. Either may be text."""


def shop_time(moment: Moment, instance: Instance, what: str, date_order: str | None = None) -> Time:
    if not isinstance(moment, (str, date)):
        return as_time(moment, what)
    text = moment.isoformat() if isinstance(moment, date) else moment.strip()
    try:
        number = float(text)
    except ValueError:
        return _time_of_date(text, instance, what, date_order)
    return as_time(number, what)


def machine_holds(
    down: Mapping[tuple[Label, Label], Moment], instance: Instance
) -> dict[tuple[Label, Label], Time]:
    """Return `down` in the instance's labels and unit. A bare `mill` is all of several mills.

    A name that is no machine's may be a resource's.
    """
    if not isinstance(down, Mapping) or not all(type(k) is tuple and len(k) == 2 for k in down):
        raise InputError("give down as a mapping from (factory, machine) to a time.")
    holds: dict[tuple[Label, Label], Time] = {}
    index = ScheduleIndex(instance)
    for (factory, machine), until in down.items():
        if (label := index.factory_label(factory)) not in index.factories:
            factories = listing(instance.factories)
            raise InputError(f"factory {factory} is down, but the instance has only {factories}.")
        if not (copies := index.machines_or_units(label, machine)):
            kind = "machine" if index.unit_named(machine) is None else "resource"
            there = [*index.machines_in(label), *index.units_in(label)]
            raise InputError(
                f"{kind} {machine} is down, but factory {factory} has only {listing(there)}."
            )
        time = shop_time(until, instance, f"the end of {factory}/{machine}'s breakdown")
        for copy in copies:
            holds[copy] = max(time, holds.get(copy, 0))
    return holds


def _time_of_date(text: str, instance: Instance, what: str, date_order: str | None) -> Time:
    clock = instance.clock or Clock()
    try:
        found = parse_date(text, lambda: date_order and date_order.strip().lower())
        if found and instance.has_shifts:
            clock.check_offset(found)
        time = None if found is None else clock.time(found)
    except InputError as problem:
        raise InputError(f"{what}: {problem}") from None
    if time is None:
        raise InputError(
            f"{what} is {text!r}. Give a number, or a date with its time: 2027-01-04T09:30."
        )
    if time < 0:
        raise InputError(f"{what} is {text}, before the origin {clock.origin}. Check the date.")
    return time
