"""Prove the known optima of small shops with both exact models, and three classics with `exact`.

python benchmarks/small_optima.py FOLDER [--time-limit 60] [--workers 2] [--method exact]

FOLDER holds the instances, as jobshop/instances/text of github.com/ScheduleOpt/benchmarks does.
Exits with 1 unless every optimum is proven.
"""

import argparse
import sys
from pathlib import Path

from public_instances import SOURCE, instance_file

import djsp

# With two and with three factories, as proven by a plain CP-SAT interval model.
OPTIMA = {
    "ft06": (47, 47),
    "ft10": (691, 655),
    "la01": (432, 413),
    "la02": (419, 394),
    "la03": (406, 349),
    "la04": (397, 369),
    "la05": (380, 380),
    "la16": (717, 717),
    "la17": (646, 646),
    "la18": (664, 663),
    "la19": (657, 617),
    "la20": (756, 756),
    "orb01": (767, 704),
    "orb07": (310, 288),
    "abz5": (934, 870),
}
ONE_FACTORY = [("ft06", 1, 55), ("ft10", 1, 930), ("orb07", 1, 397)]


def cases(method: str) -> list[tuple[str, int, int]]:
    rows = [(name, *case) for name, optima in OPTIMA.items() for case in enumerate(optima, start=2)]
    return rows + ONE_FACTORY if method == "exact" else rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=SOURCE)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--method", choices=["milp", "exact"])
    options = parser.parse_args()

    missed = 0
    for method in [options.method] if options.method else ["milp", "exact"]:
        proofs = []
        wanted = cases(method)
        for name, factories, optimum in wanted:
            shop = djsp.read(instance_file(options.folder, name), factories)
            result = djsp.solve(shop, method, options.time_limit, workers=options.workers)
            proven = result.makespan == result.lower_bound == optimum
            if proven:
                proofs.append(result.seconds)
            print(
                f"{method:<6}{name:<6} f={factories}  optimum {optimum:>4}  makespan "
                f"{result.makespan:>4}  bound {result.lower_bound:>4}  {result.seconds:5.1f} s"
                f"{'' if proven else '  MISSED'}",
                flush=True,
            )
        slowest = max(proofs, default=0)
        print(f"{method}: {len(proofs)} of {len(wanted)} proven, the slowest in {slowest:.1f} s\n")
        missed += len(wanted) - len(proofs)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
