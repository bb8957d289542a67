"""Step 1, section 2.1: anchored jobs, and the first population."""

import numpy as np

from djsp.model.problem import Ints, Problem

from ..rows.chromosome import Population
from ..rows.selection import survivors
from ..rows.shop import ANYWHERE
from ..rows.starts import complete_at_random, insert_by_neh, longest_first
from ..rows.team import Team


def anchors(problem: Problem) -> Ints:
    """By job: the factory that it stays in for the whole run, or ANYWHERE.

    The longest jobs go one to a factory, which gives alike factories an identity. Only a job
    that can go to no other kind of factory is anchored, so that no real choice is taken away.
    """
    home = np.full(problem.jobs, ANYWHERE, dtype=np.int64)
    order = longest_first(problem)
    confined = order[problem.allowed.sum(axis=0)[order] == 1]
    kind_of = problem.allowed.argmax(axis=0)[confined]
    for kind in range(problem.kinds):
        jobs, alike = confined[kind_of == kind], np.flatnonzero(problem.kind == kind)
        if len(alike) == 1:
            home[jobs] = alike[0]
        else:
            home[jobs[: len(alike)]] = alike[: len(jobs)]
    return home


def first_population(team: Team, size: int) -> Population:
    """Best first. The first f jobs and the longer half of the rest by NEH, the others at random."""
    problem = team.problem
    first = min(problem.factories, problem.jobs)
    by_neh = first + (problem.jobs - first) // 2
    partial = team.blank(1)[0]
    insert_by_neh(team, partial, longest_first(problem)[:by_neh])
    return survivors(size, complete_at_random(team, partial, size))
