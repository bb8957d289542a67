"""Of two fronts in which every job has come equally far, one is often of no use.

Their values alone cannot tell which: the rents are rough, and near a plan's end a beam that trusts
them loses the best plan at any width.
"""

import math
from typing import Any

import numpy as np

from ..jit import inlined
from .beam import Beam


@inlined
def forget_kin(beam: Beam) -> None:
    for slot in range(len(beam.youngest)):
        beam.youngest[slot] = 0


@inlined
def holds_its_own(beam: Beam, first: int, index: int) -> bool:
    """Against its latest kin among the fronts from `first` on. Those that it dominates die."""
    new = beam.living[index]
    slot = np.uint64(new.key & (len(beam.youngest) - 1))
    elder = new.elder = beam.youngest[slot]
    for _ in range(beam.progress[0].most_kin):
        if not elder:
            break
        old = beam.living[np.uint64(elder - 1)]
        if old.key == new.key and old.value < math.inf:
            cheap, dear = (elder - 1, index) if old.value <= new.value else (index, elder - 1)
            if _dominates(beam, first, cheap, dear):
                if dear == index:
                    return False
                old.value = math.inf
        elder = old.elder
    beam.youngest[slot] = index + 1
    return True


@inlined
def _dominates(beam: Beam, first: int, cheap: Any, dear: Any) -> bool:
    """Its complete jobs cost no more, and it saves what the other's lead in time could be worth."""
    progress, jobs, units = beam.progress[0], beam.fronts.jobs, beam.fronts.units
    better, worse = beam.living[np.uint64(cheap)], beam.living[np.uint64(dear)]
    if better.sunk > worse.sunk:
        return False
    one, other = np.uint64(first + cheap), np.uint64(first + dear)
    lead, outweighed = 0.0, (worse.value - better.value) / progress.lead_worth
    progress.offers += 1  # It takes about as long as one.
    for unit in range(units.shape[1]):
        lead += max(0, units[one, unit].free - units[other, unit].free)
    for at in range(progress.at_hand if lead <= outweighed else 0):
        lead += max(0, jobs[one, beam.at_hand[at]].end - jobs[other, beam.at_hand[at]].end)
    return lead <= outweighed  # type: ignore[no-any-return]
