"""Take a job out of a factory's sequence, find its best position in one, and put it there.

Where a factory's value is a longest path, the heads and tails of its jobs give the value of every
position at once (Taillard, 1990). With calendars, changeovers, skipped machines or a sum to
minimise, all that follows a position has to be timed again, so fewer positions are tried.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..general.calendars import NO_GUESS, Calendars, start_at, time_work, worked
from ..general.costs import cost_at
from ..jit import entry, inlined, kernel
from ..parallel import MOST_MOVE_WORK
from ..random import Random, below
from .shop import FlowShop, Sequences

# Work is counted in these units, so that a stage of the acceleration costs one.
_TIMING_WORK, JOB_WORK = 5, 4
_REACH = 8
"""Without the acceleration, so many positions are tried on each side, and as many far away.
The end is always tried, since that is the place for a job that is late anyway.
"""
_OVERRUN_COST = 2.0**20
"""This is the cost of each tick that a job runs past its deadline or the horizon."""


@kernel
def remove(sequences: Sequences, factory: int, position: int) -> int:
    state, order = sequences.factories[factory], sequences.order[factory]
    job = order[position]
    state.size -= 1
    for at in range(position, state.size):
        order[at] = order[at + 1]
    state.heads, state.tails = min(state.heads, position), min(state.tails, state.size - position)
    return np.int64(job)  # type: ignore[return-value]


@kernel
def insert(sequences: Sequences, factory: int, position: int, job: int) -> None:
    state, order = sequences.factories[factory], sequences.order[factory]
    for at in range(state.size, position, -1):
        order[at] = order[at - 1]
    order[position] = job
    state.heads, state.tails = min(state.heads, position), min(state.tails, state.size - position)
    state.size += 1


@kernel
def restore(
    sequences: Sequences, factory: int, saved: NDArray[np.uint32], size: int, cost: float
) -> None:
    """Put back an earlier sequence. The heads and tails at its two ends may still hold."""
    state, order = sequences.factories[factory], sequences.order[factory]
    heads = tails = 0
    while heads < min(state.heads, size) and order[heads] == saved[heads]:
        heads += 1
    while (
        tails < min(state.tails, size) and order[state.size - 1 - tails] == saved[size - 1 - tails]
    ):
        tails += 1
    state.size, state.heads, state.tails, state.cost = size, heads, tails, cost
    for at in range(heads, size):
        order[at] = saved[at]


@kernel
def retime(shop: FlowShop, sequences: Sequences, factory: int) -> int:
    """Bring a factory's heads, tails and cost up to date, and return the work that this took."""
    state, order, kind = sequences.factories[factory], sequences.order[factory], shop.kind[factory]
    size, stages = state.size, len(shop.stages)
    before, stale = row_before(sequences, factory, state.heads), size - state.heads
    if shop.settings[0].accelerated:
        for position in range(state.heads, size):
            _set_head(shop, sequences, kind, order[position], before)
            before = order[position]
        after = row_at(sequences, factory, size - state.tails)
        for position in range(size - state.tails - 1, -1, -1):
            _set_tail(shop, sequences, kind, order[position], after)
            after = order[position]
        state.cost, stale = sequences.heads[before, stages], stale + size - state.tails
    else:
        for position in range(state.heads, size):
            _append(shop, sequences, kind, order[position], before, order[position])
            before = order[position]
        state.cost, stale = sequences.cost_so_far[before], stale * _TIMING_WORK
    state.heads = state.tails = size
    return stale * (stages + JOB_WORK)  # type: ignore[no-any-return]


@kernel
def best_position(
    shop: FlowShop,
    sequences: Sequences,
    factory: int,
    job: int,
    former_place: float,
    random: Random,
) -> tuple[float, int, int]:
    """Return the factory's least cost with this job, the position for that, and the work.

    Without the acceleration, it is sought mostly near `former_place`, a share of the sequence.
    """
    work = retime(shop, sequences, factory)
    size, kind = sequences.factories[factory].size, shop.kind[factory]
    least, best, ties, timed, width = np.inf, 0, 0, 0, len(shop.stages) + JOB_WORK
    accelerated, near = shop.settings[0].accelerated, int(former_place * size)
    for position in range(size + 1):
        if accelerated:
            before = row_before(sequences, factory, position)
            after = row_at(sequences, factory, position)
            cost = float(_longest_path(shop, sequences, kind, job, before, after))
            timed += 1
        elif timed * width > MOST_MOVE_WORK:
            break
        elif abs(position - near) <= _REACH or position == size or below(random, size) < _REACH:
            cost, jobs = _cost_with(shop, sequences, factory, job, position, least)
            timed += jobs * _TIMING_WORK
        else:
            continue
        if cost <= least:
            ties = ties + 1 if cost == least else 1
            if ties == 1 or not below(random, ties):
                least, best = cost, position
    return least, best, work + timed * width


@inlined
def row_before(sequences: Sequences, factory: Any, position: Any) -> Any:
    """Return the row of the heads that a job at this position follows."""
    if position:
        return np.uint32(sequences.order[factory, np.uint32(position - 1)])
    return np.uint32(sequences.order.shape[1] + factory)


@inlined
def row_at(sequences: Sequences, factory: Any, position: Any) -> Any:
    """Return the job at this position, or beyond the last one the row of the tails for the end."""
    if position < sequences.factories[factory].size:
        return np.uint32(sequences.order[factory, np.uint32(position)])
    return np.uint32(sequences.order.shape[1])


