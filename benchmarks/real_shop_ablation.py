"""What each part of the search for real shops is worth, on generated shops that could use it.

    python benchmarks/real_shop_ablation.py [--only WORD]

A change is in the mean of the figures' logarithms, and positive is worse.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

import numpy as np
from real_shops import with_due_dates, with_each_step

from djsp import Instance, Job, Machine, Operation, Resource
from djsp.bounds import formula_bound
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.heuristics.activity_list import driver as list_driver
from djsp.heuristics.general import driver as graph_driver
from djsp.instances import generate
from djsp.model.features import Feature
from djsp.solving.heuristics import first_solution
from djsp.solving.preferences import prefer_by_search, time_kept_for_preferences

WITHOUT = {
    "beam": {"rebuild_share": 0},
    "prices": {"assignment_share": 0},
    "multipliers": {"first_step": 1e-9, "last_step": 1e-9},
    "smoothing": {"multiplier_blur": 0, "sharing": 0},
    "dominance": {"most_comparisons": 0},
    "jobs": {"job_share": 0},
    "critical": {"critical_share": 0, "costly_share": 0},
    "load": {"load": 0},
    "completions": {"completion_weight": 0},
    "population": {"fewest_children": np.inf},
    "tabu": {"tabu_share": 0},
    "annealing": {"tabu_share": 1},
    "estimates": {"tabu_load": 0},
    "crowding": {"tabu_load": 0.7, "full_crowding": 1e-9},
    "bottleneck": {"bottleneck_share": 0},
    "window": {"window_share": 0},
    # Where the window has all the work, the list needs its own temperatures back.
    "all-window": {"window_share": 0, "first_temperature": 0.25, "last_temperature": 0.06},
    "idle": {"idle_price": 0},
}


def dated(jobs, machines, seed, factor="1.3"):
    return with_due_dates(generate(jobs, machines, 1, seed), Fraction(factor))


def real_shop(jobs, seed, tightness=0.8):
    return generate(jobs, 10, 2, seed, routes="ragged", plant=True, tightness=tightness)


def in_a_ring(jobs, families, seed):
    """A changeover takes the longer, the further on the next family lies."""
    shop = generate(jobs, 5, 1, seed)
    times = {(a, b): (b - a) % families * 10 for a, b in permutations(range(families), 2)}
    return replace(
        shop,
        jobs=[replace(job, family=number % families) for number, job in enumerate(shop.jobs)],
        machines=[Machine(step.machine, changeovers=times) for step in shop.jobs[0].operations],
    )


def uneven(jobs, machines, length, seed):
    """An operation's durations on its machines have nothing to do with each other."""
    draw = np.random.default_rng(seed)

    def operation():
        chosen = draw.choice(machines, draw.integers(1, 6), replace=False).tolist()
        return Operation(choices={machine: int(draw.integers(5, 21)) for machine in chosen})

    return Instance([Job(job, [operation() for _ in range(length)]) for job in range(jobs)], 1)


def mixed_with_dates(seed):
    return [dated(10, 10, seed), dated(15, 5, seed), dated(30, 10, seed), real_shop(150, seed)]


def crowded(seed):
    return [dated(20, 5, seed), dated(20, 10, seed, "1.5"), dated(30, 10, seed)]


def real_shops(seed):
    return [real_shop(jobs, seed) for jobs in (100, 150, 200, 300)]


def distributed(seed):
    return [generate(jobs, 6, 3, seed, weights=True, tightness=0.8) for jobs in (30, 60)]


def unlike_factories(seed):
    """The dates are so tight that no tardiness is near 0, where a ratio would say nothing."""
    options = {"routes": "ragged", "plant": True, "unequal": True, "tightness": 0.85}
    return [
        generate(jobs, 8, factories, seed, **options) for jobs, factories in [(150, 2), (300, 4)]
    ]


def loaded(seed):
    return [generate(60, 8, 1, seed, choices=True, tightness=0.7), real_shop(200, seed, 0.7)]


def large_and_loaded(seed):
    return [real_shop(800, seed, 0.7)]


def half_undated(seed):
    shop = generate(100, 8, 1, seed, choices=True, tightness=0.7)
    jobs = [replace(job, due=None) if number % 2 else job for number, job in enumerate(shop.jobs)]
    return [replace(shop, jobs=jobs)]


