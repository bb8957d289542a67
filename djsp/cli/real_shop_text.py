"""Write the facts of a real shop in a few lines, however large it is."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from ..formats.labels import natural_key
from ..model import Clock, Time
from ..model.calendars import WEEKDAYS
from ..validation.wording import count, date_text, listing, moment, number
from .terminal import table

_MOST_MACHINES = 20
_MOST_CALENDARS = 10
_MOST_SHIFTS = 8
_MOST_PERIODS = 3


def feature_rows(facts: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for key, name, what, detail in [
        ("choices", "machine choices", "operations", "{} machines each"),
        ("waits", "waits", "operations", "for {}"),
        ("longest_waits", "longest waits", "operations", "of {}"),
        ("operation_releases", "operation releases", "operations", "at {}"),
        ("assemblies", "assemblies", "jobs", "each after {} of the others"),
    ]:
        if spread := facts[key]:
            yield name, f"{spread['count']:,} of the {what} ({detail.format(_range(spread))})"
    if facts["no_wait"]:
        yield "no-wait", f"{facts['no_wait']:,} of the operations"
    if resources := [one["name"] for one in facts["resources"]]:
        yield "resources", f"{len(resources):,} ({listing(resources)})"
        yield "need resources", f"{facts['operations_with_needs']:,} of the operations"
    if facts["no_pause"]:
        yield "may not pause", f"{facts['no_pause']:,} of the operations"
    if facts["weights"]:
        yield "weights", _range(facts["weights"])
    if families := sorted(facts["families"], key=natural_key):
        yield "families", f"{len(families):,} ({listing(families)})"


def machine_lines(facts: Mapping[str, Any]) -> list[str]:
    """Machines of which the same can be said share a row."""
    alike: dict[tuple[str, str, str], list[object]] = {}
    for machine in facts["machine_details"]:
        row = (
            _by_factory(machine["count"]),
            _by_factory(machine["calendar"]),
            _changeovers(machine["changeovers"]),
        )
        alike.setdefault(row, []).append(machine["name"])
    if alike.keys() <= {("1", _by_factory(None), _changeovers(None))}:
        return []
    rows = [(_names(names), *row) for row, names in alike.items()]
    shown = [("machine", "count", "calendar", "changeovers"), *rows[:_MOST_MACHINES]]
    hidden = sum(map(len, list(alike.values())[_MOST_MACHINES:]))
    return ["", "Machines:", *table(shown, indent=2), *_more(hidden)]


def resource_lines(facts: Mapping[str, Any]) -> list[str]:
    """The most loaded resources come first."""
    resources = sorted(
        facts["resources"], key=lambda one: (-one["load"]["least"], -one["load"]["most"])
    )
    rows = [
        (
            str(one["name"]),
            _by_factory(one["count"]),
            _by_factory(one["calendar"]),
            f"{one['operations']:,}",
            _range(one["load"]),
        )
        for one in resources[:_MOST_MACHINES]
    ]
    shown = [("resource", "count", "calendar", "operations", "work for each"), *rows]
    hidden = len(resources) - len(rows)
    return ["", "Resources:", *table(shown, indent=2), *_more(hidden)] if rows else []


def calendar_lines(facts: Mapping[str, Any], clock: Clock | None) -> list[str]:
    calendars = list(facts["calendars"].items())
    given = (one["calendar"] for one in (*facts["machine_details"], *facts["resources"]))
    used = {name for one in given for name in (one.values() if isinstance(one, dict) else [one])}
    rows = []
    for name, calendar in calendars[:_MOST_CALENDARS]:
        lines = list(_calendar(calendar, clock)) + ["no machine uses it"] * (name not in used)
        rows += [("" if place else name, line) for place, line in enumerate(lines)]
    hidden = len(calendars) - _MOST_CALENDARS
    return ["", "Calendars:", *table(rows, indent=2), *_more(hidden)] if rows else []


def _calendar(calendar: Mapping[str, Any], clock: Clock | None) -> Iterator[str]:
    shifts, closed, weekly = calendar["shifts"], calendar["closed"], calendar["hours_a_week"]
    hours = f"open {number(weekly)} hours a week"
    if shifts is None:
        hours = "open round the clock" + ", unless closed" * bool(closed)
    if (last := calendar["closes_for_good"]) is not None:
        hours = f"closes for good at {moment(last, clock)}"
    if calendar["first_week_hours"] not in (None, weekly):
        hours += f"; {number(calendar['first_week_hours'])} hours in the first week"
    yield hours
    for shift in (shifts or [])[:_MOST_SHIFTS]:
        overnight = " the next day" if "00:00" < shift["to"] <= shift["from"] else ""
        end = "24:00" if shift["to"] == "00:00" else shift["to"]
        yield f"{_days(shift['days'])} {shift['from']} to {end}{overnight}"
    if shifts and len(shifts) > _MOST_SHIFTS:
        yield f"and {count(len(shifts) - _MOST_SHIFTS, 'more shift')}"
    for start, end in closed[:_MOST_PERIODS]:
        yield f"closed from {_when(start, clock)} until {_when(end, clock)}"
    if rest := closed[_MOST_PERIODS:]:
        until = _when(max(end for _, end in rest), clock)
        yield f"and {count(len(rest), 'more period')}, the last until {until}"


def _days(days: Sequence[str]) -> str:
    """Write mon, tue, wed and sat as "Mon-Wed and Sat"."""
    parts = []
    for is_open, group in groupby(WEEKDAYS, days.__contains__):
        run = [day.title() for day in group]
        if is_open:
            parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else run
    return listing(parts + [day for day in days if day not in WEEKDAYS])


def _when(time: Time, clock: Clock | None) -> str:
    return date_text(time, clock) or number(time)


def _range(spread: Mapping[str, Time]) -> str:
    return " to ".join(dict.fromkeys([number(spread["least"]), number(spread["most"])]))


def _by_factory(value: object) -> str:
    if not isinstance(value, dict):
        return "always open" if value is None else str(value)
    return in_factories({factory: _by_factory(one) for factory, one in value.items()})


def in_factories(texts: Mapping[Any, str]) -> str:
    """Write "3 in factory 0 and 1 in 1", where the factories are only numbers."""
    word = "factory " if all(str(factory).isdigit() for factory in texts) else ""
    pairs = enumerate(texts.items())
    return listing([f"{text} in {'' if n else word}{factory}" for n, (factory, text) in pairs])


def _changeovers(spread: Mapping[str, int] | None) -> str:
    if spread is None:
        return "none"
    families = "1 family" if spread["families"] == 1 else f"{spread['families']:,} families"
    return f"{spread['count']:,} among {families}, taking {_range(spread)}"


def _names(names: Sequence[object]) -> str:
    return listing(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3:,} more"])


def _more(hidden: int) -> list[str]:
    return [f"  and {hidden:,} more, which --json lists"] if hidden > 0 else []
