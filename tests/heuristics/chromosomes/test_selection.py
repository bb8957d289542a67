from djsp.heuristics.chromosomes.chromosome import to_rows
from djsp.heuristics.chromosomes.selection import survivors
from support.chromosomes import one_machine, population_of, problem_of, runner_for


def test_the_best_of_all_groups_survive_and_duplicates_come_last():
    runner = runner_for(one_machine([1, 2, 3], factories=2))
    children = population_of(runner, [[0, 1, 2], []], [[1, 0], [2]])
    parents = population_of(runner, [[0, 1], [2]], [[0, 2], [1]])
    ranked = [[[1, 0], [2]], [[0, 2], [1]], [[0, 1, 2], []], [[0, 1], [2]]]
    for size in (1, 3, 4):
        assert [to_rows(one) for one in survivors(size, children, parents)] == ranked[:size]


def test_of_equal_makespans_the_one_whose_other_factories_finish_earlier_wins():
    runner = runner_for(problem_of([[(0, 3), (1, 2)], [(0, 1), (1, 4)], [(0, 20)]], factories=2))
    population = population_of(runner, [[0, 1], [2]], [[1, 0], [2]])
    assert to_rows(survivors(1, population)[0]) == [[1, 0], [2]]
