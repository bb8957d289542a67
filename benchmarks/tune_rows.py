"""Choose the defaults of mbga, ga, sa and hsa, with the same effort for each.

Each method gets six candidates, the same generated shops and the same number of evaluations.
No shop of ta01–50 is used. Several minutes on one core:

    python benchmarks/tune_rows.py [--evaluations N] [--seeds N] [METHOD ...]
"""

import argparse
from statistics import fmean

from budgets import makespan_after

from djsp.instances import generate
from djsp.solving.methods import find_method

SHOPS = [(20, 15, 2, 11), (20, 20, 2, 12), (30, 15, 2, 13), (30, 20, 3, 14)]
"""Jobs, machines, factories and the generator's seed."""

_COOLING = ("first_temperature", "last_temperature")
CANDIDATES = {
    "mbga": (
        ("population", "model_interval", "injection_interval", "artificial_share"),
        [
            (50, 1, 1, 0.5),
            (100, 1, 1, 0.2),
            (100, 1, 1, 1.0),
            (100, 5, 5, 0.5),
            (200, 1, 1, 0.1),
            (200, 2, 4, 1.0),
        ],
    ),
    "ga": (
        ("population", "tournament", "crossover_rate", "mutation_rate"),
        [
            (50, 2, 0.3, 1.0),
            (200, 2, 0.8, 0.8),
            (200, 2, 0.3, 1.0),
            (200, 4, 0.1, 1.0),
            (600, 2, 0.3, 0.8),
            (600, 4, 0.6, 0.6),
        ],
    ),
    "sa": (
        (*_COOLING, "swap_share"),
        [
            (1.0, 0.1, 0.5),
            (0.5, 0.1, 0.5),
            (0.5, 0.2, 0.8),
            (0.3, 0.15, 0.5),
            (0.3, 0.05, 0.8),
            (0.3, 0.1, 0.2),
        ],
    ),
    "hsa": (
        (*_COOLING, "swap_share", "reinsertions"),
        [
            (1.0, 0.1, 0.5, 5),
            (0.5, 0.1, 0.5, 5),
            (0.5, 0.2, 0.8, 20),
            (0.3, 0.15, 0.5, 2),
            (0.3, 0.05, 0.8, 5),
            (0.3, 0.1, 0.2, 20),
        ],
    ),
}


def tune(method: str, evaluations: int, seeds: int) -> None:
    names, candidates = CANDIDATES[method]
    parameter_class = find_method(method).parameter_class()
    print(f"{method}: {', '.join(names)}")
    for values in candidates:
        parameters = parameter_class(**dict(zip(names, values, strict=True)))
        makespans = [
            makespan_after(evaluations, generate(*shop), method, parameters, seed)
            for shop in SHOPS
            for seed in range(seeds)
        ]
        print(f"  {values!s:24} mean {fmean(makespans):7.1f}  {makespans}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("methods", nargs="*", default=list(CANDIDATES))
    parser.add_argument("--evaluations", type=int, default=120_000)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    for method in options.methods:
        tune(method, options.evaluations, options.seeds)


if __name__ == "__main__":
    main()
