"""Place a job's next operation, and find where the jobs that this touches would go next.

A front's value is what its jobs still cost, less the rent of all machine time that is still free.
Each function returns the rise in that value, and changes the front only if it is to `keep` it.
"""

import math
from typing import Any

import numpy as np

from ..jit import inlined, kernel
from ..records import Records
from .costs import cost_at
from .fronts import NO_END, NO_UNIT, Fronts
from .graph import changeover
from .hours import Hours, fitting, moment_at, worked_by
from .rents import Rents, on_grid, part_share, read
from .shop import Shop

_IMPATIENCE = 1e-3
"""The cost of a tick of waiting, which only breaks ties between units."""


@inlined
def advance(
    shop: Shop, rents: Rents, costs: Records, fronts: Fronts, front: Any, job: Any, keep: bool
) -> float:
    """The unit's end and family change in any case, for the offers to the job's rivals."""
    mover, route = fronts.jobs[front, job], shop.routes[job]
    option, unit = rents.options[mover.choice], fronts.units[front, mover.unit]
    done, rise = mover.end + option.after, 0.0
    if option.duration:
        paid = read(rents.paid, option.pool, _place(rents, option, mover.end - 1, mover.free))
        rise = (paid - unit.paid) * rents.pools[option.pool].yielding
        unit.free, unit.family, unit.paid = mover.free, option.family, paid
    if mover.op < route.last_op:
        return rise + offer(shop, rents, fronts, front, mover, mover.op + 1, done, keep)
    cost = cost_at(costs[job], done)
    rise += cost - mover.cost
    if keep:
        mover.cost, mover.unit, mover.end = cost, NO_UNIT, NO_END
    for index in range(route.followers, route.stop):
        follower = shop.steps[shop.links[index]].job
        rise += supply(shop, rents, fronts, front, follower, 1, done, keep)
    return rise  # type: ignore[no-any-return]


@kernel
def supply(
    shop: Shop,
    rents: Rents,
    fronts: Fronts,
    front: Any,
    job: int,
    parts: int,
    moment: int,
    keep: bool,
) -> float:
    """So many more of a job's parts are complete."""
    about = fronts.jobs[front, job]
    ready, missing, before = max(about.ready, moment), about.missing - parts, about.cost
    if keep:
        about.ready, about.missing = ready, missing
    if not missing:
        return offer(shop, rents, fronts, front, about, about.op, ready, keep)
    cost = (1 - missing * part_share(shop, job)) * read(rents.whole, job, on_grid(rents, ready))
    if keep:
        about.cost = cost
    return cost - before  # type: ignore[no-any-return]


@inlined
def offer(
    shop: Shop, rents: Rents, fronts: Fronts, front: Any, job: Any, op: Any, ready: Any, keep: bool
) -> float:
    """Find the unit on which the operation costs its job least. `job` is the front's record."""
    step, before, least, least_cost = shop.steps[op], job.cost, math.inf, 0.0
    for choice in range(step.first_choice, step.first_choice + step.choices):
        option = rents.options[np.uint64(choice)]
        for copy in range(option.copies):
            unit = np.uint64(option.first_unit + copy)
            about, start = fronts.units[front, unit], max(ready, option.release)
            begin = about.free + changeover(shop, unit, about.family, option.family)
            if option.calendar:
                beyond = shop.units[unit].beyond
                start, end, begin = _span(shop.hours, option, start, begin, beyond)
            else:
                start = begin = max(start, begin) if option.duration else start
                end = start + option.duration
            cost = read(rents.to_go, choice, _place(rents, option, start, begin))
            if cost + _IMPATIENCE * (start - ready) < least:
                least, least_cost = cost + _IMPATIENCE * (start - ready), cost
                if keep:
                    job.choice, job.unit = choice, unit
                    job.end, job.free = end, begin + option.duration
    if keep:
        job.op, job.cost = op, least_cost
        job.ready = max(ready, rents.options[job.choice].release)
    return least_cost - before  # type: ignore[no-any-return]


@kernel
def _span(hours: Hours, option: Any, ready: int, free: int, beyond: int) -> tuple[int, int, int]:
    """The start, the end, and the start on open time."""
    calendar = option.calendar
    begin, period = worked_by(hours, calendar, ready, hours.calendars[calendar].first)
    begin = max(begin, free)
    if not option.pause:
        begin = fitting(hours, calendar, begin, option.duration, period, beyond)
    start, period = moment_at(hours, calendar, begin, period)
    return start, moment_at(hours, calendar, begin + option.duration - 1, period)[0] + 1, begin


@inlined
def _place(rents: Rents, option: Any, moment: Any, worked: Any) -> float:
    """Within the cell of `moment`, only open time counts."""
    if not option.calendar:
        return on_grid(rents, worked)
    mark = np.int64(min(on_grid(rents, moment), rents.worked.shape[1] - 2))
    before, after = rents.worked[option.calendar, mark], rents.worked[option.calendar, mark + 1]
    return max(0.0, mark + (worked - before) / max(1.0, after - before))
