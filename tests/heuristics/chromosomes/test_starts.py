import numpy as np

from djsp import Instance, Job, Operation
from djsp.heuristics.chromosomes.batches import SLICE_EFFORT
from djsp.heuristics.chromosomes.chromosome import from_rows, to_rows
from djsp.heuristics.chromosomes.construction import (
    complete_at_random,
    insert_at_best,
    insert_by_neh,
    longest_first,
)
from support.chromosomes import (
    assert_sound,
    job_shop,
    mixed_problem,
    one_machine,
    plain_decoding,
    runner_for,
)


def test_a_job_is_as_long_as_in_the_quickest_factory_that_may_take_it():
    jobs = [
        Job("a", [Operation(0, {"N": 9, "S": 2})]),
        Job("b", [Operation(0, 4)]),
        Job("c", [Operation(0, {"N": 5})]),
    ]
    assert longest_first(job_shop(Instance(jobs, ["N", "S"]))).tolist() == [2, 1, 0]


def test_neh_puts_each_job_where_its_row_finishes_earliest():
    runner = runner_for(one_machine([8, 7, 4, 2], factories=2))
    chromosome = runner.blank(1)[0]
    insert_by_neh(runner, chromosome, np.arange(4))
    assert to_rows(chromosome) == [[0, 3], [1, 2]]


def test_insertion_with_its_early_cut_off_is_as_good_as_decoding_every_place():
    for seed in range(64):
        runner = runner_for(problem := mixed_problem(seed, jobs=8, route=4))
        chromosome = runner.blank(1)[0]
        for job in range(problem.jobs):
            earliest = min(
                plain_decoding(problem, factory, [*row[:place], job, *row[place:]])[0]
                for factory, row in enumerate(to_rows(chromosome))
                for place in range(len(row) + 1)
                if problem.allowed[problem.kind[factory], job]
            )
            insert_at_best(runner.shop, runner.scratch.load, chromosome, job, SLICE_EFFORT)
            [found] = [(f, row) for f, row in enumerate(to_rows(chromosome)) if job in row]
            assert plain_decoding(problem, *found)[0] == earliest, seed


def test_without_effort_to_spare_a_job_goes_to_the_end_of_the_lightest_row():
    runner = runner_for(one_machine([8, 3, 4, 2], factories=2))
    chromosome = from_rows([[0], [2, 1]], jobs=4)
    insert_at_best(runner.shop, runner.scratch.load, chromosome, 3, 0)
    assert to_rows(chromosome) == [[0], [2, 1, 3]]
    assert runner.shop.counts["dispatched"][0] == 0


def test_completion_keeps_what_is_placed_and_reaches_every_other_place():
    runner = runner_for(one_machine([1, 2, 3, 4], factories=2))
    population = complete_at_random(runner, from_rows([[2, 0], [1]], jobs=4), 100)
    assert_sound(runner, population)
    assert {str(to_rows(chromosome)) for chromosome in population} == {
        "[[3, 2, 0], [1]]",
        "[[2, 3, 0], [1]]",
        "[[2, 0, 3], [1]]",
        "[[2, 0], [3, 1]]",
        "[[2, 0], [1, 3]]",
    }
