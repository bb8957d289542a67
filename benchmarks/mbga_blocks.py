"""What the blocks gain: MBGA against the same algorithm without them, at equal evaluations.

    python benchmarks/mbga_blocks.py [--evaluations 40000] [--seeds 3]

"No blocks" still draws artificial chromosomes from the matrices. "No artificial" has only the row
crossover. Runs are paired by case and seed, and the result does not depend on the machine's load.
"""

import argparse

import numpy as np
from budgets import makespan_after
from scipy import stats

from djsp.heuristics.parameters import MbgaParameters
from djsp.instances import taillard

# With more factories, most cases end at the longest job whatever the method.
CASES = [(name, f) for name in ("ta01", "ta11", "ta21", "ta31", "ta41") for f in (2, 3)]
RIVALS = {
    "no blocks": MbgaParameters(blocks=False),
    "no artificial": MbgaParameters(artificial_share=0),
}


def makespans(parameters: MbgaParameters, evaluations: int, seeds: int) -> np.ndarray:
    runs = [(taillard(*case), seed) for case in CASES for seed in range(seeds)]
    return np.array([makespan_after(evaluations, shop, "mbga", parameters, s) for shop, s in runs])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--evaluations", type=int, default=40_000)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()

    ours = makespans(MbgaParameters(), options.evaluations, options.seeds)
    print(f"MBGA: mean makespan {ours.mean():.1f} over {len(ours)} runs", flush=True)
    for name, parameters in RIVALS.items():
        theirs = makespans(parameters, options.evaluations, options.seeds)
        gain = 100 * (theirs - ours) / theirs
        margin = stats.t.ppf(0.975, len(gain) - 1) * stats.sem(gain)
        print(
            f"{name}: {theirs.mean():.1f}. MBGA gains {gain.mean():+.2f}% ± {margin:.2f} (95%),"
            f" and is better in {(gain > 0).sum()} runs, worse in {(gain < 0).sum()}",
            flush=True,
        )


if __name__ == "__main__":
    main()
