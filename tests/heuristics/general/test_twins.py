"""The compiled calendar, objective and precedence, held against the model's own."""

from collections import Counter
from dataclasses import replace

import numpy as np

from djsp.core.encoding import Encoding
from djsp.core.problem import INFEASIBLE
from djsp.core.search import Search
from djsp.heuristics.general import calendars as twin
from djsp.heuristics.general.precedence import arcs_into, arcs_out_of, new_precedence
from djsp.heuristics.general.shop import new_shop
from djsp.heuristics.general.worker import Worker
from djsp.heuristics.jit import entry
from djsp.model.working_time import FOREVER, WorkingTime
from support.general_workers import SIZES, loaded_worker
from support.real_shops import real_shop_case

HORIZON = 10_000


@entry
def ask(calendars, index, time, duration, pause, guess):
    begin, end, _ = twin.time_work(calendars, index, time, duration, pause, guess)
    worked = twin.worked(calendars, index, time, guess)[0]
    return worked, twin.start_at(calendars, index, time, guess)[0], begin, end


def random_calendar(draw):
    """Its last periods repeat every week, or else its last never ends."""
    marks = (np.cumsum(draw.integers(1, 12, 2 * draw.integers(1, 40))) - 1).tolist()
    periods = list(zip(marks[::2], marks[1::2], strict=True))
    if repeated := int(draw.integers(min(6, len(periods) + 1))):
        week = marks[-1] - periods[-repeated][0] + int(draw.integers(1, 9))
        return WorkingTime(tuple(periods), repeated, week)
    return WorkingTime((*periods[:-1], (marks[-2], FOREVER)))


def test_the_compiled_calendar_agrees_with_the_model_s_from_any_guess():
    draw, seen = np.random.default_rng(0), Counter()
    models = [WorkingTime(), *(random_calendar(draw) for _ in range(100))]
    calendars = twin.new_calendars(models, HORIZON)
    for index, (model, record) in enumerate(zip(models, calendars.records, strict=True)):
        for time in draw.integers(600, size=200).tolist():
            duration, pause = int(draw.integers(1, 13)), bool(draw.integers(2))
            guess = int(
                draw.choice([twin.NO_GUESS, draw.integers(record["first"], record["stop"])])
            )
            fitted = time if pause else model.unbroken(time, duration)
            begin = max(time, model.worked(HORIZON)) if fitted is None else fitted
            expected = (
                model.worked(time),
                model.start_at(time),
                begin,
                model.end_at(begin + duration),
            )
            assert ask(calendars, index, time, duration, pause, guess) == expected
            seen["nowhere" if fitted is None else "later" if fitted > time else "at once"] += 1
    assert min(seen["nowhere"], seen["later"], seen["at once"]) > 1000


def test_the_compiled_rank_is_the_problem_s_under_every_objective():
    seen = Counter()
    for seed in range(200):
        _, worker = loaded_worker(*real_shop_case(seed, **SIZES), seed)
        start = worker.current()
        problem = replace(worker.problem, horizon=int(start.end.max()))  # So that some overrun it.
        if seed % 3 == 0:
            problem = replace(problem, deadline=problem.completions(start.factory, start.end) + 5)
        worker = Worker(Search(problem), new_shop(problem, 1), worker.parameters, seed)
        for _ in range(5):
            delay = np.zeros(problem.jobs)  # It grows along the arcs, and is random otherwise.
            delay[problem.job_order] = np.sort(worker.generator.uniform(0, 30, problem.jobs))
            worker.load(start.mode, start.machine, start.start + delay[problem.job])
            rank = worker.current().rank
            assert tuple(worker.state.best_rank) == rank
            seen["infeasible" if rank.value == INFEASIBLE else problem.objective] += 1
    assert len(seen) == 6 and min(seen.values()) >= 10


def test_the_kernels_see_every_arc_of_the_problem_with_its_lag():
    between_jobs = 0
    for seed in range(100):
        problem = Encoding(*real_shop_case(seed, **SIZES)).problem
        precedence, jobs = new_precedence(problem), range(problem.jobs)
        routes = [(op, op + 1) for job in jobs for op in problem.route(job)[:-1]]
        into = [
            (precedence.ends[arc], problem.first_op[job])
            for job in jobs
            for arc in arcs_into.py_func(precedence, job)
        ]
        out_of = [
            (problem.last_op[job], precedence.ends[arc])
            for job in jobs
            for arc in arcs_out_of.py_func(precedence, job)
        ]
        before, after, lag = problem.arcs
        arcs = sorted(zip(before, after, strict=True))
        assert sorted(routes + into) == sorted(routes + out_of) == arcs
        assert precedence.lag[:, before].tolist() == lag.tolist()
        between_jobs += len(into)
    assert between_jobs > 100
