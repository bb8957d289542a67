from itertools import product

from djsp.heuristics.chromosomes.chromosome import finish_times, to_rows
from djsp.heuristics.mbga.selection import select
from support.chromosomes import one_machine, population_of, runner_for


def test_another_order_of_the_same_assignment_only_fills_up_and_an_exact_copy_comes_last():
    runner = runner_for(one_machine([1, 2, 3], factories=2))
    best, reordered, worse = [[1, 0], [2]], [[0, 1], [2]], [[0, 1, 2], []]
    population = population_of(runner, best, best, reordered, worse)
    finish_times(population)[2, 0] += 1
    assert [to_rows(one) for one in select(4, population)] == [best, worse, reordered, best]


def test_no_two_assignments_are_taken_for_one():
    runner = runner_for(one_machine([1] * 7, 3))
    assignments = [
        [[job for job in range(7) if factory[job] == row] for row in range(3)]
        for factory in product(range(3), repeat=7)
    ]
    population = population_of(runner, *assignments)
    kept = select(len(assignments), population, population)
    assert sorted(map(to_rows, kept)) == sorted(assignments)
