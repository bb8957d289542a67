"""How a method, a model, a search or a bound declares which shops it can take."""

from collections.abc import Collection, Iterable
from typing import NamedTuple, Protocol, TypeVar

from .features import Feature
from .objectives import OBJECTIVES, Objective

_Component = TypeVar("_Component")


class Support(NamedTuple):
    """The features and the objectives that a component takes."""

    features: frozenset[Feature]
    objectives: frozenset[Objective]

    def lacks(self, features: Iterable[Feature]) -> list[Feature]:
        """Those of a shop's features that would change its schedules, and are not taken."""
        return [feature for feature in features if feature.binds and feature not in self.features]

    def covers(self, features: Iterable[Feature], objective: Objective) -> bool:
        return objective in self.objectives and not self.lacks(features)


ANY_SHOP = Support(frozenset(Feature), frozenset(OBJECTIVES))
FREE_ORDER = ANY_SHOP._replace(features=ANY_SHOP.features - {Feature.PERMUTATION})
"""Any shop in which each machine may take the jobs in an order of its own."""
MACHINE_SEQUENCES = FREE_ORDER._replace(
    features=FREE_ORDER.features - {Feature.RESOURCES, Feature.LONGEST_WAITS}
)
"""Any shop in which an operation waits only for its predecessors in its job and on its machine."""
FLOW_SHOP = ANY_SHOP._replace(
    features=frozenset(
        {
            Feature.PERMUTATION,
            Feature.COUNTS,
            Feature.CHANGEOVERS,
            Feature.CLOSED_TIME,
            Feature.WAITS,
            Feature.STEP_RELEASES,
            Feature.DEADLINES,
        }
    )
)
"""What goes with one order of jobs. The routes must be alike too, and no count above 1."""
JOB_SHOP = Support(frozenset(), frozenset({"makespan", "lateness"}))
"""The paper's problem. It may have unlike factories, release times and delivery times."""
DISJUNCTIVE = JOB_SHOP._replace(
    features=frozenset(
        {
            Feature.WAITS,
            Feature.STEP_RELEASES,
            Feature.ASSEMBLIES,
            Feature.PERMUTATION,
            Feature.DEADLINES,
        }
    )
)
"""A job shop with any arcs, lags and deadlines. Each operation has one machine, always open."""


class _Described(Protocol):
    @property
    def features(self) -> Collection[Feature]: ...

    @property
    def objective(self) -> Objective: ...


def first_that_supports(
    components: Iterable[tuple[Support, _Component]], problem: _Described
) -> _Component:
    """Choose from a table that lists the most specialised component first."""
    features, objective = problem.features, problem.objective
    return next(one for support, one in components if support.covers(features, objective))
