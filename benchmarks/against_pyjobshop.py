"""Our short run against PyJobShop's long one, on the same threads. Needs `pip install pyjobshop`.

python benchmarks/against_pyjobshop.py [--seconds 60]
"""

import argparse
from itertools import pairwise

import pyjobshop

import djsp
from djsp.instances import generate, taillard

WORKERS = 2


def pyjobshop_makespan(instance: djsp.Instance, seconds: float) -> float:
    """A machine for each (factory, machine), a mode for each factory, and modes tied in a job."""
    model = pyjobshop.Model()
    machines = {(f, m): model.add_machine() for f in instance.factories for m in instance.machines}
    for job in instance.jobs:
        added = model.add_job()
        tasks = [model.add_task(added) for _ in job.operations]
        for task, following in pairwise(tasks):
            model.add_end_before_start(task, following)
        for factory in instance.factories:
            modes = [
                model.add_mode(task, machines[factory, step.machine], step.duration_in(factory))
                for task, step in zip(tasks, job.operations, strict=True)
            ]
            for mode, next_mode in pairwise(modes):
                model.add_mode_dependency(mode, [next_mode])
    return model.solve(time_limit=seconds, display=False, num_workers=WORKERS).objective


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    seconds = parser.parse_args().seconds
    cases = [
        (taillard(name, f), 0.5) for name, f in [("ta31", 2), ("ta41", 3), ("ta51", 2), ("ta71", 4)]
    ]
    cases += [(generate(*size, 3, seed=100, unequal=True), 1) for size in [(50, 15), (100, 20)]]
    djsp.solve(cases[0][0], iterations=1)  # Loads the kernels, as the import above loads PyJobShop.
    for instance, limit in cases:
        ours = djsp.solve(instance, time_limit=limit, workers=WORKERS)
        theirs = pyjobshop_makespan(instance, seconds)
        print(
            f"{instance}: djsp {ours.makespan} in {ours.seconds:.2f} s, "
            f"PyJobShop {theirs:g} in {seconds:g} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
