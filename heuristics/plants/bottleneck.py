"""Single out a unit whose changeovers the tabu search is to pay more for.

A bottleneck's orders with few changeovers lie far apart. At the usual price the search leaves one
before the other units have fitted in, and tends to end at the order that is easiest to fit.
"""

import numpy as np

from ..records import Records

_BLUR = 0.03


def draw_bottleneck(operations: Records, units: Records, generator: np.random.Generator) -> int:
    """One of the busiest."""
    busy = operations["duration"] + operations["changeover"]
    load = np.bincount(operations["unit"], busy, len(units)) * units["stretch"]
    return int(np.argmax(load * generator.normal(1, _BLUR, len(units))))
