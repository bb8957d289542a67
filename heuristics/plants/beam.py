"""Beam search: many partial plans grow by one operation at a time, and the cheapest survive.

A front branches as in Giffler and Thompson's rule: on the jobs that compete for the unit where an
operation can end first.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from djsp.model.plant import Plant
from djsp.model.problem import Ints

from ..jit import entry, inlined
from ..records import Ops, Records
from ..references import by_reference
from .brood import CHILD, Brood, admit, new_brood, reindex, thin
from .fronts import NO_END, Fronts
from .offers import advance, offer, supply
from .rents import Rents
from .shop import Shop

LINK = np.dtype([("parent", "u4"), ("choice", "u4"), ("unit", "u4")])
ENTRANT = np.dtype([("job", "i8"), ("step", "i8")])
PROGRESS = np.dtype(
    [
        ("step", "i8"),
        ("alive", "i8"),
        ("entered", "i8"),
        ("at_hand", "i8"),
        ("grown", "i8"),  # Fronts, over all steps,
        ("offers", "i8"),  # and the offers that were worked out for them.
        ("margin", "i8"),  # A rival must be ready so long before the soonest operation ends.
        ("band", "i8"),  # Fronts that have taken so much more time are told apart.
    ],
    align=True,
)
_STEPS_TO_A_SWEEP = 8


@by_reference
class Beam(NamedTuple):
    progress: Records
    fronts: Fronts
    """Twice the greatest width: steps take turns at the two halves."""
    root: Records
    """By job: where it stands when it enters."""
    at_hand: Ops
    """The jobs that have entered, until they are complete in all fronts. A front has no others."""
    living: Records
    """By front of this step: the child that it was."""
    brood: Brood
    entrants: Records
    """The jobs with work left, and the step from which each takes part."""
    keys: Ints
    """By job, and one for a band of time. A front's sum of them tells how far each has come."""
    rivals: Ops
    trail: Records
    """By step and front."""


def new_entrants(plant: Plant, root: Fronts, queue: Ints, window: float) -> Records:
    """Jobs take part in the order of `queue`, so that about `window` operations are at hand.

    An assembly enters with the first of its parts, and competes when they are complete.
    """
    jobs, entrants = root.jobs[0, queue], np.zeros(len(queue), ENTRANT)
    left, step = plant.first_op[queue + 1] - jobs["op"], np.full(plant.jobs, NO_END)
    step[queue] = np.cumsum(left) - left - window
    for job in queue[jobs["missing"] > 0].tolist():
        step[job] = min(step[part] for part in plant.parts[job])
    entrants["job"], entrants["step"] = queue, step[queue]
    return np.sort(entrants, order="step")


def new_beam(
    root: Fronts, entrants: Records, steps: int, width: int, keys: Ints, margin: int, band: int
) -> Beam:
    fronts = Fronts(*(np.zeros((2 * width, rows.shape[1]), rows.dtype) for rows in root))
    fronts.units[:1] = root.units
    return Beam(
        np.array([(0, 1, 0, 0, 0, 0, margin, band)], PROGRESS),
        fronts,
        root.jobs[0],
        np.zeros(len(keys), np.uint32),
        np.zeros(width, CHILD),
        new_brood(2 * width),
        entrants,
        keys,
        np.zeros(len(keys), np.uint32),
        np.zeros((steps, width), LINK),
    )


@entry
def grow(shop: Shop, rents: Rents, costs: Records, beam: Beam, width: int, stop: int) -> None:
    """Keep `width` fronts at each step before `stop`."""
    progress, fronts, half = beam.progress[0], beam.fronts, len(beam.living)
    for step in range(progress.step, stop):
        old, new = step % 2 * half, (step + 1) % 2 * half
        if not step % _STEPS_TO_A_SWEEP:
            _let_go(beam, old)
        _let_in(shop, rents, beam, old)
        progress.alive = _breed(shop, rents, costs, beam, old, width)
        progress.step, progress.grown = step + 1, progress.grown + progress.alive
        for index in range(progress.alive):
            beam.living[index] = child = beam.brood.children[index]
            front, link = np.uint64(new + index), beam.trail[step, index]
            _copy_front(beam, np.uint64(old + child.parent), front)
            mover = fronts.jobs[front, child.job]
            link.parent, link.choice, link.unit = child.parent, mover.choice, mover.unit
            rivals = _find_rivals(beam, front, mover.unit)
            _move(shop, rents, costs, beam, front, child.job, rivals, math.inf, True)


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
    reindex(brood, 0)
    for index in range(progress.alive):
        front, parent = np.uint64(first + index), beam.living[index]
        soonest = _soonest(beam, front)
        rivals, unit = _find_rivals(beam, front, soonest.unit), fronts.units[front, soonest.unit]
        before = unit.free, unit.family, unit.paid
        for at in range(rivals):
            job, limit = beam.rivals[at], cutoff - parent.value
            rival = fronts.jobs[front, job]
            if rival.ready + progress.margin >= soonest.end and rival.end > soonest.end:
                continue
            rise = _move(shop, rents, costs, beam, front, job, rivals, limit, False)
            taken = parent.taken + unit.free - before[0]
            unit.free, unit.family, unit.paid = before
            if rise < limit:
                bands = taken // progress.band - parent.taken // progress.band
                key = parent.key + beam.keys[job] + bands * beam.keys[-1]
                count = admit(brood, count, parent.value + rise, key, taken, index, job)
                if count == 2 * width:
                    count, cutoff = width, thin(brood, count, width)
                    reindex(brood, count)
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
