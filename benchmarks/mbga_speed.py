"""Chromosomes a second on ta41 with three factories, on one thread and on two.

    python benchmarks/mbga_speed.py [--generations 150] [--repeats 3] [--workers 1 2]

A chromosome is counted for every 600 operations that the decoder dispatches, as many as ta41 has.
"MBGA" is whole runs, with all their other steps, and the same work on any number of threads.
"Random" makes and decodes whole random chromosomes, and does nothing else. Needs a quiet machine.
"""

import argparse
import time
from collections.abc import Callable

from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.heuristics.chromosomes.batches import BatchRunner
from djsp.heuristics.chromosomes.construction import complete_at_random
from djsp.heuristics.mbga import driver
from djsp.instances import taillard


def random_chromosomes(search: Search) -> None:
    with BatchRunner(search) as runner:
        for _ in runner.iterations():
            complete_at_random(runner, runner.blank(1)[0], 500)


def speed(method: Callable[[Search], None], search: Search) -> tuple[float, float]:
    """Chromosomes a second, by the wall clock and by the CPU time of all threads."""
    wall, cpu = time.perf_counter(), time.process_time()
    method(search)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    return search.details["evaluations"] / wall, search.details["evaluations"] / cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--generations", type=int, default=150)
    parser.add_argument("--repeats", type=int, default=3, help="the quickest is shown")
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    options = parser.parse_args()

    problem = Encoding(taillard("ta41", 3)).problem
    driver.run(Search(problem, iterations=1))
    print("        threads   a second   a CPU second   speed-up")
    for name, method in [("MBGA", driver.run), ("Random", random_chromosomes)]:
        first = None
        for workers in options.workers:
            wall, cpu = max(
                speed(method, Search(problem, iterations=options.generations, workers=workers))
                for _ in range(options.repeats)
            )
            first = first or wall
            print(f"{name:8}{workers:7}{wall:11,.0f}{cpu:15,.0f}{wall / first:11.2f}", flush=True)


if __name__ == "__main__":
    main()
