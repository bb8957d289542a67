"""The serial schedule generation scheme places one chain after another, each as early as it fits.

This is the compiled twin of `dispatch`. A chain is fitted by the step-back loop of Schuster and
Framinan (2003): where an operation would wait too long, the one before it must end later.
"""

from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import ABSENT, NO_DUE, Ints, Problem

from ..arrays import Floats, Records
from ..general.calendars import ENDLESS, start_at, worked, working_span
from ..general.graph import changeover
from ..general.precedence import arcs_into
from ..general.shop import Shop
from ..jit import inlined, kernel
from ..references import by_reference
from .lists import MOST_MACHINES, STEPS_BACK, chain_starts
from .profiles import TRIAL, Profiles, book, new_profiles, profile_in, room

RULE = np.dtype(
    [
        ("release", "i8"),
        ("latest_start", "i8"),
        ("max_wait", "i8"),
        ("chain", "u4"),
        ("pause", "?"),
        ("flexible", "?"),  # Whether it has another mode or machine.
    ],
    align=True,
)
NEED = np.dtype([("resource", "u4"), ("demand", "i4")], align=True)
SLOT = np.dtype(
    [
        ("start", "i8"),
        ("end", "i8"),
        ("done", "i8"),  # When its job can go on: its end + `lag`.
        ("lag", "i8"),
        ("load", "i8"),  # Its duration, and what it added to its machine's changeovers.
        ("excess", "i8"),  # The ticks by which it starts too late.
        ("least_end", "i8"),
        ("keeps_until", "i8"),  # It keeps its mode and machine, unless it would then end later.
        ("mode", "u4"),
        ("machine", "u4"),
    ],
    align=True,
)
TALLY = np.dtype(
    [
        ("work", "i8"),
        ("booked", "i8"),  # The prefix has so many chains.
        ("empty_from", "i8"),  # Nothing has been placed after this moment.
        ("tolerance", "i8"),  # This is added to each `keeps_until`.
        ("load_weight", "f8"),  # In a choice of mode, a tick of load counts as so much delay.
        ("start_weight", "f8"),  # Unless it is 0, the parallel scheme orders a new list.
        ("excess", "i8"),  # The sum over the committed slots.
        ("factory", "i8"),  # A trial changes this factory and the next field's.
        ("other_factory", "i8"),
        ("sweep_start", "i8"),  # Moves are made from this position to before the next field's.
        ("sweep_stop", "i8"),
        ("urgent_job", "i8"),  # It breaks a rule, and the sweep is where it is. Or NO_JOB.
        ("is_new", "?"),  # Whether the list has been loaded, and is still to be placed.
    ],
    align=True,
)
ENTRY = np.dtype([("key", "f8"), ("chain", "i8")])
_FIT_WORK, _BOOK_WORK = 4, 8


@by_reference
class Timetable(NamedTuple):
    """This is a worker's activity list and its schedule, with the rules that `Shop` lacks."""

    rules: Records
    """By operation."""
    first: Ints
    """By chain, and for one more: its first operation."""
    calendar: Ints
    """By kind and mode."""
    first_need: Ints
    """By mode, and for one more: where its `needs` begin."""
    needs: Records
    longest_changeover: Ints
    """By work centre."""
    profiles: Profiles
    period: Ints
    """By calendar: a guess for the next lookup."""
    order: Ints
    position: Ints
    slots: Records
    committed_order: Ints
    committed_slots: Records
    soonest: Ints
    """By position, and for one more: the earliest start from there on."""
    priority: Floats
    """By chain, for the parallel scheme."""
    heap: Records
    tally: Records


def new_timetable(problem: Problem) -> Timetable:
    first, rules = chain_starts(problem), np.zeros(problem.operations, RULE)
    chains = len(first) - 1
    rules["release"], rules["pause"] = problem.release, problem.pause
    rules["max_wait"], rules["latest_start"] = problem.max_wait, problem.latest_start
    rules["chain"] = np.repeat(np.arange(chains), np.diff(first))
    machines = problem.count.max(axis=0)[problem.centre]
    rules["flexible"] = np.add.reduceat(machines, problem.first_mode[:-1]) > 1
    needed = problem.occupies[:, 1:] >= 0
    needs = np.zeros(needed.sum(), NEED)
    needs["resource"] = problem.occupies[:, 1:][needed]
    needs["demand"] = problem.demand[:, 1:][needed]
    return Timetable(
        rules,
        first,
        np.ascontiguousarray(problem.mode_calendar),
        np.append(0, np.cumsum(needed.sum(axis=1))),
        needs,
        np.array([table.max() for table in problem.changeovers]),
        new_profiles(problem),
        np.zeros(len(problem.calendars), np.int64),
        np.arange(chains),
        np.arange(chains),
        np.zeros(problem.operations, SLOT),
        np.arange(chains),
        np.zeros(problem.operations, SLOT),
        np.full(chains + 1, ENDLESS),
        np.zeros(chains),
        np.zeros(problem.jobs, ENTRY),
        np.zeros(1, TALLY),
    )


