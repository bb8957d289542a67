"""Pools of machines, each with the work that can be done nowhere else.

A pool is one work centre, the centres that some operation chooses from, the busiest part of the
shop, or all machines at the prices of `loads`. Resources form pools in the same ways: their units
count as machines, and an operation takes as many as it needs.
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
        held = range(problem.occupies.shape[1])
        # Prices converge slowly where many are worth nothing, so each side is also tried alone.
        for places in (held[:1], held[1:], held) if len(held) > 1 else (held,):
            yield from work.priced_pool(machines, places)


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
        self._mode_duration = duration
        self._is_machine = ~np.isin(np.arange(problem.centres), problem.occupies[:, 1:])

    def pool(self, ops: Bools, cells: Bools, machines: Machines) -> Iterator[Pool]:
        """The pool of the centres that `cells` marks by kind, if any of `ops` is confined to it."""
        problem, centres = self._problem, np.asarray(cells.any(axis=0))
        of_machines = self._is_machine[centres].any()
        taken = self._confined(centres, problem.centre) if of_machines else self._taken(centres)
        if not len(chosen := np.flatnonzero(ops * taken)):
            return
        copies, duration = machines.copies * cells, self.duration[chosen]
        # Each machine may make its first changeover before the work arrives.
        work, spare = self._with_changeover[chosen], copies.sum(axis=0) @ self._longest_changeover
        if not of_machines:
            work = np.asarray(taken[chosen], dtype=np.int64)
        elif (work - duration).sum() <= spare:
            work, spare = duration, 0
        capacity = machines.capacity(cells.astype(float), spare)
        pieces = problem.job[chosen], self._head[chosen], work.astype(float), self._tail[chosen]
        yield Pool(*pieces, capacity, duration, int(copies.sum()))

    def priced_pool(self, machines: Machines, places: range) -> Iterator[Pool]:
        """All machines, all resources or both, each at a price. `places` are as for the prices.

        A piece is a whole job, which keeps to one factory.
        """
        problem = self._problem
        rate = np.tile(self._is_machine, (problem.kinds, 1)).astype(float)
        length = machines.capacity(rate).end_of(0, float(self.duration.sum()))
        working_time = np.array([one.worked(length) for one in problem.calendars])
        priced = np.where(self._is_machine, 0 in places, 1 in places)
        supply = priced * machines.copies * (working_time[machines.calendar] + 1.0)
        duration = problem.duration.astype(float)
        _, price, work = MachinePrices(problem, duration, supply, 0 * supply, places).best()
        head, tail = self._head[problem.first_op[:-1]], self._tail[problem.last_op]
        if len(jobs := np.flatnonzero(work)):
            yield Pool(jobs, head[jobs], work[jobs], tail[jobs], machines.capacity(priced * price))

    def centre_sets(self, ops: Bools, copies: Ints, most: int) -> list[Bools]:
        """The busiest sets that operations choose from, and the busiest cores of the whole.

        The modes' work centres give some, their first needs give more, and so on.
        """
        problem, copies, sets = self._problem, np.maximum(copies, 1), list[Bools]()
        for held, demand in zip(problem.occupies.T, problem.demand.T, strict=True):
            if (some := ops & (self._total(demand == 0) == 0)).any():
                terms = held.clip(min=0), some * problem.least_of_modes(demand.clip(min=1)), copies
                sets += [*self._stated_sets(*terms, most), *self._cores(*terms, most)]
        return list({centres.tobytes(): centres for centres in sets}.values())

    def _stated_sets(self, held: Ints, demand: Ints, copies: Ints, most: int) -> Iterator[Bools]:
        """`held` is a centre for each mode. `demand` is by operation, and 0 if it is left out."""
        problem, ops = self._problem, demand > 0
        keys = np.random.default_rng(0).integers(2**48, size=len(copies))
        key, size = (self._total(each[held])[ops] for each in (keys, copies))
        _, first, same = np.unique(key, return_index=True, return_inverse=True)
        load = np.bincount(same, (demand * self._with_changeover)[ops] / size)
        for op in np.flatnonzero(ops)[first[np.argsort(-load, kind="stable")[:most]]]:
            modes = slice(problem.first_mode[op], problem.first_mode[op + 1])
            yield np.isin(np.arange(len(copies)), held[modes][self._usable[modes]])

    def _cores(self, held: Ints, demand: Ints, copies: Ints, most: int) -> Iterator[Bools]:
        """Drop the machines that are least in demand, with the work that could go to them."""
        problem = self._problem
        for _ in range(most):
            wanted = (demand * self.duration)[problem.operation] * self._usable
            load = np.bincount(held, wanted, len(copies)) / copies
            centres = load > 0
            if not centres.any():
                return
            yield centres.copy()
            kept = np.flatnonzero(centres)
            idlest = kept[np.argsort(load[kept], kind="stable")]
            centres[idlest[: 1 + int(_PEELED_SHARE * len(kept))]] = False
            demand = demand * self._confined(centres, held)

    def _confined(self, centres: Bools, held: Ints) -> Bools:
        return np.asarray(self._total(~centres[held]) == 0)

    def _taken(self, resources: Bools) -> Ints:
        """By operation: the least that it takes of these resources, in units times ticks."""
        problem = self._problem
        units = (resources[problem.occupies] * problem.demand).sum(axis=1)
        duration = self._mode_duration
        return problem.least_of_modes(np.where(self._usable, units * duration, NEVER))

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
