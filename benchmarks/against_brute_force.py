"""Hold `auto`, `exact` and `milp` against brute force, on tiny shops with times of every size.

Each shop is solved by all three, on 1, 2 or 8 workers in turn. The exit status is 1 if an
optimum or a bound is wrong, or a solver fails or warns.

    python benchmarks/against_brute_force.py --shops 5000
"""

import argparse
import sys
import warnings
from collections import Counter
from pathlib import Path

import djsp

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.brute_force import optimum
from support.shops import shop_of_any_size

METHODS = ("auto", "exact", "milp")
WORKERS = (1, 2, 8)


def judged(seed: int, method: str, expected: float, seconds: float) -> tuple[str, str]:
    shop, objective = shop_of_any_size(seed)
    workers = WORKERS[seed % len(WORKERS)]
    try:
        result = djsp.solve(shop, method, seconds, workers=workers, objective=objective)
    except (djsp.DjspError, djsp.DjspWarning) as failure:
        return "failed", str(failure)
    found = f"{result.lower_bound} to {result.value}, where the optimum is {expected}"
    if not result.lower_bound <= expected <= result.value:
        return "wrong", found
    return "proven" if result.status == "optimal" else "open", found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=1000, help="the tests use lower ones")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    warnings.simplefilter("error", djsp.DjspWarning)
    tally: dict[str, Counter[str]] = {method: Counter() for method in METHODS}
    for seed in range(options.first_seed, options.first_seed + options.shops):
        expected = optimum(*shop_of_any_size(seed))
        for method in METHODS:
            verdict, detail = judged(seed, method, expected, options.time_limit)
            tally[method][verdict] += 1
            if verdict != "proven":
                print(f"seed {seed}, {method}: {verdict}: {detail}", flush=True)
    for method, counts in tally.items():
        print(f"{method}: " + ", ".join(f"{n} {verdict}" for verdict, n in counts.most_common()))
    return int(any(counts["wrong"] or counts["failed"] for counts in tally.values()))


if __name__ == "__main__":
    sys.exit(main())