@kernel
def fit_chain(shop: Shop, timetable: Timetable, chain: Any) -> None:
    """Time a chain beside the trial's bookings. Its slots say its factory, and what it prefers."""
    first, stop = timetable.first[chain], timetable.first[chain + 1]
    slots, rules, tally = timetable.slots, timetable.rules, timetable.tally[0]
    arrival = _arrival(shop, timetable, first)
    op, steps = first, 2 * STEPS_BACK * (stop - first)
    while op < stop:
        slot, rule = slots[np.uint64(op)], rules[np.uint64(op)]
        ready, latest = arrival, NO_DUE
        if op > first:
            before = slots[np.uint64(op - 1)]
            ready, latest = before.done, before.end + rules[np.uint64(op - 1)].max_wait
        _choose(
            shop, timetable, op, first, max(ready, rule.release), min(latest, rule.latest_start)
        )
        if slot.start <= latest or not steps:
            slot.excess = max(0, slot.start - latest) + max(0, slot.start - rule.latest_start)
            op += 1
            continue
        op, steps = op - 1, steps - 1
        slots[np.uint64(op)].least_end = slot.start - rules[np.uint64(op)].max_wait
        if not steps or slot.end > shop.objective[0].horizon:
            op, steps = first, 0
            for each in range(first, stop):
                slots[each].least_end = 0
        elif steps == STEPS_BACK * (stop - first):
            op, slots[first].least_end = first, max(slots[first].end, tally.empty_from)
    for op in range(first, stop):
        slots[np.uint64(op)].least_end = 0
    tally.empty_from = max(tally.empty_from, slots[stop - 1].end)


@kernel
def book_chain(shop: Shop, timetable: Timetable, layer: int, chain: int) -> None:
    profiles = timetable.profiles
    for op in range(timetable.first[chain], timetable.first[chain + 1]):
        slot = timetable.slots[np.uint64(op)]
        slot.keeps_until = slot.end
        if slot.end > slot.start:
            home = shop.machines[slot.machine]
            family = np.int64(shop.modes[np.uint64(home.kind), slot.mode].family)
            profile = profile_in(profiles, layer, slot.machine)
            book(profiles.steps, profile, slot.start, slot.end, 1, family)
            needs = needs_of(timetable, slot.mode)
            for index in needs:
                need = timetable.needs[np.uint64(index)]
                unit = shop.centres[np.uint64(home.factory), need.resource].first_machine
                profile = profile_in(profiles, layer, unit)
                book(profiles.steps, profile, slot.start, slot.end, np.int64(need.demand), 0)
            timetable.tally[0].work += _BOOK_WORK * (1 + needs.stop - needs.start)


@inlined
def needs_of(timetable: Timetable, mode: Any) -> range:
    return range(timetable.first_need[np.uint64(mode)], timetable.first_need[np.uint64(mode + 1)])


@inlined
def _arrival(shop: Shop, timetable: Timetable, op: Any) -> int:
    job, arrival = shop.operations[op].job, 0
    if op > shop.jobs[job].first_op:
        return timetable.slots[op - 1].done  # type: ignore[no-any-return]
    for arc in arcs_into(shop.precedence, job):
        arrival = max(arrival, timetable.slots[shop.precedence.ends[arc]].done)
    return arrival


@inlined
def _choose(shop: Shop, timetable: Timetable, op: Any, first: Any, ready: Any, latest: Any) -> None:
    """Fill an operation's slot. `first` begins its chain, and it should start by `latest`."""
    slot, tally = timetable.slots[np.uint64(op)], timetable.tally[0]
    slot.start, slot.end, slot.load = _fit(
        shop, timetable, op, first, slot.mode, slot.machine, ready, ENDLESS
    )
    is_content = slot.end <= max(slot.keeps_until + tally.tolerance, slot.least_end)
    if timetable.rules[np.uint64(op)].flexible and not (is_content and slot.start <= latest):
        _choose_anew(shop, timetable, op, first, ready, latest)
    slot.lag = shop.precedence.lag[np.uint64(shop.machines[slot.machine].kind), np.uint64(op)]
    slot.done = slot.end + slot.lag


@kernel
def _choose_anew(
    shop: Shop, timetable: Timetable, op: int, first: int, ready: int, latest: int
) -> None:
    """Take the mode and machine that start in time, and then have the least end and load."""
    slot, operation = timetable.slots[op], shop.operations[op]
    home = shop.machines[slot.machine]
    weight = timetable.tally[0].load_weight * (not slot.least_end)
    tried = slot.mode, slot.machine
    timetable.tally[0].work += operation.modes >> 1
    for mode in range(operation.first_mode, operation.first_mode + operation.modes):
        chosen = shop.modes[home.kind, mode]
        centre = shop.centres[home.factory, chosen.centre]
        for turn in range(min(centre.count, MOST_MACHINES) * (chosen.duration != ABSENT)):
            machine = centre.first_machine + (op + turn) % centre.count
            least = slot.end + weight * slot.load
            limit = np.int64(least - (1 + weight) * chosen.duration)
            if slot.start > latest:
                limit = slot.start
            if limit >= ready and (mode != tried[0] or machine != tried[1]):
                start, end, load = _fit(shop, timetable, op, first, mode, machine, ready, limit)
                if (max(start, latest), end + weight * load) < (max(slot.start, latest), least):
                    slot.start, slot.end, slot.load = start, end, load
                    slot.mode, slot.machine = mode, machine


