"""What a tick of work or changeover adds to the estimate of a tabu move.

Where whole machines are critical, only less load helps, and elsewhere it misleads. So each worker
tries a few prices, and mostly takes the one whose legs have ended best.
"""

import numpy as np

from ..records import Records

_TRIAL_SHARE, _LEARNING_RATE = 0.35, 0.2
_BLUR = 0.03


def bottleneck(operations: Records, units: Records, generator: np.random.Generator) -> int:
    """One of the busiest units. Its orders with few changeovers lie far apart, and only at a high
    price on changeovers does the search stay with one until the other units have fitted in.
    """
    busy = operations["duration"] + operations["changeover"]
    load = np.bincount(operations["unit"], busy, len(units)) * units["stretch"]
    return int(np.argmax(load * generator.normal(1, _BLUR, len(units))))


class Thrift:
    def __init__(self, prices: tuple[float, ...], generator: np.random.Generator) -> None:
        self._prices, self._generator = prices, generator
        self._regret = [0.0] * len(prices)
        self._chosen = 0
        self._usual: float | None = None

    def draw(self) -> float:
        order: list[int] = self._generator.permutation(len(self._prices)).tolist()
        trial = self._generator.random() < _TRIAL_SHARE
        self._chosen = order[0] if trial else min(order, key=self._regret.__getitem__)
        return self._prices[self._chosen]

    def learn(self, value: int) -> None:
        """From the best value of the leg that had the last price."""
        usual = value if self._usual is None else self._usual
        worse = (value > usual) - (value < usual)
        self._regret[self._chosen] += _LEARNING_RATE * (worse - self._regret[self._chosen])
        self._usual = usual + 2 * _LEARNING_RATE * (value - usual)
