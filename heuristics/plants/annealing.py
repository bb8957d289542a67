"""Simulated annealing on the graph. Every move is timed exactly, as far as its effect reaches."""

import math

from ..jit import entry
from ..random import uniform
from .changes import make_move
from .graph import Graph, commit, roll_back
from .job_moves import move_jobs
from .keeping import keep_if_best
from .moves import draw_move
from .shop import Shop
from .state import State

_DRAW_WORK, _MOVE_WORK = 8, 30
_PATH_WEAR = 2
"""An accepted move uses up so many more of the draws from one critical path."""


@entry
def anneal(shop: Shop, graph: Graph, state: State, work: int, hot: float, cold: float) -> int:
    """Cool from `hot` to `cold` over so much work, or until the best value meets the goal.

    Returns the work done.
    """
    dials, tally = state.dials[0], graph.tally[0]
    began, job_work = tally.work, 0
    while tally.work - began < work and state.best_rank[0] > dials.goal:
        temperature = hot + (cold - hot) * (tally.work - began) / work
        if job_work < dials.job_share * (tally.work - began):
            before = tally.work
            rise = move_jobs(shop, graph, state)
            job_work += tally.work - before + _MOVE_WORK
        else:
            tally.work += _DRAW_WORK
            steps = draw_move(shop, graph, state)
            if not steps:
                continue
            rise = make_move(shop, graph, state, steps)
        tally.work += _MOVE_WORK
        energy = rise + dials.load_cost * tally.load
        if energy <= 0 or energy < -temperature * math.log(uniform(state.random)):
            commit(graph)
            dials.path_draws -= _PATH_WEAR
            if rise < 0:
                keep_if_best(shop, graph, state, True)
        else:
            roll_back(graph)
    keep_if_best(shop, graph, state, False)
    return tally.work - began  # type: ignore[no-any-return]
