"""How often `auto` leaves the fewest jobs late that the optimal value allows.

Each seeded shop has 6 to 12 jobs, 3 to 6 machines, 1 to 3 factories, and one order that is overdue
from the start. The answers come from a textbook CP-SAT model that shares no code with djsp's.
The exit status is 1 if fewer than 95% are reached under either objective.

    python benchmarks/overdue_orders.py [--shops 100] [--time-limit 10] [--workers 2]
"""

import argparse
import random
import sys
from collections import defaultdict
from dataclasses import replace

from ortools.sat.python import cp_model

import djsp
from djsp.instances import generate

TARGET = 0.95


def overdue_shop(seed: int) -> djsp.Instance:
    draw = random.Random(seed)
    shop = generate(draw.randint(6, 12), draw.randint(3, 6), draw.randint(1, 3), seed, due=True)
    first, *rest = shop.jobs
    return replace(shop, jobs=[replace(first, due=-draw.randint(1, 500)), *rest])


def best_possible(shop: djsp.Instance, objective: str, seconds: float) -> tuple[int, int] | None:
    """The optimal value and the fewest late jobs at it, or None if they were not proven."""
    model, queues, late = cp_model.CpModel(), defaultdict(list), []
    horizon = sum(duration for job in shop.jobs for _, duration in job.operations)
    value = model.new_int_var(0, horizon + 500, "")
    for job in shop.jobs:
        places, end = [model.new_bool_var("") for _ in shop.factories], 0
        model.add_exactly_one(places)
        for machine, duration in job.operations:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= end)
            end = start + duration
            for factory, there in enumerate(places):
                interval = model.new_optional_fixed_size_interval_var(start, duration, there, "")
                queues[factory, machine].append(interval)
        model.add(end - (job.due if objective == "lateness" else 0) <= value)
        late.append(model.new_bool_var(""))
        model.add(end <= job.due).only_enforce_if(~late[-1])
    for queue in queues.values():
        model.add_no_overlap(queue)
    solver, found = cp_model.CpSolver(), []
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 0
    for criterion in value, sum(late):
        model.minimize(criterion)
        if solver.solve(model) != cp_model.OPTIMAL:
            return None
        found.append(round(solver.objective_value))
        model.add(criterion <= found[-1])
    return found[0], found[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--reference-limit", type=float, default=120)
    options = parser.parse_args()
    shares = []
    for objective in "lateness", "makespan":
        rows = []
        for seed in range(options.shops):
            shop = overdue_shop(seed)
            if (best := best_possible(shop, objective, options.reference_limit)) is None:
                print(f"{objective}, seed {seed}: left out, since the answer was not proven")
                continue
            result = djsp.solve(
                shop, time_limit=options.time_limit, workers=options.workers, objective=objective
            )
            found = result.value, len(result.late_jobs)
            rows.append((found == best, found[1], best[1]))
            if found != best:
                print(f"{objective}, seed {seed}: {found}, where {best} is possible", flush=True)
        reached, late, fewest = map(sum, zip(*rows, strict=True))
        print(f"{objective}: {reached} of {len(rows)} reached; {late} jobs late, {fewest} needed")
        shares.append(reached / len(rows))
    return int(min(shares) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
