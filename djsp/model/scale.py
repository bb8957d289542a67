"""Choose the number of integer ticks to one unit of the user's time, and convert by it."""

import warnings

import numpy as np
from numpy.typing import NDArray

from .errors import DjspWarning, InputError
from .limits import MAX_TOTAL_TIME
from .values import Time

# Decimals, and the minutes and seconds that clock times leave in hours and days.
_EXACT_SCALES = sorted([*(10**digits for digits in range(10)), 60, 1440, 3600, 86400])
_FEWEST_DECIMALS, _MOST_DECIMALS = 6, 12
_TICKS_IN_SHORTEST = 1000
_NOISE = 2e-14


def choose_scale(times: NDArray[np.float64], total: float, what: str = "times") -> int:
    """The smallest scale that makes `times` whole, with `total` still inside the limit."""
    fractional = times[times != np.rint(times)]
    for scale in _EXACT_SCALES:
        if total * scale > MAX_TOTAL_TIME:
            break
        error = np.abs(fractional - np.rint(fractional * scale) / scale)
        if np.all(error <= _NOISE * np.maximum(np.abs(fractional), 50)):
            return scale
    if total * 10**_FEWEST_DECIMALS > MAX_TOTAL_TIME:
        advice = "Give fewer decimals" if total <= MAX_TOTAL_TIME else "Use a larger time unit"
        raise InputError(
            f"the {what} add up to {total:g}, past the limit of {MAX_TOTAL_TIME:.0e} once scaled "
            f"to whole numbers. {advice}."
        )
    decimals = _decimals(np.abs(fractional).min(), total)
    warnings.warn(
        f"{what} were rounded to {decimals} decimals; the schedule and its bound are for the "
        f"rounded {what}.",
        DjspWarning,
        stacklevel=2,
    )
    return int(10**decimals)


def _decimals(shortest: float, total: float) -> int:
    """Six, or as many more as fit and keep a tiny time from being rounded away."""
    decimals = _FEWEST_DECIMALS
    while (
        decimals < _MOST_DECIMALS
        and shortest * 10**decimals < _TICKS_IN_SHORTEST
        and total * 10 ** (decimals + 1) <= MAX_TOTAL_TIME
    ):
        decimals += 1
    return decimals


def to_ticks(times: NDArray[np.float64], scale: int) -> NDArray[np.int64]:
    return np.ascontiguousarray(np.rint(times * scale), dtype=np.int64)


def last_ticks(times: NDArray[np.float64], scale: int) -> NDArray[np.float64]:
    """The last tick that is no later than each time, but for noise. It may be beyond 64 bits."""
    noise = np.minimum(_NOISE * np.maximum(np.abs(times), 50) * scale, 0.4)
    return np.asarray(np.floor(times * scale + noise))


def to_time(ticks: int, scale: int) -> Time:
    return ticks / scale if ticks % scale else ticks // scale


def to_times(ticks: NDArray[np.int64], scale: int) -> list[Time]:
    plain: list[int] = ticks.tolist()
    return list(plain) if scale == 1 else [to_time(one, scale) for one in plain]
