"""A schedule is held here as a list, with the frontiers of its two parts, in either direction."""

from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import ABSENT, FRESH, INFEASIBLE, Ints, Problem
from djsp.model.working_time import FOREVER, WorkingTime

from ..activity_list.generation import Timetable
from ..arrays import Floats, Records
from ..general.calendars import Calendars, new_calendars, working_span
from ..general.shop import Shop
from ..jit import inlined, kernel
from ..references import by_reference

STEP = np.dtype(
    [
        ("start", "i8"),  # As it was last timed, which may have been in a trial.
        ("end", "i8"),
        ("arrival", "i8"),
        ("kept_arrival", "i8"),  # The same, in the window as it stands.
        ("kept_end", "i8"),
        ("trail", "i8"),  # Where the trail has what it overwrote in `far`.
        ("release", "i8"),
        ("deadline", "i8"),  # Its latest end.
        ("latest_end", "i8"),  # The same, if its successors beyond the window are to stay.
        ("done", "i8"),  # Going forward, when its job can go on: its end + `lag`.
        ("lag", "i8"),
        ("duration", "i8"),
        ("mode", "u4"),
        ("machine", "u4"),
        ("family", "u4"),
        ("calendar", "u4"),
        ("period", "u4"),  # A guess, for the next lookup in the calendar.
        ("factory", "u4"),
        ("first_need", "u4"),
        ("stop_need", "u4"),
        ("pause", "?"),
        ("beyond", "?"),  # Whether the window has still to reach it.
        ("moving", "?"),
    ],
    align=True,
)
ARC = np.dtype([("lag", "i8"), ("op", "u4")], align=True)


@by_reference
class Direction(NamedTuple):
    """This is the shop as one direction of time sees it."""

    calendars: Calendars
    changeovers: Ints
    first_arc: Ints
    """By operation, and for one more: where the arcs into it begin."""
    arcs: Records
    opening: Ints
    """This is the frontier before any work."""


@by_reference
class SplitSchedule(NamedTuple):
    """This is one worker's schedule, which the window splits into a near and a far part."""

    calendar: Ints
    """This and the next two are the activity list's, from its `Timetable`."""
    first_need: Ints
    needs: Records
    by_speed: Ints
    """By kind: each operation's modes from the shortest on, and those that cannot be used last."""
    usable: Ints
    """By kind and operation: how many modes can be used."""
    groups: Ints
    """Each factory has a row: its first place in `order`, and its first machine. A last row closes
    them. Factories that are joined by assemblies share one row."""
    steps: Records
    """By operation."""
    order: Ints
    trial_order: Ints
    near: Ints
    """The operations before the window leave this frontier: a time for each machine and unit, and
    then each machine's family. The times of one resource's units are in rising order."""
    trial: Ints
    far: Ints
    """Those beyond the window leave this one, in the other direction of time."""
    trail: Ints
    """This has what the operations have overwritten in `far`."""
    opposite: Ints
    """By unit: the one that it meets in `far`, where the first to be free meets the first needed.
    """
    latest: Ints
    """By machine and unit: when `far` needs it, in this direction of time."""
    prices: Floats
    """By unit: what a tick costs."""
    excess: Floats


def new_directions(problem: Problem, shop: Shop, length: int) -> tuple[Direction, Direction]:
    """Return the shop and its mirror image, in which the moment `length` is time 0."""
    factory, centre = problem.machine_location
    is_machine = np.isin(centre, problem.centre)
    ready = problem.ready[np.lexsort((problem.ready * ~is_machine, centre, factory))]
    before, after, _ = problem.arcs
    forward = Direction(
        shop.calendars,
        shop.changeovers,
        *_arcs_into(problem, after, before),
        np.concatenate([ready, problem.last_family]),
    )
    backward = Direction(
        new_calendars([_mirrored(calendar, length) for calendar in problem.calendars], length),
        np.concatenate([table.T.ravel() for table in problem.changeovers]),
        *_arcs_into(problem, before, after),
        np.repeat([0, FRESH], len(ready)),
    )
    return forward, backward


def _arcs_into(problem: Problem, heads: Ints, tails: Ints) -> tuple[Ints, Records]:
    """Index the arcs by their heads. Their lags are set once the factories are known."""
    arcs = np.zeros(len(heads), ARC)
    arcs["op"] = tails[np.argsort(heads, kind="stable")]
    return np.append(0, np.cumsum(np.bincount(heads, minlength=problem.operations))), arcs


def _mirrored(calendar: WorkingTime, length: int) -> WorkingTime:
    periods = [(length - end, length - start) for start, end in calendar.between(0, length)]
    return WorkingTime((*reversed(periods), (length + 1, FOREVER)))


def pool_sizes(problem: Problem) -> Ints:
    """By machine and unit: how many of its kind its factory has."""
    factory, centre = problem.machine_location
    return np.asarray(problem.count[problem.kind[factory], centre])


def trail_length(problem: Problem) -> int:
    """Return how many entries of a frontier all operations together may overwrite."""
    held = problem.count.max(axis=0)[problem.occupies[:, 1:]] * (problem.demand[:, 1:] > 0)
    return int(np.maximum.reduceat(2 + held.sum(axis=1), problem.first_mode[:-1]).sum())


