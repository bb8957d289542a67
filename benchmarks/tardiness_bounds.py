"""The bounds on tardiness, or another sum, that `solve` reports, beside those from formulas.

    python benchmarks/tardiness_bounds.py [--data DATA] [--time-limit 10] [--bound-only]

DATA holds instances/la*.txt and plants/. With --bound-only no schedule is sought: the Lagrangian
bound gets the work of its share of the time limit, and the figures repeat on any machine.
"""

import argparse
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from real_shops import with_due_dates

import djsp
from djsp.bounds import lower_bound
from djsp.core.encoding import Encoding
from djsp.heuristics.lagrangian_bound import SUPPORT
from djsp.heuristics.lagrangian_bound.driver import WORK_A_SECOND, bounds
from djsp.instances import generate
from djsp.solving.heuristics import first_solution

WORKERS, SHARE = 2, 0.1
# Jobs, machines, factories, a tightness at which about a third of the orders are late, changeovers.
GENERATED = (
    (100, 8, 1, 0.65, False),
    (250, 8, 2, 0.7, False),
    (500, 10, 3, 0.7, False),
    (100, 8, 1, 0.72, True),
    (250, 8, 2, 0.72, True),
)
FEATURES = "choices counts shifts closed no_pause waits step_release assemblies weights"


def cases(data: Path | None) -> Iterator[tuple[str, djsp.Instance]]:
    for name in ("la21", "la31", "la38") if data else ():
        yield name, with_due_dates(djsp.read(data / "instances" / f"{name}.txt"), Fraction("1.3"))
    for name in ("plant200", "plant1000") if data else ():
        yield name, djsp.read(data / "plants" / f"{name}.json")
    for jobs, machines, factories, tightness, changeovers in GENERATED:
        features = dict.fromkeys(FEATURES.split(), True) | {"changeovers": changeovers}
        shop = generate(jobs, machines, factories, seed=102, tightness=tightness, **features)
        yield f"{jobs} jobs, f = {factories}, {'with' if changeovers else 'no'} changeovers", shop


def bound_alone(shop: djsp.Instance, objective: str, seconds: float) -> str:
    encoding, work = Encoding(shop, objective), SHARE * WORKERS * seconds * WORK_A_SECOND
    finish, began = first_solution(encoding.problem).rank.finish, time.process_time()
    bound = max(bounds(encoding.problem, finish, lambda done: work - done))
    return f"by prices {encoding.value(bound):,}, in {time.process_time() - began:.1f} s"


def whole_run(shop: djsp.Instance, objective: str, seconds: float) -> str:
    result = djsp.solve(shop, time_limit=seconds, workers=WORKERS, objective=objective)
    late = len(result.late_jobs) / sum(job.due is not None for job in shop.jobs)
    return f"reported {result.lower_bound:,}, value {result.value:,}, {late:.0%} late"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--objective", default="tardiness", choices=sorted(SUPPORT.objectives))
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--bound-only", action="store_true")
    arguments = parser.parse_args()
    run, objective = bound_alone if arguments.bound_only else whole_run, arguments.objective
    for name, shop in cases(arguments.data):
        outcome = run(shop, objective, arguments.time_limit)
        print(f"{name}: by formulas {lower_bound(shop, objective):,}, {outcome}", flush=True)


if __name__ == "__main__":
    main()
