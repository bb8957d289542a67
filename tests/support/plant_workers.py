"""A real shop's worker, ready for its kernels to be called one by one."""

from djsp.heuristics.general.dispatch import first_plan
from djsp.heuristics.general.driver import GeneralHybrid
from djsp.model.plant import INFEASIBLE
from djsp.model.plant_encoding import PlantEncoding
from djsp.model.search import PlantSearch

SIZES = {"jobs": 8, "machines": 4, "factories": 3, "route": 4}


def loaded_worker(instance, objective, seed):
    encoding = PlantEncoding(instance, objective)
    search = PlantSearch(encoding.problem, iterations=1, seed=seed, bound=-INFEASIBLE)
    search.offer(first_plan(encoding.problem))
    (worker,) = GeneralHybrid(search).workers
    worker.load(search.best.choice, search.best.unit, search.best.start)
    worker.improve(0, 1, 1, search.best.value)
    return encoding, worker
