import pytest

from djsp import Instance, Job, Operation
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.heuristics.chromosomes.batches import BatchRunner
from djsp.heuristics.chromosomes.chromosome import to_rows
from djsp.heuristics.mbga.matrices import elite
from djsp.heuristics.mbga.start import anchors, first_population
from djsp.instances import generate
from support.chromosomes import assert_sound, job_shop, one_machine, runner_for


def test_the_longest_jobs_are_anchored_one_to_a_factory():
    assert anchors(one_machine([3, 9, 5, 7], factories=2)).tolist() == [-1, 0, -1, 1]
    assert anchors(one_machine([3, 9], factories=4)).tolist() == [1, 0]


def test_no_job_is_anchored_that_could_go_to_a_different_kind_of_factory():
    jobs = [
        Job("quick in C", [Operation(0, {"A": 90, "B": 90, "C": 50})]),
        Job("short", [Operation(0, 1)], factories=["A", "B"]),
        Job("longest", [Operation(0, 8)], factories=["A", "B"]),
        Job("second", [Operation(0, 5)], factories=["A", "B"]),
        Job("tied", [Operation(0, 2)], factories=["C"]),
    ]
    assert anchors(job_shop(Instance(jobs, ["A", "B", "C"]))).tolist() == [-1, -1, 0, 1, 2]


def test_a_machine_that_is_held_back_makes_its_factory_different():
    instance = Instance.from_routes([[(0, 5)], [(0, 4)]], factories=2)
    assert anchors(job_shop(instance, ready={(1, 0): 99})).tolist() == [-1, -1]


def test_the_shorter_half_is_placed_at_random_and_then_the_longer_by_neh():
    problem = one_machine([20, 19, 12, 11, 5, 3], factories=2)
    runner = runner_for(problem, anchors(problem))
    population = first_population(runner, 40)
    assert_sound(runner, population)
    first_rows = {tuple(sorted(to_rows(chromosome)[0])) for chromosome in population}
    assert first_rows == {(0, 2), (0, 2, 5), (0, 3, 4), (0, 3, 4, 5)}


@pytest.mark.parametrize(("evaluations", "size"), [(2_000, 50), (10**6, 120)])
def test_the_population_is_smaller_if_time_is_short(evaluations, size):
    class Counted(Search):
        elapsed = property(lambda search: search.details.get("evaluations", 0))

    search = Counted(Encoding(generate(12, 4, 2)).problem, time_limit=evaluations)
    assert len(first_population(BatchRunner(search), 120)) == size


def test_the_elite_is_the_best_share_and_never_empty():
    assert elite(list(range(10)), 0.3) == [0, 1, 2]
    assert elite(list(range(10)), 0.0) == [0]