def new_split_schedule(problem: Problem, timetable: Timetable, groups: int) -> SplitSchedule:
    units = len(problem.ready)
    usable = problem.duration != ABSENT
    durations = np.where(usable, problem.duration, INFEASIBLE)
    steps = np.zeros(problem.operations, STEP)
    steps["pause"] = problem.pause
    factory, centre = problem.machine_location
    first, count = problem.first_machine[factory, centre], pool_sizes(problem)
    own = np.arange(units)
    return SplitSchedule(
        calendar=timetable.calendar,
        first_need=timetable.first_need,
        needs=timetable.needs,
        by_speed=np.array([np.lexsort((row, problem.operation)) for row in durations]),
        usable=np.ascontiguousarray(np.add.reduceat(usable, problem.first_mode[:-1], 1, np.int64)),
        groups=np.zeros((groups + 1, 2), np.int64),
        steps=steps,
        order=np.zeros(problem.operations, np.int64),
        trial_order=np.zeros(problem.operations, np.int64),
        near=np.zeros(2 * units, np.int64),
        trial=np.zeros(2 * units, np.int64),
        far=np.zeros(2 * units, np.int64),
        trail=np.zeros(trail_length(problem), np.int64),
        opposite=np.where(np.isin(centre, problem.centre), own, 2 * first + count - 1 - own),
        latest=np.zeros(units, np.int64),
        prices=np.zeros(units),
        excess=np.zeros(units + problem.operations),
    )


@inlined
def set_mode(shop: Shop, split: SplitSchedule, step: Any, mode: Any, machine: Any) -> None:
    kind = np.uint64(shop.kind[step.factory])
    chosen, calendar = shop.modes[kind, np.uint64(mode)], split.calendar[kind, np.uint64(mode)]
    step.mode, step.machine = mode, machine
    step.duration, step.family = chosen.duration, chosen.family
    if step.calendar != calendar:
        step.calendar, step.period = calendar, 0
    step.first_need = split.first_need[np.uint64(mode)]
    step.stop_need = split.first_need[np.uint64(mode + 1)]


@inlined
def append(shop: Shop, split: SplitSchedule, direction: Direction, frontier: Ints, op: Any) -> None:
    """Time an operation after all that the frontier stands for, and move the frontier on."""
    step = split.steps[np.uint64(op)]
    start = step.release
    for index in range(direction.first_arc[np.uint64(op)], direction.first_arc[np.uint64(op + 1)]):
        arc = direction.arcs[np.uint64(index)]
        start = max(start, split.steps[arc.op].end + arc.lag)
    step.arrival = step.start = step.end = start
    if not step.duration:
        return
    start = max(start, set_up(shop, direction, frontier, step.machine, step.family))
    for index in range(step.first_need, step.stop_need):
        need = split.needs[np.uint64(index)]
        first = shop.centres[step.factory, need.resource].first_machine
        start = max(start, frontier[np.uint64(first + need.demand - 1)])
    end = start + step.duration
    if step.calendar:
        calendar, guess = np.int64(step.calendar), np.int64(step.period)
        start, end, step.period = working_span(
            direction.calendars, calendar, start, step.duration, step.pause, guess
        )
    step.start, step.end = start, end
    occupy(shop, split, frontier, step, start, end)


@inlined
def set_up(shop: Shop, direction: Direction, frontier: Ints, machine: Any, family: Any) -> int:
    """Return when a machine could be ready for a family, after its changeover."""
    about, free = shop.machines[np.uint64(machine)], frontier[np.uint64(machine)]
    if not about.changes_over:
        return free  # type: ignore[no-any-return]
    last = frontier[np.uint64(len(shop.machines) + machine)]
    changeover = direction.changeovers[np.uint64(about.table + last * about.families + family)]
    if changeover and about.calendar:
        calendar = np.int64(about.calendar)
        return working_span(direction.calendars, calendar, free, changeover, True, 0)[1]
    return free + changeover  # type: ignore[no-any-return]


@inlined
def occupy(
    shop: Shop, split: SplitSchedule, frontier: Ints, step: Any, start: int, end: int
) -> None:
    """Move the frontier past some work, which takes the units that came free last before it."""
    frontier[step.machine] = end
    frontier[np.uint64(len(shop.machines) + step.machine)] = step.family
    for index in range(step.first_need, step.stop_need):
        need = split.needs[np.uint64(index)]
        pool, demand = shop.centres[step.factory, need.resource], np.int64(need.demand)
        stop = pool.first_machine + pool.count
        for unit in range(pool.first_machine, stop - demand):
            own, later = frontier[np.uint64(unit)], frontier[np.uint64(unit + demand)]
            frontier[np.uint64(unit)] = own if later <= start else min(later, max(own, end))
        for unit in range(stop - demand, stop):
            frontier[np.uint64(unit)] = max(frontier[np.uint64(unit)], end)


@kernel
def use_trail(shop: Shop, split: SplitSchedule, step: Any, saving: bool) -> int:
    """Save the entries of `far` that some work overwrites, or put them back. Return their end."""
    top = _use_trail(split, np.int64(step.trail), np.int64(step.machine), 1, saving)
    top = _use_trail(split, top, len(shop.machines) + np.int64(step.machine), 1, saving)
    for index in range(step.first_need, step.stop_need):
        pool = shop.centres[step.factory, split.needs[index].resource]
        top = _use_trail(split, top, np.int64(pool.first_machine), np.int64(pool.count), saving)
    return top


@inlined
def _use_trail(split: SplitSchedule, top: Any, first: Any, count: Any, saving: bool) -> int:
    for entry in range(count):
        if saving:
            split.trail[top + entry] = split.far[first + entry]
        else:
            split.far[first + entry] = split.trail[top + entry]
    return top + count  # type: ignore[no-any-return]
