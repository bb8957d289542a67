"""Estimate what it costs to swap one job with each of many others, position for position.

Nearly every swap between two full factories is a bad one, so many must be looked at. Here the heads
and tails are copied into tables whose rows run over the jobs, which lets the processor's vector
instructions try eight at once. The estimates only propose moves, so single precision will do.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from djsp.core.problem import Ints

from ..jit import inlined, kernel
from ..references import by_reference
from .insertion import JOB_WORK, retime, row_at, row_before
from .shop import FlowShop, Sequences

Singles: TypeAlias = NDArray[np.float32]
_PARTNERS_TO_A_UNIT, _LOOP_WORK = 3, 8


@by_reference
class Swaps(NamedTuple):
    """The last axis of each array is by job."""

    duration: Singles
    """By kind and stage, as is `lag`."""
    lag: Singles
    release: Singles
    heads: Singles
    """By stage: the heads of the job before it, and the tails of the job after it."""
    tails: Singles
    factory: Ints
    position: Ints
    here: Singles
    """This is the estimate for the one job's factory, and `there` for the other job's."""
    there: Singles
    time: Singles
    """This is scratch space."""


def new_swaps(shop: FlowShop) -> Swaps:
    jobs, stages = shop.release.shape
    return Swaps(
        np.ascontiguousarray(shop.duration.transpose(0, 2, 1), np.float32),
        np.ascontiguousarray(shop.lag.transpose(0, 2, 1), np.float32),
        shop.release[:, 0].astype(np.float32),
        *np.zeros((2, stages + 1, jobs), np.float32),
        *np.zeros((2, jobs), np.int64),
        *np.zeros((3, jobs), np.float32),
    )


@kernel
def copy_heads_and_tails(shop: FlowShop, sequences: Sequences, swaps: Swaps) -> int:
    """Bring the tables up to date, and return the work that this took."""
    work, stages = len(sequences.factories), len(shop.stages)
    for factory, state in enumerate(sequences.factories):
        if not state.copied:
            work += retime(shop, sequences, factory) + state.size * (stages + JOB_WORK) // 2
            for position in range(state.size):
                job = sequences.order[factory, position]
                head = sequences.heads[row_before(sequences, factory, position)]
                tail = sequences.tails[row_at(sequences, factory, position + 1)]
                for stage in range(stages + 1):
                    swaps.heads[stage, job], swaps.tails[stage, job] = head[stage], tail[stage]
                swaps.factory[job], swaps.position[job] = factory, position
            state.copied = True
    return work


@kernel
def estimate(swaps: Swaps, job: int, kinds: tuple[int, int], first: int, stop: int) -> int:
    """Fill in `here` and `there` for a range of partners, and return the work that this took.

    `kinds` are those of the job's factory and of the partners'.
    """
    _partners_in_its_place(swaps, job, kinds[0], first, stop)
    _it_in_their_places(swaps, job, kinds[1], first, stop)
    return ((stop - first) // _PARTNERS_TO_A_UNIT + _LOOP_WORK) * (len(swaps.heads) + JOB_WORK)


@inlined
def _partners_in_its_place(swaps: Swaps, job: int, kind: int, first: int, stop: int) -> None:
    stages, count = len(swaps.heads) - 1, stop - first
    longest, time = swaps.here[first:stop], swaps.time[first:stop]
    release = swaps.release[first:stop]
    around = _max(swaps.heads[stages, job], swaps.tails[stages, job])
    for at in range(count):
        time[at], longest[at] = release[at], around
    for stage in range(stages):
        head, tail = swaps.heads[stage, job], swaps.tails[stage, job]
        duration, lag = swaps.duration[kind, stage, first:stop], swaps.lag[kind, stage, first:stop]
        for at in range(count):
            end = _max(time[at], head) + duration[at]
            longest[at], time[at] = _max(longest[at], end + tail), end + lag[at]
    for at in range(count):
        longest[at] = _max(longest[at], time[at])


@inlined
def _it_in_their_places(swaps: Swaps, job: int, kind: int, first: int, stop: int) -> None:
    stages, count = len(swaps.heads) - 1, stop - first
    longest, time = swaps.there[first:stop], swaps.time[first:stop]
    head, tail = swaps.heads[stages, first:stop], swaps.tails[stages, first:stop]
    release = swaps.release[job]
    for at in range(count):
        time[at], longest[at] = release, _max(head[at], tail[at])
    for stage in range(stages):
        head, tail = swaps.heads[stage, first:stop], swaps.tails[stage, first:stop]
        duration, lag = swaps.duration[kind, stage, job], swaps.lag[kind, stage, job]
        for at in range(count):
            end = _max(time[at], head[at]) + duration
            longest[at], time[at] = _max(longest[at], end + tail[at]), end + lag
    for at in range(count):
        longest[at] = _max(longest[at], time[at])


@inlined
def _max(one: Any, other: Any) -> Any:
    """Unlike `max`, this gives no thought to NaN, and so is one vector instruction."""
    return one if one > other else other
