"""Solve Naderi and Ruiz's distributed flow shops, and compare with the best known permutations.

    python benchmarks/flow_shops.py FOLDER [--permutation] [--time-limit 10] [--workers 2]
                                    [--every 7] [--only Ta001 ...] [--factories 2 ...]

FOLDER holds the shops as Ta001.txt and so on, and best_known.csv with the columns instance,
factories and permutation_upper. The shops and the values are from github.com/chgogos/DPFSP_CP.
Every schedule is validated. Exits with 1 if the mean is above the best known: by more than 0.4%
with --permutation, and at all without it.
"""

import argparse
import csv
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import mean

import djsp

MOST_PERCENT_ABOVE = 0.4


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--permutation", action="store_true")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th case")
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--factories", nargs="+", type=int, default=range(2, 8))
    options = parser.parse_args()

    with (options.folder / "best_known.csv").open(newline="") as file:
        cases = list(csv.DictReader(file))[:: options.every]
    by_jobs: defaultdict[int, list[float]] = defaultdict(list)
    for case in cases:
        name, factories = case["instance"], int(case["factories"])
        if factories not in options.factories or name not in (options.only or [name]):
            continue
        shop = djsp.read(options.folder / f"{name}.txt", factories, permutation=True)
        shop = replace(shop, permutation=options.permutation)
        result = djsp.solve(
            shop, options.method, options.time_limit, options.seed, workers=options.workers
        )
        best = int(case["permutation_upper"])
        by_jobs[len(shop.jobs)].append(above := 100 * (result.value / best - 1))
        print(
            f"{name} {len(shop.jobs):>3} × {len(shop.machines):<2} f={factories}  "
            f"makespan {result.value:>5}  best known {best:>5}  {above:+.2f}%  "
            f"{result.seconds:4.1f} s  {result.status}",
            flush=True,
        )
    if not by_jobs:
        parser.error("best_known.csv has no such case.")
    for jobs, percents in sorted(by_jobs.items()):
        print(f"{jobs:>3} jobs: {mean(percents):+.2f}% in the mean of {len(percents)}")
    overall = mean(percent for percents in by_jobs.values() for percent in percents)
    print(f"all: {overall:+.2f}%")
    return int(overall > MOST_PERCENT_ABOVE * options.permutation)


if __name__ == "__main__":
    sys.exit(main())
