"""Our short run against PyJobShop's long one, on the same threads. Needs `pip install pyjobshop`.

    python benchmarks/against_pyjobshop.py [SUITE] [--data DATA] [--seconds 60] [--only PATTERN]

| SUITE | Cases |
|---|---|
| distributed | Taillard's shops and generated ones, in several factories. This is the default |
| real-shops | those of real_shops.py that have choices, changeovers or due dates |
| operators | ta01-20, in which every operation also needs one of some identical operators |
| workers | flexible job shops in which a worker runs each machine |
| no-wait | la01-40, in which no job may wait |
| flow-time | la01-40 under the flow time |

All but the first read DATA, which is as for real_shops.py. `solve` validates our schedules.
"""

import argparse
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import pyjobshop
from real_shops import SUITES as PATTERNS
from real_shops import cases, with_each_step

import djsp
from djsp.instances import generate, taillard

WORKERS = 2
PUBLIC = ["mk10", "dpp07a", "behnke20", "dhfjsp_50J3F", "dhfjsp_100J4F", "t2-ps08"]
PUBLIC += ["la21@1.3", "la31@1.3", "la38@1.3"]


def pyjobshop_value(instance: djsp.Instance, objective: str, seconds: float) -> float:
    """A machine for each (factory, machine), a mode for each choice, and modes tied along a job."""
    model, queues = pyjobshop.Model(), defaultdict(list)
    machines = {(f, m): model.add_machine() for f in instance.factories for m in instance.machines}
    resources = {
        (factory, one.name): add_resource(model, one.count_in(factory))
        for factory in instance.factories
        for one in instance.resources
    }

    def add_mode(task, choice, factory):
        held = [machines[factory, choice.machine], *(resources[factory, n] for n in choice.needs)]
        counts = zip(held, [1, *choice.needs.values()], strict=True)
        demands = [count * isinstance(one, pyjobshop.Renewable) for one, count in counts]
        return model.add_mode(task, held, choice.duration_in(factory), demands)

    for job in instance.jobs:
        added = model.add_job(job.weight, due_date=job.due)
        tasks = [model.add_task(added) for _ in job.operations]
        for step, (task, following) in zip(job.operations, pairwise(tasks), strict=False):
            model.add_end_before_start(task, following)
            if step.max_wait is not None:
                model.add_start_before_end(following, task, -step.max_wait)
        for factory in instance.factories:
            modes = []
            for task, step in zip(tasks, job.operations, strict=True):
                choices = instance.usable_choices(step, factory)
                modes.append([add_mode(task, choice, factory) for choice in choices])
                for machine in dict.fromkeys(choice.machine for choice in choices):
                    queues[factory, machine].append((task, job.family_of(step)))
            for before, after in pairwise(modes) if len(instance.factories) > 1 else ():
                for mode in before:
                    model.add_mode_dependency(mode, after)
    for (factory, name), queue in queues.items():
        if changeovers := instance.machine(name).changeovers:
            add_changeovers(model, machines[factory, name], queue, changeovers)
    model.set_objective(
        weight_makespan=objective == "makespan",
        weight_total_flow_time=objective == "flow-time",
        weight_total_tardiness=objective == "tardiness",
    )
    return model.solve(time_limit=seconds, display=False, num_workers=WORKERS).objective


def add_resource(model, count):
    """A single worker is a machine there, for which CP-SAT has the stronger constraint."""
    return model.add_machine() if count == 1 else model.add_renewable(count)


def add_changeovers(model, machine, queue, changeovers) -> None:
    """A task of no length at time 0 stands for the machine's first state."""
    first = model.add_task(latest_start=0)
    model.add_mode(first, machine, 0)
    for (one, before), (other, after) in permutations([(first, None), *queue], 2):
        model.add_setup_time(machine, one, other, changeovers.get((before, after), 0))
    for task, _ in queue:
        model.add_end_before_start(first, task)


class Contest(NamedTuple):
    name: str
    instance: djsp.Instance
    objective: str = "makespan"
    seconds: float = 1
    """This is our time limit."""


def distributed(_: Path) -> Iterator[Contest]:
    for name, f in [("ta31", 2), ("ta41", 3), ("ta51", 2), ("ta71", 4)]:
        yield Contest(f"{name}, f = {f}", taillard(name, f), seconds=0.5)
    for size in [(50, 15), (100, 20)]:
        yield Contest(f"{size}, unequal", generate(*size, 3, seed=100, unequal=True))


def real_shops(data: Path) -> Iterator[Contest]:
    chosen = (case for case in cases(data) if case.name in PUBLIC)
    return (Contest(case.name, case.read(), case.objective) for case in chosen)


def operators(data: Path) -> Iterator[Contest]:
    return of_suite(data, "operators")


def workers(data: Path) -> Iterator[Contest]:
    return of_suite(data, "workers")


def of_suite(data: Path, suite: str) -> Iterator[Contest]:
    chosen = (case for case in cases(data) if re.fullmatch(PATTERNS[suite], case.name))
    return (Contest(case.name, case.read()) for case in chosen)


def no_wait(data: Path) -> Iterator[Contest]:
    for name, shop, *_ in flow_time(data):
        yield Contest(name, with_each_step(shop, [], max_wait=0))


def flow_time(data: Path) -> Iterator[Contest]:
    for path in sorted((data / "instances").glob("la*.txt")):
        yield Contest(path.stem, djsp.read(path), "flow-time")


SUITES = {
    suite.__name__.replace("_", "-"): suite
    for suite in (distributed, real_shops, operators, workers, no_wait, flow_time)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", nargs="?", choices=SUITES, default="distributed")
    parser.add_argument("--data", type=Path)
    parser.add_argument("--seconds", type=float, default=60, help="PyJobShop's time limit")
    parser.add_argument("--only", default="", help="a regular expression for the cases' names")
    arguments = parser.parse_args()
    if arguments.data is None and arguments.suite != "distributed":
        parser.error(f"{arguments.suite} needs --data")
    ratios = []
    for name, instance, objective, limit in SUITES[arguments.suite](arguments.data):
        if not re.search(arguments.only, name):
            continue
        # Loads the kernels, as the import above loads PyJobShop.
        djsp.solve(instance, "hybrid", iterations=1, objective=objective)
        ours = djsp.solve(instance, time_limit=limit, workers=WORKERS, objective=objective)
        theirs = pyjobshop_value(instance, objective, arguments.seconds)
        print(
            f"{name}: djsp {ours.value} in {ours.seconds:.2f} s, "
            f"PyJobShop {theirs:g} in {arguments.seconds:g} s",
            flush=True,
        )
        ratios.append(ours.value / theirs)
    # Where PyJobShop finds no schedule, its value is infinite.
    if found := [ratio for ratio in ratios if ratio]:
        print(
            f"Against PyJobShop, in the mean of {len(found)} cases: {mean(found) - 1:+.2%}. Better "
            f"in {sum(r < 1 for r in found)}, worse in {sum(r > 1 for r in found)}. PyJobShop has "
            f"no schedule for {len(ratios) - len(found)} more."
        )


if __name__ == "__main__":
    main()
