"""Insertion takes one job out of a factory and puts another in, and keeps the order of the rest.

The remaining operations are listed by falling tail, which is the order of their latest starts under
any target makespan. One pass over that list then fits a job in under a target: each of the job's
operations goes before the first operation that can afford to wait for it.
"""

from typing import NamedTuple

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints

from ..arrays import NO_JOB, Ops, Records
from ..jit import kernel

SLOT = np.dtype(
    [("rest", "i8"), ("duration", "i8"), ("op", "u4"), ("job", "u4"), ("machine", "u4")], align=True
)
NO_FIT = -1
_SPREAD_SLACK = 0.875
_DIGIT_BITS = 6
_DIGITS = 2**_DIGIT_BITS


class Scratch(NamedTuple):
    free: Ints
    """By resource: when it is next free, or in a backward pass the tail behind it."""
    remaining: Records
    sorting: Records
    counts: Ints


def new_scratch(problem: JobShop) -> Scratch:
    return Scratch(
        np.zeros(problem.jobs + problem.machines, np.int64),
        np.zeros(problem.operations + 1, SLOT),
        np.zeros(problem.operations, SLOT),
        np.zeros(_DIGITS, np.int64),
    )


@kernel
def fit(
    scratch: Scratch,
    steps: Records,
    resources: Records,
    old: Ops,
    leaving: int,
    arriving: int,
    target: int,
    resolution: int,
    row: Ops,
) -> tuple[int, int]:
    """Write `old`, with one job for another, to `row`, under the tightest target that works.

    Return the row's size, or NO_FIT if even `target` fails, and a bound on its makespan.
    """
    count, makespan = _list_remaining(scratch, steps, resources, old, leaving)
    remaining = scratch.remaining[:count]
    failed, works, trial = makespan - 1, target + 1, target
    while failed < target:
        size = _insert(scratch.free, steps, resources, remaining, arriving, makespan, trial, row)
        if size == NO_FIT:
            failed = trial
        elif trial - failed <= resolution:
            return size, trial
        else:
            works = trial
        trial = works if works - failed <= resolution else (failed + works) // 2
    return NO_FIT, target


@kernel
def _list_remaining(
    scratch: Scratch, steps: Records, resources: Records, row: Ops, leaving: int
) -> tuple[int, int]:
    """List the operations of `row` without the job `leaving`. Return their number and makespan."""
    free, remaining, size = scratch.free, scratch.remaining, 0
    for resource in range(len(free)):
        free[resource] = resources[resource].delivery
    for op in row:
        step, slot = steps[op], remaining[size]
        slot.op, slot.job, slot.machine, slot.duration = op, step.job, step.machine, step.duration
        size += step.job != leaving
    makespan = 0
    for back in range(size):
        slot = remaining[np.uint64(size - 1 - back)]
        slot.rest = max(free[slot.job], free[slot.machine]) + slot.duration
        free[slot.job] = free[slot.machine] = slot.rest
        ready = max(resources[slot.job].ready, resources[slot.machine].ready)
        makespan = max(makespan, ready + slot.rest)
    shift = 0
    while makespan >> shift:
        _sort_by_digit(remaining, scratch.sorting, size, shift, scratch.counts)
        _sort_by_digit(scratch.sorting, remaining, size, shift + _DIGIT_BITS, scratch.counts)
        shift += 2 * _DIGIT_BITS
    return size, makespan


@kernel
def _sort_by_digit(source: Records, target: Records, size: int, shift: int, counts: Ints) -> None:
    """Make one pass of a stable radix sort, by falling tail."""
    for digit in range(_DIGITS):
        counts[digit] = 0
    for index in range(size):
        counts[~source[index].rest >> shift & _DIGITS - 1] += 1
    total = 0
    for digit in range(_DIGITS):
        counts[digit], total = total, total + counts[digit]
    for index in range(size):
        digit = ~source[index].rest >> shift & _DIGITS - 1
        target[np.uint64(counts[digit])] = source[index]
        counts[digit] += 1


@kernel
def _insert(
    free: Ints,
    steps: Records,
    resources: Records,
    remaining: Records,
    job: int,
    makespan: int,
    target: int,
    row: Ops,
) -> int:
    """Write the remaining operations, with `job` among them, to `row`, and return its size.

    `makespan` is theirs without the job.
    """
    done = size = np.uint64(0)
    one, count = np.uint64(1), np.uint64(len(remaining))
    if job != NO_JOB:
        for resource in range(len(free)):
            free[resource] = resources[resource].ready
        first, last = np.int64(resources[job].first_op), np.int64(resources[job].last_op)
        # Slack is handed out along the route, or the first operations would spend it all.
        slack_step = _SPREAD_SLACK * (target - makespan) / (last - first + 1)
        for op in range(first, last + 1):
            step, allowed = steps[op], target - int(slack_step * (last - op))
            arrival = free[step.job]
            end = max(arrival, free[step.machine]) + step.duration
            while done < count and end + remaining[done].rest > allowed:
                slot = remaining[done]
                slot_end = max(free[slot.job], free[slot.machine]) + slot.duration
                free[slot.job] = free[slot.machine] = slot_end
                end = max(arrival, free[step.machine]) + step.duration
                row[size] = slot.op
                done, size = done + one, size + one
            if end + resources[job].delivery > target:
                return NO_FIT
            free[step.job] = free[step.machine] = end
            row[size] = op
            size += one
    for index in range(done, count):
        row[size] = remaining[index].op
        size += one
    return int(np.int64(size))
