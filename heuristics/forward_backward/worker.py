"""This worker ends each task on an activity list with forward-backward annealing."""

from djsp.core.problem import Rank
from djsp.core.search import Search

from ..activity_list import worker
from ..general.parameters import GeneralParameters
from ..general.shop import Shop
from ..general.throughput import Throughput
from .search import ForwardBackward


class Worker(worker.Worker):
    def __init__(
        self, search: Search, shop: Shop, parameters: GeneralParameters, index: int
    ) -> None:
        super().__init__(search, shop, parameters, index)
        self._passes = ForwardBackward(self)
        self._throughput = Throughput(search)

    def compile(self) -> None:
        super().compile()
        self._passes.load(self.search.incumbent, 0)
        self._passes.anneal(0, 0.0, 0.0)

    def improve(self, work: int, hot: float, cold: float, known: int) -> None:
        state, heat, throughput = self.state, self.parameters.window_heat, self._throughput
        fine = int(self.parameters.window_share * work)
        if fine < work:
            super().improve(work - fine, hot, cold, known)
        self._passes.load(self.current(), int(throughput.share * fine))
        self.status["goal"] = self.search.bound
        spare = 0.0  # A pair of passes is not cut short, and may use up several slices.
        for piece, first, last in self._slices(fine, heat * hot, heat * cold):
            if (spare := spare + piece) > 0 and not self.search.over:
                allowed = int(throughput.share * spare)
                spare -= throughput.run(self._passes.anneal, allowed, first, last)
        best, best_rank = state.best.copy(), Rank(*state.best_rank)
        self.resume(self._passes.current())  # This forgets the task's best solution.
        if best_rank < tuple(state.best_rank):
            state.best[:], state.best_rank[:] = best, best_rank