def mixed(seed):
    return [
        generate(15, 5, 1, seed, changeovers=True),
        generate(20, 10, 1, seed, choices=True),
        generate(20, 8, 3, seed, choices=True, counts=True, unequal=True),
        real_shop(150, seed),
    ]


def empty_to_full(seed):
    return [
        *(uneven(*size, seed) for size in [(10, 10, 15), (15, 10, 10), (50, 20, 5)]),
        *(generate(jobs, 8, 1, seed, choices=True) for jobs in (30, 60)),
    ]


def two_factories(seed):
    return [generate(20, 10, 2, seed, choices=True)]


def changing(seed):
    return [in_a_ring(jobs, families, seed) for jobs in (15, 20) for families in (5, 10)]


def scarce_operators(seed):
    shop = generate(15, 15, 1, seed)
    return [with_each_step(shop, [Resource("hand", n)], needs={"hand": 1}) for n in (8, 9)]


def with_operators(seed):
    options = {"routes": "ragged", "plant": True, "operators": True, "tools": True}
    return [generate(jobs, 10, 2, seed, **options, tightness=0.85) for jobs in (60, 200)]


class Trial(NamedTuple):
    objective: str
    shops: Callable
    seeds: int
    """The smaller a part's effect, the more it takes to see it."""
    seconds: float
    parts: str
    """That are left out in turn."""
    figure: str = "value"
    """Of the plan's rank."""


TRIALS = [
    Trial("tardiness", mixed_with_dates, 6, 1, "beam multipliers"),
    Trial("tardiness", crowded, 70, 1, "dominance smoothing"),
    Trial("tardiness", real_shops, 12, 1, "critical"),
    Trial("tardiness", half_undated, 30, 1, "completions", "finish"),
    Trial("tardiness", large_and_loaded, 40, 1, "load"),
    Trial("tardiness", distributed, 6, 1, "jobs"),
    Trial("tardiness", unlike_factories, 8, 1, "prices"),
    Trial("late-jobs", loaded, 12, 1, "beam critical"),
    Trial("late-jobs", large_and_loaded, 30, 1, "load"),
    Trial("lateness", loaded, 24, 1, "beam"),
    Trial("makespan", mixed, 6, 1, "tabu annealing"),
    Trial("makespan", two_factories, 24, 10, "population"),
    Trial("makespan", empty_to_full, 12, 0.5, "estimates crowding"),
    Trial("makespan", large_and_loaded, 50, 1, "load"),
    Trial("makespan", changing, 50, 0.7, "bottleneck"),
    Trial("makespan", scarce_operators, 8, 1, "all-window idle"),
    Trial("flow-time", with_operators, 6, 2, "window"),
    Trial("flow-time", scarce_operators, 8, 1, "window"),
]


def reached(trial, problem, start, bound, seed, changes):
    search = Search(problem, time_limit=trial.seconds, seed=seed, workers=2, bound=bound)
    search.offer(start)
    with time_kept_for_preferences(search, wanted=trial.figure != "value"):
        driver = list_driver if Feature.RESOURCES in problem.features else graph_driver
        driver.hybrid(search, parameters=driver.parameters_for(problem)._replace(**changes)).run()
    if trial.figure != "value":
        prefer_by_search(search)
    return max(getattr(search.best.rank, trial.figure), 1)


def run(trial, parts):
    found = []
    for seed in range(trial.seeds):
        for shop in trial.shops(300 + seed):
            problem = Encoding(shop, trial.objective).problem
            case = trial, problem, first_solution(problem), formula_bound(problem), seed
            found.append([reached(*case, changes) for changes in [{}, *map(WITHOUT.get, parts)]])
    shops = f"{len(found)} shops, {trial.shops.__name__}"
    print(f"{trial.objective}, {shops}, {trial.seconds} s: the {trial.figure}")
    usual, *others = np.log(found).T
    for part, change in zip(parts, 100 * (others - usual), strict=True):
        error = change.std(ddof=1) / np.sqrt(len(change))
        print(f"  without {part}: {change.mean():+.2f}% ± {error:.2f} (standard error)", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a part, or a kind of shops")
    arguments = parser.parse_args()
    for trial in TRIALS:
        kind = trial.shops.__name__
        if parts := [part for part in trial.parts.split() if arguments.only in ("", part, kind)]:
            run(trial, parts)


if __name__ == "__main__":
    main()
