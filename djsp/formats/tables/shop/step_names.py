"""The routing's own numbers and names of its steps, for the work lists and the reports."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from ....model import Label, Time
from ....model.job import RoutingStep
from ....model.values import Frozen
from ..cells import step_words
from ..records import Record
from .machines import Machines
from .routings import Step

_words = lru_cache(maxsize=10_000)(step_words)


def routing_step(
    step: Step, place: int, outside: Time | None, machines: Machines, labels: Mapping[str, Label]
) -> RoutingStep:
    setups = {}
    for row, machine, _ in step.modes if outside is None else ():
        own = next(iter(machines.timings.get(machine, {}).values()), None)
        if setup := (row.setup_time or 0) + ((own and own.setup_time) or 0):
            setups[labels[str(machine)]] = setup
    first = step.modes[0].row
    return RoutingStep(first.operation, _name(first), place, outside, Frozen(setups))


def plain_steps(rows: Sequence[Record]) -> Sequence[RoutingStep]:
    """Return the steps of a route in which each row is an operation."""
    return _plain_steps(tuple((row.operation, _name(row)) for row in rows))


@lru_cache(maxsize=10_000)
def _plain_steps(named: Sequence[tuple[Time | None, str | None]]) -> Sequence[RoutingStep]:
    return worth_keeping([RoutingStep(*step, place) for place, step in enumerate(named)])


def worth_keeping(steps: Sequence[RoutingStep]) -> Sequence[RoutingStep]:
    """Return none where they say no more than the places in the route do."""
    are_bare = all(step == RoutingStep(None, None, step.operation) for step in steps)
    return () if are_bare else tuple(steps)


def _name(row: Record) -> str | None:
    return row.step_name or _words(row.text("operation")) or None
