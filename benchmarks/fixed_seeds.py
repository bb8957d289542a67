"""Print every method's result at fixed seeds and iterations, on plain and real shops.

Run it before and after a change and compare the two outputs. Moving or renaming code must
leave every line as it was.
"""

import argparse
import hashlib
import warnings
from collections.abc import Iterator

import djsp
from djsp.instances import generate

PAPER = ("milp", "mbga", "ga", "sa", "hsa")
OURS = ("hybrid", "auto", "exact")
OBJECTIVES = ("makespan", "lateness", "tardiness", "late-jobs")


def cases() -> Iterator[tuple[str, djsp.Instance, str, tuple[str, ...]]]:
    """Each shop's name, the shop, an objective, and the methods that take the two."""
    yield "ta01 f=1", djsp.read("ta01"), "makespan", OURS + PAPER
    yield "ta11 f=2", djsp.read("ta11", factories=2), "makespan", OURS + PAPER
    yield "ta61 f=3", djsp.read("ta61", factories=3), "makespan", ("hybrid", *PAPER[1:])
    yield "6x4 f=2", generate(6, 4, 2, seed=1), "makespan", OURS + PAPER
    unequal = generate(20, 6, 3, seed=2, unequal=True, barred=True, release=True, delivery=True)
    yield "unequal", unequal, "makespan", OURS + PAPER
    dated = generate(16, 6, 2, seed=3, routes="ragged", release=True, due=True)
    yield "dated", dated, "lateness", OURS + PAPER
    yield "dated", dated, "tardiness", OURS
    yield "choices", generate(15, 6, 1, seed=4, choices=True), "makespan", OURS
    yield "waits", generate(15, 8, 2, seed=5, waits=True, assemblies=True), "makespan", OURS
    for objective in OBJECTIVES:
        yield "plant 5x3", generate(5, 3, 2, seed=6, plant=True, tightness=1), objective, OURS
        plant = generate(60, 6, 2, seed=7, plant=True, tightness=0.8, unequal=True)
        yield "plant 60x6", plant, objective, ("hybrid",)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", default=OURS + PAPER)
    parser.add_argument("--iterations", type=int, default=60)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", djsp.DjspWarning)
    for name, instance, objective, methods in cases():
        for method in (method for method in methods if method in arguments.methods):
            result = djsp.solve(
                instance, method, iterations=arguments.iterations, workers=2, objective=objective
            )
            rows = repr([tuple(row) for row in result.schedule.operations])
            digest = hashlib.sha256(rows.encode()).hexdigest()[:12]
            print(f"{name:11} {objective:10} {method:7} {result.value:>8}", end=" ")
            print(f"{result.lower_bound:>8} {digest}", flush=True)


if __name__ == "__main__":
    main()
