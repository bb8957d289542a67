"""Our three methods. Each is the same local search and the same prover, in other proportions."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..core.search import Search
from ..exact.optimise import minimise_value
from ..exact.prover import Prover, ProverBudget
from ..exact.size import can_prove, check_size, is_small, worth_trying
from ..heuristics import lagrangian_bound
from ..model.support import JOB_SHOP
from .cooperation import despite_failure, load_cp_sat, search_and_prove
from .heuristics import local_search, start_in_one_order
from .preferences import prefer_by_model, prefer_by_search, time_kept_for_preferences

if TYPE_CHECKING:
    from .cluster import Cluster

NOT_SENT = "this shop is too large for a proof in parts, so the cluster was not used."

_SMALL_SHOP_SECONDS = (0.5, 2.0)
# The prover starts once the search has a good schedule. These are shares of the time limit.
_AUTO_HEAD_START, _LONE_HEAD_START, _EXACT_HEAD_START = 0.05, 0.25, 0.15
_AUTO_HEAD_START_SECONDS, _MOST_EXACT_HEAD_START_SECONDS = (0.4, 5.0), 2.0
# If no proof has come into reach within this share of the time limit, the search gets the rest.
_AUTO_BOUND_SHARE, _EXACT_BOUND_SHARE = 0.2, 0.7
_LONE_PROVER_SHARE, _SMALL_FACTORY_OPERATIONS = 0.45, 250
_PRICES_SHARE = 0.1
_AUTO_SECONDS_AN_ITERATION, _EXACT_SECONDS_AN_ITERATION = 0.0005, 0.01


def hybrid(search: Search) -> None:
    """The local search alone."""
    with time_kept_for_preferences(search):
        start_in_one_order(search)
        _search(search)
    prefer_by_search(search)


def auto(search: Search, cluster: "Cluster | None" = None) -> None:
    """The local search, which lends the prover as many workers as pay."""
    with time_kept_for_preferences(search):
        _prove_if_small(search)
        _bound_by_prices(search)
        start_in_one_order(search)
        if not search.over and worth_trying(search.problem, search.incumbent.value):
            search_and_prove(search, *_auto_shares(search), cluster)
        else:
            _note_unused(search, cluster)
            _search(search)
    (prefer_by_model if _is_small(search) else prefer_by_search)(search)


def exact(search: Search, cluster: "Cluster | None" = None) -> None:
    """A short local search, and then all workers on the proof."""
    if not search.proven:
        check_size(search.problem, search.incumbent.value)
    with time_kept_for_preferences(search, wanted=_is_small(search)):
        _prove_if_small(search)
        _bound_by_prices(search)
        start_in_one_order(search, _exact_shares(search)[0])
        if can_prove(search.problem, search.incumbent.value):
            search_and_prove(search, *_exact_shares(search), cluster)
        else:
            _note_unused(search, cluster)
            _search(search, _EXACT_HEAD_START)
            _minimise(search)
    if _is_small(search):
        prefer_by_model(search)


def _search(search: Search, share: float = 1.0) -> None:
    if not search.over:
        local_search(search, share).run()


def _is_small(search: Search) -> bool:
    return is_small(search.problem, search.incumbent.value)


def _prove_if_small(search: Search) -> None:
    """Give a small shop to CP-SAT alone at first. Where that succeeds, nothing is compiled."""
    if search.over or not _is_small(search):
        return
    least, most = _SMALL_SHOP_SECONDS
    seconds, counted = min(max(search.remaining / 2, least), most), search.iterations is not None
    # The paper's shop is proven so soon that a second thread would only cost its start.
    alone = counted or JOB_SHOP.covers(search.problem.features, search.problem.objective)
    workers = 1 if alone else min(2, search.workers)
    budget = ProverBudget(workers, workers * seconds, counted=counted, doublings=3)
    with despite_failure(search):
        load_cp_sat(search)
        Prover(search, budget).run()


def _bound_by_prices(search: Search) -> None:
    """Give the workers the Lagrangian bound as side work. A run that must repeat does it now."""
    problem = search.problem
    if search.over or not lagrangian_bound.SUPPORT.covers(problem.features, problem.objective):
        return
    with search.loading():
        from ..heuristics.lagrangian_bound.driver import bounding

    def guarded(slices: Iterator[None]) -> Iterator[None]:
        with despite_failure(search):
            yield from slices

    search.side_work = guarded(bounding(search, _PRICES_SHARE))
    if search.iterations is not None:
        search.finish_side_work()


def _minimise(search: Search) -> None:
    search.finish_side_work()
    if not search.over:
        with despite_failure(search):
            load_cp_sat(search)
            minimise_value(search)


def _note_unused(search: Search, cluster: "Cluster | None") -> None:
    if cluster is not None and not search.over:
        search.warnings.append(NOT_SENT)


def _auto_shares(search: Search) -> tuple[float, ProverBudget]:
    """The search's head start, as a share of the budget, and what the prover may use after it."""
    if search.iterations is not None:
        seconds = _AUTO_SECONDS_AN_ITERATION * search.iterations
        return _LONE_HEAD_START, ProverBudget(seconds=seconds, counted=True)
    problem, left, workers, share = search.problem, search.remaining, search.workers, 1.0
    least, most = _AUTO_HEAD_START_SECONDS
    wanted = (_LONE_HEAD_START if workers == 1 else _AUTO_HEAD_START) * left
    head_start = min(max(wanted, least), most, left / 2) / (search.time_limit or 1)
    # In one large factory CP-SAT seldom finds what the search does not, so it gets less.
    if workers == 1 or (problem.factories == 1 and problem.operations > _SMALL_FACTORY_OPERATIONS):
        workers, share = max(1, workers // 2), _LONE_PROVER_SHARE
    budget = ProverBudget(workers, share * workers * left, bound_seconds=_AUTO_BOUND_SHARE * left)
    return head_start, budget


def _exact_shares(search: Search) -> tuple[float, ProverBudget]:
    head_start = min(_EXACT_HEAD_START, _MOST_EXACT_HEAD_START_SECONDS / (search.time_limit or 1))
    if search.iterations is not None:
        seconds = _EXACT_SECONDS_AN_ITERATION * search.iterations
        return head_start, ProverBudget(seconds=seconds, counted=True)
    workers = search.workers
    for_bound = _EXACT_BOUND_SHARE * search.remaining * workers
    return head_start, ProverBudget(workers, bound_workers=workers, bound_seconds=for_bound)
