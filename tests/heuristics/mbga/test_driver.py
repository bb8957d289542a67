import numpy as np
import pytest

import djsp
from djsp.heuristics.mbga import driver
from djsp.heuristics.mbga.restarts import Convergence, with_restarts
from djsp.heuristics.parameters import MbgaParameters
from djsp.instances import generate
from support.chromosomes import job_shop, one_machine, population_of, runner_for

SHOP = generate(12, 4, 2, seed=1)


def test_the_two_counters_and_the_rising_threshold(monkeypatch):
    progress_at_mining, mine = [], driver.mine

    def watched(*arguments):
        progress_at_mining.append(arguments[-1])
        return mine(*arguments)

    monkeypatch.setattr(driver, "mine", watched)
    parameters = MbgaParameters(population=10, model_interval=5, injection_interval=4)
    matrices = driver.evolve(runner_for(job_shop(SHOP), iterations=10), parameters, 10)
    assert progress_at_mining == [0, 0.4, 0.8]
    assert matrices.chromosomes == 3 * 3  # An elite of three: at 0, at 5 and at the end.


def test_a_converged_population_gives_way_to_a_larger_one_within_the_same_iterations():
    runner, runs = runner_for(one_machine([1] * 6, 2), iterations=230), []

    def watched(runner, parameters, size):
        runs.append((size, driver.evolve(runner, parameters, size)))
        return runs[-1][1]

    matrices = with_restarts(watched, runner, MbgaParameters(population=4))
    assert [size for size, _ in runs] == [4, 8, 16, 32, 32]
    assert matrices is runs[0][1]  # No later one can beat its makespan of 3.


def test_a_late_gain_buys_as_many_generations_again():
    runner, convergence = runner_for(one_machine([1, 1], 2)), Convergence()
    worse, better = population_of(runner, [[0, 1], []]), population_of(runner, [[0], [1]])
    assert [convergence.reached(worse, age) for age in (0, 49, 50)] == [False, False, True]
    assert [convergence.reached(better, age) for age in (80, 159, 160)] == [False, False, True]


def test_the_result_carries_both_matrices():
    details = djsp.solve(SHOP, "mbga", iterations=5).details
    by_factory, by_position = details["factory_probabilities"], details["position_probabilities"]
    assert by_factory.shape == (12, 2)
    assert by_factory.sum(axis=1) == pytest.approx(np.ones(12))
    assert by_position.sum(axis=1) == pytest.approx(np.ones(12))
    longest = np.argsort(-job_shop(SHOP).work[0])[:2]
    assert by_factory[longest].tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    "parameters",
    [
        {"population": 2, "elite_share": 0, "artificial_share": 0},
        {"population": 3, "elite_share": 1, "artificial_share": 10, "mutation_rate": 1},
        {"first_threshold": 0, "last_threshold": 0, "shortest_block": 2, "longest_block": 100},
        {"probability_floor": 1e-9, "model_interval": 1000, "injection_interval": 1},
    ],
)
def test_extreme_parameters_still_give_a_schedule(parameters):
    result = djsp.solve(SHOP, "mbga", iterations=6, parameters=MbgaParameters(**parameters))
    assert result.details["evaluations"] > 0
    assert djsp.validate(SHOP, result.schedule).valid


def test_artificial_chromosomes_are_compiled_before_the_clock_runs(monkeypatch):
    jobs, make = [], driver.artificial_chromosomes

    def watched(runner, *arguments):
        jobs.append(runner.problem.jobs)
        return make(runner, *arguments)

    monkeypatch.setattr(driver, "artificial_chromosomes", watched)
    djsp.solve(SHOP, "mbga", iterations=1, workers=1)
    assert jobs == [4, len(SHOP.jobs)]  # The toy shop of the warm-up comes first.
