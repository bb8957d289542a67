"""How much sooner two workers refute a makespan than one, on the prover as `exact` uses it.

python benchmarks/shared_refutation.py [NAME:FACTORIES:MAKESPAN ...]
"""

import sys
import time
from statistics import geometric_mean

from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.exact.prover import Prover, ProverBudget
from djsp.heuristics.job_shop.dispatch import first_solution
from djsp.instances import taillard

CASES = ["ta41:3:1281", "ta49:3:1230", "ta31:2:1075"]


def seconds_to_refute(name: str, factories: int, makespan: int, workers: int) -> float:
    problem = Encoding(taillard(name, factories)).problem
    search = Search(problem, time_limit=3600, workers=workers)
    # The prover reads only the value of the best schedule.
    start = first_solution(problem)
    search.offer(start._replace(rank=start.rank._replace(value=makespan + 1)))
    prover = Prover(search, ProverBudget(workers, bound_workers=workers))

    def work() -> None:
        while not search.over:
            if not prover.step():
                time.sleep(0.02)

    search.in_parallel(*[work] * workers)
    assert search.bound == makespan + 1
    return search.elapsed


def main() -> None:
    ratios = []
    for case in sys.argv[1:] or CASES:
        name, factories, makespan = case.split(":")
        one, two = (seconds_to_refute(name, int(factories), int(makespan), n) for n in (1, 2))
        ratios.append(one / two)
        print(f"{case}: {one:.1f} s alone, {two:.1f} s on two, {one / two:.2f} times", flush=True)
    print(f"geometric mean: {geometric_mean(ratios):.2f} times as fast")


if __name__ == "__main__":
    main()
