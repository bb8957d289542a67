"""SA is simulated annealing from a random start."""

from djsp.core.search import Search

from ..chromosomes.batches import BatchRunner, warm_up
from ..chromosomes.construction import complete_at_random
from ..parameters import SaParameters
from .annealing import anneal


def run(search: Search, parameters: SaParameters | None = None) -> None:
    with BatchRunner(search) as runner:
        warm_up(search, lambda toy: _cool(toy, SaParameters()))
        _cool(runner, parameters or SaParameters())


def _cool(runner: BatchRunner, parameters: SaParameters) -> None:
    starts = complete_at_random(runner, runner.blank(1)[0], runner.search.workers)
    for _ in anneal(runner, starts, parameters):
        pass
