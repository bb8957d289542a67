"""A plan's busiest units, from which the tabu search takes its prices."""

import numpy as np

from ..records import Records

_BLUR = 0.03


def crowding(operations: Records, jobs: int) -> float:
    """How many average jobs' work the busiest unit does."""
    work = np.bincount(operations["unit"], operations["duration"])
    return float(jobs * work.max() / max(work.sum(), 1))


def draw_bottleneck(operations: Records, units: Records, generator: np.random.Generator) -> int:
    """One of the busiest units, whose changeovers are to cost more.

    Its orders with few changeovers lie far apart. At the usual price the search leaves one before
    the other units have fitted in, and tends to end at the order that is easiest to fit.
    """
    busy = operations["duration"] + operations["changeover"]
    load = np.bincount(operations["unit"], busy, len(units)) * units["stretch"]
    return int(np.argmax(load * generator.normal(1, _BLUR, len(units))))
