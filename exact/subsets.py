"""Relax a shop to the jobs that get most in each other's way.

What they cannot do, the whole shop cannot do either.
"""

import math
from collections.abc import Iterable

import numpy as np

from djsp.bounds.heads_and_tails import (
    NEVER,
    Heads,
    cost_beyond_completion,
    tails,
    tightest_first,
)
from djsp.core.problem import Bools, Floats, Ints, Problem
from djsp.model.features import Feature
from djsp.model.support import ANY_SHOP, JOB_SHOP, Support

from .size import fits_a_decision, machine_pairs

SUPPORT = Support(ANY_SHOP.features - {Feature.CHANGEOVERS}, JOB_SHOP.objectives)
"""Without a job, a changeover may take longer than it did by way of that job. And a sum over
some of the jobs says little about the sum over all."""

_FIRST_JOBS, _FIRST_JOBS_A_FACTORY = 8.0, 4
_GROWTH = 1.25
_MOST_CANDIDATES = 200
_MOST_PAIRS_TO_WEIGH = 1_000_000


class Subsets:
    """Ever larger sets of the jobs, ending with all of them if they have few enough pairs.

    A shallow copy shares the sets, and learns for itself which of them are of use.
    """

    def __init__(self, problem: Problem, bound: int) -> None:
        size = _FIRST_JOBS + _FIRST_JOBS_A_FACTORY * problem.factories
        place: Ints = np.zeros(problem.jobs, dtype=np.int64)
        if SUPPORT.covers(problem.features, problem.objective):
            place = np.argsort(most_conflicting_first(problem, bound))
        self._sets: list[Bools] = []
        while not (self._sets and self._sets[-1].all()):
            nearly_all = size * math.sqrt(_GROWTH) >= problem.jobs
            jobs = place < (problem.jobs if nearly_all else round(size))
            if not fits_a_decision(problem.with_jobs(jobs)):
                break
            self._sets.append(jobs)
            size *= _GROWTH
        self._useless_from = (math.inf,) * len(self._sets)

    @property
    def reach(self) -> float:
        """The highest target that one of the sets may still refute."""
        return max(self._useless_from, default=-math.inf) - 1

    def jobs_for(self, target: int) -> Bools:
        limits = zip(self._sets, self._useless_from, strict=True)
        return next(jobs for jobs, limit in limits if target < limit)

    def has_larger(self, size: int) -> bool:
        return bool(size < self._sets[-1].sum())

    def give_up(self, size: int, target: float) -> None:
        """From this target up, the sets of up to so many jobs are of no use."""
        self._useless_from = tuple(
            min(limit, target) if jobs.sum() <= size else limit
            for jobs, limit in zip(self._sets, self._useless_from, strict=True)
        )


def most_conflicting_first(problem: Problem, bound: int) -> Ints:
    """Rank the jobs by dropping, again and again, the one that least hinders those left."""
    order = tightest_first(problem, Heads.of(problem).alone)
    candidates = np.sort(order[:_MOST_CANDIDATES])
    shop = problem.with_jobs(np.isin(np.arange(problem.jobs), candidates))
    if machine_pairs(shop.centre) > _MOST_PAIRS_TO_WEIGH:
        return order
    conflict = _conflicts(shop, bound)
    score = conflict.sum(axis=1)
    for place in reversed(range(shop.jobs)):
        job = score.argmin()
        order[place] = candidates[job]
        score -= conflict[job]
        score[job] = np.inf
    return order


def _conflicts(problem: Problem, bound: int) -> Floats:
    """For two jobs: their overlap if each operation is spread over its window, by their slack."""
    heads, job = Heads.of(problem), problem.job[problem.operation]
    head = heads.start.min(axis=0)
    usable = head < NEVER
    duration = np.where(heads.start < NEVER, problem.duration, NEVER).min(axis=0) * usable
    deadline = bound + 2 * duration.mean() + 1 - cost_beyond_completion(problem).astype(float)
    end = deadline[job] - tails(problem).min(axis=0)[problem.operation]
    alternatives = np.bincount(problem.operation, usable)[problem.operation]
    density = duration / np.maximum(end - head, duration + (duration == 0)) / alternatives.clip(1)
    conflict = np.zeros((problem.jobs, problem.jobs))
    for centre in np.unique(problem.centre[usable]):
        modes = np.flatnonzero(usable & (problem.centre == centre))
        shared = np.minimum.outer(end[modes], end[modes]) - np.maximum.outer(
            head[modes], head[modes]
        )
        overlap = shared.clip(min=0) * np.outer(density[modes], density[modes])
        np.add.at(
            conflict, np.ix_(job[modes], job[modes]), overlap / problem.count[:, centre].max()
        )
    np.fill_diagonal(conflict, 0)
    slack = np.maximum(deadline - heads.alone, 1)
    return np.asarray(conflict / np.add.outer(slack, slack))


def orders_within(
    problem: Problem, jobs: Bools, orders: Iterable[tuple[int, int]]
) -> list[tuple[int, int]]:
    """The orders between operations of these jobs, numbered as `Problem.with_jobs` has them."""
    kept = jobs[problem.job]
    number = (np.cumsum(kept) - 1).tolist()
    return [(number[one], number[other]) for one, other in orders if kept[one] and kept[other]]
