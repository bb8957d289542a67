"""What each part of the search for real shops is worth, on generated shops.

    python benchmarks/plant_ablation.py [--seconds 0.5] [--seeds 3] [--only WORD]

A change is in the mean of the values' logarithms, and positive is worse.
"""

import argparse
from dataclasses import replace

import numpy as np

from djsp.bounds.plants import plant_bound
from djsp.heuristics.plants.dispatch import first_plan
from djsp.heuristics.plants.driver import PlantHybrid
from djsp.heuristics.plants.tuning import tuning_for
from djsp.instances import generate
from djsp.model.plant_encoding import PlantEncoding
from djsp.model.search import PlantSearch

NO_BEAM = {"opening": 0, "rebuilt_founders": 0, "immigrants": 0}
SUMS = {
    "without the beam": NO_BEAM,
    "with a beam, but no rents": {"first_step": 1e-9, "last_step": 1e-9},
    "without moves of whole jobs": {"job_share": 0},
    "without aiming at late jobs' paths": {"critical_share": 0, "costly_share": 0},
    "without a price on load or haste": {"load": 0, "haste": 0},
    "without a population": {"child_work": 1e12},
}
LARGEST = {
    "without tabu search": {"tabu_share": 0},
    "without annealing": {"tabu_share": 1},
    "without a price on load": {"load": 0, "tabu_loads": (0,)},
    "with one price on load": {"tabu_loads": (0.7,)},
    "without a population": {"child_work": 1e12},
}
VARIANTS = {"tardiness": SUMS, "makespan": LARGEST, "lateness": {"without the beam": NO_BEAM}}


def dated_job_shop(jobs, machines, seed):
    shop = generate(jobs, machines, 1, seed, weights=True)
    due = [int(1.3 * sum(step.duration for step in job.operations)) for job in shop.jobs]
    return replace(
        shop, jobs=[replace(job, due=at) for job, at in zip(shop.jobs, due, strict=True)]
    )


def shops(objective, seed):
    if objective == "lateness":
        yield generate(60, 8, 1, seed, choices=True, tightness=0.6)
        yield generate(120, 10, 1, seed, routes="ragged", plant=True, tightness=0.5)
        return
    if objective == "tardiness":
        yield from (dated_job_shop(*size, seed) for size in [(10, 10), (15, 5), (30, 10)])
    else:
        yield generate(15, 5, 1, seed, changeovers=True)
        yield generate(20, 10, 1, seed, choices=True)
        yield generate(20, 8, 3, seed, choices=True, counts=True, unequal=True)
    yield generate(150, 10, 2, seed, routes="ragged", plant=True, tightness=0.8)


def value(plant, start, bound, seconds, seed, changes):
    search = PlantSearch(plant, time_limit=seconds, seed=seed, workers=2, bound=bound)
    search.offer(start)
    PlantHybrid(search, tuning_for(plant)._replace(**changes)).for_value().run()
    return max(search.best.value, 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="the variants with this in their name")
    arguments = parser.parse_args()
    for objective, every in VARIANTS.items():
        variants = {name: changes for name, changes in every.items() if arguments.only in name}
        if not variants:
            continue
        found = []
        for seed in range(arguments.seeds):
            for shop in shops(objective, 300 + seed):
                plant = PlantEncoding(shop, objective).problem
                case = plant, first_plan(plant), plant_bound(plant), arguments.seconds, seed
                found.append([value(*case, changes) for changes in [{}, *variants.values()]])
        usual, *others = np.log(found).T
        for name, change in zip(variants, 100 * (others - usual), strict=True):
            error = change.std(ddof=1) / np.sqrt(len(change))
            print(f"{objective}, {name}: {change.mean():+.2f}% ± {error:.2f} (standard error)")


if __name__ == "__main__":
    main()
