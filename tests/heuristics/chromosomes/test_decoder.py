import random

import numpy as np
import pytest

from djsp import Instance, Job, Operation, SolverError
from djsp.heuristics.chromosomes import shop as shop_module
from djsp.heuristics.chromosomes.chromosome import STALE, finish_times, from_rows, to_rows
from djsp.heuristics.chromosomes.decoder import LONGEST_SCANNED_ROW, evaluate
from djsp.heuristics.chromosomes.shop import NEVER, new_shop, position_penalty
from support.chromosomes import job_shop, mixed_problem, one_machine, plain_decoding, problem_of

TWO_JOBS = [[(0, 3), (1, 2)], [(0, 1), (1, 4)]]


def decoded(problem, rows):
    shop, chromosome = new_shop(problem), from_rows(rows, problem.jobs)
    assert evaluate(shop, chromosome, NEVER)
    return finish_times(chromosome[None])[0].tolist(), shop.start.tolist()


def test_rows_survive_the_flat_layout():
    assert to_rows(from_rows([[2, 0], [], [1]], jobs=5)) == [[2, 0], [], [1]]


def test_of_like_jobs_the_one_earlier_in_the_row_goes_first():
    assert decoded(one_machine([4, 4], 1), [[0, 1]]) == ([8], [0, 4])
    assert decoded(one_machine([4, 4], 1), [[1, 0]]) == ([8], [4, 0])


def test_a_job_with_far_more_to_do_goes_first_wherever_it_is_in_the_row():
    problem = problem_of([[(0, 1)], [(0, 1), *[(1, 1)] * 9]])
    assert decoded(problem, [[0, 1]])[0] == decoded(problem, [[1, 0]])[0] == [10]


@pytest.mark.parametrize(("arrival", "start"), [(1, 2), (8, 0)])
def test_a_machine_waits_a_little_for_an_urgent_job_but_not_long(arrival, start):
    problem = problem_of([[(0, arrival), (1, 1), (2, 5)], [(1, 9)]])
    assert decoded(problem, [[0, 1]])[1][-1] == start


def test_an_operation_of_no_duration_does_not_wait_for_one_dispatched_before_it():
    jobs = [Job("urgent", [Operation(0, 0)], release=5, delivery=900), Job("b", [Operation(0, 0)])]
    assert decoded(job_shop(Instance(jobs, 1)), [[0, 1]])[1] == [5, 0]


def test_the_row_counts_for_more_where_routes_run_alike():
    forwards = [(machine, 10) for machine in range(10)]
    assert position_penalty(problem_of([forwards, forwards[::-1]] * 10)) == pytest.approx(30)
    assert position_penalty(problem_of([forwards] * 20)) == pytest.approx(30 + 80, rel=0.01)


def test_an_operation_of_no_duration_occupies_no_machine():
    problem = problem_of([[(0, 10)], [(1, 2), (0, 0), (1, 3)]])
    assert decoded(problem, [[0, 1]]) == ([10], [0, 0, 2, 2])


def test_only_stale_rows_are_decoded_and_counted():
    problem = one_machine([5, 6, 7], factories=2)
    shop, chromosome = new_shop(problem), from_rows([[0, 1], [2]], jobs=3)
    evaluate(shop, chromosome, NEVER)
    finish_times(chromosome[None])[0, 1] = STALE
    evaluate(shop, chromosome, NEVER)
    assert shop.counts["dispatched"][0] == 3 + 1


@pytest.mark.parametrize("jobs", [3, 100])
def test_decoding_gives_up_exactly_at_the_limit(jobs):
    shop = new_shop(one_machine([2] * jobs, factories=1))
    assert not evaluate(shop, from_rows([range(jobs)], jobs), 2)
    assert shop.counts["dispatched"][0] == 1
    assert not evaluate(shop, from_rows([range(jobs)], jobs), 2 * jobs)
    assert evaluate(shop, from_rows([range(jobs)], jobs), 2 * jobs + 1)


@pytest.mark.parametrize(("jobs", "seeds"), [(9, 192), (190, 64)])
def test_short_and_long_rows_agree_with_the_definition(jobs, seeds):
    longest = 0
    for seed in range(seeds):
        problem, draw = mixed_problem(seed, jobs=jobs, machines=4, route=4), random.Random(seed)
        rows = [[] for _ in range(problem.factories)]
        for job in draw.sample(range(problem.jobs), problem.jobs):
            rows[draw.choice(np.flatnonzero(problem.allowed[problem.kind, job]))].append(job)
        finishes, starts = decoded(problem, rows)
        for factory, row in enumerate(rows):
            finish, start = plain_decoding(problem, factory, row)
            assert (finishes[factory], {op: starts[op] for op in start}) == (finish, start), seed
            longest = max(longest, len(row))
    assert (longest > LONGEST_SCANNED_ROW) == (jobs > LONGEST_SCANNED_ROW)


@pytest.mark.parametrize("jobs", range(LONGEST_SCANNED_ROW - 1, LONGEST_SCANNED_ROW + 2))
def test_the_longest_times_fit_on_both_sides_of_the_change_of_decoder(jobs):
    finishes, starts = decoded(one_machine([10**12] * jobs, 1), [range(jobs)])
    assert (finishes, starts) == ([jobs * 10**12], [job * 10**12 for job in range(jobs)])


def test_a_shop_whose_tables_would_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(shop_module, "MAX_STEPS", 3)
    with pytest.raises(SolverError, match="--method hybrid"):
        new_shop(problem_of(TWO_JOBS))
