"""Pools of machines, each with the work that can be done nowhere else.

A pool is one work centre, the centres that some operation chooses from, the busiest part of the
shop, or all machines at the prices of `loads`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.problem import Bools, Floats, Ints, Problem
from .capacity import Capacity, Machines
from .heads_and_tails import NEVER, Heads, tails
from .loads import MachinePrices
from .one_machine import confined_jobs

# These keep the time near linear in the modes. Any pools give a valid bound.
_CELLS = 2_000_000
_FEWEST_SETS, _MOST_SETS = 4, 24
_PEELED_SHARE = 0.1


class Pool(NamedTuple):
    """Some machines and their work. The arrays are by piece of work, in the order of the jobs."""

    job: Ints
    head: Ints
    """Its earliest start."""
    work: Floats
    """What it takes of the capacity."""
    tail: Ints
    """The least time from its end to its job's completion."""
    capacity: Capacity
    duration: Ints | None = None
    """The least time for which it keeps one of `copies`, if it is one operation."""
    copies: int = 0


def find_pools(problem: Problem, heads: Heads) -> Iterator[Pool]:
    work, machines = _Work(problem, heads), Machines(problem)
    most = int(np.clip(_CELLS // problem.modes, _FEWEST_SETS, _MOST_SETS))
    for jobs, factories in confined_jobs(problem):
        kinds = np.asarray(problem.allowed[:, jobs].any(axis=1))
        ops = jobs[problem.job] & (work.duration > 0)
        if ops.any():
            sets = most if factories == problem.factories else _FEWEST_SETS
            for centres in work.centre_sets(ops, machines.copies[kinds].sum(axis=0), sets):
                yield from work.pool(ops, kinds[:, None] & centres, machines)
    if problem.kinds > 1 or problem.modes > problem.operations:
        yield from work.priced_pool(machines)


class _Work:
    """Each operation at its best, over all of its machines and factories."""

    def __init__(self, problem: Problem, heads: Heads) -> None:
        self._problem = problem
        duration = np.where(heads.start == NEVER, NEVER, problem.duration).min(axis=0)
        self._usable = duration < NEVER
        self._head = problem.least_of_modes(heads.start.min(axis=0))
        self._tail = tails(problem).min(axis=0)
        self.duration = problem.least_of_modes(duration)
        shares, self._longest_changeover = _changeover_shares(problem)
        self._with_changeover = problem.least_of_modes(duration + shares)

    def pool(self, ops: Bools, cells: Bools, machines: Machines) -> Iterator[Pool]:
        """The pool of the centres that `cells` marks by kind, if any of `ops` is confined to it."""
        problem, centres = self._problem, np.asarray(cells.any(axis=0))
        chosen = np.flatnonzero(ops & self._confined(centres))
        if not len(chosen):
            return
        copies, duration = machines.copies * cells, self.duration[chosen]
        # Each machine may make its first changeover before the work arrives.
        work, spare = self._with_changeover[chosen], copies.sum(axis=0) @ self._longest_changeover
        if (work - duration).sum() <= spare:
            work, spare = duration, 0
        capacity = machines.capacity(cells.astype(float), spare)
        pieces = problem.job[chosen], self._head[chosen], work.astype(float), self._tail[chosen]
        yield Pool(*pieces, capacity, duration, int(copies.sum()))

    def priced_pool(self, machines: Machines) -> Iterator[Pool]:
        """All machines, each at a price. A piece is a whole job, which keeps to one factory."""
        problem = self._problem
        length = machines.capacity(np.ones(problem.count.shape)).end_of(
            0, float(self.duration.sum())
        )
        working_time = np.array([one.worked(length) for one in problem.calendars])
        supply = machines.copies * (working_time[problem.calendar] + 1.0)
        prices = MachinePrices(problem, problem.duration.astype(float), supply, 0 * supply)
        _, price, work = prices.best()
        head, tail = self._head[problem.first_op[:-1]], self._tail[problem.last_op]
        if len(jobs := np.flatnonzero(work)):
            yield Pool(jobs, head[jobs], work[jobs], tail[jobs], machines.capacity(price))

    def centre_sets(self, ops: Bools, copies: Ints, most: int) -> list[Bools]:
        """The busiest sets that operations choose from, and the busiest cores of the whole."""
        copies = np.maximum(copies, 1)
        sets = [*self._stated_sets(ops, copies, most), *self._cores(ops, copies, most)]
        return list({centres.tobytes(): centres for centres in sets}.values())

    def _stated_sets(self, ops: Bools, copies: Ints, most: int) -> Iterator[Bools]:
        problem = self._problem
        keys = np.random.default_rng(0).integers(2**48, size=problem.centres)
        key, size = (self._total(each[problem.centre])[ops] for each in (keys, copies))
        _, first, same = np.unique(key, return_index=True, return_inverse=True)
        load = np.bincount(same, self._with_changeover[ops] / size)
        for op in np.flatnonzero(ops)[first[np.argsort(-load, kind="stable")[:most]]]:
            modes = slice(problem.first_mode[op], problem.first_mode[op + 1])
            yield np.isin(np.arange(problem.centres), problem.centre[modes][self._usable[modes]])

    def _cores(self, ops: Bools, copies: Ints, most: int) -> Iterator[Bools]:
        """Drop the machines that are least in demand, with the work that could go to them."""
        problem = self._problem
        for _ in range(most):
            wanted = (ops * self.duration)[problem.operation] * self._usable
            demand = np.bincount(problem.centre, wanted, problem.centres) / copies
            centres = demand > 0
            if not centres.any():
                return
            yield centres.copy()
            kept = np.flatnonzero(centres)
            idlest = kept[np.argsort(demand[kept], kind="stable")]
            centres[idlest[: 1 + int(_PEELED_SHARE * len(kept))]] = False
            ops = ops & self._confined(centres)

    def _confined(self, centres: Bools) -> Bools:
        return np.asarray(self._total(~centres[self._problem.centre]) == 0)

    def _total(self, by_mode: Ints | Bools) -> Ints:
        return np.add.reduceat(
            by_mode * self._usable, self._problem.first_mode[:-1], dtype=np.int64
        )


def _changeover_shares(problem: Problem) -> tuple[Ints, Floats]:
    """By mode, what it adds in changeovers. By work centre, the most that one family adds.

    Whatever runs in between, a machine that turns to a family does so from some other family. The
    cheapest such changeover is shared among all the work of the family that could go there.
    """
    shares, longest = np.zeros_like(problem.centre), np.zeros(problem.centres)
    for centre, modes in problem.changing_centres.items():
        modes = modes[np.argsort(problem.family[modes], kind="stable")]
        families, first, count = np.unique(problem.family[modes], True, return_counts=True)
        if len(families) > 1:
            table = problem.changeovers[centre][np.ix_(families, families)]
            np.fill_diagonal(table, NEVER)
            cheapest = table.min(axis=0)
            each, extra = (np.repeat(part, count) for part in np.divmod(cheapest, count))
            shares[modes] = each + (np.arange(len(modes)) - np.repeat(first, count) < extra)
            longest[centre] = cheapest.max()
    return shares, longest