@inlined
def _complete(
    shop: FlowShop, sequences: Sequences, job: Any, row: Any, end: Any, time: Any
) -> None:
    """Note a job's completion, from the end of its last operation and of the lag after that."""
    completion = sequences.completions[row]
    completion.done = time + shop.due[job]
    completion.lag = completion.done - end


# With the acceleration


@inlined
def _longest_path(
    shop: FlowShop, sequences: Sequences, kind: Any, job: Any, before: Any, after: Any
) -> int:
    """Return a factory's value if this job stands between these two rows."""
    duration, lag, stages = shop.duration[kind, job], shop.lag[kind, job], len(shop.stages)
    head, tail = sequences.heads[before], sequences.tails[after]
    time, longest = shop.release[job, 0], max(head[stages], tail[stages])
    for stage in range(stages):
        time = max(time, head[stage]) + duration[stage]
        longest = max(longest, time + tail[stage])
        time += lag[stage]
    return max(longest, time)  # type: ignore[no-any-return]


@inlined
def _set_head(shop: FlowShop, sequences: Sequences, kind: Any, job: Any, before: Any) -> None:
    duration, lag, stages = shop.duration[kind, job], shop.lag[kind, job], len(shop.stages)
    earlier, head, time = sequences.heads[before], sequences.heads[job], shop.release[job, 0]
    for stage in range(stages):
        head[stage] = time = max(time, earlier[stage]) + duration[stage]
        time += lag[stage]
    head[stages] = max(earlier[stages], time)
    _complete(shop, sequences, job, job, head[stages - 1], time)


@inlined
def _set_tail(shop: FlowShop, sequences: Sequences, kind: Any, job: Any, after: Any) -> None:
    duration, lag, stages = shop.duration[kind, job], shop.lag[kind, job], len(shop.stages)
    later, tail, time = sequences.tails[after], sequences.tails[job], 0
    for from_last in range(stages):
        stage = np.uint64(stages - 1 - from_last)
        tail[stage] = time = max(time + lag[stage], later[stage]) + duration[stage]
    tail[stages] = max(later[stages], shop.release[job, 0] + time)


# Without it


@kernel
def _cost_with(
    shop: FlowShop,
    sequences: Sequences,
    factory: int,
    job: int,
    position: int,
    limit: float,
) -> tuple[float, int]:
    """Return the cost with a job at this position, and the number of jobs that were timed.

    The cost is endless once it is likely to pass `limit`: jobs seldom gain by waiting for another.
    """
    state, order, kind = sequences.factories[factory], sequences.order[factory], shop.kind[factory]
    so_far, spare = sequences.cost_so_far, np.uint32(len(sequences.cost_so_far) - 1)
    before = row_before(sequences, factory, position)
    _append(shop, sequences, kind, np.uint32(job), before, spare)
    for at in range(position, state.size):
        if so_far[spare] + shop.settings[0].summed * (state.cost - so_far[before]) > limit:
            return np.inf, at - position + 1
        before = order[at]
        _append(shop, sequences, kind, before, spare, spare)
    return so_far[spare], state.size - position + 1


@kernel
def _append(
    shop: FlowShop, sequences: Sequences, kind: int, job: Any, before: Any, row: Any
) -> None:
    """Time a job that follows the row `before`, and write the outcome to `row`."""
    settings, duration, lag = shop.settings[0], shop.duration[kind, job], shop.lag[kind, job]
    heads, last_family, time, end = sequences.heads, sequences.last_family, 0, 0
    for stage in range(len(shop.stages)):
        free, family = heads[before, stage], last_family[before, stage]
        start = end = max(time, shop.release[job, stage])
        if duration[stage]:
            table, calendar = shop.stages[stage], shop.calendar[kind, stage]
            pair = family * table.families + shop.family[job, stage]
            free += shop.changeovers[np.uint64(table.first_changeover + pair)]
            family = shop.family[job, stage]
            if calendar:
                work = duration[stage], shop.pause[job, stage]
                start, end, free = _on_calendar(shop.calendars, calendar, start, free, *work)
            else:
                start = max(start, free)
                free = end = start + duration[stage]
        heads[row, stage], last_family[row, stage] = free, family
        sequences.start[row, stage], sequences.end[row, stage] = start, end
        time = end + lag[stage]
    _complete(shop, sequences, job, row, end, time)
    over = max(end - settings.horizon, time + shop.due[job] - shop.jobs[job].deadline)
    overrun, so_far = _OVERRUN_COST * max(0, over), sequences.cost_so_far[before]
    if settings.summed:
        sequences.cost_so_far[row] = so_far + cost_at(shop.costs[job], time) + overrun
    else:
        sequences.cost_so_far[row] = max(so_far, max(time, settings.least_cost) + overrun)


@kernel
def _on_calendar(
    calendars: Calendars, index: int, arrival: int, free: int, duration: int, pause: bool
) -> tuple[int, int, int]:
    """Return an operation's start and end, and the working time at its end."""
    point, period = worked(calendars, index, arrival, NO_GUESS)
    point, end, period = time_work(calendars, index, max(point, free), duration, pause, period)
    return start_at(calendars, index, point, period)[0], end, point + duration


@entry
def write_times(shop: FlowShop, sequences: Sequences) -> None:
    """Fill in the start and end of every operation."""
    for factory, state in enumerate(sequences.factories):
        for position in range(state.size):
            job = row_at(sequences, factory, position)
            before = row_before(sequences, factory, position)
            _append(shop, sequences, shop.kind[factory], job, before, job)
