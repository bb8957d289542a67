"""Hold `auto`, `exact` and `milp` against brute force, on tiny shops with times of every size.

Each shop is solved by all three, on 1, 2 or 8 workers in turn. The exit status is 1 if an
optimum or a bound is wrong, or a solver fails or warns. With --real-shops the shops have
every mix of features and objectives, and their model and bounds are also asked directly.

    python benchmarks/against_brute_force.py --shops 5000 [--real-shops]
"""

import argparse
import sys
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import djsp

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.brute_force import optimum
from support.shops import shop_of_any_size
from support.tiny_real_shops import model_fault, tiny_real_shop

WORKERS = (1, 2, 8)
Verdicts = Iterator[tuple[str, str, str]]
"""Who was judged, the verdict, and what was found."""


def plain_shop(seed: int, seconds: float, workers: int) -> Verdicts:
    shop, objective = shop_of_any_size(seed)
    expected = optimum(shop, objective)
    for method in "auto", "exact", "milp":
        yield method, *judged(shop, method, expected, seconds, workers=workers, objective=objective)


def real_shop(seed: int, seconds: float, workers: int) -> Verdicts:
    for under_way in False, True:
        fault = model_fault(tiny_real_shop(seed, under_way=under_way), workers)
        yield "model, under way" if under_way else "model", "wrong" if fault else "proven", fault
    shop, objective, _, best = tiny_real_shop(seed, under_way=False)
    for method in ("auto", "exact") if best else ():
        yield method, *judged(shop, method, best[0], seconds, workers=workers, objective=objective)


def judged(
    shop: djsp.Instance, method: str, expected: float, seconds: float, **options: Any
) -> tuple[str, str]:
    try:
        result = djsp.solve(shop, method, seconds, **options)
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
    parser.add_argument("--real-shops", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("error", djsp.DjspWarning)
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    verdicts = real_shop if options.real_shops else plain_shop
    for seed in range(options.first_seed, options.first_seed + options.shops):
        workers = WORKERS[seed // 3 % len(WORKERS)]
        for method, verdict, detail in verdicts(seed, options.time_limit, workers):
            tally[method][verdict] += 1
            if verdict != "proven":
                print(f"seed {seed}, {method}: {verdict}: {detail}", flush=True)
    for method, counts in tally.items():
        print(f"{method}: " + ", ".join(f"{n} {verdict}" for verdict, n in counts.most_common()))
    return int(any(counts["wrong"] or counts["failed"] for counts in tally.values()))


if __name__ == "__main__":
    sys.exit(main())
