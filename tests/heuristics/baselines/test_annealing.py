from itertools import pairwise

import pytest

from djsp.heuristics.baselines.annealing import anneal
from djsp.heuristics.baselines.hsa import local_search
from djsp.heuristics.chromosomes.chromosome import finish_times
from djsp.heuristics.chromosomes.construction import complete_at_random
from djsp.heuristics.parameters import SaParameters
from djsp.instances import generate
from support.chromosomes import (
    assert_sound,
    job_shop,
    mixed_problem,
    one_machine,
    population_of,
    runner_for,
)


def random_starts(runner, chains):
    return complete_at_random(runner, runner.blank(1)[0], chains)


@pytest.mark.parametrize(("temperature", "rises"), [(1e-6, False), (10, True)])
def test_a_chain_gets_worse_only_while_it_is_hot(temperature, rises):
    runner = runner_for(job_shop(generate(12, 5, 3, seed=2)), iterations=20)
    parameters = SaParameters(first_temperature=temperature, last_temperature=temperature)
    states = [
        (finish_times(chains.current).max(), finish_times(chains.best).max())
        for chains in anneal(runner, random_starts(runner, 1), parameters)
    ]
    assert len(states) == 20
    assert any(later[0] > earlier[0] for earlier, later in pairwise(states)) == rises
    assert runner.search.best.value == min(map(min, states)) == states[-1][1]


def test_the_local_search_moves_jobs_out_of_the_latest_factory():
    runner = runner_for(one_machine([3, 3, 3, 3], factories=2), iterations=1)
    lopsided = population_of(runner, [[0, 1, 2, 3], []])
    chains = next(anneal(runner, lopsided.copy(), SaParameters()))
    chains.current[:] = chains.best[:] = lopsided
    local_search(runner, chains, 1)
    assert finish_times(chains.best).tolist() == [[9, 3]]
    local_search(runner, chains, 5)
    assert finish_times(chains.best).tolist() == [[6, 6]]


def test_chains_are_sound_under_every_mix_of_features():
    for seed in range(64):
        runner = runner_for(mixed_problem(seed, jobs=10, factories=4), iterations=2)
        runner.search.bound = -1  # So that even a shop of no work is annealed.
        for chains in anneal(runner, random_starts(runner, 2), SaParameters()):
            assert_sound(runner, chains.current)
            local_search(runner, chains, 3)
            assert_sound(runner, chains.current)
            assert_sound(runner, chains.best)
