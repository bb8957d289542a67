"""A `Plant`, packed for the kernels. All workers share it, and none writes to it."""

from typing import NamedTuple

import numpy as np

from djsp.model.plant import Plant
from djsp.model.problem import Ints

from ..records import Ops, Records
from ..references import by_reference
from .hours import Hours, new_hours

STEP = np.dtype(
    [("first_choice", "i8"), ("choices", "i8"), ("wait", "i8"), ("job", "i8")], align=True
)
CHOICE = np.dtype([("duration", "i8"), ("machine", "u4"), ("family", "u4")], align=True)
GROUP = np.dtype([("first_unit", "i8"), ("count", "i8")], align=True)
UNIT = np.dtype(
    [
        ("factory", "i8"),
        ("kind", "i8"),
        ("machine", "i8"),
        ("calendar", "i8"),  # 0 is always open.
        ("table", "i8"),  # Where its machine's changeovers begin,
        ("families", "i8"),  # and the length of their rows.
        ("beyond", "i8"),  # The horizon, on its open time.
        ("stretch", "f8"),  # Ticks that pass for each open one, on average.
        ("changes_over", "?"),
    ],
    align=True,
)
ROUTE = np.dtype(
    [
        ("first_op", "i8"),
        ("last_op", "i8"),
        ("links", "i8"),  # From here on: its parts' last operations,
        ("followers", "i8"),  # then the first operations of the jobs that need it,
        ("stop", "i8"),  # up to here.
        ("due", "i8"),
        ("weight", "i8"),
    ],
    align=True,
)


@by_reference
class Shop(NamedTuple):
    routes: Records
    """By job."""
    steps: Records
    """By operation."""
    choices: Records
    """By kind and choice."""
    delivery: Ints
    """By kind and job, or -1 where the job is not allowed."""
    kind: Ints
    """By factory."""
    groups: Records
    """By factory and machine."""
    units: Records
    changeovers: Ints
    links: Ops
    hours: Hours


def new_shop(plant: Plant, length: int) -> Shop:
    """`length` is about that of a plan."""
    steps = np.zeros(plant.operations, STEP)
    steps["first_choice"], steps["choices"] = plant.first_choice[:-1], np.diff(plant.first_choice)
    steps["wait"], steps["job"] = plant.wait, plant.job
    choices = np.zeros(plant.duration.shape, CHOICE)
    choices["duration"], choices["machine"] = plant.duration, plant.machine
    choices["family"] = plant.family
    groups = np.zeros(plant.first_unit.shape, GROUP)
    groups["first_unit"], groups["count"] = plant.first_unit, plant.count[plant.kind]
    routes, links = _routes(plant)
    return Shop(
        routes,
        steps,
        choices,
        np.ascontiguousarray(np.where(plant.allowed, plant.delivery, -1)),
        plant.kind,
        groups,
        _units(plant, length),
        np.concatenate([table.ravel() for table in plant.changeovers]),
        links,
        new_hours(plant.calendars),
    )


def _units(plant: Plant, length: int) -> Records:
    factory, machine = plant.unit_place
    widths = np.array([len(table) for table in plant.changeovers])
    beyond = np.array([hours.worked(plant.horizon) for hours in plant.calendars])
    stretch = np.array([length / max(hours.worked(length), 1) for hours in plant.calendars])
    units = np.zeros(len(factory), UNIT)
    units["factory"], units["kind"], units["machine"] = factory, plant.kind[factory], machine
    units["table"], units["families"] = (np.cumsum(widths**2) - widths**2)[machine], widths[machine]
    units["changes_over"] = np.array([table.any() for table in plant.changeovers])[machine]
    units["calendar"] = calendar = plant.unit_calendar
    units["beyond"], units["stretch"] = beyond[calendar], np.clip(stretch, 1, 20)[calendar]
    return units


def _routes(plant: Plant) -> tuple[Records, Ops]:
    first, last = plant.first_op[:-1].tolist(), (plant.first_op[1:] - 1).tolist()
    followers: list[list[int]] = [[] for _ in first]
    for job, parts in enumerate(plant.parts):
        for part in parts:
            followers[part].append(first[job])
    links: list[int] = []
    marks = []
    for parts, needing in zip(plant.parts, followers, strict=True):
        marks.append((len(links), len(links) + len(parts), len(links) + len(parts) + len(needing)))
        links += [last[part] for part in parts] + needing
    routes = np.zeros(plant.jobs, ROUTE)
    routes["first_op"], routes["last_op"] = first, last
    routes["links"], routes["followers"], routes["stop"] = np.array(marks).T
    routes["due"], routes["weight"] = plant.due, plant.weight
    return routes, np.array(links, np.uint32)
