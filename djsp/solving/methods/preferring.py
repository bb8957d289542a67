"""Among plans of equal value: fewer late jobs, then less tardiness, then an earlier finish."""

from ...exact.plants.size import is_small
from ...exact.plants.solving import prefer
from ...model.objectives import OBJECTIVES
from ...model.plant import INFEASIBLE, NO_DUE
from ...model.search import PlantSearch
from .plant_solvers import load_hybrid, load_model
from .together import despite_failure

_SHARE, _MOST_SECONDS = 0.05, 1.0
_SECONDS_AN_ITERATION, _COUNTED_SECONDS = 0.0005, (0.25, 2.0)


def preference_share(time_limit: float | None, proven: bool) -> float:
    """Of the budget. It is twice as much where a proof has left the time."""
    return (1 + proven) * min(_SHARE, _MOST_SECONDS / (time_limit or 1))


def kept_share(search: PlantSearch) -> float:
    """What the search for the value must leave of the budget."""
    dated = (search.problem.due != NO_DUE).any()
    return preference_share(search.time_limit, search.proven) if dated else 0.0


def prefer_by_size(search: PlantSearch, share: float) -> None:
    (prefer_by_model if is_small(search) else prefer_by_search)(search, share)


def prefer_by_model(search: PlantSearch, share: float) -> None:
    if not _can_gain(search):
        return
    seconds = share * (search.time_limit or 0)
    if search.iterations is not None:
        least, most = _COUNTED_SECONDS
        seconds = min(max(share * _SECONDS_AN_ITERATION * search.iterations, least), most)
    with despite_failure(search):
        load_model(search)
        prefer(search, seconds, workers=search.workers, counted=search.iterations is not None)


def prefer_by_search(search: PlantSearch, share: float) -> None:
    if _can_gain(search):
        load_hybrid(search).for_preference(share).run()


def _can_gain(search: PlantSearch) -> bool:
    best = search.best
    if best is None or best.value == INFEASIBLE or search.stopped or not search.remaining:
        return False
    return bool(best.rank.late_jobs) or OBJECTIVES[search.problem.objective].dated
