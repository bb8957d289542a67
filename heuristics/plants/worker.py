"""One thread's kernels and their memory, behind calls that take and return plans."""

from itertools import pairwise

import numpy as np

from djsp.model.objectives import OBJECTIVES
from djsp.model.plant import INFEASIBLE, Plan, Rank
from djsp.model.problem import Ints
from djsp.model.search import PlantSearch

from ..legs import SLICE_WORK
from ..random import new_random
from ..records import NEVER, Floats
from .aims import Aims
from .annealing import anneal
from .bottleneck import crowding, draw_bottleneck
from .foresight import Foresight
from .graph import new_graph
from .keeping import export, load
from .pace import Pace
from .shop import Shop
from .state import Arrays, new_state
from .tabu import search_tabu
from .tuning import Tuning

_FEWEST_SLICES = 6


class Worker:
    def __init__(self, search: PlantSearch, shop: Shop, tuning: Tuning, index: int) -> None:
        plant, measure = search.problem, OBJECTIVES[search.problem.objective]
        self.search, self.plant, self.shop, self.tuning = search, plant, shop, tuning
        self.generator = np.random.default_rng([search.seed, index, 1])
        self.graph, self.aims = new_graph(plant), Aims(plant, tuning)
        self.state = new_state(plant, tuning, new_random(search.seed, index))
        self.dials = dials = self.state.dials[0]
        dials["grain"], dials["floor"], dials["horizon"] = (
            self.aims.grain,
            plant.floor,
            plant.horizon,
        )
        for name in ("dated", "summed", "in_time"):
            dials[name] = getattr(measure, name)
        self._foresight = self._new_foresight()
        self._annealing, self._tabu = Pace(search), Pace(search)
        self._rows = np.zeros_like(self.state.best)
        self._parts_first = np.argsort(plant.assembly_order)[plant.job]

    def load(self, choice: Ints, unit: Ints, priority: Ints | Floats) -> None:
        """Begin a leg. `priority` must not fall along a route, or from a part to its assembly."""
        rows = Arrays(*self._rows)
        rows.choice[:], rows.unit[:] = choice, unit
        rows.order[:] = np.lexsort((self._parts_first, priority))
        load(self.shop, self.graph, self.state, self._rows)

    def rebuild(self, like: Plan, moment: int, work: int) -> None:
        """Begin a leg with a plan that is new from `moment` on, and anneal it mildly."""
        tuning, polish = self.tuning, int(self.tuning.polish_share * work)
        self.load(like.choice, like.unit, like.start)
        nodes, costs = self.graph.nodes, self.aims.smooth(like.value, self.search.bound)
        self.load(*self._foresight.rebuild(like, nodes, moment, costs, work - polish))
        self.improve(polish, tuning.mild, tuning.cold, like.value)

    def improve(self, work: int, hot: float, cold: float, known: int) -> None:
        """Anneal, and then search with tabu. `known` is the best value found elsewhere."""
        shop, graph, state, search = self.shop, self.graph, self.state, self.search
        margin = self.aims.grain * self.tuning.widest_margin ** self.generator.uniform(-0.3, 1)
        tabu_work = int(self.tuning.tabu_share * work)
        for piece, first, last in self._slices(work - tabu_work, hot, cold):
            if not search.over:
                self._aim_below(known, margin)
                self._anneal(piece, first, last)
        if tabu_work:
            self._set_tabu_prices()
        for done in range(0, tabu_work, SLICE_WORK):
            if not search.over:
                self._aim_below(known, margin)
                piece = int(self._tabu.share * min(SLICE_WORK, tabu_work - done))
                self._tabu.run(search_tabu, shop, graph, state, piece)

    def prefer(self, work: int, hot: float, cold: float, firmness: float) -> None:
        """Anneal toward what is preferred among plans of the loaded one's value."""
        self.dials["goal"], self.dials["load_cost"] = -NEVER, 0
        for piece, first, last in self._slices(work, hot, cold):
            if self.search.remaining and not self.search.stopped:
                self.state.costs[:] = self.aims.preference(Rank(*self.state.best_rank), firmness)
                self._anneal(piece, first, last)

    def compile(self, plan: Plan, tabu: bool, beam: bool) -> None:
        """Call each kernel that is needed, with nothing to do."""
        self.load(plan.choice, plan.unit, plan.start)
        anneal(self.shop, self.graph, self.state, 0, 0.0, 0.0)
        self.current()
        if tabu:
            search_tabu(self.shop, self.graph, self.state, 0)
        if beam:
            # Another one, or the wait would count toward the beam's pace.
            foresight, last = self._new_foresight(), int(plan.start.max())
            foresight.rebuild(plan, self.graph.nodes, last, self.state.costs, 0)

    def current(self) -> Plan:
        export(self.shop, self.graph, self._rows)
        return self._plan(self._rows)

    def best(self) -> Plan:
        """Of this leg."""
        return self._plan(self.state.best)

    def _new_foresight(self) -> Foresight:
        return Foresight(self.search, self.shop, self.tuning, self.aims.grain, self.generator)

    def _set_tabu_prices(self) -> None:
        tuning, dearness, generator = self.tuning, self.state.dearness, self.generator
        operations = self.graph.nodes[: self.plant.operations]
        # A price on load helps where whole machines are critical, and misleads where routes are.
        fullness = min(1, crowding(operations, self.plant.jobs) / tuning.fullest)
        self.dials["tabu_load"] = tuning.tabu_load * fullness
        dearness[:] = 1
        if generator.random() < tuning.dear_share:
            unit = draw_bottleneck(operations, self.shop.units, generator)
            dearness[unit] = tuning.dearest ** generator.uniform(0.3, 1)

    def _anneal(self, work: int, hot: float, cold: float) -> None:
        work = int(self._annealing.share * work)
        self._annealing.run(anneal, self.shop, self.graph, self.state, work, hot, cold)

    def _aim_below(self, known: int, margin: float) -> None:
        best = min(known, int(self.state.best_rank[0]))
        target = best - 1 - int(margin)
        self.dials["target"] = target = self.plant.horizon if best == INFEASIBLE else target
        self.dials["goal"], self.dials["load_cost"] = self.search.bound, self.tuning.load
        self.state.costs[:] = self.aims.value(target)

    def _slices(self, work: int, hot: float, cold: float) -> list[tuple[int, float, float]]:
        """The work of each, and its first and last temperature."""
        count = max(_FEWEST_SLICES, work // SLICE_WORK)
        marks = [self.aims.grain * hot * (cold / hot) ** (at / count) for at in range(count + 1)]
        return [(work // count, first, last) for first, last in pairwise(marks)]

    def _plan(self, rows: Ints) -> Plan:
        choice, unit, start, end, _ = rows
        factory = self.shop.units["factory"][unit[self.plant.first_op[:-1]]]
        return self.plant.plan(factory, choice, unit, start, end)
