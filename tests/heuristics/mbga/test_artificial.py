import numpy as np
import pytest

from djsp.heuristics.chromosomes.chromosome import to_rows
from djsp.heuristics.mbga.artificial import artificial_chromosomes
from djsp.heuristics.mbga.blocks import mine
from djsp.heuristics.mbga.matrices import Matrices
from djsp.heuristics.mbga.start import anchors, first_population
from djsp.heuristics.parameters import MbgaParameters
from support.chromosomes import assert_sound, mixed_problem, one_machine, population_of, runner_for

# So large a floor drowns the matrices, and leaves only what the blocks do.
DROWNING = 1e6


def built(runner, elite, floor, count, **parameters):
    matrices = Matrices(runner.problem)
    matrices.count(elite)
    libraries = mine(matrices, runner.home, MbgaParameters(**parameters), 0.0)
    population = artificial_chromosomes(runner, matrices, libraries, floor, count)
    assert_sound(runner, population)
    return population


def by_mechanism(durations, elite, floor, count=200, **parameters):
    runner = runner_for(one_machine(durations, len(elite[0])))
    population = built(runner, population_of(runner, *elite), floor, 2 * count, **parameters)
    rows = [to_rows(chromosome) for chromosome in population]
    return rows[0::2], rows[1::2]


@pytest.mark.parametrize("blocks", [True, False])
def test_certain_matrices_give_back_what_they_counted(blocks):
    rows = [[3, 0, 5], [4, 2, 1]]
    assert by_mechanism([1] * 6, [rows], 1e-9, 10, blocks=blocks) == ([rows] * 10, [rows] * 10)


def test_the_roulette_follows_the_probabilities_plus_the_floor():
    """Job 0 is first with (0.75 + 0.25) out of (1 + 2 × 0.25)."""
    first, second = by_mechanism([1, 1], [[[0, 1]]] * 3 + [[[1, 0]]], 0.25, count=1000)
    assert (first + second).count([[0, 1]]) / 2000 == pytest.approx(2 / 3, abs=0.03)


def test_the_least_loaded_factory_draws_the_next_job():
    first, second = by_mechanism([9, 1, 1, 1], [[[0, 1], [2, 3]]], DROWNING)
    assert {len(row) for rows in first + second for row in rows if 0 in row} == {1, 2}
    assert all(rows[0] and rows[1] for rows in first + second)


def test_an_assignment_block_stays_together_in_either_factory():
    elite = [[[0, 1, 2], [3, 4]], [[1, 2, 0], [3, 4]], [[2, 0, 1], [3, 4]]]
    for made in by_mechanism([1] * 5, elite, DROWNING):
        assert {len({0, 1, 2} & set(rows[0])) for rows in made} == {0, 3}
    for made in by_mechanism([1] * 5, elite, DROWNING, blocks=False):
        assert {1, 2} <= {len({0, 1, 2} & set(rows[0])) for rows in made}


def test_mechanism_1_brings_an_order_block_only_if_its_head_is_drawn_first():
    made, _ = by_mechanism([1] * 3, [[[0, 1, 2]]], DROWNING)
    orders = {tuple(row) for [row] in made}
    assert orders == {(0, 1, 2), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)}


def test_mechanism_2_places_an_order_block_whole_wherever_it_fits():
    _, made = by_mechanism([1] * 4, [[[0, 1, 2, 3]]], DROWNING, longest_block=3)
    assert {tuple(row) for [row] in made} == {(0, 1, 2, 3), (3, 0, 1, 2)}


def test_chromosomes_are_sound_under_every_mix_of_features():
    for seed in range(64):
        problem = mixed_problem(seed, jobs=14, factories=4)
        runner = runner_for(problem, anchors(problem), seed=seed)
        elite = first_population(runner, 3)
        made = built(runner, elite, 0.3, 8, first_threshold=0.1, shortest_block=2)
        assert np.shape(made) == (8, elite.shape[1])
