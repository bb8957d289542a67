"""A worker holds one thread's memory, and calls the kernels for tasks that deal in solutions."""

import numpy as np

from djsp.core.problem import INFEASIBLE, Ints, Solution
from djsp.core.search import Search
from djsp.model.features import Feature

from ..arrays import Floats
from ..parallel import SLICE_WORK
from .annealer import Annealer
from .annealing import anneal
from .graph import new_graph
from .parameters import GeneralParameters
from .rebuilding import Rebuilder
from .shop import Shop
from .state import Rows, export, load
from .tabu import crowding, draw_bottleneck, tabu_search
from .throughput import Throughput


class Worker(Annealer):
    def __init__(
        self, search: Search, shop: Shop, parameters: GeneralParameters, index: int
    ) -> None:
        super().__init__(search, shop, parameters, index)
        self.graph = new_graph(search.problem)
        self._rebuilder, self._tabu = self._new_rebuilder(), Throughput(search)
        self._rows = np.zeros_like(self.state.best)

    def load(self, mode: Ints, machine: Ints, priority: Ints | Floats) -> None:
        rows = Rows(*self._rows)
        rows.mode[:], rows.machine[:] = mode, machine
        rows.order[:] = np.lexsort((self.problem.position, priority))
        load(self.shop, self.graph, self.state, self._rows)

    def rebuild(
        self, base: Solution, moment: int, work: int, assigning_work: float | None = None
    ) -> None:
        """Begin a task with a solution that is new from `moment` on, and anneal it mildly.

        With `assigning_work`, which comes on top of `work`, jobs may change factory too.
        """
        parameters, polish = self.parameters, int(self.parameters.polish_share * work)
        self.resume(base)
        nodes, costs = self.graph.nodes, self.cost_function.smooth(base.value, self.search.bound)
        self.load(
            *self._rebuilder.rebuild(base, nodes, moment, costs, work - polish, assigning_work)
        )
        self.improve(polish, parameters.polish_temperature, parameters.last_temperature, base.value)
        self.meet_deadlines(work)

    def improve(self, work: int, hot: float, cold: float, known: int) -> None:
        """Anneal, and then run the tabu search. `known` is the best value found elsewhere."""
        shop, graph, state, search = self.shop, self.graph, self.state, self.search
        margin, tabu_work = self._draw_margin(), int(self.parameters.tabu_share * work)
        self._cool(work - tabu_work, hot, cold, known, margin)
        if tabu_work:
            self._set_tabu_prices()
        for done in range(0, tabu_work, SLICE_WORK):
            if not search.over:
                self._set_target(known, margin, for_tabu=True)
                piece = int(self._tabu.share * min(SLICE_WORK, tabu_work - done))
                self._tabu.run(tabu_search, shop, graph, state, piece)

    def meet_deadlines(self, work: int) -> None:
        """If all of this task's solutions miss a deadline, run the tabu search until one does not.

        It moves only work that holds up such a job, and so spoils little of the value.
        """
        if Feature.DEADLINES not in self.problem.features:
            return
        for done in range(0, work, SLICE_WORK):
            if self.state.best_rank[0] < INFEASIBLE or self.search.over:
                return
            self._set_tabu_prices()
            self._set_target(INFEASIBLE, 0)
            self.status["goal"] = INFEASIBLE - 1
            piece = int(self._tabu.share * min(SLICE_WORK, work - done))
            self._tabu.run(tabu_search, self.shop, self.graph, self.state, piece)

    def compile(self, solution: Solution, tabu: bool, beam: bool) -> None:
        """Compile each kernel that is needed, by calling it with nothing to do."""
        self.resume(solution)
        anneal(self.shop, self.graph, self.state, 0, 0.0, 0.0)
        self.current()
        if tabu or Feature.DEADLINES in self.problem.features:
            tabu_search(self.shop, self.graph, self.state, 0)
        if beam:
            # Another one, or the wait would count toward the beam's throughput.
            rebuilder, last = self._new_rebuilder(), int(solution.start.max())
            assigning = 0 if self.problem.has_factory_choice else None
            rebuilder.rebuild(solution, self.graph.nodes, last, self.state.costs, 0, assigning)

    def current(self) -> Solution:
        export(self.shop, self.graph, self._rows)
        return self._solution(*self._rows[:-1])

    @property
    def _done(self) -> Ints:
        return self.graph.nodes["done"]

    def _kernel(self, work: int, hot: float, cold: float) -> int:
        return anneal(self.shop, self.graph, self.state, work, hot, cold)

    def _new_rebuilder(self) -> Rebuilder:
        duration = self.cost_function.typical_duration
        return Rebuilder(self.search, self.shop, self.parameters, duration, self.generator)

    def _set_tabu_prices(self) -> None:
        parameters = self.parameters
        changeover_weight = self.state.changeover_weight
        generator = self.generator
        operations = self.graph.nodes[: self.problem.operations]
        # A price on load helps where whole machines are critical, and misleads where routes are.
        fullness = min(1, crowding(operations, self.problem.jobs) / parameters.full_crowding)
        self.state.parameters["tabu_load"] = parameters.tabu_load * fullness
        changeover_weight[:] = 1
        if generator.random() < parameters.bottleneck_share:
            machine = draw_bottleneck(operations, self.shop.machines, generator)
            changeover_weight[machine] = parameters.bottleneck_weight ** generator.uniform(0.3, 1)
