"""Pools of machines, each with the work that can be done nowhere else."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model.plant import Plant
from ...model.problem import Ints
from ..loads import Floats
from ..machines import confined_jobs
from ..windows import NEVER
from .capacity import Capacity, Units
from .earliest import Earliest, changing_machines
from .prices import priced_work

Mask: TypeAlias = NDArray[np.bool_]

# These keep the time near linear in the choices. Any pools give a valid bound.
_CELLS = 2_000_000
_FEWEST_SETS, _MOST_SETS = 4, 24
_PEELED_SHARE = 0.1


class Pool(NamedTuple):
    """The arrays are by piece of work, in the order of the jobs."""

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


def find_pools(plant: Plant, earliest: Earliest) -> Iterator[Pool]:
    work, units = _Work(plant, earliest), Units(plant)
    most = int(np.clip(_CELLS // len(plant.machine), _FEWEST_SETS, _MOST_SETS))
    for jobs, factories in confined_jobs(plant):
        kinds = np.asarray(plant.allowed[:, jobs].any(axis=1))
        ops = jobs[plant.job] & (work.duration > 0)
        if ops.any():
            sets = most if factories == plant.factories else _FEWEST_SETS
            for machines in work.machine_sets(ops, units.copies[kinds].sum(axis=0), sets):
                yield from work.pool(ops, kinds[:, None] & machines, units)
    if plant.kinds > 1 or len(plant.machine) > plant.operations:
        yield from work.priced_pool(units)


def least_tails(plant: Plant) -> Ints:
    """By operation: the rest of its route, its waits and the delivery, round the clock."""
    done = np.cumsum(plant.shortest + plant.wait, axis=1)
    at_end = done[:, plant.first_op[1:] - 1] + plant.delivery
    tails = np.where(plant.allowed[:, plant.job], at_end[:, plant.job] - done + plant.wait, NEVER)
    return np.asarray(tails.min(axis=0))


class _Work:
    """Each operation at its best, over all of its machines and factories."""

    def __init__(self, plant: Plant, earliest: Earliest) -> None:
        self._plant = plant
        duration = np.where(earliest.start == NEVER, NEVER, plant.duration).min(axis=0)
        self._usable = duration < NEVER
        self._head, self._tail = self._least(earliest.start.min(axis=0)), least_tails(plant)
        self.duration = self._least(duration)
        shares, self._longest_changeover = _changeover_shares(plant)
        self._with_changeover = self._least(duration + shares)

    def pool(self, ops: Mask, cells: Mask, units: Units) -> Iterator[Pool]:
        """`cells` are by kind and machine."""
        plant, machines = self._plant, np.asarray(cells.any(axis=0))
        chosen = np.flatnonzero(ops & self._confined(machines))
        if not len(chosen):
            return
        copies, duration = units.copies * cells, self.duration[chosen]
        # Each copy may make its first changeover before the work arrives.
        work, spare = self._with_changeover[chosen], copies.sum(axis=0) @ self._longest_changeover
        if (work - duration).sum() <= spare:
            work, spare = duration, 0
        capacity = units.capacity(cells.astype(float), spare)
        pieces = plant.job[chosen], self._head[chosen], work.astype(float), self._tail[chosen]
        yield Pool(*pieces, capacity, duration, int(copies.sum()))

    def priced_pool(self, units: Units) -> Iterator[Pool]:
        """All machines, each at a price. A piece is a whole job, which keeps to one factory."""
        plant = self._plant
        length = units.capacity(np.ones(plant.count.shape)).end_of(0, float(self.duration.sum()))
        open_time = np.array([hours.worked(length) for hours in plant.calendars])[plant.calendar]
        price, work = priced_work(plant, units.copies * (open_time + 1.0))
        head, tail = self._head[plant.first_op[:-1]], self._tail[plant.first_op[1:] - 1]
        if len(jobs := np.flatnonzero(work)):
            yield Pool(jobs, head[jobs], work[jobs], tail[jobs], units.capacity(price))

    def machine_sets(self, ops: Mask, copies: Ints, most: int) -> list[Mask]:
        """The busiest sets that operations choose from, and the busiest cores of the whole."""
        copies = np.maximum(copies, 1)
        sets = [*self._stated_sets(ops, copies, most), *self._cores(ops, copies, most)]
        return list({machines.tobytes(): machines for machines in sets}.values())

    def _stated_sets(self, ops: Mask, copies: Ints, most: int) -> Iterator[Mask]:
        plant = self._plant
        keys = np.random.default_rng(0).integers(2**48, size=plant.machines)
        key, size = (self._total(each[plant.machine])[ops] for each in (keys, copies))
        _, first, same = np.unique(key, return_index=True, return_inverse=True)
        load = np.bincount(same, self._with_changeover[ops] / size)
        for op in np.flatnonzero(ops)[first[np.argsort(-load, kind="stable")[:most]]]:
            choices = slice(plant.first_choice[op], plant.first_choice[op + 1])
            yield np.isin(np.arange(plant.machines), plant.machine[choices][self._usable[choices]])

    def _cores(self, ops: Mask, copies: Ints, most: int) -> Iterator[Mask]:
        """Drop the machines that are least in demand, with the work that could go to them."""
        plant = self._plant
        for _ in range(most):
            wanted = (ops * self.duration)[plant.operation] * self._usable
            demand = np.bincount(plant.machine, wanted, plant.machines) / copies
            machines = demand > 0
            if not machines.any():
                return
            yield machines.copy()
            kept = np.flatnonzero(machines)
            idlest = kept[np.argsort(demand[kept], kind="stable")]
            machines[idlest[: 1 + int(_PEELED_SHARE * len(kept))]] = False
            ops = ops & self._confined(machines)

    def _confined(self, machines: Mask) -> Mask:
        return np.asarray(self._total(~machines[self._plant.machine]) == 0)

    def _total(self, by_choice: Ints | Mask) -> Ints:
        return np.add.reduceat(
            by_choice * self._usable, self._plant.first_choice[:-1], dtype=np.int64
        )

    def _least(self, by_choice: Ints) -> Ints:
        return np.minimum.reduceat(by_choice, self._plant.first_choice[:-1])


def _changeover_shares(plant: Plant) -> tuple[Ints, Floats]:
    """By choice, what it adds in changeovers. By machine, the most that one family adds.

    Whatever runs in between, a copy that turns to a family does so from some other family. The
    cheapest such changeover is shared among all the work of the family that could go there.
    """
    shares, longest = np.zeros_like(plant.machine), np.zeros(plant.machines)
    for machine, choices in changing_machines(plant).items():
        choices = choices[np.argsort(plant.family[choices], kind="stable")]
        families, first, count = np.unique(plant.family[choices], True, return_counts=True)
        if len(families) > 1:
            table = plant.changeovers[machine][np.ix_(families, families)]
            np.fill_diagonal(table, NEVER)
            cheapest = table.min(axis=0)
            each, extra = (np.repeat(part, count) for part in np.divmod(cheapest, count))
            shares[choices] = each + (np.arange(len(choices)) - np.repeat(first, count) < extra)
            longest[machine] = cheapest.max()
    return shares, longest
