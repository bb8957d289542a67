from djsp.heuristics.chromosomes.chromosome import from_rows, to_rows
from djsp.heuristics.chromosomes.operators import order_crossover
from djsp.heuristics.chromosomes.shop import new_scratch
from djsp.heuristics.jit import entry
from support.chromosomes import one_machine

cross = entry(order_crossover.py_func)


def child_of(keeper, other, begin, end):
    scratch = new_scratch(one_machine([1] * 6, len(keeper)))
    child = from_rows(keeper, jobs=6)
    cross(scratch, from_rows(keeper, jobs=6), from_rows(other, jobs=6), begin, end, child)
    return to_rows(child)


def test_order_crossover_keeps_a_stretch_and_takes_the_rest_in_the_other_order():
    assert child_of([[0, 1, 2, 3, 4, 5]], [[5, 4, 3, 2, 1, 0]], 2, 4) == [[5, 4, 2, 3, 1, 0]]
    assert child_of([[0, 1, 2, 3, 4, 5]], [[5, 4, 3, 2, 1, 0]], 0, 1) == [[0, 5, 4, 3, 2, 1]]


def test_a_job_has_its_factory_from_the_parent_that_gave_it():
    child = child_of([[0, 1, 2], [3, 4, 5]], [[5, 4, 3], [2, 1, 0]], 2, 4)
    assert child == [[5, 4, 2], [3, 1, 0]]
