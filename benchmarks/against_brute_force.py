"""Hold `auto`, `exact` and `milp` against brute force, on tiny shops with times of every size.

Each shop is solved by all three, on 1, 2 or 8 workers in turn. The exit status is 1 if an
optimum or a bound is wrong, or a solver fails or warns. With --real-shops the shops have
every mix of features and objectives, and their model and bounds are also asked directly. With
--extras they also have resources, longest waits or both, and some have deadlines. `hybrid` must
then be valid and never below the optimum, and where no plan exists, `auto` and `exact` must say so.

    python benchmarks/against_brute_force.py --shops 5000 [--real-shops | --extras]
"""

import argparse
import sys
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import djsp

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.brute_force import optimum
from support.shops import shop_of_any_size
from support.tiny_real_shops import (
    Case,
    lagrangian_fault,
    model_fault,
    tiny_real_shop,
    tiny_shop_with_extras,
)

WORKERS = (1, 2, 8)
_ITERATIONS = 30
Verdicts = Iterator[tuple[str, str, str]]
"""Who was judged, the verdict, and what was found."""


def plain_shop(seed: int, seconds: float, workers: int) -> Verdicts:
    shop, objective = shop_of_any_size(seed)
    expected = optimum(shop, objective)
    for method in "auto", "exact", "milp":
        yield method, *judged(shop, method, expected, seconds, workers=workers, objective=objective)


def real_shop(make: Callable[..., Case], seed: int, seconds: float, workers: int) -> Verdicts:
    for under_way in False, True:
        case = make(seed, under_way=under_way)
        fault = model_fault(case, workers) or lagrangian_fault(case)
        yield "model, under way" if under_way else "model", "wrong" if fault else "proven", fault
    shop, objective, _, best = make(seed, under_way=False)
    options = {"expected": best and best[0], "workers": workers, "objective": objective}
    for method in "auto", "exact":
        yield method, *judged(shop, method, seconds=seconds, **options)
    verdict, found = judged(shop, "hybrid", seconds=None, iterations=_ITERATIONS, **options)
    yield "hybrid", verdict, found


def judged(
    shop: djsp.Instance, method: str, expected: float | None, seconds: float | None, **options: Any
) -> tuple[str, str]:
    """`expected` is None where the shop has no plan."""
    try:
        result = djsp.solve(shop, method, seconds, **options)
    except (djsp.DjspError, djsp.DjspWarning) as failure:
        if str(failure).startswith("no schedule was found"):
            return "open", str(failure)
        refuted = expected is None and str(failure).startswith("no schedule")
        return "refuted" if refuted else "failed", str(failure)
    found = f"{result.lower_bound} to {result.value}, where the optimum is {expected}"
    if expected is None or not result.lower_bound <= expected <= result.value:
        return "wrong", found
    if result.status == "optimal":
        return "proven", found
    return "found" if (method, result.value) == ("hybrid", expected) else "open", found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=1000, help="the tests use lower ones")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--real-shops", action="store_true")
    parser.add_argument("--extras", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("error", djsp.DjspWarning)
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    make = tiny_shop_with_extras if options.extras else tiny_real_shop
    verdicts = partial(real_shop, make) if options.real_shops or options.extras else plain_shop
    for seed in range(options.first_seed, options.first_seed + options.shops):
        workers = WORKERS[seed // 3 % len(WORKERS)]
        for method, verdict, detail in verdicts(seed, options.time_limit, workers):
            tally[method][verdict] += 1
            if verdict in ("open", "wrong", "failed"):
                print(f"seed {seed}, {method}: {verdict}: {detail}", flush=True)
    for method, counts in tally.items():
        print(f"{method}: " + ", ".join(f"{n} {verdict}" for verdict, n in counts.most_common()))
    return int(any(counts["wrong"] or counts["failed"] for counts in tally.values()))


if __name__ == "__main__":
    sys.exit(main())
