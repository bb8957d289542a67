"""What one thread's annealing keeps between steps."""

from typing import NamedTuple

import numpy as np

from djsp.model.problem import Ints, Problem

from ..records import Ops, Records
from .insertion import Scratch, new_scratch
from .tuning import Tuning

SIDE = np.dtype(
    [
        ("factory", "i8"),
        ("kind", "i8"),
        ("leaving", "i8"),  # A job, or NO_JOB.
        ("arriving", "i8"),
        ("key", "i8"),  # Of the set of jobs that it would have.
        ("size", "i8"),
        ("span", "i8"),
        ("forecast", "f8"),  # The change of makespan that the forecast predicts.
    ],
    align=True,
)
STAGE = np.dtype(
    [
        ("moves", "i8"),  # Of tabu search. The first stage only fits the jobs in.
        ("share", "f8"),  # Of the candidates, that should pass.
        ("margin", "f8"),  # How far off acceptance they may be. Follows the share.
        ("pace", "f8"),  # Of that following.
        ("trust", "f8"),  # In the forecast.
    ],
    align=True,
)
TRIED = np.dtype([("key", "i8"), ("span", "i8"), ("tries", "i8")], align=True)
DIALS = np.dtype(
    [
        ("temperature", "f8"),
        ("softness", "f8"),  # Of the maximum over factories.
        ("draws", "f8"),
        ("critical_share", "f8"),
        ("lone_share", "f8"),
        ("patience", "i8"),
        ("grain", "i8"),  # Differences of time below this are not worth a bisection.
        ("bound", "i8"),
        ("best", "i8"),
        ("work", "i8"),  # Operations visited.
        ("top", "i8"),  # This step's makespan,
        ("weight", "f8"),  # the summed weight of all factories,
        ("others", "f8"),  # that of the ones that it leaves alone,
        ("allowance", "f8"),  # and the rise that it would accept.
    ],
    align=True,
)
_TRIED_SLOTS = 2**16


class State(NamedTuple):
    dials: Records
    stages: Records
    sides: Records
    """The two factories of the exchange under trial."""
    rows: Ops
    """By side."""
    tried: Records
    best_factory: Ints
    best_start: Ints
    scratch: Scratch


def new_state(problem: Problem, tuning: Tuning) -> State:
    unit = problem.typical_duration
    dials = np.zeros(1, DIALS)
    dials["softness"] = tuning.softness * unit
    dials["draws"], dials["lone_share"] = tuning.draws, tuning.lone_share
    dials["patience"], dials["grain"] = tuning.patience, max(1, int(unit / 8))
    dials["critical_share"] = tuning.critical_share
    stages = np.zeros(tuning.stages + 1, STAGE)
    stages["share"] = [tuning.fit_share, *[tuning.pass_share] * tuning.stages]
    stages["margin"][:-1] = np.geomspace(2 * unit, unit / 10, tuning.stages)
    stages["pace"][:-1] = unit / 25
    stages["trust"] = np.linspace(tuning.trust, 0, tuning.stages + 1)
    return State(
        dials,
        stages,
        np.zeros(2, SIDE),
        np.zeros((2, problem.operations), np.uint32),
        np.zeros(_TRIED_SLOTS, TRIED),
        np.zeros(problem.jobs, np.int64),
        np.zeros(problem.operations, np.int64),
        new_scratch(problem),
    )
