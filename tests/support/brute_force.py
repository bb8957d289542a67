"""The optimum of a tiny shop by trying everything, in exact fractions and with no solver code."""

import math
from fractions import Fraction
from functools import cache
from itertools import product


def optimum(instance, objective="makespan", machine_ready=None):
    """`machine_ready` maps (factory, machine) to the time before which it does no work."""
    jobs = [job for job in instance.jobs if job.operations]
    if not jobs:
        return 0

    @cache
    def best_in(factory, members):
        ready = {m: _exact(t) for (f, m), t in (machine_ready or {}).items() if f == factory}
        return _factory_optimum([jobs[index] for index in members], factory, objective, ready)

    choices = [[f for f in instance.factories if job.may_use(f)] for job in jobs]
    value = min(
        max(
            best_in(factory, tuple(i for i, chosen in enumerate(split) if chosen == factory))
            for factory in set(split)
        )
        for split in product(*choices)
    )
    return int(value) if value == int(value) else float(value)


def _exact(time):
    return time if isinstance(time, int) else Fraction(str(time))


def _factory_optimum(jobs, factory, objective, ready):
    """Append operations in every order that the routes allow, each as early as it can go."""
    machines = list({step.machine for job in jobs for step in job.operations})
    routes = [
        [(machines.index(s.machine), _exact(s.duration_in(factory))) for s in job.operations]
        for job in jobs
    ]

    def cost(job, end):
        completion = end + _exact(job.delivery_from(factory))
        if objective == "makespan":
            return completion
        return -math.inf if job.due is None else completion - _exact(job.due)

    @cache
    def finish(done, job_free, machine_free):
        values = []
        for index, route in enumerate(routes):
            if done[index] == len(route):
                continue
            machine, duration = route[done[index]]
            end, machines_after = job_free[index], machine_free
            if duration:
                end = max(end, machine_free[machine]) + duration
                machines_after = _replaced(machine_free, machine, end)
            done_after = _replaced(done, index, done[index] + 1)
            values.append(finish(done_after, _replaced(job_free, index, end), machines_after))
        return min(values) if values else max(map(cost, jobs, job_free))

    releases = tuple(_exact(job.release) for job in jobs)
    return finish((0,) * len(jobs), releases, tuple(ready.get(m, 0) for m in machines))


def _replaced(values, index, value):
    return (*values[:index], value, *values[index + 1 :])
