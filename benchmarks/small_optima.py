"""Prove the known optima of small shops with both exact models, and three classics with `exact`.

python benchmarks/small_optima.py DATA [--time-limit 60] [--workers 2] [--method exact]

DATA holds small_optima.csv (instance, factories, optimum) and instances/NAME.txt.
Exits with 1 unless every optimum is proven.
"""

import argparse
import csv
import sys
from pathlib import Path

import djsp

ONE_FACTORY = [("ft06", 1, 55), ("ft10", 1, 930), ("orb07", 1, 397)]


def cases(data: Path, method: str) -> list[tuple[str, int, int]]:
    with open(data / "small_optima.csv") as file:
        rows = [
            (r["instance"], int(r["factories"]), int(r["optimum"])) for r in csv.DictReader(file)
        ]
    return rows + ONE_FACTORY if method == "exact" else rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--method", choices=["milp", "exact"])
    options = parser.parse_args()

    missed = 0
    for method in [options.method] if options.method else ["milp", "exact"]:
        proofs = []
        wanted = cases(options.data, method)
        for name, factories, optimum in wanted:
            shop = djsp.read(options.data / "instances" / f"{name}.txt", factories)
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
