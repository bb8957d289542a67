"""Small shops and a plain decoder, for the tests of MBGA and its rivals."""

import numpy as np

from djsp import Instance
from djsp.core.encoding import Encoding
from djsp.core.job_shop import JobShop
from djsp.core.search import Search
from djsp.heuristics.chromosomes.batches import BatchRunner
from djsp.heuristics.chromosomes.chromosome import finish_times, from_rows, to_rows
from djsp.heuristics.chromosomes.decoder import LONGEST_SCANNED_ROW, evaluate
from djsp.heuristics.chromosomes.shop import NEVER, position_penalty
from support.shops import feature_mix, random_shop


def job_shop(instance, *arguments, **state):
    return JobShop(Encoding(instance, *arguments, **state).problem)


def problem_of(routes, factories=1):
    return job_shop(Instance.from_routes(routes, factories=factories))


def one_machine(durations, factories):
    """Jobs of one operation, so that a factory finishes at the sum of its jobs' durations."""
    return problem_of([[(0, duration)] for duration in durations], factories)


def mixed_problem(seed, **sizes):
    """Successive seeds run through the features, and every third holds machines back."""
    instance = random_shop(seed, features=feature_mix(seed), **sizes)
    ready = {(instance.factories[0], machine): 7 for machine in instance.machines[::2]}
    dated = any(job.due is not None and job.operations for job in instance.jobs)
    objective = "lateness" if dated else "makespan"
    return job_shop(instance, objective, ready if seed % 3 == 0 else None)


def runner_for(problem, home=None, **budget):
    return BatchRunner(Search(problem.problem, **budget), home)


def population_of(runner, *chromosomes):
    population = np.array([from_rows(rows, runner.problem.jobs) for rows in chromosomes])
    for chromosome in population:
        evaluate(runner.shop, chromosome, NEVER)
    return population


def plain_decoding(problem, factory, row):
    """The dispatching rule as it is defined: the row's finish, and each operation's start."""
    kind = problem.kind[factory]
    duration, machine = problem.duration[kind].tolist(), problem.machine.tolist()
    free, start = problem.machine_ready[kind].tolist(), {}
    ready = {job: int(problem.release[job]) for job in row}
    to_do = {job: list(problem.route(job)) for job in row}

    def earliest(job):
        op = to_do[job][0]
        return max(ready[job], free[machine[op]]) if duration[op] else ready[job]

    penalty = position_penalty(problem)
    penalties = {job: int(penalty * place / len(row)) for place, job in enumerate(row)}

    def key(job):
        op, *later = to_do[job]
        rest = sum(duration[other] for other in later) + int(problem.delivery[kind, job])
        rank = 2 * duration[op] - rest + penalties[job]
        if len(row) > LONGEST_SCANNED_ROW:
            return earliest(job), duration[op] > 0, rank
        return min(3 + 6 * len(row) // problem.machines, 32) * earliest(job) + rank

    while unfinished := [job for job in row if to_do[job]]:
        job = min(unfinished, key=key)
        time, op = earliest(job), to_do[job].pop(0)
        start[op], ready[job] = time, time + duration[op]
        if duration[op]:
            free[machine[op]] = ready[job]
    return max((ready[job] + problem.delivery[kind, job] for job in row), default=0), start


def assert_sound(runner, population):
    """Every job once, where it may be, and every kept finish time equal to a fresh decoding."""
    problem = runner.problem
    assert len(population)
    for chromosome, finishes in zip(population, finish_times(population), strict=True):
        rows = to_rows(chromosome)
        assert sorted(job for row in rows for job in row) == list(range(problem.jobs))
        for factory, row in enumerate(rows):
            assert problem.allowed[problem.kind[factory], row].all()
            assert set(runner.home[row]) <= {-1, factory}
            assert finishes[factory] == plain_decoding(problem, factory, row)[0]
