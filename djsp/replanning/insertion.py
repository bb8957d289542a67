"""Insert operations into the first gaps of a timetable, and keep the longest waits between them.

Operations that longest waits tie together form a *chain*, which is inserted as a whole.
"""

from collections.abc import Mapping

from ..model.working_time import NEVER
from .problem_lists import Baseline, Held
from .timetable import Timetable

# Calendars may leave a chain no room at any time, so it is given up after this many delays.
_MOST_DELAYS = 500


def fit_in(
    plan: Timetable, op: int, held: Held | None, start: int, least_end: int = 0, last: int = NEVER
) -> None:
    """Insert it into the first gap from `start` on, but so that it lasts until `least_end`.

    Unless told what it is to hold, it takes the choice that is done soonest, of those that are in
    time for the longest wait before it. If it cannot start by `last`, it may be put off for ever.
    """
    time = max(start, plan.arrival(op))

    def gap(any_units: bool) -> int:
        first = max(time, plan.start_to_last(op, least_end)) if least_end > time else time
        return plan.gap_from(op, first, last, any_units=any_units)

    def outcome(choice: Held) -> tuple[int, int, Held, int]:
        plan.choose(op, choice)
        at = gap(any_units=True)
        too_long = max(at - plan.waits_until(op), 0)
        return too_long, plan.hours[op].end_of(at, plan.duration[op]), plan.held[op], at

    if held is None:
        choices = plan.shop.choices(op, plan.factory[plan.shop.job[op]])
        *_, held, start = min(map(outcome, choices), key=lambda one: one[:2])
        plan.choose(op, held)
    else:
        plan.choose(op, held)
        start = gap(any_units=False)
    plan.insert(op, start)


def fit_chain(
    plan: Timetable,
    chain: range,
    held: Mapping[int, Held | None],
    start: Mapping[int, int | None],
    last: int = NEVER,
) -> None:
    """Insert a chain in order. Where the job would wait too long, the earlier work is delayed.

    The wait before its first operation may still be too long. `last` is as for that operation.
    """
    shop, op, delays = plan.shop, chain[0], 0
    least_end = dict.fromkeys(chain, 0)
    if (pin := chain.stop) in shop.pins:
        least_end[pin - 1] = shop.release[pin] - shop.max_wait[pin - 1]
    while op in chain:
        fit_in(
            plan,
            op,
            held.get(op),
            start.get(op) or 0,
            least_end[op],
            last if op == chain[0] else NEVER,
        )
        is_late = op > chain[0] and plan.waits_until(op) < plan.start[op] < NEVER
        if is_late and (delays := delays + 1) < _MOST_DELAYS:
            least_end[op - 1] = plan.start[op] - shop.max_wait[op - 1]
            plan.remove(op)
            plan.remove(op := op - 1)
        else:
            op += 1


def fit_route(
    plan: Timetable, job: int, held: Mapping[int, Held | None], start: Mapping[int, int | None]
) -> None:
    for chain in dict.fromkeys(map(plan.shop.chain, plan.shop.routes[job])):
        fit_chain(plan, chain, held, start)


def fit_in_time(plan: Timetable, chain: range, baseline: Baseline) -> bool:
    """Insert a chain so that its longest waits hold, and tell whether they do.

    For that it gives up its old starts if it must, and then its old machines and units.
    """
    held, start = baseline.of(chain)
    for number, kept in enumerate([(held, start), (held, {}), ({}, {})]):
        for op in chain if number else ():
            plan.remove(op)
        fit_chain(plan, chain, *kept)
        if not plan.waiting_too_long(chain):
            return True
    return False
