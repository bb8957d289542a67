"""Our short run against PyJobShop's long one, on the same threads. Needs `pip install pyjobshop`.

    python benchmarks/against_pyjobshop.py [--seconds 60] [--data DATA]

With DATA, as for real_shops.py, the cases have choices, changeovers or due dates.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations
from pathlib import Path

import pyjobshop
from real_shops import cases

import djsp
from djsp.instances import generate, taillard

WORKERS = 2
PUBLIC = ["mk10", "dpp07a", "behnke20", "dhfjsp_50J3F", "dhfjsp_100J4F", "t2-ps08"]
PUBLIC += ["la21@1.3", "la31@1.3", "la38@1.3"]


def pyjobshop_value(instance: djsp.Instance, objective: str, seconds: float) -> float:
    """A machine for each (factory, machine), a mode for each, and modes tied along a job."""
    model, queues = pyjobshop.Model(), defaultdict(list)
    machines = {(f, m): model.add_machine() for f in instance.factories for m in instance.machines}
    for job in instance.jobs:
        added = model.add_job(job.weight, due_date=job.due)
        tasks = [model.add_task(added) for _ in job.operations]
        for task, following in pairwise(tasks):
            model.add_end_before_start(task, following)
        for factory in instance.factories:
            modes = []
            for task, step in zip(tasks, job.operations, strict=True):
                choices = instance.choices_in(step, factory).items()
                modes.append([model.add_mode(task, machines[factory, m], d) for m, d in choices])
                for machine, _ in choices:
                    queues[factory, machine].append((task, job.family_of(step)))
            for before, after in pairwise(modes) if len(instance.factories) > 1 else ():
                for mode in before:
                    model.add_mode_dependency(mode, after)
    for (factory, name), queue in queues.items():
        if changeovers := instance.machine(name).changeovers:
            add_changeovers(model, machines[factory, name], queue, changeovers)
    model.set_objective(objective == "makespan", weight_total_tardiness=objective == "tardiness")
    return model.solve(time_limit=seconds, display=False, num_workers=WORKERS).objective


def add_changeovers(model, machine, queue, changeovers) -> None:
    """A task of no length at time 0 stands for the machine's first state."""
    first = model.add_task(latest_start=0)
    model.add_mode(first, machine, 0)
    for (one, before), (other, after) in permutations([(first, None), *queue], 2):
        model.add_setup_time(machine, one, other, changeovers.get((before, after), 0))
    for task, _ in queue:
        model.add_end_before_start(first, task)


def contests(data: Path | None) -> Iterator[tuple[str, djsp.Instance, str, float]]:
    """Each with its objective, and our time limit."""
    if data is not None:
        chosen = (case for case in cases(data) if case.name in PUBLIC)
        yield from ((case.name, case.read(), case.objective, 1) for case in chosen)
        return
    for name, f in [("ta31", 2), ("ta41", 3), ("ta51", 2), ("ta71", 4)]:
        yield f"{name}, f = {f}", taillard(name, f), "makespan", 0.5
    for size in [(50, 15), (100, 20)]:
        yield f"{size}, unequal", generate(*size, 3, seed=100, unequal=True), "makespan", 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--data", type=Path)
    arguments = parser.parse_args()
    for name, instance, objective, limit in contests(arguments.data):
        # Loads the kernels, as the import above loads PyJobShop.
        djsp.solve(instance, "hybrid", iterations=1, objective=objective)
        ours = djsp.solve(instance, time_limit=limit, workers=WORKERS, objective=objective)
        theirs = pyjobshop_value(instance, objective, arguments.seconds)
        print(
            f"{name}: djsp {ours.value} in {ours.seconds:.2f} s, "
            f"PyJobShop {theirs:g} in {arguments.seconds:g} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