@inlined
def _fit(
    shop: Shop,
    timetable: Timetable,
    op: Any,
    first: Any,
    mode: Any,
    machine: Any,
    start: Any,
    limit: Any,
) -> tuple[int, int, int]:
    """Return the start, end and load of the first slot that does not end before its `least_end`.

    The times are ENDLESS if it would start after `limit`.
    """
    home, least_end = shop.machines[np.uint64(machine)], timetable.slots[np.uint64(op)].least_end
    chosen = shop.modes[np.uint64(home.kind), np.uint64(mode)]
    duration, calendar = chosen.duration, timetable.calendar[np.uint64(home.kind), np.uint64(mode)]
    if not duration:
        return max(start, least_end), max(start, least_end), 0
    if least_end > start + duration:
        point = _worked(shop, timetable, calendar, least_end - 1) + 1 - duration
        start = max(start, _start_at(shop, timetable, calendar, max(0, point)))
    profiles, needs = timetable.profiles, needs_of(timetable, mode)
    profile = profile_in(profiles, TRIAL, machine)
    while start <= limit:
        timetable.tally[0].work += _FIT_WORK
        end, load = start + duration, duration
        if calendar:
            pause, guess = timetable.rules[np.uint64(op)].pause, timetable.period[calendar]
            start, end, timetable.period[calendar] = working_span(
                shop.calendars, calendar, start, duration, pause, guess
            )
            timetable.tally[0].work += 2 * _FIT_WORK
        later, gap = room(profiles.steps, profile, start, end, duration, 1)
        if not calendar:
            start, end = later, later + duration
        if later == start and home.changes_over:
            later, added = _after_changeover(
                shop, timetable, op, first, mode, machine, gap, start, end
            )
            load += added
        for index in needs:
            if later > start:
                break
            need = timetable.needs[np.uint64(index)]
            unit = shop.centres[np.uint64(home.factory), need.resource].first_machine
            pool = profile_in(profiles, TRIAL, unit)
            later = room(profiles.steps, pool, start, end, duration, np.int64(need.demand))[0]
            timetable.tally[0].work += _FIT_WORK
        if later == start:
            return start, end, load
        start = later
    return ENDLESS, ENDLESS, 0


@kernel
def _after_changeover(
    shop: Shop,
    timetable: Timetable,
    op: int,
    first: int,
    mode: int,
    machine: int,
    gap: Any,
    start: int,
    end: int,
) -> tuple[int, int]:
    """Return `start` if its gap holds both changeovers, or else the next moment to try.

    What they add to the machine's changeovers is returned too.
    """
    home, steps = shop.machines[machine], timetable.profiles.steps
    family, following = shop.modes[home.kind, mode].family, steps[gap + np.uint64(1)]
    since, before = steps[gap].time, np.int64(steps[gap].family)
    for earlier in range(first, op):  # These are not booked yet.
        slot = timetable.slots[earlier]
        if slot.machine == machine and since <= slot.start < slot.end:
            since, before = slot.end, np.int64(shop.modes[home.kind, slot.mode].family)
    timetable.tally[0].work += _FIT_WORK + ((op - first) >> 2)
    into = changeover(shop, machine, before, family)
    if into:
        changed = _worked(shop, timetable, home.calendar, since) + into
        ready = _start_at(shop, timetable, home.calendar, changed)
        if ready > start:
            return ready, 0
    if following.time == ENDLESS:
        return start, into
    after = np.int64(following.family)
    out = changeover(shop, machine, family, after)
    changed = _worked(shop, timetable, home.calendar, end) + out
    if changed > _worked(shop, timetable, home.calendar, following.time):
        return following.time, 0
    return start, into + out - changeover(shop, machine, before, after)


@inlined
def after_any_changeover(shop: Shop, timetable: Timetable, slot: Any) -> int:
    """Return the moment after which a slot can hold up neither its job nor its machine."""
    home = shop.machines[slot.machine]
    if not home.changes_over:
        return slot.done  # type: ignore[no-any-return]
    changed = _worked(shop, timetable, home.calendar, slot.end)
    changed += timetable.longest_changeover[home.centre]
    return max(slot.done, _start_at(shop, timetable, home.calendar, changed))


@kernel
def _worked(shop: Shop, timetable: Timetable, calendar: int, moment: int) -> int:
    guess = timetable.period[calendar]
    point, timetable.period[calendar] = worked(shop.calendars, calendar, moment, guess)
    return point


@kernel
def _start_at(shop: Shop, timetable: Timetable, calendar: int, point: int) -> int:
    if not calendar:
        return point
    return start_at(shop.calendars, calendar, point, timetable.period[calendar])[0]
