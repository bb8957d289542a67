"""Simulated annealing from a random start."""

from djsp.model.search import Search

from ..parameters import SaParameters
from ..rows.starts import complete_at_random
from ..rows.team import Team, warm_up
from .annealing import anneal


def run(search: Search, parameters: SaParameters | None = None) -> None:
    with Team(search) as team:
        warm_up(search, lambda toy: _cool(toy, SaParameters()))
        _cool(team, parameters or SaParameters())


def _cool(team: Team, parameters: SaParameters) -> None:
    starts = complete_at_random(team, team.blank(1)[0], team.search.workers)
    for _ in anneal(team, starts, parameters):
        pass
