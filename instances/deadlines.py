"""Give a random shop deadlines that are sure to leave it a schedule."""

from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from djsp.core.encoding import Encoding
from djsp.core.problem import ABSENT
from djsp.core.timing import left_shifted
from djsp.model import Instance
from djsp.model.scale import to_time

from .draws import Draws

_ONE_IN = 4


def with_deadlines(shop: Instance, draws: Draws) -> Instance:
    """One in four of the jobs without parts gets as its deadline its completion in one schedule.

    There those jobs go first, by their releases, each in a random factory that may take it.
    """
    encoding = Encoding(shop)
    problem = encoding.problem
    free = [number for number, job in enumerate(shop.jobs) if not job.after]
    urgent = [free[place] for place in draws.shuffled(range(len(free)))[::_ONE_IN]]
    urgent.sort(key=lambda job: shop.jobs[job].release)
    places = map(np.flatnonzero, problem.allowed[problem.kind].T)
    factory = np.array([some[draws.integer(0, len(some) - 1)] for some in places])
    kind = problem.kind[factory][problem.job[problem.operation]]
    usable = np.flatnonzero(problem.duration[kind, np.arange(problem.modes)] != ABSENT)
    mode = usable[np.searchsorted(usable, problem.first_mode[:-1])]
    machine = problem.first_machine[factory[problem.job], problem.centre[mode]]
    turns = dict.fromkeys([*urgent, *problem.job_order.tolist()])
    order = np.concatenate([problem.route(job) for job in turns])
    sites = factory[problem.job].tolist()
    units = [
        [
            unit
            for resource, need in problem.needs[one]
            for unit in islice(cycle(problem.machines_of(site, resource)), own, own + need)
        ]
        for site, one, own in zip(sites, mode.tolist(), problem.centre[mode].tolist(), strict=True)
    ]
    plan = left_shifted(problem, factory, mode, machine, order, units)
    complete, jobs = problem.completions(factory, plan.end).tolist(), list(shop.jobs)
    for job in urgent:
        jobs[job] = replace(jobs[job], deadline=to_time(complete[job], encoding.scale))
    return replace(shop, jobs=tuple(jobs))
