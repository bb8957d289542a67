"""Estimate the work of proving a recorded makespan optimal, from a random sample of its parts.

    python benchmarks/proof_size.py ta31 -f 2 [--depth 10] [--seconds 240]

This is Knuth's estimate of a tree. A sample walks down to a random part and asks about it. While
there is no answer within --patience, it walks on to a random smaller one. Its seconds then count
for all the parts that it could have come to. A small sample tends to miss the rare hard parts.
"""

import argparse
import random
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean, stdev

from djsp.core.encoding import Encoding
from djsp.core.problem import Problem
from djsp.exact.decision import DecisionProblem, decide
from djsp.exact.subproblems import narrowed, orders, split
from djsp.instances import best_known, taillard

WORKERS, CORES = 2, 1000


def sample(problem: Problem, target: int, depth: int, patience: float, seed: int) -> tuple:
    """The number of parts and the seconds that this walk stands for: refuting, and in vain."""
    draw, part, weight, wasted = random.Random(seed), (), 1, 0.0
    while True:
        if len(part) >= depth:
            began = time.monotonic()
            decision = DecisionProblem(narrowed(problem, part), target, target, orders(part))
            answer = decide(decision, lambda: time.monotonic() - began > patience, report)  # noqa: B023
            seconds = weight * (time.monotonic() - began)
            if answer.settled:
                return weight, seconds, wasted
            wasted += seconds
        parts = split(problem, part)
        part, weight = draw.choice(parts), weight * len(parts)


def report(solution: object) -> None:
    print("A part holds a better schedule than the record.", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    parser.add_argument("-f", type=int, default=2)
    parser.add_argument("--depth", type=int, default=10, help="choices before the first attempt")
    parser.add_argument("--patience", type=float, default=5, help="seconds for one attempt")
    parser.add_argument("--seconds", type=float, default=240, help="no sample begins after this")
    options = parser.parse_args()
    instance = taillard(options.name, options.f)
    problem, target = Encoding(instance).problem, best_known(instance).makespan - 1
    end, samples = time.monotonic() + options.seconds, []

    def work(seed: int) -> None:
        while time.monotonic() < end:
            samples.append(sample(problem, target, options.depth, options.patience, seed))
            seed += WORKERS

    with ThreadPoolExecutor(WORKERS) as threads:
        list(threads.map(work, range(WORKERS)))
    parts, refuting, wasted = zip(*samples, strict=True)
    print(f"{len(samples)} samples at {target}: about {fmean(parts):,.0f} parts")
    for name, seconds in ("refuting", refuting), ("attempts that time out", wasted):
        hours, error = fmean(seconds) / 3600, stdev(seconds) / len(seconds) ** 0.5 / 3600
        share = max(seconds) / max(sum(seconds), 1e-9)
        print(
            f"{name}: {hours:,.1f} ± {error:,.1f} core-hours, or {60 * hours / CORES:,.1f} min on "
            f"{CORES:,} cores. The largest sample is {share:.0%} of that"
        )


if __name__ == "__main__":
    main()
