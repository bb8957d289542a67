from itertools import pairwise

import pytest

from djsp.heuristics.baselines.annealing import anneal
from djsp.heuristics.baselines.hsa import local_search
from djsp.heuristics.parameters import SaParameters
from djsp.heuristics.rows.chromosome import finish_times
from djsp.heuristics.rows.starts import complete_at_random
from djsp.instances import generate
from djsp.model.encoding import Encoding
from support.rows import assert_sound, mixed_problem, one_machine, population_of, team_for


def random_starts(team, chains):
    return complete_at_random(team, team.blank(1)[0], chains)


@pytest.mark.parametrize(("temperature", "rises"), [(1e-6, False), (10, True)])
def test_a_chain_gets_worse_only_while_it_is_hot(temperature, rises):
    team = team_for(Encoding(generate(12, 5, 3, seed=2)).problem, iterations=20)
    parameters = SaParameters(first_temperature=temperature, last_temperature=temperature)
    states = [
        (finish_times(chains.current).max(), finish_times(chains.best).max())
        for chains in anneal(team, random_starts(team, 1), parameters)
    ]
    assert len(states) == 20
    assert any(later[0] > earlier[0] for earlier, later in pairwise(states)) == rises
    assert team.search.best.value == min(map(min, states)) == states[-1][1]


def test_the_local_search_moves_jobs_out_of_the_latest_factory():
    team = team_for(one_machine([3, 3, 3, 3], factories=2), iterations=1)
    lopsided = population_of(team, [[0, 1, 2, 3], []])
    chains = next(anneal(team, lopsided.copy(), SaParameters()))
    chains.current[:] = chains.best[:] = lopsided
    local_search(team, chains, 1)
    assert finish_times(chains.best).tolist() == [[9, 3]]
    local_search(team, chains, 5)
    assert finish_times(chains.best).tolist() == [[6, 6]]


def test_chains_are_sound_under_every_mix_of_features():
    for seed in range(64):
        team = team_for(mixed_problem(seed, jobs=10, factories=4), iterations=2)
        team.search.bound = -1  # So that even a shop of no work is annealed.
        for chains in anneal(team, random_starts(team, 2), SaParameters()):
            assert_sound(team, chains.current)
            local_search(team, chains, 3)
            assert_sound(team, chains.current)
            assert_sound(team, chains.best)
