"""What each part of `hybrid` is worth, on generated shops, as a change in mean makespan.

python benchmarks/ablation.py [--seconds 1] [--seeds 3]

The variants marked "with" are parts of MBGA that the method does not use; they live here.
"""

import argparse
from dataclasses import replace

import numpy as np

from djsp.bounds import formula_bound
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.heuristics.job_shop.annealing import factory_makespans
from djsp.heuristics.job_shop.dispatch import first_solution
from djsp.heuristics.job_shop.driver import hybrid
from djsp.heuristics.job_shop.parameters import JobShopParameters
from djsp.heuristics.job_shop.strategies import Chains
from djsp.heuristics.job_shop.surrogate import new_totals, promising_assignment
from djsp.instances import generate

SHOPS = [(30, 15, 3), (30, 20, 2), (50, 15, 4), (50, 20, 3), (100, 20, 5)]
ELITE_SHARE = 0.3


class WithoutCombining(Chains):
    def combined(self, one, other):
        return min(
            one, other, key=lambda solution: self.cost(factory_makespans(self.problem, solution))
        )


class WithoutMachineBounds(Chains):
    """The surrogate has congestion alone."""

    def next_task(self, spent):
        self.shop.surrogate.empty[:] = 0
        return super().next_task(spent)


class Breeding(Chains):
    """After the first few assignments, new ones are bred from the elite."""

    def new_assignment(self, worker):
        chains = sorted(self.chains.values(), key=lambda chain: chain.cost)
        elite = [chain.current.factory for chain in chains[: int(ELITE_SHARE * len(chains))]]
        return self.breed(elite, worker) if len(elite) >= 2 else super().new_assignment(worker)


class WithBlocks(Breeding):
    """Jobs that share a factory in most of the elite attract each other."""

    def breed(self, elite, worker):
        together = np.mean([factory[:, None] == factory for factory in elite], axis=0)
        np.fill_diagonal(together, 0)
        table = self.shop.surrogate.conflicts.copy()
        table[:, :-1, :-1] *= np.where(together > 0.5, 0.9, 1)
        surrogate = self.shop.surrogate._replace(conflicts=table)
        return promising_assignment(self.problem, surrogate, self.start, 0.3, worker.random)


class WithRepairedCrossover(Breeding):
    """Half of the rows from each parent. Jobs in both or neither go where they add least."""

    def breed(self, elite, worker):
        problem, generator = self.problem, worker.generator
        one, other = (elite[index] for index in generator.choice(len(elite), 2, replace=False))
        taken = generator.permutation(problem.factories) < problem.factories // 2
        child = np.where(taken[one], one, other)
        pool = taken[one] != taken[other]
        for job in generator.permutation(np.flatnonzero(pool)):
            solution = self.start._replace(factory=child)
            job_conflict, _, sums, _ = new_totals(problem, self.shop.surrogate, solution)
            conflict = sums["conflict"]
            conflict[child[job]] -= 2 * job_conflict[child[job], job]
            child[job] = (conflict + 2 * job_conflict[:, job]).argmin()
        return child


USUAL = JobShopParameters()
VARIANTS = {
    "hybrid": (USUAL, Chains),
    "without the machines' bounds": (USUAL, WithoutMachineBounds),
    "without any surrogate": (replace(USUAL, assignments=0), Chains),
    "without a population (one assignment)": (replace(USUAL, assignments=1), Chains),
    "without favouring critical jobs": (replace(USUAL, critical_share=1e-9), Chains),
    "without successive halving": (
        replace(USUAL, stages=1, first_moves=10**9, fit_share=1),
        Chains,
    ),
    "without combining two results": (USUAL, WithoutCombining),
    "with blocks": (USUAL, WithBlocks),
    "with row crossover, repaired": (USUAL, WithRepairedCrossover),
}


def makespan(size, seed, seconds, parameters, strategy):
    problem = Encoding(generate(*size, seed=200 + seed)).problem
    search = Search(problem, time_limit=seconds, seed=seed, workers=2, bound=formula_bound(problem))
    search.offer(first_solution(problem))
    driver = hybrid(search, parameters=parameters)
    driver.strategy.__class__ = strategy
    driver.run()
    return search.best.value


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    makespan(SHOPS[0], 0, 0.1, USUAL, Chains)  # Loads the kernels.
    found = np.array(
        [
            [makespan(size, seed, arguments.seconds, *variant) for variant in VARIANTS.values()]
            for size in SHOPS
            for seed in range(arguments.seeds)
        ]
    )
    for name, change in zip(VARIANTS, 100 * (found.T / found[:, 0] - 1), strict=True):
        error = change.std(ddof=1) / np.sqrt(len(change))
        print(f"{name}: {change.mean():+.2f}% ± {error:.2f} (standard error)")


if __name__ == "__main__":
    main()
