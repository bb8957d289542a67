from djsp.heuristics.chromosomes.chromosome import finish_times, to_rows
from djsp.heuristics.chromosomes.shop import NEVER
from djsp.heuristics.mbga.crossover import recombine
from djsp.heuristics.mbga.start import anchors, first_population
from support.chromosomes import (
    assert_sound,
    mixed_problem,
    one_machine,
    population_of,
    runner_for,
)


def children_of(problem, *parents, mutation_rate=0.0, arrange=tuple):
    runner = runner_for(problem)
    children = recombine(runner, population_of(runner, *parents), 60, mutation_rate, NEVER)
    assert_sound(runner, children)
    rows = [tuple(tuple(arrange(row)) for row in to_rows(child)) for child in children]
    return set(zip(rows[0::2], rows[1::2], strict=True))


def test_rows_keep_their_index_and_the_second_child_has_the_complement():
    pairs = children_of(one_machine([1] * 4, 2), [[0, 1], [2, 3]], [[1, 0], [3, 2]])
    one, other = ((0, 1), (3, 2)), ((1, 0), (2, 3))
    assert pairs == {(one, other), (other, one)}


def test_half_of_the_rows_are_exchanged():
    rising, falling = [[0, 1], [2, 3], [4, 5], [6, 7]], [[1, 0], [3, 2], [5, 4], [7, 6]]
    pairs = children_of(one_machine([1] * 8, 4), rising, falling)
    assert {sum(a < b for a, b in child) for pair in pairs for child in pair} == {2}
    assert len(pairs) == 6


def test_a_pooled_job_goes_to_the_row_with_the_least_total_time_in_both_children():
    problem = one_machine([9, 5, 2], factories=2)
    pairs = children_of(problem, [[0, 2], [1]], [[0], [1, 2]], arrange=sorted)
    assert pairs == {(((0,), (1, 2)),) * 2}


def test_a_pooled_job_has_its_old_place_in_its_old_row_and_any_place_in_a_new_one():
    pairs = children_of(one_machine([1, 1, 1, 9], 2), [[0, 1, 2], [3]], [[2, 0], [3, 1]])
    rows = {child[0] for pair in pairs for child in pair}
    assert rows == {(0, 1, 2), (1, 2, 0), (2, 1, 0), (2, 0, 1)}


def test_children_that_cannot_finish_before_the_limit_are_given_up():
    runner = runner_for(one_machine([5, 4, 3, 2, 1], 2))
    parents = population_of(runner, [[0, 1, 2, 3], [4]], [[0], [1, 2, 3, 4]])
    assert set(finish_times(recombine(runner, parents, 50, 0.0, NEVER)).max(axis=1)) == {8, 9}
    assert set(finish_times(recombine(runner, parents, 50, 0.0, 9)).max(axis=1)) == {8}


def test_unchanged_rows_are_not_decoded_again():
    runner = runner_for(one_machine([1] * 4, 2))
    parents = population_of(runner, [[0, 1], [2, 3]], [[1, 0], [3, 2]])
    recombine(runner, parents, 10, 0.0, NEVER)
    assert runner.shop.counts["dispatched"][0] == 2 * 4


def test_one_factory_gets_an_order_crossover():
    pairs = children_of(one_machine([1] * 3, 1), [[0, 1, 2]], [[2, 1, 0]])
    orders = {row for pair in pairs for (row,) in pair}
    assert orders == {(0, 1, 2), (2, 1, 0), (0, 2, 1), (1, 0, 2), (2, 0, 1), (1, 2, 0)}


def test_there_is_no_mutation_unless_it_is_asked_for():
    problem, parent = one_machine([1] * 4, 2), [[0, 1], [2, 3]]
    assert children_of(problem, parent, parent) == {(((0, 1), (2, 3)),) * 2}
    assert len(children_of(problem, parent, parent, mutation_rate=1.0)) > 10


def test_children_are_sound_under_every_mix_of_features():
    for seed in range(64):
        problem = mixed_problem(seed, jobs=12, factories=5)
        runner = runner_for(problem, anchors(problem), seed=seed)
        population = first_population(runner, 6)
        for _ in range(3):
            population = recombine(runner, population, 3, 0.5, NEVER)
            assert_sound(runner, population)
