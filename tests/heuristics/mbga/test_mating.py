from collections import Counter

from djsp.heuristics.jit import entry
from djsp.heuristics.mbga.crossover import draw_parents
from djsp.heuristics.random import new_random
from support.chromosomes import one_machine, population_of, runner_for

draw = entry(draw_parents.py_func)


def test_a_good_parent_mostly_gets_a_mate_that_is_like_it_but_not_alike():
    runner, random = runner_for(one_machine([1] * 4, 2)), new_random(0)
    best, alike, near, far = [[0, 1], [2, 3]], [[1, 0], [2, 3]], [[0], [1, 2, 3]], [[2, 3], [0, 1]]
    parents = population_of(runner, best, alike, near, far)
    pairs = [draw(runner.scratch, parents, random) for _ in range(2000)]
    assert all(first != second for first, second in pairs)
    assert [one for one, _ in Counter(first for first, _ in pairs).most_common()] == [0, 1, 2, 3]
    mates = Counter(second for first, second in pairs if first == 0)
    assert mates[2] > 3 * mates[3] > 9 * mates[1]
