"""A worker cuts the jobs of one factory, or of two alike, into blocks, and packs them anew."""

import numpy as np

from djsp.core.problem import Ints, Solution
from djsp.core.search import Search

from ..arrays import NEVER
from ..general.throughput import Throughput
from ..parallel import SLICE_WORK
from .beam import SURPLUS, beam_work, extend_beam, new_beam
from .blocks import MOST_BLOCKS, new_blocks, tabulate
from .parameters import NoWaitParameters

_MOST_BUSY_MACHINES = 16
_MOST_BEAM_NUMBERS = 16_000_000
"""This limit is for all workers together."""


class Worker:
    def __init__(self, search: Search, parameters: NoWaitParameters, index: int) -> None:
        problem = search.problem
        self._search, self._problem, self._parameters = search, problem, parameters
        self.generator = np.random.default_rng([search.seed, index, 1])
        self._throughput = Throughput(search)
        blocks, busy = min(problem.jobs, MOST_BLOCKS), min(problem.centres, _MOST_BUSY_MACHINES)
        self._blocks = new_blocks(blocks, problem.centres)
        self._widest = _MOST_BEAM_NUMBERS // (search.workers * 2 * SURPLUS * (blocks + busy + 10))
        self._beam = new_beam(self._widest, blocks, busy)

    def compile(self) -> None:
        tabulate(self._blocks, 0, np.zeros((4, 0), np.int64))
        extend_beam(self._blocks, self._beam, 0, 0)

    def repack(
        self,
        base: Solution,
        factories: list[int],
        count: int,
        work: float,
        slack: int,
        backward: bool,
    ) -> Solution:
        """Return a solution in which these factories finish at most `slack` later, or else `base`.

        Their jobs are cut into `count` blocks at most. Packing `backward`, from the end to the
        start, reaches solutions in which a job must not take the first gap that it fits into.
        """
        problem = self._problem
        ops, block = self._cut(base, factories, count, backward)
        job, heads = problem.job[ops], np.flatnonzero(np.diff(block, prepend=-1))
        kind = problem.kind[factories[0]]
        start, end = base.start[ops], base.end[ops]
        ready = problem.ready[base.machine[ops]] * (end > start)
        before, after = np.maximum(problem.release[ops], ready), problem.delivery[kind, job]
        finish = int((end + after).max())
        if backward:
            start, end, before, after = finish - end, finish - start, after, before
        origin = np.minimum.reduceat(start, heads)[block]
        start, end = start - origin, end - origin
        about = self._blocks.records[: len(heads)]
        about["release"] = np.maximum.reduceat(before - start, heads)
        about["length"] = np.maximum.reduceat(end, heads)
        about["tail"] = np.maximum.reduceat(end + after, heads)
        tabulate(self._blocks, len(heads), np.array([block, problem.centre[ops], start, end]))
        self._set_prices(ops, block, start, end, len(factories) * finish)

        wall, limit = (finish - 1, 2 * finish - 1) if len(factories) > 1 else (NEVER, finish)
        packed = self._pack(len(heads), wall, limit + slack, work)
        if packed is None:
            return base
        second = (packed + about["tail"] > wall)[block]
        start, end = (times + packed[block] - wall * second for times in (start, end))
        if backward:
            finishes = np.array([(end + after)[side].max(initial=0) for side in (~second, second)])
            start, end = (finishes[second.astype(int)] - times for times in (end, start))
        factory, starts, ends = base.factory.copy(), base.start.copy(), base.end.copy()
        factory[job] = np.where(second, factories[-1], factories[0])
        starts[ops], ends[ops] = start, end
        machine = problem.first_machine[factory[problem.job], problem.centre]
        return problem.solution(factory, base.mode, machine, starts, ends)

    def _cut(
        self, base: Solution, factories: list[int], count: int, backward: bool
    ) -> tuple[Ints, Ints]:
        """Return the factories' operations by block and job, and the block of each.

        Some of the cuts lie side by side, and so free a run of single jobs.
        """
        problem, generator = self._problem, self.generator
        jobs = np.flatnonzero((base.factory == factories[0]) | (base.factory == factories[-1]))
        middle = base.start[problem.first_op[jobs]] + base.end[problem.last_op[jobs]]
        jobs = jobs[np.lexsort((-middle if backward else middle, base.factory[jobs]))]
        urge = generator.random(len(jobs))
        run = count - 1 if count == MOST_BLOCKS else generator.integers(count)
        urge[(generator.integers(len(jobs)) + np.arange(run)) % len(jobs)] = -1
        urge[np.diff(base.factory[jobs], prepend=-1) != 0] = -2
        begins_block = np.zeros(len(jobs), bool)
        begins_block[np.argsort(urge)[:count]] = True
        sizes = np.diff(problem.first_op)[jobs]
        ops = np.arange(sizes.sum()) + np.repeat(
            problem.first_op[jobs] - sizes.cumsum() + sizes, sizes
        )
        return ops, np.repeat(begins_block.cumsum() - 1, sizes)

    def _set_prices(self, ops: Ints, block: Ints, start: Ints, end: Ints, length: int) -> None:
        """Price each block at its span on the busy machines, and a share of their idle time.

        `length` is that of the solution so far. The weights are drawn anew for each search.
        """
        problem, parameters, generator = self._problem, self._parameters, self.generator
        beam, count, centre = self._beam, block[-1] + 1, problem.centre[ops]
        load = np.bincount(centre, end - start, problem.centres) + 1e-9
        busy = np.argsort(-load)[: len(beam.weight)]
        weight = np.zeros(problem.centres)
        weight[busy] = (load[busy] / load.max()) ** generator.uniform(0, parameters.most_power)
        weight /= weight.sum()
        beam.weight[:] = weight[busy]
        visits = self._blocks.visits[:count, busy]
        size = visits["high"][..., 0]
        leaves = np.take_along_axis(visits["high"], size[..., None], axis=2)[..., 0]
        beam.leaves[:count] = np.where(size, leaves, -np.inf)
        span = np.where(size, leaves - visits["low"][..., 1], 0) @ beam.weight

        firsts = np.flatnonzero(np.diff(problem.job[ops], prepend=-1))
        work = np.add.reduceat(weight[centre] * (end - start), firsts)
        middle = (np.minimum.reduceat(start, firsts) + np.maximum.reduceat(end, firsts)) / 2
        heads = np.searchsorted(block[firsts], np.arange(count + 1))
        outer = work[heads[:-1]] + work[heads[1:] - 1] + 1e-9
        idle = max(0, length - span.sum()) * parameters.idle_share
        noise = generator.normal(1, parameters.price_noise, count)
        about = self._blocks.records[:count]
        about["price"] = span + idle * noise * outer / outer.sum()
        about["middle"] = middle[heads[:-1]]

    def _pack(self, count: int, wall: int, limit: int, work: float) -> Ints | None:
        """Return the blocks' starts in the best packing that is found, if one ends by `limit`."""
        beam, about, search = self._beam, self._blocks.records[:count], self._search
        progress, about["key"] = beam.progress[0], self.generator.integers(NEVER, size=count)
        beam.progress[0] = count, count, 1, wall, limit, self._parameters.lookahead
        beam.nodes[0], beam.free[0], beam.kept["node"][0] = (0, 0, 0), 0, 0
        beam.block[0, :count] = np.arange(count)
        beam.start[0, :count] = about["release"] + wall * (about["release"] + about["tail"] > wall)
        while progress["left"] and progress["size"] and not search.over:
            affordable = self._throughput.share * work / beam_work(int(progress["left"]))
            width = int(np.clip(affordable, 1, self._widest))
            work -= self._throughput.run(extend_beam, self._blocks, beam, width, SLICE_WORK)
        if progress["left"] or not progress["size"]:
            return None
        nodes = beam.kept["node"][: progress["size"]]
        best = nodes[beam.nodes["finish"][nodes].argmin()]
        return np.array(beam.start[best, np.argsort(beam.block[best, :count])])
