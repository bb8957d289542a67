"""Proofs over many months, in which the model folds each stretch of like weeks into one."""

import random
from datetime import datetime
from itertools import permutations

import pytest

import djsp
from djsp import Calendar, Clock, Instance, Job, Machine, Operation, ScheduledOperation, Shift
from support.by_the_tick import TickShop


def long_shop(draw):
    night = Calendar(
        [Shift("sat", "22:00", "06:00")], [(start := draw.randrange(3000), start + 200)]
    )
    days = Calendar([Shift(["mon", "thu"], "06:00", "11:00")])
    jobs = []
    for name in range(3):
        route = [Operation("saw", draw.randint(10, 50)), Operation("mill", draw.randint(10, 50))]
        if name == 0:
            route[0] = Operation("saw", 8, pause=False)
        jobs.append(Job(name, draw.sample(route, 2), due=draw.randrange(900), weight=name + 1))
    origin = draw.choice([datetime(2027, 2, 8), datetime(2027, 9, 6)])
    return Instance(
        jobs,
        machines=[Machine("saw", calendar="night"), Machine("mill", calendar="days")],
        clock=Clock("hours", origin, "Europe/Berlin"),
        calendars={"night": night, "days": days},
    )


def least_tardiness(shop):
    oracle, values, seen = TickShop(shop), [], set()
    for order in set(permutations([0, 0, 1, 1, 2, 2])):
        steps = [(job, order[:turn].count(job)) for turn, job in enumerate(order)]
        turns = [
            ScheduledOperation(j, k, 0, shop.jobs[j].operations[k].machine, 0, 0) for j, k in steps
        ]
        queues = tuple(sorted(turns, key=lambda row: row.machine))
        if queues not in seen:
            seen.add(queues)
            rows = oracle.earliest(turns)
            late = (j.weight * max(0, oracle.completion(rows, j.name) - j.due) for j in shop.jobs)
            values.append(sum(late))
    return min(values)


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_is_that_of_trying_every_order(seed):
    shop = long_shop(random.Random(seed))
    result = djsp.solve(shop, "exact", workers=1, objective="tardiness")
    assert (result.value, result.status) == (least_tardiness(shop), "optimal")
