"""Seeded random shops: ragged, revisiting, with zero durations and optional features."""

import random

from djsp import Instance, Job, Operation

FEATURES = ("decimal", "durations", "barred", "release", "delivery", "due")


def random_shop(seed, *, jobs=4, machines=3, factories=3, route=3, features=()):
    """The sizes are upper limits. With "due", the first job always has a due date."""
    draw = random.Random(seed)
    plants = list(range(draw.randint(1, factories)))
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
                {plant: time(9) for plant in plants} if by_factory else time(9),
            )
            for _ in range(draw.randint(0 if name and draw.random() < 0.2 else 1, route))
        ]
        return Job(
            name,
            operations,
            release=time(12) if has("release") else 0,
            due=time(25) if has("due") or ("due" in features and name == 0) else None,
            factories=draw.sample(plants, draw.randint(1, len(plants))) if has("barred") else None,
            delivery={plant: time(6) for plant in plants} if has("delivery") else 0,
        )

    return Instance([job(name) for name in range(draw.randint((jobs + 1) // 2, jobs))], plants)


def feature_mix(seed):
    """Successive seeds run through every subset of the features."""
    return tuple(name for bit, name in enumerate(FEATURES) if seed >> bit & 1)
