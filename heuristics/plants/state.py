"""What one thread's search keeps besides its graph."""

from typing import NamedTuple

import numpy as np

from djsp.model.plant import Plant, Rank
from djsp.model.problem import Ints

from ..arcs import TABU_SLOTS
from ..random import Random
from ..records import Floats, Ops, Records
from ..references import by_reference
from .costs import COST
from .limits import new_limits
from .tuning import Tuning

DIALS = np.dtype(
    [
        *((name, "f8") for name, kind in Tuning.__annotations__.items() if kind is float),
        ("grain", "f8"),  # A typical duration.
        ("load_cost", "f8"),  # Of a tick of work or changeover, to the annealing.
        ("target", "i8"),  # The value that the deadlines stand for.
        ("clock", "i8"),  # The tabu moves made so far: tabu arcs expire by it.
        ("score", "f8"),  # Of the best tabu move so far,
        ("ties", "i8"),  # and how many have it.
        ("path_size", "i8"),
        ("path_draws", "i8"),  # Left before the path is traced anew.
        ("priced_at", "i8"),  # The work by then.
        ("saving_work", "i8"),
        ("goal", "i8"),  # The annealing stops at a value this low.
        ("floor", "i8"),
        ("horizon", "i8"),
        ("dated", "?"),
        ("summed", "?"),
        ("in_time", "?"),
    ],
    align=True,
)
STEP = np.dtype([("op", "u4"), ("choice", "u4"), ("unit", "u4"), ("before", "u4")], align=True)
MOST_STEPS = 2


class Arrays(NamedTuple):
    """A plan, by operation, and a topological order of it."""

    choice: Ints
    unit: Ints
    start: Ints
    end: Ints
    order: Ints


@by_reference
class State(NamedTuple):
    dials: Records
    costs: Records
    """By job."""
    move: Records
    """The steps of the move on trial."""
    path: Ops
    prices: Floats
    """By node: what a tick of its delay would cost."""
    limits: Records
    """By node."""
    cursors: Ops
    """By unit: where the tabu search last looked for a place."""
    dearness: Floats
    """By unit: how much more a changeover in its queue costs the tabu search than other load."""
    expiry: Ints
    """By hashed arc: when it ceases to be tabu."""
    best: Ints
    """The rows of `Arrays`."""
    best_rank: Ints
    random: Random


def new_state(plant: Plant, tuning: Tuning, random: Random) -> State:
    dials = np.zeros(1, DIALS)
    for name in {*tuning._fields} & {*(DIALS.names or ())}:
        dials[name] = getattr(tuning, name)
    return State(
        dials,
        np.zeros(plant.jobs, COST),
        np.zeros(MOST_STEPS, STEP),
        np.zeros(plant.operations, np.uint32),
        np.zeros(plant.operations + len(plant.ready) + 1),
        new_limits(plant.operations + len(plant.ready) + 1),
        np.zeros(len(plant.ready), np.uint32),
        np.ones(len(plant.ready)),
        np.zeros(TABU_SLOTS, np.int64),
        np.zeros((len(Arrays._fields), plant.operations), np.int64),
        np.zeros(len(Rank._fields), np.int64),
        random,
    )
