"""Minimise on a model of optional intervals, which stays small where questions would not."""

from djsp.model.search import Search

from . import cpsat
from .machine_rules import add_intervals
from .shop_model import ShopModel
from .size import check_size

_PARAMETERS: cpsat.Parameters = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}


def run(search: Search) -> None:
    """Improve on `search.best`, which must be set, until it is proven or the budget is spent."""
    check_size(search.problem)
    best, budget = search.best, cpsat.budget(search)
    assert best is not None
    # A single worker takes turns between the full search and neighbourhoods.
    parameters = {**_PARAMETERS, "interleave_search": budget["num_workers"] == 1, **budget}

    def pointless() -> bool:
        return search.over

    try:
        shop = ShopModel(search.problem, min(search.bound, best.value), best.value, pointless)
        add_intervals(shop)
        shop.model.minimize(shop.makespan)
        shop.model.hint(shop.values(best))
        cpsat.minimise(search, shop.model, parameters, shop.solution, pointless)
    except cpsat.Abandoned:
        pass
