"""Beam search: many partial plans grow by one operation at a time, and the cheapest survive.

A front branches as in Giffler and Thompson's rule: on the jobs that compete for the unit where an
operation can end first.
"""

import math
from typing import Any

import numpy as np

from ..jit import entry, inlined
from ..records import Records
from .beam import Beam
from .brood import thin
from .dominance import forget_kin, holds_its_own
from .fronts import NO_END
from .offers import advance, offer, supply
from .rents import Rents
from .shop import Shop

_STEPS_TO_A_SWEEP = 8


@entry
def grow(shop: Shop, rents: Rents, costs: Records, beam: Beam, width: int, stop: int) -> None:
    """Keep up to `width` fronts at each step before `stop`."""
    progress, fronts, half = beam.progress[0], beam.fronts, len(beam.living)
    for step in range(progress.step, stop):
        old, new = step % 2 * half, (step + 1) % 2 * half
        if not step % _STEPS_TO_A_SWEEP:
            _let_go(beam, old)
        _let_in(shop, rents, beam, old)
        born = _breed(shop, rents, costs, beam, old, width)
        progress.step, progress.grown, progress.alive = step + 1, progress.grown + born, 0
        forget_kin(beam)
        for at in range(born):
            index = progress.alive
            beam.living[index] = child = beam.brood[at]
            front, link = np.uint64(new + index), beam.trail[step, index]
            _copy_front(beam, np.uint64(old + child.parent), front)
            mover = fronts.jobs[front, child.job]
            link.parent, link.choice, link.unit = child.parent, mover.choice, mover.unit
            rivals = _find_rivals(beam, front, mover.unit)
            _move(shop, rents, costs, beam, front, child.job, rivals, math.inf, True)
            if mover.end == NO_END:
                beam.living[index].sunk += mover.cost
            progress.alive += holds_its_own(beam, new, index)


@inlined
def _let_in(shop: Shop, rents: Rents, beam: Beam, first: int) -> None:
    """Make offers to the jobs whose step has come."""
    progress, entrants = beam.progress[0], beam.entrants
    while progress.entered < len(entrants) and entrants[progress.entered].step <= progress.step:
        beam.at_hand[progress.at_hand] = job = entrants[progress.entered].job
        progress.entered, progress.at_hand = progress.entered + 1, progress.at_hand + 1
        for index in range(progress.alive):
            front = np.uint64(first + index)
            beam.fronts.jobs[front, job] = beam.root[job]
            beam.living[index].value += supply(shop, rents, beam.fronts, front, job, 0, 0, True)


@inlined
def _let_go(beam: Beam, first: int) -> None:
    """Of the jobs that are complete in every living front."""
    progress, count = beam.progress[0], 0
    for at in range(progress.at_hand):
        beam.at_hand[count] = job = beam.at_hand[at]
        for front in range(first, first + progress.alive):
            if beam.fronts.jobs[front, job].end != NO_END or beam.fronts.jobs[front, job].missing:
                count += 1
                break
    progress.at_hand = count


@inlined
def _breed(shop: Shop, rents: Rents, costs: Records, beam: Beam, first: int, width: int) -> int:
    """Leave the best children of the living fronts in the brood. Returns their number."""
    progress, fronts, brood, count, cutoff = beam.progress[0], beam.fronts, beam.brood, 0, math.inf
    for index in range(progress.alive):
        front, parent = np.uint64(first + index), beam.living[index]
        if parent.value == math.inf:
            continue
        soonest = _soonest(beam, front)
        rivals, unit = _find_rivals(beam, front, soonest.unit), fronts.units[front, soonest.unit]
        before = unit.free, unit.family, unit.paid
        for at in range(rivals):
            job, limit = beam.rivals[at], cutoff - parent.value
            rival = fronts.jobs[front, job]
            if rival.ready + progress.margin >= soonest.end and rival.end > soonest.end:
                continue
            rise = _move(shop, rents, costs, beam, front, job, rivals, limit, False)
            unit.free, unit.family, unit.paid = before
            if rise < limit:
                child, count = brood[np.uint64(count)], count + 1
                child.value, child.key = parent.value + rise, parent.key + beam.keys[job]
                child.sunk, child.parent, child.job = parent.sunk, index, job
                if count == 2 * width:
                    count, cutoff = width, thin(brood, count, width)
    if count > width:
        thin(brood, count, width)
    return min(count, width)


@inlined
def _move(
    shop: Shop,
    rents: Rents,
    costs: Records,
    beam: Beam,
    front: Any,
    job: Any,
    rivals: int,
    limit: float,
    keep: bool,
) -> float:
    """`advance`, and new offers to the rivals. It stops short once the rise reaches `limit`."""
    rise, at = advance(shop, rents, costs, beam.fronts, front, job, keep), 0
    while at < rivals and rise < limit:
        if beam.rivals[at] != job:
            rival = beam.fronts.jobs[front, beam.rivals[at]]
            rise += offer(shop, rents, beam.fronts, front, rival, rival.op, rival.ready, keep)
        at += 1
    beam.progress[0].offers += at + 1
    return rise


@inlined
def _soonest(beam: Beam, front: Any) -> Any:
    """The job whose next operation can end first."""
    least, chosen = NO_END, beam.at_hand[0]
    for at in range(beam.progress[0].at_hand):
        job = beam.at_hand[at]
        end = beam.fronts.jobs[front, job].end
        least, chosen = min(least, end), job if end < least else chosen
    return beam.fronts.jobs[front, chosen]


@inlined
def _find_rivals(beam: Beam, front: Any, unit: Any) -> int:
    """List the jobs that are offered the unit. Returns their number."""
    count = 0
    for at in range(beam.progress[0].at_hand):
        beam.rivals[np.uint64(count)] = job = beam.at_hand[at]
        count += beam.fronts.jobs[front, job].unit == unit
    return count


@inlined
def _copy_front(beam: Beam, source: Any, target: Any) -> None:
    jobs, units = beam.fronts.jobs, beam.fronts.units
    for at in range(beam.progress[0].at_hand):
        jobs[target, beam.at_hand[at]] = jobs[source, beam.at_hand[at]]
    for unit in range(units.shape[1]):
        units[target, unit] = units[source, unit]
