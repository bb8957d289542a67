"""How well factories are chosen outside the paper's shop, with the default method on two threads.

    python benchmarks/factory_choice.py wait proofs
    python benchmarks/factory_choice.py plant200 --data DATA

`wait` and `proofs` give Taillard's cases a wait of 1 after the first operation of the shortest job.
DATA is as for real_shops.py. `solve` validates every schedule.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import djsp

WAIT_CASES = [("ta31", 2), ("ta41", 3), ("ta51", 4), ("ta61", 2), ("ta66", 5), ("ta71", 4)]


def with_one_wait(shop: djsp.Instance) -> djsp.Instance:
    shortest = min(shop.jobs, key=lambda job: sum(step.duration for step in job.operations))
    first, *rest = shortest.operations
    waiting = replace(shortest, operations=[replace(first, wait=1), *rest])
    return replace(shop, jobs=[waiting if job is shortest else job for job in shop.jobs])


def solved(shop: djsp.Instance, seconds: float, seed: int = 0, **options) -> djsp.Result:
    return djsp.solve(shop, time_limit=seconds, seed=seed, workers=2, **options)


def wait(_: Path) -> None:
    changes = []
    for name, factories in WAIT_CASES:
        shop = djsp.read(name, factories)
        plain, waiting = (solved(one, 5).value for one in (shop, with_one_wait(shop)))
        changes.append(waiting / plain - 1)
        print(f"  {name}, f = {factories}: {waiting} against {plain}", flush=True)
    print(f"wait: {fmean(changes):+.2%} in the mean, {max(changes):+.2%} at most")


def proofs(_: Path) -> None:
    proven = [0, 0]
    for number in range(11, 31):
        shop = djsp.read(f"ta{number}", 2)
        results = solved(with_one_wait(shop), 10), solved(shop, 3)
        for side, result in enumerate(results):
            proven[side] += result.status == "optimal"
        shown = (f"{one.status} in {one.seconds:.1f} s" for one in results)
        print(f"  ta{number}: {' against '.join(shown)}", flush=True)
    print(f"proofs: {proven[0]} with the wait in 10 s, {proven[1]} without it in 3 s")


def plant200(data: Path) -> None:
    shop = djsp.read(data / "plants" / "plant200.json")
    machines = [replace(machine, changeovers={}) for machine in shop.machine_details]
    for name, one in [("plant200", shop), ("no changeovers", replace(shop, machines=machines))]:
        values = [solved(one, 10, seed, objective="tardiness").value for seed in range(5)]
        spread = max(values) / min(values) - 1
        print(f"{name}: {fmean(values):.0f} in the mean of {values}, {spread:.0%} between them")


def main() -> None:
    suites = {suite.__name__: suite for suite in (wait, proofs, plant200)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", choices=suites)
    parser.add_argument("--data", type=Path)
    options = parser.parse_args()
    for name in options.suites:
        suites[name](options.data)


if __name__ == "__main__":
    main()
