import pytest

from djsp import SolverError
from djsp.heuristics.mbga.matrices import MAX_JOBS, Matrices, check_size
from support.chromosomes import one_machine, population_of, runner_for

PROBLEM = one_machine([1, 1, 1], factories=2)


def test_a_job_that_four_of_five_have_in_a_factory_has_four_fifths_there():
    """The figures of the paper's own example in section 2.2."""
    matrices = Matrices(PROBLEM)
    matrices.count(population_of(runner_for(PROBLEM), [[2, 0], [1]], *[[[0], [1, 2]]] * 4))
    assert matrices.factory_probabilities().tolist() == [[1, 0], [0, 1], [0.2, 0.8]]
    assert matrices.position_probabilities().tolist() == [[0.8, 0.2], [1, 0], [0.2, 0.8]]
    assert matrices.by_factory.likeliest.tolist() == [0, 1, 1]
    assert matrices.certainty(matrices.by_position).tolist() == [0.8, 1, 0.8]


def test_counts_accumulate_over_the_generations():
    matrices, runner = Matrices(PROBLEM), runner_for(PROBLEM)
    matrices.count(population_of(runner, [[0, 1, 2], []]))
    matrices.count(population_of(runner, *[[[2], [0, 1]]] * 3))
    assert matrices.factory_probabilities()[0].tolist() == [0.25, 0.75]
    assert matrices.position_probabilities()[2].tolist() == [0.75, 0, 0.25]


def test_too_many_jobs_for_the_matrix_are_refused_naming_the_method_to_use():
    check_size(one_machine([1] * MAX_JOBS, factories=2))
    with pytest.raises(SolverError, match=r"job × position matrix.*--method hybrid"):
        check_size(one_machine([1] * (MAX_JOBS + 1), factories=2))
