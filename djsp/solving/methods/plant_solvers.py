"""A real shop's search and model are slow to load, so each is loaded where it is first needed."""

from typing import TYPE_CHECKING

from ...model.search import PlantSearch

if TYPE_CHECKING:
    from ...heuristics.general.driver import GeneralHybrid


def load_hybrid(search: PlantSearch) -> "GeneralHybrid":
    with search.loading():
        from ...heuristics.general.driver import GeneralHybrid

    return GeneralHybrid(search)


def load_model(search: PlantSearch) -> None:
    with search.loading():
        from ...exact.plants import model  # noqa: F401
