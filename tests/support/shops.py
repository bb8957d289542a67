"""Seeded random shops: ragged, revisiting, with zero durations and optional features."""

import random

from djsp import Instance, Job, Operation
from djsp.model.limits import MAX_TOTAL_TIME

FEATURES = ("decimal", "durations", "barred", "release", "delivery", "due")


def random_shop(seed, *, jobs=4, machines=3, factories=3, route=3, features=()):
    """The sizes are upper limits. With "due", the first job always has a due date."""
    draw = random.Random(seed)
    sites = list(range(draw.randint(1, factories)))
    machine_count = draw.randint(1, machines)

    def time(most):
        if draw.random() < 0.12:
            return 0
        return draw.randint(1, most * 10) / 10 if "decimal" in features else draw.randint(1, most)

    def has(feature):
        return feature in features and draw.random() < 0.6

    def job(name):
        by_factory = has("durations")
        operations = [
            Operation(
                draw.randrange(machine_count),
                {site: time(9) for site in sites} if by_factory else time(9),
            )
            for _ in range(draw.randint(0 if name and draw.random() < 0.2 else 1, route))
        ]
        return Job(
            name,
            operations,
            release=time(12) if has("release") else 0,
            due=time(25) if has("due") or ("due" in features and name == 0) else None,
            factories=draw.sample(sites, draw.randint(1, len(sites))) if has("barred") else None,
            delivery={site: time(6) for site in sites} if has("delivery") else 0,
        )

    return Instance([job(name) for name in range(draw.randint((jobs + 1) // 2, jobs))], sites)


def feature_mix(seed):
    """Successive seeds run through every subset of the features."""
    return tuple(name for bit, name in enumerate(FEATURES) if seed >> bit & 1)


def shop_of_any_size(seed):
    """A tiny, crowded shop and its objective, with times from 1 up to the limit on their sum."""
    draw = random.Random(seed)
    jobs, route = draw.choice([(3, 3), (4, 3), (5, 2), (5, 2)])
    sites = list(range(draw.choice([1, 2, 2, 3, 3])))
    decimals = draw.choice([0, 0, 1, 3, 6, 6])
    unequal, dated, late = draw.random() < 0.7, draw.random() < 0.7, draw.random() < 0.3
    exponent, mixed = draw.uniform(0.5, 13.2), draw.random() < 0.2
    if seed % 2:  # Where CP-SAT's presolve goes wrong most often.
        jobs, route, sites, unequal, dated = 4, 3, [0, 1, 2], True, True
        exponent, mixed = draw.uniform(9.7, 11.3), False
    # A job's release and delivery count towards the limit too.
    most = min(round(10**exponent), MAX_TOTAL_TIME // (jobs * route + 2))

    def time():
        ticks = draw.randint(0, min(9, most) if mixed and draw.random() < 0.4 else most)
        return ticks / 10**decimals if decimals else ticks

    def times():
        return {site: time() for site in sites} if unequal else time()

    def job(name):
        return Job(
            name,
            [Operation(machine, times()) for machine in draw.sample(range(route), route)],
            release=time() if dated else 0,
            due=time() if late else None,
            factories=[draw.choice(sites)] if unequal and draw.random() < 0.1 else None,
            delivery=times() if dated else 0,
        )

    return Instance(map(job, range(jobs)), sites), "lateness" if late else "makespan"
