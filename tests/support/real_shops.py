"""Seeded random real shops, tiny and crowded, with any mix of features."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

from djsp import Calendar, Clock, InputError, Instance, Job, Machine, Operation, Resource, Shift
from djsp.model.calendars import WEEKDAYS
from djsp.model.objectives import OBJECTIVES

FEATURES = (
    *("choices", "counts", "changeovers", "closed", "shifts", "no-pause", "waits"),
    *("step-release", "after", "weights", "unequal", "release", "zeros"),
)
EXTRAS = (("resources",), ("max-waits",), ("resources", "max-waits"))
"""A shop has these features only on request, so that the other shops keep their seeds."""
ORIGIN = datetime(2027, 1, 8, 3)  # A Friday, in the night.
_REFUSALS = ("no factory", "may not pause", "open together")


def real_shop_case(seed, extras=(), **sizes):
    """A shop with about half of the features and with one of `EXTRAS`, and an objective."""
    draw = random.Random(f"case {seed}")
    features = [*extras, *(name for name in FEATURES if draw.random() < 0.55)]
    return random_real_shop(seed, features, **sizes), list(OBJECTIVES)[seed % len(OBJECTIVES)]


def flow_shop_case(seed, **sizes):
    """A permutation flow shop with about half of its possible features, and an objective."""
    draw = random.Random(f"flow shop {seed}")
    possible = [name for name in FEATURES if name not in ("choices", "counts", "after")]
    # One shop in three keeps to the features for which Taillard's acceleration holds.
    possible = possible if seed % 3 else ["waits", "weights", "unequal", "release"]
    features = ["permutation", *(name for name in possible if draw.random() < 0.55)]
    return random_real_shop(seed, features, **sizes), list(OBJECTIVES)[seed % len(OBJECTIVES)]


def with_deadlines(shop, seed, unit=1, latest=30):
    """The same shop, in which the first job and about half of the others have a deadline."""
    draw = random.Random(f"deadlines {seed}")
    jobs = [
        replace(job, deadline=round(draw.randint(latest // 5, latest) * unit, 9))
        if not number or draw.random() < 0.5
        else job
        for number, job in enumerate(shop.jobs)
    ]
    return replace(shop, jobs=jobs)


def random_real_shop(seed, features=FEATURES, *, jobs=3, machines=2, factories=2, route=2, unit=1):
    """The sizes are upper limits. Times are hours, each a multiple of `unit`; job 0 has a due date.

    Changeovers break the triangle inequality, and shifts may pass midnight.
    """
    draw = random.Random(seed)
    while True:
        try:
            return _Draft(draw, features, machines, factories, unit).instance(jobs, route)
        except InputError as failure:
            if not any(text in str(failure) for text in _REFUSALS):
                raise


class _Draft:
    def __init__(self, draw, features, machines, factories, unit):
        self.draw, self.features, self.unit = draw, features, unit
        self.factories = ["North", "South", "East", "West"][: draw.randint(1, factories)]
        self.machines = [f"M{n}" for n in range(draw.randint((machines + 1) // 2, machines))]
        self.families = "abc"
        dated = {"closed", "shifts"} & set(features)
        self.calendars = {name: self.calendar() for name in ("early", "late") if dated}
        names = ["M0", "die", "welder"] if "resources" in features else []  # M0 is a machine too.
        self.resources = [self.resource(name) for name in names]

    def instance(self, jobs, route):
        count = self.draw.randint((jobs + 1) // 2, jobs)
        made = [self.job(number, route) for number in range(count)]
        self.draw.shuffle(made)
        return Instance(
            made,
            self.factories,
            machines=list(map(self.machine, self.machines)),
            resources=self.resources,
            clock=Clock("hours", ORIGIN) if "shifts" in self.features else None,
            calendars=self.calendars,
            calendar=self.calendar_names(),
            permutation="permutation" in self.features,
        )

    def has(self, feature, chance=0.5):
        return feature in self.features and self.draw.random() < chance

    def time(self, most, least=1):
        return round(self.draw.randint(least, most) * self.unit, 9)

    def some_factories(self):
        return self.draw.sample(self.factories, self.draw.randint(1, len(self.factories)))

    def duration(self):
        if self.has("unequal", 0.4):
            places = self.some_factories() if self.has("unequal", 0.3) else self.factories
            return {factory: self.time(8) for factory in places}
        return 0 if self.has("zeros", 0.2) else self.time(8)

    def route(self, longest):
        if "permutation" in self.features:
            return [self.operation(machine) for machine in self.machines]
        return [self.operation() for _ in range(self.draw.randint(1, longest))]

    def operation(self, machine=None):
        several = (
            self.draw.randint(1, min(3, len(self.machines))) if self.has("choices", 0.7) else 1
        )
        machines = [machine] if machine else self.draw.sample(self.machines, several)
        choices = [(one, self.duration(), self.needs()) for one in machines]
        if self.has("resources", 0.3) and (needs := self.needs()) != choices[0][2]:
            choices.append((machines[0], self.duration(), needs))  # Someone else has the skill too.
        wait = self.time(6) if self.has("waits") else 0
        return Operation(
            choices=choices,
            wait=wait,
            max_wait=self.max_wait(wait) if self.has("max-waits", 0.75) else None,
            release=self.time(15) if self.has("step-release", 0.3) else 0,
            family=self.draw.choice(self.families) if self.has("changeovers", 0.2) else None,
            pause=not self.has("no-pause"),
        )

    def needs(self):
        return {
            one.name: self.draw.randint(1, max(map(one.count_in, self.factories)))
            for one in self.resources
            if self.has("resources", 0.6 if one.name == "welder" else 0.25)
        }

    def max_wait(self, wait):
        return round(wait + self.time(self.draw.choice([0, 3, 14]), 0), 9)

    def resource(self, name):
        most = 3 if name == "welder" else 1 + self.has("counts")
        count = self.draw.randint(1, most)
        if self.has("resources", 0.3):
            count = {factory: self.draw.randint(1, most) for factory in self.some_factories()}
        return Resource(name, count, self.calendar_names())

    def job(self, number, route):
        return Job(
            f"J{number}",
            self.route(route),
            release=self.time(10) if self.has("release") else 0,
            due=self.time(30, 0) if number == 0 or self.draw.random() < 0.8 else None,
            factories=self.some_factories() if self.has("unequal", 0.2) else None,
            delivery={f: self.time(5, 0) for f in self.factories} if self.has("unequal") else 0,
            family=self.draw.choice(self.families) if self.has("changeovers", 0.8) else None,
            weight=self.draw.choice([0, 1, 2, 2.5, 4]) if self.has("weights", 0.8) else 1,
            after=[f"J{part}" for part in range(number) if self.has("after", 1 / (number + 1))],
        )

    def machine(self, name):
        count = 1
        if self.has("counts"):
            count = {factory: self.draw.randint(1, 2) for factory in self.some_factories()}
        names = [*self.families, "J0"]
        pairs = [(first, second) for first in [None, *names] for second in names]
        changes = self.has("changeovers", 0.8)
        changeovers = {
            pair: self.time(self.draw.choice([2, 12]))
            for pair in pairs
            if changes and self.draw.random() < 0.6
        }
        return Machine(name, count, self.calendar_names(), changeovers)

    def calendar_names(self):
        if not self.calendars or self.draw.random() < 0.35:
            return None
        if self.has("unequal"):
            return {f: self.draw.choice(list(self.calendars)) for f in self.some_factories()}
        return self.draw.choice(list(self.calendars))

    def calendar(self):
        closed = []
        for _ in range(self.draw.randint(1, 3) if "closed" in self.features else 0):
            start = self.time(30, 0)
            closed.append((start, round(start + self.time(6), 9)))
        if not self.has("shifts", 0.8):
            return Calendar(None, closed)
        shifts = [self.shift(self.draw.sample(WEEKDAYS, self.draw.randint(4, 7)))]
        if self.draw.random() < 0.5:
            extra = ORIGIN.date() + timedelta(days=self.draw.randint(-1, 3))
            shifts.append(self.shift([self.draw.choice([extra, *WEEKDAYS])]))
        return Calendar(shifts, closed)

    def shift(self, days):
        start = self.draw.randrange(24)
        return Shift(days, f"{start}:00", f"{(start + self.draw.randint(5, 16)) % 24}:00")
