"""`auto`, `hybrid` and `exact` on a real shop."""

from ...model.search import PlantSearch


def auto(search: PlantSearch, cluster: object = None) -> None:
    """The dispatched plan stands."""


hybrid = exact = auto
