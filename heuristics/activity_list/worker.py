"""This worker anneals an activity list, for the same strategies as the graph's worker."""

import numpy as np

from djsp.core.problem import Ints, Solution
from djsp.core.search import Search

from ..arrays import NEVER, Floats
from ..general.annealer import Annealer
from ..general.parameters import GeneralParameters
from ..general.shop import Shop
from ..general.state import Rows
from .annealing import anneal
from .generation import new_timetable
from .lists import ListedSolution, activity_list, urgent_first


class Worker(Annealer):
    def __init__(
        self, search: Search, shop: Shop, parameters: GeneralParameters, index: int
    ) -> None:
        super().__init__(search, shop, parameters, index)
        self.timetable = new_timetable(search.problem)
        self._tally = self.timetable.tally[0]
        self._tally["load_weight"] = parameters.load_weight

    def compile(self) -> None:
        """Compile each kernel that is needed, by calling it with nothing to do."""
        self.resume(self.search.incumbent)

    def load(self, mode: Ints, machine: Ints, priority: Ints | Floats) -> None:
        self._place(mode, machine, self._list(priority))

    def resume(self, solution: Solution) -> None:
        """Begin a task at a solution, or at a better one that its order of time gives.

        With longest waits that order may give a worse one, since a chain can begin before another
        that it has had to fit around.
        """
        mode, machine, by_time = solution.mode, solution.machine, self._list(solution.start)
        self._place(mode, machine, by_time)
        if self._is_worse_than(solution):
            order = solution.order if isinstance(solution, ListedSolution) else by_time
            self._place(mode, machine, order, least_end=solution.end)

    def repair(self, guide: Solution) -> Solution:
        """Return a solution in the order of one that may break the rules."""
        order, repaired = self._list(urgent_first(self.problem, guide.start)), []
        for keeps_until in (NEVER, guide.end) if self.timetable.rules["flexible"].any() else (0,):
            self._place(guide.mode, guide.machine, order, keeps_until)
            repaired.append(self.best())
        return min(repaired, key=lambda solution: solution.rank)

    def current(self) -> Solution:
        slots = self.timetable.slots
        rows = (slots[field] for field in Rows._fields[:-1])
        return self._listed(self._solution(*rows), self.timetable.order)

    def best(self) -> Solution:
        return self._listed(super().best(), Rows(*self.state.best).order)

    @property
    def _done(self) -> Ints:
        return self.timetable.slots["done"]

    def _kernel(self, work: int, hot: float, cold: float) -> int:
        return anneal(self.shop, self.timetable, self.state, work, hot, cold)

    def _list(self, priority: Ints | Floats) -> Ints:
        return activity_list(self.problem, self.timetable.first, priority)

    def _place(
        self,
        mode: Ints,
        machine: Ints,
        order: Ints,
        keeps_until: Ints | int = NEVER,
        least_end: Ints | int = 0,
    ) -> None:
        timetable, slots = self.timetable, self.timetable.slots
        slots["mode"], slots["machine"] = mode, machine
        slots["keeps_until"], slots["least_end"] = keeps_until, least_end
        timetable.order[:], timetable.position[order] = order, np.arange(len(order))
        self._tally["is_new"], self._tally["tolerance"] = True, 0
        self._kernel(0, 0.0, 0.0)

    def _is_worse_than(self, solution: Solution) -> bool:
        return tuple(self.state.best_rank) > solution.rank

    def _listed(self, solution: Solution, order: Ints) -> Solution:
        listed = ListedSolution(*solution)
        listed.order = order[: len(self.timetable.order)].copy()
        return listed
