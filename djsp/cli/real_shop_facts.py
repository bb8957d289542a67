"""These are the facts that `djsp info` finds in a real shop. All can be printed as JSON."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any

from ..formats.instance_json.writing import shift_fields
from ..model import Calendar, Clock, Instance, Label, Machine, Operation, Resource, Time
from ..model.clock import UNIT_SECONDS
from ..model.features import Feature
from ..model.values import tidy
from ..model.working_time import FINE_SCALE, WorkingTime

_HOURS_A_WEEK = 7 * 24


def real_shop_facts(instance: Instance) -> dict[str, Any]:
    jobs, features = instance.jobs, instance.features
    steps = [step for job in jobs for step in job.operations if not step.plain]
    machines = (len({one.machine for one in step.choices}) for step in steps)
    families = Counter(job.family_of(step) for job in jobs for step in job.operations)
    return {
        "features": [str(feature) for feature in features],
        "choices": _spread([count for count in machines if count > 1]),
        "waits": _spread([step.wait for step in steps if step.wait]),
        "longest_waits": _spread([step.max_wait for step in steps if step.max_wait is not None]),
        "no_wait": sum(step.max_wait == 0 for step in steps),
        "operations_with_needs": sum(any(one.needs for one in step.choices) for step in steps),
        "operation_releases": _spread([step.release for step in steps if step.release]),
        "no_pause": sum(not step.pause for step in steps),
        "assemblies": _spread([len(job.after) for job in jobs if job.after]),
        "weights": _spread([job.weight for job in jobs]) if Feature.WEIGHTS in features else None,
        "families": dict(families) if Feature.FAMILIES in features else {},
        "machine_details": [
            _machine(instance, instance.machine(name)) for name in instance.machines
        ],
        "resources": _resources(instance, steps),
        "calendars": {
            name: _calendar(calendar, instance.clock)
            for name, calendar in instance.calendars.items()
        },
    }


def _spread(values: list[Any]) -> dict[str, Time] | None:
    return {"count": len(values), "least": min(values), "most": max(values)} if values else None


def _count_and_calendar(instance: Instance, resource: Resource) -> dict[str, Any]:
    counts = {factory: resource.count_in(factory) for factory in _places(instance, resource)}
    calendars = {f: instance.calendar_of(resource, f) for f, count in counts.items() if count}
    return {"name": resource.name, "count": _once(counts), "calendar": _once(calendars)}


def _machine(instance: Instance, machine: Machine) -> dict[str, Any]:
    changeovers = _spread(list(machine.changeovers.values()))
    families = {family for pair in machine.changeovers for family in pair} - {None}
    return _count_and_calendar(instance, machine) | {
        "changeovers": changeovers and changeovers | {"families": len(families)},
    }


def _resources(instance: Instance, steps: Sequence[Operation]) -> list[dict[str, Any]]:
    """A resource's load is the work for each of its units, were it spread evenly over all.

    The least is what no choice avoids, and the most is what the choices could give it.
    """
    operations = Counter[Label]()
    least: defaultdict[Label, Time] = defaultdict(int)
    most: defaultdict[Label, Time] = defaultdict(int)
    for step in steps if instance.resources else ():
        works: dict[Label, list[list[Time]]] = {}
        for choice in step.choices:
            duration = choice.duration
            times = [duration] if isinstance(duration, (int, float)) else [*duration.values()]
            for name, need in choice.needs.items():
                works.setdefault(name, []).append([need * time for time in times])
        for name, own in works.items():
            operations[name] += 1
            most[name] += max(chain(*own), default=0)
            least[name] += min(chain(*own), default=0) if len(own) == len(step.choices) else 0
    found = []
    for one in instance.resources:
        units = sum(map(one.count_in, instance.factories))
        load = {"least": least[one.name] / units, "most": most[one.name] / units}
        found.append(
            _count_and_calendar(instance, one)
            | {"operations": operations[one.name]}
            | {"load": {end: tidy(round(time, 2)) for end, time in load.items()}}
        )
    return found


def _places(instance: Instance, resource: Resource) -> tuple[Label, ...]:
    """One factory stands for all, where they cannot differ."""
    differs = resource.names_factories or not isinstance(instance.calendar, str | None)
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
