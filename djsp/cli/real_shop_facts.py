"""These are the facts that `djsp info` finds in a real shop. All can be printed as JSON."""

from collections import Counter
from typing import Any

from ..formats.instance_json.writing import shift_fields
from ..model import Calendar, Clock, Instance, Label, Machine, Time
from ..model.clock import UNIT_SECONDS
from ..model.features import Feature
from ..model.values import tidy
from ..model.working_time import FINE_SCALE, WorkingTime

_HOURS_A_WEEK = 7 * 24


def real_shop_facts(instance: Instance) -> dict[str, Any]:
    jobs, features = instance.jobs, instance.features
    steps = [step for job in jobs for step in job.operations if not step.plain]
    families = Counter(job.family_of(step) for job in jobs for step in job.operations)
    return {
        "features": [str(feature) for feature in features],
        "choices": _spread([len(step.choices) for step in steps if len(step.choices) > 1]),
        "waits": _spread([step.wait for step in steps if step.wait]),
        "operation_releases": _spread([step.release for step in steps if step.release]),
        "no_pause": sum(not step.pause for step in steps),
        "assemblies": _spread([len(job.after) for job in jobs if job.after]),
        "weights": _spread([job.weight for job in jobs]) if Feature.WEIGHTS in features else None,
        "families": dict(families) if Feature.FAMILIES in features else {},
        "machine_details": [
            _machine(instance, instance.machine(name)) for name in instance.machines
        ],
        "calendars": {
            name: _calendar(calendar, instance.clock)
            for name, calendar in instance.calendars.items()
        },
    }


def _spread(values: list[Any]) -> dict[str, Time] | None:
    return {"count": len(values), "least": min(values), "most": max(values)} if values else None


def _machine(instance: Instance, machine: Machine) -> dict[str, Any]:
    counts = {factory: machine.count_in(factory) for factory in _places(instance, machine)}
    calendars = {f: instance.calendar_of(machine.name, f) for f, count in counts.items() if count}
    changeovers = _spread(list(machine.changeovers.values()))
    families = {family for pair in machine.changeovers for family in pair} - {None}
    return {
        "name": machine.name,
        "count": _once(counts),
        "calendar": _once(calendars),
        "changeovers": changeovers and changeovers | {"families": len(families)},
    }


def _places(instance: Instance, machine: Machine) -> tuple[Label, ...]:
    """One factory stands for all, where they cannot differ."""
    differs = machine.names_factories or not isinstance(instance.calendar, str | None)
    return instance.factories if differs else instance.factories[:1]


def _once(by_factory: dict[Label, Any]) -> Any:
    values = set(by_factory.values())
    return values.pop() if len(values) == 1 else {str(f): one for f, one in by_factory.items()}


def _calendar(calendar: Calendar, clock: Clock | None) -> dict[str, Any]:
    """The hours are those of a week without closed periods and extra shifts."""
    hours = WorkingTime.of(calendar, clock, FINE_SCALE)
    weekly: Time = 0 if hours.closes else _HOURS_A_WEEK
    if hours.repeated:
        weekly = round(_HOURS_A_WEEK * hours.weekly / hours.week, 2)
    return {
        "shifts": None if calendar.shifts is None else list(map(shift_fields, calendar.shifts)),
        "closed": calendar.closed,
        "hours_a_week": tidy(weekly),
        "first_week_hours": _first_week_hours(hours, clock),
        "closes_for_good": tidy(hours.settled / FINE_SCALE) if hours.closes else None,
    }


def _first_week_hours(hours: WorkingTime, clock: Clock | None) -> Time | None:
    if clock is None:
        return None
    hour = FINE_SCALE * 3600 // UNIT_SECONDS[clock.unit]
    return tidy(round(hours.worked(_HOURS_A_WEEK * hour) / hour, 2))
