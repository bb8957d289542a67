"""Give a random real shop's operations their operators, tools and longest waits."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from djsp.model import Label, Operation, Resource

from .draws import Draws
from .real_shop_machines import CELL, RealShopOptions, WorkCentres

_ATTENDED = 2 / 3
"""This share of the operations needs an operator."""
_STAFFING = 0.6
"""A cell has so many operators for each machine's worth of its work, rounded up."""
_FLOATER = "floater"
"""Floaters stand in for the operators of any cell."""
_TOOLS_IN_A_CELL = 2
_SPARE_TIMES = (0, 0, 30, 60, 120, 240)
"""A longest wait is longer than the least by one of these."""


class Resources:
    """Each cell of machines has a crew of operators and a few tools."""

    def __init__(self, wanted: RealShopOptions, seed: int, centres: WorkCentres) -> None:
        self._wanted = wanted
        self._staffing, self._tooling = Draws(seed, "operators"), Draws(seed, "tools")
        firsts = range(0, len(centres.machines), CELL)
        self._capacities = [sum(centres.capacities[first : first + CELL]) for first in firsts]
        self._crews, self._tools = [], []
        self.all: list[Resource] = []
        for cell, capacity in enumerate(self._capacities):
            count = ceil(_STAFFING * capacity)
            self._crews.append(Resource(f"crew {cell + 1}", count, centres.usual_calendar))
            numbers = range(cell * _TOOLS_IN_A_CELL, (cell + 1) * _TOOLS_IN_A_CELL)
            self._tools.append([Resource(f"tool {number + 1}") for number in numbers])
        if wanted.operators:
            floaters = Resource(_FLOATER, 1 + len(self._crews) // 4, centres.usual_calendar)
            self.all += [*self._crews, floaters]
        if wanted.tools:
            self.all += (tool for tools in self._tools for tool in tools)

    def equipped(self, step: Operation, *, first: bool) -> Operation:
        """The shop's `first` operation has whatever is wanted, so that no small shop lacks it."""
        if not self.all:
            return step
        cell = int(step.machine) // CELL
        tool: dict[Label, int] = {}
        # Each tool is then busy for half of the time at most.
        share = min(0.3, _TOOLS_IN_A_CELL / 2 / self._capacities[cell])
        if self._wanted.tools and (self._tooling.share() < share or first):
            tool = {self._tools[cell][self._tooling.integer(0, _TOOLS_IN_A_CELL - 1)].name: 1}
        crews: list[dict[Label, int]] = [{}]
        if self._wanted.operators and (self._staffing.share() < _ATTENDED or first):
            crew, kind = self._crews[cell], self._staffing.share()
            crews = [{crew.name: min(2, crew.count_in(0)) if kind < 0.05 else 1}]
            crews += [{_FLOATER: 1}] * (kind > 0.8)
        return step.with_choices(
            [(machine, time, crew | tool) for crew in crews for machine, time in step.choices]
        )

    def is_attended(self, step: Operation) -> bool:
        return self._crews[int(step.machine) // CELL].name in step.needs


def with_longest_waits(route: Sequence[Operation], draws: Draws, *, first: bool) -> list[Operation]:
    """Limit the wait after one operation in six, or after the earliest of the shop's `first` job.

    Both operations may pause and have no other limit, and no wait outlasts the shift that all
    machines work. So a job can always keep its limits, in a week that it has to itself.
    """
    steps = list(route)
    for place, step in enumerate(route[:-1]):
        follows_a_limit = place > 0 and steps[place - 1].max_wait is not None
        is_wanted = draws.share() < 0.2 or first
        if is_wanted and step.pause and route[place + 1].pause and not follows_a_limit:
            spare = _SPARE_TIMES[draws.integer(0, len(_SPARE_TIMES) - 1)]
            steps[place], first = replace(step, max_wait=step.wait + spare), False
    return steps
