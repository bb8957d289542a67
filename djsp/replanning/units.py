"""Give out identical operators and tools so that they keep the work that they had."""

from collections import defaultdict, deque

from ..model.features import Feature
from ..model.working_time import NEVER
from .problem_lists import Baseline
from .timetable import Timetable


def with_old_units(plan: Timetable, baseline: Baseline) -> Timetable:
    """Return the same times with the units chosen anew, in the order of time.

    That works wherever a resource's count suffices, but for pins, whose units are given: between
    them, no one unit may be free for long enough. Check the result for `broken_pins`.
    """
    shop = plan.shop
    if Feature.RESOURCES not in shop.problem.features:
        return plan
    order = [op for op in plan.in_order() if len(plan.held[op]) > 1]
    old_work: defaultdict[int, deque[int]] = defaultdict(deque)
    pinned_work: defaultdict[int, deque[int]] = defaultdict(deque)
    for op in order:
        for unit in (baseline.held[op] or ())[1:]:
            old_work[unit].append(op)
        for unit in shop.pins.get(op, ())[1:]:
            pinned_work[unit].append(op)
    held, free = list(plan.held), list(shop.ready)

    def wanted_at(work: deque[int]) -> int:
        return plan.start[work[0]] if work else NEVER

    for op in order:
        own = (baseline.held[op] or ())[1:]
        for queue in (work[unit] for work in (old_work, pinned_work) for unit in own):
            if queue and queue[0] == op:
                queue.popleft()
        if op in shop.pins:
            held[op] = shop.pins[op]
        else:
            start, end, units = plan.start[op], plan.end[op], []
            for pool, need in shop.pools(held[op]):
                # After its own, it takes the unit that is wanted soonest once it is done with it.
                ranks = [
                    (
                        free[unit] > start,
                        wanted_at(pinned_work[unit]) < end,
                        unit not in own,
                        wanted_at(old_work[unit]) < end,
                        abs(wanted_at(old_work[unit]) - end),
                        unit,
                    )
                    for unit in pool
                ]
                units += [rank[-1] for rank in sorted(ranks)[:need]]
            held[op] = held[op][0], *sorted(units)
        for unit in held[op][1:]:
            free[unit] = max(free[unit], plan.end[op])
    return Timetable.of(shop, held, plan.start)
