"""Turn a search's history into two step curves."""

from collections.abc import Iterable
from typing import NamedTuple

from ..model import Result, Time
from ..model.objectives import OBJECTIVES


class Curve(NamedTuple):
    name: str
    seconds: list[float]
    values: list[Time]


def search_curves(result: Result) -> tuple[Curve, Curve, str]:
    """Return the best value and the bound, each up to the end of the run, and what they measure."""
    history, measure = result.history, OBJECTIVES[result.objective]
    clock = result.instance.clock if measure.in_time else None
    end = max([result.seconds, *(step.seconds for step in history)])
    best = ((step.seconds, step.best) for step in history)
    bound = ((step.seconds, step.lower_bound) for step in history)
    return (
        _curve(f"Best {'schedule' if measure.dated else measure.name}", best, end, result.value),
        _curve("Lower bound", bound, end, result.lower_bound),
        measure.name.capitalize() + ("" if clock is None else f" ({clock.unit})"),
    )


def _curve(name: str, steps: Iterable[tuple[float, Time | None]], end: float, last: Time) -> Curve:
    seconds: list[float] = []
    values: list[Time] = []
    for second, value in steps:
        if value is not None and values[-1:] != [value]:
            seconds.append(second)
            values.append(value)
    return Curve(name, [*seconds, end], [*values, last])
