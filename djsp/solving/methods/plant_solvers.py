"""A real shop's search and model are slow to load, so each is loaded where it is first needed."""

from typing import TYPE_CHECKING

from ...model.search import PlantSearch

if TYPE_CHECKING:
    from ...heuristics.plants.driver import PlantHybrid


def load_hybrid(search: PlantSearch) -> "PlantHybrid":
    with search.loading():
        from ...heuristics.plants.driver import PlantHybrid

    return PlantHybrid(search)


def load_model(search: PlantSearch) -> None:
    with search.loading():
        from ...exact.plants import model  # noqa: F401
