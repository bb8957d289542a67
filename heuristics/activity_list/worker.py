"""This worker anneals an activity list, for the same strategies as the graph's worker."""

import numpy as np

from djsp.core.problem import INFEASIBLE, Ints, Solution
from djsp.core.search import Search

from ..arrays import NEVER, NO_JOB, Floats
from ..general.annealer import Annealer
from ..general.parameters import GeneralParameters
from ..general.shop import Shop
from ..general.state import Rows
from ..parallel import SLICE_WORK
from .annealing import anneal
from .generation import new_timetable
from .guides import Guide, ListedSolution, adjusted, drawn_guide, keeping
from .lists import activity_list, urgent_first

_GUIDE_WORK = 60_000
"""Making and following a guide takes this much besides its operations."""
_REPAIRS, _MOST_LEAD = 8, 200
"""A task sees to so many jobs that break a rule, each from up to so many places before it on."""


class Worker(Annealer):
    def __init__(
        self, search: Search, shop: Shop, parameters: GeneralParameters, index: int
    ) -> None:
        super().__init__(search, shop, parameters, index)
        self.timetable = new_timetable(search.problem)
        self._guide: Guide | None = None
        self._tally = self.timetable.tally[0]
        self._tally["load_weight"] = parameters.load_weight
        self._sweep(0, len(self.timetable.order))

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
        self._guide = solution.guide if isinstance(solution, ListedSolution) else None
        self._place(mode, machine, by_time)
        if self._is_worse_than(solution):
            order = solution.order if isinstance(solution, ListedSolution) else by_time
            self._place(mode, machine, order, least_end=solution.end)

    def follow(self, guide: Guide, base: Solution | None = None, moment: int = 0) -> Solution:
        """Begin a task at the solution that a guide leads to, and return it.

        What starts before `moment` in `base` stays as it is.
        """
        self._guide, tally = guide, self._tally
        if base is not None and moment:
            guide = keeping(guide, self.problem, base, moment)
        lead = guide.start_weight * self.problem.horizon
        priority = urgent_first(self.problem, guide.priority, lead)
        self.timetable.priority[:] = priority[self.timetable.first[:-1]]
        tally["start_weight"], tally["load_weight"] = guide.start_weight, guide.load_weight
        self._place(guide.mode, guide.machine, self._list(priority), guide.keeps_until)
        tally["start_weight"], tally["load_weight"] = 0, self.parameters.load_weight
        return self.best()

    def rebuild(
        self, base: Solution, moment: int, work: int, assigning_work: float | None = None
    ) -> None:
        """Try one guide after another, for what starts from `moment` on."""
        until, best = self._tally["work"] + self._annealing.share * work, base
        while self._tally["work"] < until and not self.search.over:
            guide = best.guide if isinstance(best, ListedSolution) else None
            if guide is None or not guide.start_weight:
                guide = drawn_guide(best, self.generator)
            target = min(best.value, self.problem.horizon) - int(self._draw_margin())
            costs = self.cost_function.value(target)
            kept_until = moment if best.value < INFEASIBLE else 0
            guide = adjusted(guide, self.problem, best, costs, kept_until, self.generator)
            tried = self.follow(guide, best, kept_until)
            best = min(best, tried, key=lambda solution: solution.rank)
            self._tally["work"] += _GUIDE_WORK
        self.resume(best)
        self.meet_deadlines(work)

    def meet_deadlines(self, work: int) -> None:
        """While a job misses its deadline or waits too long, anneal only where one such job is."""
        problem, timetable, pieces = self.problem, self.timetable, _REPAIRS
        while pieces and self.state.best_rank[0] >= INFEASIBLE and not self.search.over:
            slots, pieces = timetable.slots, pieces - 1
            waits = np.add.reduceat(slots["excess"], problem.first_op[:-1])
            missed = slots["done"][problem.last_op] > np.minimum(problem.deadline, problem.horizon)
            if not len(jobs := np.flatnonzero(missed | (waits > 0))):
                break
            job = self.generator.choice(jobs)
            route = problem.route(job)
            first, last = timetable.position[timetable.rules["chain"][[route[0], route[-1]]]]
            lead = int(_MOST_LEAD ** self.generator.random()) - 1
            self._sweep(max(0, first - lead), last + 1, job)
            self._set_target(INFEASIBLE, 0)
            heat = self.parameters.last_temperature * self.cost_function.typical_duration
            self._anneal(min(work // _REPAIRS, SLICE_WORK), heat, heat)
        self._sweep(0, len(timetable.order))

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

    def _sweep(self, start: int, stop: int, job: int = NO_JOB) -> None:
        self._tally["urgent_job"] = job
        self._tally["sweep_start"], self._tally["sweep_stop"] = start, stop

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
        listed.order, listed.guide = order[: len(self.timetable.order)].copy(), self._guide
        return listed
