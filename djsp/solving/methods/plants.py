"""`auto`, `hybrid` and `exact` on a real shop."""

from functools import partial

from ...bounds.plants.earliest import changing_machines
from ...exact.plants.size import check_size, is_small, worth_trying
from ...exact.plants.solving import minimise
from ...model.search import PlantSearch
from .plant_solvers import load_hybrid, load_model
from .preferring import kept_share, prefer_by_model, prefer_by_search, prefer_by_size
from .together import despite_failure, small_shop_seconds

NO_CLUSTER = "proofs for a real shop are not split into parts, so the cluster was not used."
_AUTO_SECONDS_AN_ITERATION, _EXACT_SECONDS_AN_ITERATION = 0.0005, 0.01
_EXACT_HEAD_START, _MOST_HEAD_START_SECONDS = 0.15, 3.0
# Shares of the time limit: when one of auto's workers first tries the model, and for how long.
_TRIAL_AT, _TRIAL_SHARE, _LEAST_TRIAL_SECONDS = 0.1, 0.1, 0.3
_HOPEFUL_GAP, _AMPLE = 0.1, 3
_OPERATIONS_IN_A_SECOND = 25
"""The search needs (operations / this)² seconds of one worker."""


def hybrid(search: PlantSearch) -> None:
    if not search.over:
        load_hybrid(search).for_value(kept=kept_share(search)).run()
    prefer_by_search(search, kept_share(search))


def auto(search: PlantSearch, cluster: object = None) -> None:
    search.warnings += [NO_CLUSTER] if cluster else []
    _prove_if_small(search)
    if not search.over and worth_trying(search) and search.iterations is None:
        _search_beside_model(search)
    elif not search.over:
        load_hybrid(search).for_value(kept=kept_share(search)).run()
        if search.iterations is not None and worth_trying(search):
            _use_model(search, _AUTO_SECONDS_AN_ITERATION * search.iterations)
    prefer_by_size(search, kept_share(search))


def exact(search: PlantSearch, cluster: object = None) -> None:
    if not search.proven:
        check_size(search)
    search.warnings += [NO_CLUSTER] if cluster else []
    _prove_if_small(search)
    if not search.over:
        share = min(_EXACT_HEAD_START, _MOST_HEAD_START_SECONDS / (search.time_limit or 1))
        load_hybrid(search).for_value(share).run()
    if search.iterations is None:
        _use_model(search, _seconds_for_value(search))
    else:
        _use_model(search, _EXACT_SECONDS_AN_ITERATION * search.iterations)
    if is_small(search):
        prefer_by_model(search, kept_share(search))


def _prove_if_small(search: PlantSearch) -> None:
    """Where that succeeds, nothing has to be compiled."""
    if is_small(search):
        _use_model(search, small_shop_seconds(search))


def _use_model(search: PlantSearch, seconds: float) -> None:
    if search.over:
        return
    with despite_failure(search):
        load_model(search)
        minimise(search, seconds, workers=search.workers, counted=search.iterations is not None)


def _seconds_for_value(search: PlantSearch) -> float:
    return search.remaining - kept_share(search) * (search.time_limit or 0)


def _search_beside_model(search: PlantSearch) -> None:
    """One worker tries the model, and goes on with it if a proof seems near or time ample."""
    relay = load_hybrid(search).for_value(kept=kept_share(search))
    seconds = _seconds_for_value(search)
    first, *others = relay.workers
    needed = (search.problem.operations / _OPERATIONS_IN_A_SECOND) ** 2
    plenty = seconds * len(relay.workers) / needed
    spare = min(plenty, 1.0 if others else 0.5)

    def try_model_at(spent: float, share: float) -> None:
        while not relay.over and relay.spent < spent:
            relay.run_task(first)
        if not relay.over and share * seconds >= _LEAST_TRIAL_SECONDS:
            with despite_failure(search):
                minimise(search, min(share * seconds, _seconds_for_value(search)))

    def prove_and_search() -> None:
        try_model_at(_TRIAL_AT, min(_TRIAL_SHARE, spare))
        if _proof_seems_near(search) or plenty >= _AMPLE:
            try_model_at(1 - spare + _TRIAL_SHARE, spare - _TRIAL_SHARE)
        relay.work(first)

    search.in_parallel(prove_and_search, *(partial(relay.work, worker) for worker in others))


def _proof_seems_near(search: PlantSearch) -> bool:
    """Not with changeovers: the model learns their sum order by order, however narrow the gap."""
    best, bound = search.outcome()
    assert best is not None
    scale = max(1, best.value if search.problem.summed else best.rank.finish)
    return best.value - bound <= _HOPEFUL_GAP * scale and not changing_machines(search.problem)
