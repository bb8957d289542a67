"""A beam: many partial plans of equal length, and the way back from each to the start."""

from typing import NamedTuple

import numpy as np

from djsp.model.plant import Plant
from djsp.model.problem import Ints

from ..records import Ops, Records
from ..references import by_reference
from .brood import CHILD
from .fronts import NO_END, Fronts
from .tuning import Tuning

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
        ("most_kin", "i8"),  # This and the next are `Tuning`'s.
        ("lead_worth", "f8"),
    ],
    align=True,
)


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
    """By front of this step: the child that it was. Its value is infinite once it is dominated."""
    brood: Records
    youngest: Ops
    """By hashed key: one more than the index of the latest living front that has it."""
    entrants: Records
    """The jobs with work left, and the step from which each takes part."""
    keys: Ints
    """By job. A front's sum of them tells how far each has come."""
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
    root: Fronts, entrants: Records, steps: int, width: int, keys: Ints, margin: int, tuning: Tuning
) -> Beam:
    fronts = Fronts(*(np.zeros((2 * width, rows.shape[1]), rows.dtype) for rows in root))
    fronts.units[:1] = root.units
    return Beam(
        np.array([(0, 1, 0, 0, 0, 0, margin, tuning.most_kin, tuning.lead_worth)], PROGRESS),
        fronts,
        root.jobs[0],
        np.zeros(len(keys), np.uint32),
        np.zeros(width, CHILD),
        np.zeros(2 * width, CHILD),
        np.zeros(1 << width.bit_length(), np.uint32),
        entrants,
        keys,
        np.zeros(len(keys), np.uint32),
        np.zeros((steps, width), LINK),
    )
