"""Run a row method on a budget of evaluations, which does not depend on the machine or its load.

An evaluation is as many dispatched operations as one whole chromosome has. Every decoding counts,
also those that try positions for a job. A row that is not decoded again costs nothing.
"""

from djsp import Instance
from djsp.model.encoding import Encoding
from djsp.model.search import Search
from djsp.solving.methods import find_method

# A population that has converged and gets nothing new stops evaluating, and must still end.
_MOST_ITERATIONS = 3_000


class _CountedSearch(Search):
    @property
    def elapsed(self) -> float:
        return float(self.details.get("evaluations", 0))

    def spent(self, iterations: int) -> float:
        return super().spent(0)


def makespan_after(
    evaluations: int, instance: Instance, method: str, parameters: object, seed: int
) -> int:
    """The budget is looked at between generations, so a run may overshoot it by one."""
    problem = Encoding(instance).problem
    search = _CountedSearch(problem, time_limit=evaluations, iterations=_MOST_ITERATIONS, seed=seed)
    find_method(method).load()(search, parameters)
    assert search.best is not None
    return search.best.value
