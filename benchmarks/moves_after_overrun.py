"""Count the operations that `replan` moves after one overrun.

    python benchmarks/moves_after_overrun.py ta01 ta11 ta21 ta31 -f 1,2

A quarter into a good plan, one running operation turns out to need as long again. CP-SAT then
bounds the moves of any plan with our makespan.
"""

import argparse
import random
import warnings
from collections import defaultdict

from ortools.sat.python import cp_model

import djsp
from djsp.study.cases import expand


def overrun(name: str, factories: int, seed: int) -> tuple[list, djsp.ScheduledOperation, int]:
    """A repeatable plan, its row that runs over with the real end, and the moment of replanning."""
    instance = djsp.read(name, factories)
    plan = djsp.solve(instance, "hybrid", iterations=200, workers=1).schedule
    now, last = plan.makespan // 4, len(instance.machines) - 1
    running = [r for r in plan.operations if r.start < now < r.end and r.operation < last]
    row = random.Random(seed).choice(running)
    return list(plan.operations), row._replace(end=2 * row.end - row.start), now


def fewest_moves(
    name: str, factories: int, rows: list, late: djsp.ScheduledOperation, now: int, makespan: int
) -> int:
    """A lower bound. A job that has not begun may go to any factory."""
    model, lanes, moved = cp_model.CpModel(), defaultdict(list), []
    for job in djsp.read(name, factories).jobs:
        route = [late if row[:2] == late[:2] else row for row in rows if row.job == job.name]
        there = [model.new_bool_var("") for _ in range(factories)]
        model.add_exactly_one(there)
        ready = 0
        for row in route:
            begun, length = row.start < now, row.end - row.start
            start = row.start if begun else model.new_int_var(now, makespan - length, "")
            stays = True if begun else model.new_bool_var("")
            model.add(start == row.start).only_enforce_if(stays)
            model.add_implication(stays, there[row.factory])
            model.add(start >= ready)
            moved.append(1 - stays)
            ready = start + length
            for factory, chosen in enumerate(there):
                interval = model.new_optional_fixed_size_interval_var(start, length, chosen, "")
                lanes[factory, row.machine].append(interval)
    for lane in lanes.values():
        model.add_no_overlap(lane)
    model.minimize(sum(moved))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.optimize_with_core = 1, True
    solver.parameters.max_deterministic_time = 2
    assert solver.solve(model) != cp_model.INFEASIBLE
    return round(solver.best_objective_bound)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", help="names and ranges")
    parser.add_argument("-f", type=lambda text: list(map(int, text.split(","))), default=[1])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0, help="chooses the operation that runs over")
    options = parser.parse_args()
    warnings.simplefilter("ignore", djsp.DjspWarning)
    results = []
    for name in (name for given in options.instances for name in expand(given)):
        for factories in options.f:
            rows, late, now = overrun(name, factories, options.seed)
            begun = [late if row[:2] == late[:2] else row for row in rows if row.start < now]
            new = djsp.replan(
                djsp.read(name, factories),
                djsp.Schedule(rows),
                now,
                time_limit=options.seconds,
                workers=2,
                actual=[row._asdict() for row in begun],
            )
            moved = len(new.moved)
            least = fewest_moves(name, factories, rows, late, now, new.makespan)
            results.append((moved, least))
            print(f"{name} f={factories}: moved {moved}, at least {least} must move", flush=True)
    moved, least = map(sum, zip(*results, strict=True))
    print(f"moved {moved}, at least {least} must move")


if __name__ == "__main__":
    main()
