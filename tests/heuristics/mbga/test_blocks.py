import numpy as np
import pytest

from djsp.heuristics.mbga.blocks import mine, threshold
from djsp.heuristics.mbga.matrices import Matrices
from djsp.heuristics.parameters import MbgaParameters
from support.chromosomes import one_machine, population_of, runner_for


def mined(elite, progress=0.0, anchored=(), **parameters):
    """The assignment blocks and the order blocks, as lists of jobs."""
    problem = one_machine([1] * sum(map(len, elite[0])), len(elite[0]))
    matrices, home = Matrices(problem), np.full(problem.jobs, -1)
    matrices.count(population_of(runner_for(problem), *elite))
    home[list(anchored)] = range(len(anchored))
    return [listed(one) for one in mine(matrices, home, MbgaParameters(**parameters), progress)]


def listed(library):
    blocks = [[job] for job, head in enumerate(library["head"]) if head == job]
    for block in blocks:
        while library["next"][block[-1]] >= 0:
            block.append(int(library["next"][block[-1]]))
        assert set(library["head"][block]) == {block[0]}
    return blocks


def test_the_threshold_rises_from_a_half_to_four_fifths():
    found = [threshold(MbgaParameters(), progress) for progress in (0, 0.5, 1)]
    assert found == pytest.approx([0.5, 0.65, 0.8])


def test_blocks_have_three_to_five_jobs_and_stay_within_a_factory():
    assignment, order = mined([[[7, 6, 5, 4, 3, 2, 1, 0], [8, 9]]])
    assert assignment == [[0, 1, 2, 3, 4], [5, 6, 7]]
    assert order == [[2, 1, 0], [7, 6, 5, 4, 3]]


def test_jobs_may_share_a_factory_without_keeping_an_order():
    assert mined([[[0, 1, 2], [3]], [[1, 2, 0], [3]], [[2, 0, 1], [3]]]) == [[[0, 1, 2]], []]


def test_a_block_grows_while_the_product_of_its_probabilities_clears_the_threshold():
    """Jobs 3 and 4 have 0.75 each, so the products run 1, 1, 1, 0.75, 0.56."""
    elite = [[[0, 1, 2, 3, 4], []]] * 3 + [[[0, 1, 2], [3, 4]]]
    assert mined(elite, progress=0) == [[[0, 1, 2, 3, 4]]] * 2
    assert mined(elite, progress=0.5) == [[[0, 1, 2, 3]]] * 2
    assert mined(elite, progress=1) == [[[0, 1, 2]]] * 2


def test_of_overlapping_blocks_the_one_with_the_higher_mean_probability_stays():
    """Blocks from jobs 0, 1 and 2 all clear the threshold, with means of 0.9, 0.94 and 1."""
    elite = [[[0, 1, 2, 3, 4]]] * 3 + [[[1, 0, 2, 3, 4]]]
    assert mined(elite)[1] == [[2, 3, 4]]


def test_of_two_jobs_with_the_same_likeliest_place_the_surer_gets_it():
    """Job 3 is second in two of the five, more often than anywhere else, and job 1 in three."""
    elite = [
        [[0, 1, 2, 3, 4], []],
        [[0, 1, 2, 4, 3], []],
        [[0, 1, 2], [3, 4]],
        [[0, 3, 2], [1, 4]],
        [[0, 3, 2], [4, 1]],
    ]
    assert mined(elite)[1] == [[0, 1, 2]]


def test_anchored_jobs_join_no_assignment_block():
    assignment, order = mined([[[0, 1, 2, 3], [4, 5, 6]]], anchored=[0, 4])
    assert assignment == [[1, 2, 3]]
    assert order == [[0, 1, 2, 3], [4, 5, 6]]


def test_blocks_can_be_turned_off():
    assert mined([[[0, 1, 2], [3, 4, 5]]], blocks=False) == [[], []]
