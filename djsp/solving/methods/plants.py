"""`auto`, `hybrid` and `exact` on a real shop."""

from ...exact.plants.size import check_size, is_small, worth_trying
from ...exact.plants.solving import minimise, prefer
from ...model.search import PlantSearch
from .together import despite_failure

NO_CLUSTER = "proofs for a real shop are not split into parts, so the cluster was not used."
_PREFERENCE_SHARE, _MOST_PREFERENCE_SECONDS = 0.1, 2.0
_AUTO_SECONDS_AN_ITERATION, _EXACT_SECONDS_AN_ITERATION = 0.0005, 0.01


def hybrid(search: PlantSearch) -> None:
    """The dispatched plan stands."""


def auto(search: PlantSearch, cluster: object = None) -> None:
    search.warnings += [NO_CLUSTER] if cluster else []
    if worth_trying(search):
        _use_model(search, _AUTO_SECONDS_AN_ITERATION)


def exact(search: PlantSearch, cluster: object = None) -> None:
    check_size(search)
    search.warnings += [NO_CLUSTER] if cluster else []
    _use_model(search, _EXACT_SECONDS_AN_ITERATION)


def _use_model(search: PlantSearch, seconds_an_iteration: float) -> None:
    with despite_failure(search):
        if not search.over:
            with search.loading():
                from ...exact.plants import model  # noqa: F401

        counted, seconds = search.iterations is not None, search.remaining
        if search.iterations is not None:
            seconds = seconds_an_iteration * search.iterations
        short = min(_PREFERENCE_SHARE * seconds, _MOST_PREFERENCE_SECONDS) * is_small(search)
        minimise(search, seconds - short, workers=search.workers, counted=counted)
        if short:
            prefer(search, short, workers=search.workers, counted=counted)
