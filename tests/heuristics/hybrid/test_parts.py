import numpy as np

from djsp import Instance
from djsp.heuristics.hybrid.clashes import clash_table
from djsp.heuristics.hybrid.partition import low_strain_split
from djsp.heuristics.random import new_random
from djsp.model.encoding import Encoding

FORWARD, BACKWARD = [(0, 5), (1, 5)], [(1, 5), (0, 5)]


def test_jobs_clash_when_they_want_a_machine_at_the_same_time():
    problem = Encoding(Instance.from_routes([FORWARD, FORWARD, BACKWARD, [(2, 10)]], 2)).problem
    alike, opposed, apart, nobody = clash_table(problem, 12)[0, 0, 1:]
    assert alike > 2 * opposed > 0
    assert apart == nobody == 0


def test_a_split_pairs_the_jobs_that_interlock():
    routes = [FORWARD, FORWARD, BACKWARD, BACKWARD]
    problem = Encoding(Instance.from_routes(routes, 2)).problem
    start = np.array([0, 0, 1, 1])
    split = low_strain_split(problem, clash_table(problem, 12), start, 0.1, new_random(0))
    assert split[0] != split[1] and split[2] != split[3]
