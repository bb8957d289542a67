"""Searches for the prover to work on."""

from djsp.exact.prover import Effort, Prover
from djsp.heuristics.job_shop.dispatch import first_solution
from djsp.model.search import Search


def started(problem, **settings):
    search = Search(problem, **settings)
    search.offer(first_solution(problem))
    return search


def prove(search, **effort):
    prover = Prover(search, Effort(**effort))
    while prover.step():
        pass
    return search


def split_everything(monkeypatch, depth):
    """Make the prover split each part that has fewer choices, however easy it is."""
    from djsp.exact import parts

    def split(problem, part):
        return parts.split(problem, part) if len(part) < depth else []

    monkeypatch.setattr("djsp.exact.tree.split", split)
    monkeypatch.setattr(Prover, "_part_seconds", lambda *_: 0)
