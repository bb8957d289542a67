import random

import numpy as np
import pytest

from djsp import SolverError
from djsp.heuristics.rows import shop as shop_module
from djsp.heuristics.rows.chromosome import STALE, finish_times, from_rows, to_rows
from djsp.heuristics.rows.decoder import LONGEST_SCANNED_ROW, evaluate
from djsp.heuristics.rows.shop import NEVER, new_shop
from support.rows import mixed_problem, one_machine, plain_decoding, problem_of

TWO_JOBS = [[(0, 3), (1, 2)], [(0, 1), (1, 4)]]


def decoded(problem, rows):
    shop, chromosome = new_shop(problem), from_rows(rows, problem.jobs)
    assert evaluate(shop, chromosome, NEVER)
    return finish_times(chromosome[None])[0].tolist(), shop.start.tolist()


def test_rows_survive_the_flat_layout():
    assert to_rows(from_rows([[2, 0], [], [1]], jobs=5)) == [[2, 0], [], [1]]


def test_the_job_earlier_in_the_row_wins_a_tie():
    assert decoded(problem_of(TWO_JOBS), [[0, 1]]) == ([9], [0, 3, 3, 5])
    assert decoded(problem_of(TWO_JOBS), [[1, 0]]) == ([7], [1, 5, 0, 1])


def test_a_machine_never_waits_for_a_job_earlier_in_the_row():
    assert decoded(problem_of([[(0, 1), (1, 1)], [(1, 9)]]), [[0, 1]]) == ([10], [0, 9, 0])


def test_an_operation_of_no_duration_occupies_no_machine():
    problem = problem_of([[(0, 10)], [(1, 2), (0, 0), (1, 3)]])
    assert decoded(problem, [[0, 1]]) == ([10], [0, 0, 2, 2])


def test_only_stale_rows_are_decoded_and_counted():
    problem = one_machine([5, 6, 7], factories=2)
    shop, chromosome = new_shop(problem), from_rows([[0, 1], [2]], jobs=3)
    evaluate(shop, chromosome, NEVER)
    finish_times(chromosome[None])[0, 1] = STALE
    evaluate(shop, chromosome, NEVER)
    assert shop.meter["dispatched"][0] == 3 + 1


@pytest.mark.parametrize("jobs", [3, 100])
def test_decoding_gives_up_exactly_at_the_limit(jobs):
    shop = new_shop(one_machine([2] * jobs, factories=1))
    assert not evaluate(shop, from_rows([range(jobs)], jobs), 2)
    assert shop.meter["dispatched"][0] == 1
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
