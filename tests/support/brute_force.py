"""The optimum of a tiny shop by trying everything, with no solver code and no rounding."""

import math
from fractions import Fraction
from functools import cache
from itertools import product

TICKS = 10**6


def optimum(instance, objective="makespan", machine_ready=None):
    """`machine_ready` maps (factory, machine) to the time before which it does no work."""
    jobs = [job for job in instance.jobs if job.operations]
    if not jobs:
        return 0

    @cache
    def best_in(factory, members):
        ready = {m: _ticks(t) for (f, m), t in (machine_ready or {}).items() if f == factory}
        return _factory_optimum([jobs[index] for index in members], factory, objective, ready)

    choices = [[f for f in instance.factories if job.may_use(f)] for job in jobs]
    value = min(
        max(
            best_in(factory, tuple(i for i, chosen in enumerate(split) if chosen == factory))
            for factory in set(split)
        )
        for split in product(*choices)
    )
    return value / TICKS if value % TICKS else value // TICKS


def _ticks(time):
    ticks = Fraction(str(time)) * TICKS
    assert ticks.denominator == 1, f"{time} has too many decimals"
    return int(ticks)


def _after_last_end(job, factory, objective):
    """What turns a job's last end into its term of the objective."""
    delivery = _ticks(job.delivery_from(factory))
    if objective == "makespan":
        return delivery
    return -math.inf if job.due is None else delivery - _ticks(job.due)


def _factory_optimum(jobs, factory, objective, ready):
    """Append operations in every order of rising starts, each as early as it can go."""
    routes = [[(s.machine, _ticks(s.duration_in(factory))) for s in job.operations] for job in jobs]
    extra = [_after_last_end(job, factory, objective) for job in jobs]
    best = math.inf

    def extend(left, job_free, machine_free, previous):
        nonlocal best
        # The one shortcut: no job finishes sooner than by running on without a wait.
        value = max(
            (max(free, previous) if route else free) + sum(time for _, time in route) + after
            for route, free, after in zip(left, job_free, extra, strict=True)
        )
        if not any(left):
            best = min(best, value)
        for job, route in enumerate(left):
            if not route or value >= best:
                continue
            machine, duration = route[0]
            start = max(job_free[job], machine_free.get(machine, 0) if duration else 0)
            if start >= previous:
                extend(
                    _replaced(left, job, route[1:]),
                    _replaced(job_free, job, start + duration),
                    machine_free | {machine: start + duration} if duration else machine_free,
                    start,
                )

    extend(routes, [_ticks(job.release) for job in jobs], ready, 0)
    return best


def _replaced(values, index, value):
    return [*values[:index], value, *values[index + 1 :]]
