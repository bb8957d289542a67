"""Count the operations that `replan` moves after one overrun, here and in another installed djsp.

    python benchmarks/moves_after_overrun.py OTHER/.venv/bin/python ta01 ta11 ta21 ta31 -f 1,2

A quarter into a good plan, one running operation turns out to need as long again. A djsp without
`actual` is told the same in its own terms: the machine is down until the new end, and the rest of
the job is released then. CP-SAT then bounds the moves of any plan with our makespan.
"""

import argparse
import json
import random
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

import djsp
from djsp.study.cases import expand

REPLANNER = """
import dataclasses, inspect, json, sys, warnings, djsp
warnings.simplefilter("ignore")
for factories in 1, 2:
    djsp.solve(djsp.read("ta41", factories), time_limit=1)
for line in sys.stdin:
    name, factories, rows, late, now, seconds = json.loads(line)
    book, late = djsp.read(name, factories), djsp.ScheduledOperation(*late)
    rows = [djsp.ScheduledOperation(*row) for row in rows]
    if "actual" in inspect.signature(djsp.replan).parameters:
        begun = [late if row[:2] == late[:2] else row for row in rows if row.start < now]
        news = {"actual": [row._asdict() for row in begun]}
    else:
        done, jobs = late.operation + 1, list(book.jobs)
        rest = jobs[late.job].operations[done:]
        jobs[late.job] = djsp.Job(late.job, rest, release=late.end, factories=[late.factory])
        book = dataclasses.replace(book, jobs=jobs)
        rows = [r._replace(operation=r.operation - done * (r.job == late.job)) for r in rows]
        rows = [row for row in rows if row.operation >= 0]
        news = {"down": {late[2:4]: late.end}, "accept_edits": True}
    result = djsp.replan(book, djsp.Schedule(rows), now, time_limit=seconds, workers=2, **news)
    print(json.dumps([len(result.moved), result.makespan]), flush=True)
"""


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
    parser.add_argument("python", type=Path, help="an interpreter that has the other djsp")
    parser.add_argument("instances", nargs="+", help="names and ranges")
    parser.add_argument("-f", type=lambda text: list(map(int, text.split(","))), default=[1])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0, help="chooses the operation that runs over")
    options = parser.parse_args()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    pythons = sys.executable, options.python
    sides = [subprocess.Popen([python, "-P", "-c", REPLANNER], **pipes) for python in pythons]
    results = []
    for name in (name for given in options.instances for name in expand(given)):
        for factories in options.f:
            case, pair = [name, factories, *overrun(name, factories, options.seed)], []
            for side in sides:
                print(json.dumps([*case, options.seconds]), file=side.stdin, flush=True)
                pair += json.loads(side.stdout.readline())
            least = fewest_moves(*case, pair[1])
            results.append([*pair, least])
            text = f"moved and makespan {pair[:2]}, other {pair[2:]}, at least {least} must move"
            print(f"{name} f={factories}: {text}", flush=True)
    moved, makespan, other_moved, other_makespan, least = map(sum, zip(*results, strict=True))
    print(
        f"moved {moved} against {other_moved}, of which at least {least} must move; "
        f"makespans {100 * (makespan / other_makespan - 1):+.2f}%"
    )


if __name__ == "__main__":
    main()
