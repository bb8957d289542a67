"""Read the machines, the resources and the calendars."""

from datetime import datetime, time
from typing import Any

from ...model import Calendar, Label, Machine, Resource, Shift, Time
from ...model.calendars import WEEKDAYS
from ...model.values import as_time
from ..json_fields import items, label, whole
from ..messages import Fault, faults_at, quoted
from .fields import Fields

_CHANGEOVER = {"from", "to", "time"}


def read_machines(fields: Fields, stated: Any) -> list[Label | Machine]:
    if stated is None or isinstance(stated, int):  # A count adds nothing to the routes.
        return []
    listed = enumerate(items(stated, "machines", "names"))
    return [_machine(fields, one, f"machines[{index}]") for index, one in listed]


def _machine(fields: Fields, stated: Any, place: str) -> Label | Machine:
    if not isinstance(stated, dict):
        return label(stated, place, "the machine")
    if fields.version == 1:
        raise Fault(place, 'in version 1 a machine is only a name. Write "version": 2.')
    given = fields.given(stated, "a machine", place)
    changeovers = _changeovers(fields, given.get("changeovers", []), f"{place}.changeovers")
    return Machine(*_name_count_and_calendar(given, place, "machine"), changeovers)


def read_resources(fields: Fields, stated: Any) -> list[Resource]:
    resources = []
    for index, one in enumerate(items(stated, "resources", "names or objects")):
        place = f"resources[{index}]"
        given = fields.given(one, "a resource", place) if isinstance(one, dict) else {"name": one}
        resources.append(Resource(*_name_count_and_calendar(given, place, "resource")))
    return resources


def _name_count_and_calendar(
    given: dict[str, Any], place: str, kind: str
) -> tuple[Label, Any, Any]:
    if "name" not in given:
        raise Fault(place, f'a {kind} must have a "name".')
    return (
        label(given["name"], place, f"the {kind}'s name"),
        given.get("count", 1),
        calendar_names(given.get("calendar"), f"{place}.calendar"),
    )


def _changeovers(fields: Fields, stated: Any, owner: str) -> dict[tuple[Label | None, Label], Time]:
    times: dict[tuple[Label | None, Label], Time] = {}
    for index, one in enumerate(items(stated, owner, 'objects with "from", "to" and "time"')):
        place = f"{owner}[{index}]"
        if not isinstance(one, dict) or not one.keys() >= _CHANGEOVER:
            raise Fault(
                place,
                'a changeover must be an object with "from", "to" and "time". "from": null is '
                "before the machine's first operation.",
            )
        if len(one) > len(_CHANGEOVER):
            fields.given(one, "a changeover", place)
        first = None if one["from"] is None else label(one["from"], place, '"from"')
        pair = first, label(one["to"], place, '"to"')
        with faults_at(place):
            length = as_time(one["time"], "the time")
        if times.setdefault(pair, length) != length:
            raise Fault(place, f"an earlier entry gives this changeover {times[pair]}. Keep one.")
    return times


def calendar_names(stated: Any, place: str) -> Any:
    """A name, or names by factory."""
    if not isinstance(stated, dict):
        return stated if stated is None else label(stated, place, "the calendar's name")
    if stated.keys() & {"shifts", "closed"}:
        raise Fault(place, 'give a name here, and the calendar of that name under "calendars".')
    named = ((factory, name) for factory, name in stated.items() if name is not None)
    return {factory: label(name, place, "the calendar's name") for factory, name in named}


def read_calendars(fields: Fields, stated: Any) -> dict[str, Calendar]:
    if not isinstance(stated, dict):
        raise Fault("calendars", f"found {quoted(stated)}. Give an object of calendars by name.")
    return {
        name: _calendar(fields, one, f"calendars[{quoted(name)}]") for name, one in stated.items()
    }


def _calendar(fields: Fields, stated: Any, place: str) -> Calendar:
    if not isinstance(stated, dict):
        raise Fault(place, 'a calendar must be an object, with "shifts" or "closed" or both.')
    given = fields.given(stated, "a calendar", place)
    shifts = enumerate(items(given.get("shifts", []), f"{place}.shifts", "shifts"))
    periods = enumerate(items(given.get("closed", []), f"{place}.closed", "periods"))
    opened = [_shift(fields, one, f"{place}.shifts[{index}]") for index, one in shifts]
    closed = [_period(fields, one, f"{place}.closed[{index}]") for index, one in periods]
    return Calendar(opened if "shifts" in given else None, closed)


def _shift(fields: Fields, stated: Any, place: str) -> Shift:
    if not isinstance(stated, dict) or not stated.keys() >= {"from", "to"}:
        raise Fault(place, 'a shift must be an object with "days", "from" and "to".')
    given = fields.given(stated, "a shift", place)
    days = items(given.get("days", WEEKDAYS), f"{place}.days", 'days, such as ["mon", "tue"]')
    if not days:
        raise Fault(f"{place}.days", "the list is empty. For every day, leave it out.")
    with faults_at(place):
        return Shift([_day(fields, day) for day in days], stated["from"], stated["to"])


def _day(fields: Fields, stated: Any) -> Any:
    """A date in any spelling. The rest is the model's to check."""
    moment = fields.parsed_date(stated) if isinstance(stated, str) else None
    is_day = moment and (not isinstance(moment, datetime) or moment.time() == time())
    return moment if is_day else stated


def _period(fields: Fields, stated: Any, place: str) -> tuple[Any, Any]:
    if not isinstance(stated, (list, tuple)) or len(stated) != 2:
        raise Fault(
            place,
            "a closed period must be a list of its start and its end, such as "
            '["2027-01-06", "2027-01-07"] for one day.',
        )
    start, end = (fields.date(one, place) if isinstance(one, str) else whole(one) for one in stated)
    return start, end
