"""A real shop's worker, ready for its kernels to be called one by one."""

from djsp.core.encoding import Encoding
from djsp.core.problem import INFEASIBLE
from djsp.core.search import Search
from djsp.heuristics.general.dispatch import first_solution
from djsp.heuristics.general.driver import hybrid

SIZES = {"jobs": 8, "machines": 4, "factories": 3, "route": 4}


def loaded_worker(instance, objective, seed):
    encoding = Encoding(instance, objective)
    search = Search(encoding.problem, iterations=1, seed=seed, bound=-INFEASIBLE)
    search.offer(first_solution(encoding.problem))
    (worker,) = hybrid(search).workers
    worker.load(search.best.mode, search.best.machine, search.best.start)
    worker.improve(0, 1, 1, search.best.value)
    return encoding, worker
