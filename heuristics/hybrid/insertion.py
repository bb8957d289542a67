"""Take one job out of a factory and put another in, leaving the order of the rest.

A *host* lists the operations that stay, by falling tail: the order of their latest starts under
any target. One pass over it then fits a job under a target: each of the job's operations goes
before the first operation that can afford to wait for it.
"""

from typing import NamedTuple

import numpy as np

from djsp.model.problem import Ints, Problem

from ..jit import kernel
from ..records import NO_JOB, Ops, Records

SLOT = np.dtype(
    [("rest", "i8"), ("duration", "i8"), ("op", "u4"), ("job", "u4"), ("machine", "u4")],
    align=True,
)
MISFIT = -1
_RATIONED = 0.875
_DIGIT_BITS = 6
_DIGITS = 2**_DIGIT_BITS


class Scratch(NamedTuple):
    free: Ints
    """By resource: when it is next free, or in a backward pass the tail behind it."""
    host: Records
    sorting: Records
    counts: Ints


def new_scratch(problem: Problem) -> Scratch:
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
    grain: int,
    row: Ops,
) -> tuple[int, int]:
    """Write `old`, with one job for another, to `row`, under the tightest target that works.

    Returns the row's size, or MISFIT if even `target` fails, and a bound on its makespan.
    """
    count, span = _build_host(scratch, steps, resources, old, leaving)
    host = scratch.host[:count]
    failed, works, trial = span - 1, target + 1, target
    while failed < target:
        size = _insert(scratch.free, steps, resources, host, arriving, span, trial, row)
        if size == MISFIT:
            failed = trial
        elif trial - failed <= grain:
            return size, trial
        else:
            works = trial
        trial = works if works - failed <= grain else (failed + works) // 2
    return MISFIT, target


@kernel
def _build_host(
    scratch: Scratch, steps: Records, resources: Records, row: Ops, leaving: int
) -> tuple[int, int]:
    """Fill the host from `row` without the job `leaving`. Returns its size and its makespan."""
    free, host, size = scratch.free, scratch.host, 0
    for resource in range(len(free)):
        free[resource] = resources[resource].delivery
    for op in row:
        step, slot = steps[op], host[size]
        slot.op, slot.job, slot.machine, slot.duration = op, step.job, step.machine, step.duration
        size += step.job != leaving
    makespan = 0
    for back in range(size):
        slot = host[np.uint64(size - 1 - back)]
        slot.rest = max(free[slot.job], free[slot.machine]) + slot.duration
        free[slot.job] = free[slot.machine] = slot.rest
        ready = max(resources[slot.job].ready, resources[slot.machine].ready)
        makespan = max(makespan, ready + slot.rest)
    shift = 0
    while makespan >> shift:
        _sort_by_digit(host, scratch.sorting, size, shift, scratch.counts)
        _sort_by_digit(scratch.sorting, host, size, shift + _DIGIT_BITS, scratch.counts)
        shift += 2 * _DIGIT_BITS
    return size, makespan


@kernel
def _sort_by_digit(source: Records, target: Records, size: int, shift: int, counts: Ints) -> None:
    """One pass of a stable radix sort, by falling tail."""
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
    host: Records,
    job: int,
    span: int,
    target: int,
    row: Ops,
) -> int:
    """Write the host, whose makespan is `span`, with `job` in it to `row`. Returns the size."""
    done = size = np.uint64(0)
    one, count = np.uint64(1), np.uint64(len(host))
    if job != NO_JOB:
        for resource in range(len(free)):
            free[resource] = resources[resource].ready
        first, last = np.int64(resources[job].first_op), np.int64(resources[job].last_op)
        # Slack is handed out along the route, or the first operations would spend it all.
        ration = _RATIONED * (target - span) / (last - first + 1)
        for op in range(first, last + 1):
            step, allowed = steps[op], target - int(ration * (last - op))
            arrival = free[step.job]
            end = max(arrival, free[step.machine]) + step.duration
            while done < count and end + host[done].rest > allowed:
                slot = host[done]
                slot_end = max(free[slot.job], free[slot.machine]) + slot.duration
                free[slot.job] = free[slot.machine] = slot_end
                end = max(arrival, free[step.machine]) + step.duration
                row[size] = slot.op
                done, size = done + one, size + one
            if end + resources[job].delivery > target:
                return MISFIT
            free[step.job] = free[step.machine] = end
            row[size] = op
            size += one
    for index in range(done, count):
        row[size] = host[index].op
        size += one
    return int(np.int64(size))
