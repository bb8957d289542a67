"""Step 4 (section 2.3) mines the two libraries of blocks, and lets overlapping blocks compete.

Both are mined alike. Jobs are lined up, each at a numbered slot, and a block grows over consecutive
slots while the product of its jobs' probabilities clears the threshold.
"""

from typing import NamedTuple

import numpy as np

from djsp.core.problem import Ints

from ..arrays import NO_JOB, Floats, Records
from ..chromosomes.shop import ANYWHERE
from ..jit import entry
from ..parameters import MbgaParameters
from .matrices import Matrices

# By job: the first job of the block that holds it, and the job after it there.
_LINK = np.dtype([("head", np.int64), ("next", np.int64)])


class Libraries(NamedTuple):
    """An assignment block's jobs share a factory, and an order block's follow each other in one."""

    assignment: Records
    order: Records


def threshold(parameters: MbgaParameters, progress: float) -> float:
    """Return the threshold, which rises evenly as `progress` goes from 0 to 1."""
    first, last = parameters.first_threshold, parameters.last_threshold
    return first + (last - first) * progress


def mine(matrices: Matrices, home: Ints, parameters: MbgaParameters, progress: float) -> Libraries:
    jobs = len(home)
    libraries = Libraries(*np.full((2, 2 * jobs), NO_JOB, dtype=np.int64).view(_LINK))
    if parameters.blocks:
        rule = threshold(parameters, progress), parameters.shortest_block, parameters.longest_block
        # Slots of different factories are never consecutive.
        first_slot = matrices.by_factory.likeliest * (jobs + 1)
        certainty = matrices.certainty(matrices.by_factory)
        _fill_library(libraries.assignment, *_by_certainty(first_slot, certainty, home), rule)
        slot = first_slot + matrices.by_position.likeliest
        _fill_library(
            libraries.order, *_by_position(slot, matrices.certainty(matrices.by_position)), rule
        )
    return libraries


def _by_certainty(first_slot: Ints, certainty: Floats, home: Ints) -> tuple[Ints, Ints, Floats]:
    """Line up each factory's jobs, surest first. Anchored jobs are certain anyway, and stay out."""
    line = np.lexsort((-certainty, first_slot))
    line = line[home[line] == ANYWHERE]
    return line, first_slot[line] + np.arange(len(line)), certainty[line]


def _by_position(slot: Ints, certainty: Floats) -> tuple[Ints, Ints, Floats]:
    """Line up the jobs at their likeliest places. Of several with the same, the surest gets it."""
    line = np.lexsort((-certainty, slot))
    surest = np.ones(len(line), dtype=np.bool_)
    surest[1:] = slot[line[1:]] != slot[line[:-1]]
    line = line[surest]
    return line, slot[line], certainty[line]


def _fill_library(
    library: Records, line: Ints, slot: Ints, certainty: Floats, rule: tuple[float, int, int]
) -> None:
    length, mean = np.zeros(len(line), dtype=np.int64), np.zeros(len(line))
    _grow(slot, certainty, *rule, length, mean)
    _compete(line, length, (-mean).argsort(kind="stable"), library)


@entry
def _grow(
    slot: Ints,
    certainty: Floats,
    threshold: float,
    shortest: int,
    longest: int,
    length: Ints,
    mean: Floats,
) -> None:
    """Find the length and mean probability of the block that begins at each place in the line."""
    for first in range(len(slot)):
        product, total = 1.0, 0.0
        for grown in range(min(longest, len(slot) - first)):
            product *= certainty[first + grown]
            if product < threshold or slot[first + grown] != slot[first] + grown:
                break
            total += certainty[first + grown]
            if grown + 1 >= shortest:
                length[first], mean[first] = grown + 1, total / (grown + 1)


@entry
def _compete(line: Ints, length: Ints, ranking: Ints, library: Records) -> None:
    """Admit blocks by falling mean probability, but none that overlaps one admitted before."""
    for rank in range(len(ranking)):
        first = ranking[rank]
        end = first + length[first]
        overlaps = False
        for place in range(first, end):
            overlaps |= library[line[place]].head != NO_JOB
        if not overlaps:
            for place in range(first, end):
                library[line[place]].head = line[first]
                library[line[place]].next = line[place + 1] if place + 1 < end else NO_JOB
