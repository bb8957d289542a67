"""Prove the usual distributed benchmark with choices: 23 of Hurink's rdata shops, f = 2, 3, 4.

    python benchmarks/distributed_rdata.py FOLDER [--time-limit 60] [--workers 2] [--only la07 ...]

FOLDER holds them as ft06_rdata.fjs, la01_rdata.fjs and so on. They are in
github.com/ScheduleOpt/benchmarks. Exits with 1 if more than 9 cases stay open.
"""

import argparse
import sys
from itertools import product
from pathlib import Path

import djsp

NAMES = ["ft06", "ft10", "ft20", *(f"la{number:02}" for number in range(1, 21))]
FACTORIES = (2, 3, 4)
MOST_OPEN = 9


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES, metavar="NAME")
    parser.add_argument("--factories", nargs="+", type=int, default=FACTORIES)
    options = parser.parse_args()

    cases, proofs = list(product(options.factories, options.only)), []
    for factories, name in cases:
        shop = djsp.read(options.folder / f"{name}_rdata.fjs", factories)
        result = djsp.solve(shop, "exact", options.time_limit, workers=options.workers)
        if result.status == "optimal":
            proofs.append(result.seconds)
        print(
            f"{name} f={factories}  makespan {result.value:>4}  bound {result.lower_bound:>4}  "
            f"{result.seconds:5.1f} s{'' if result.status == 'optimal' else '  OPEN'}",
            flush=True,
        )
    print(f"{len(proofs)} of {len(cases)} proven, the slowest in {max(proofs, default=0):.1f} s")
    return int(len(cases) - len(proofs) > MOST_OPEN)


if __name__ == "__main__":
    sys.exit(main())
