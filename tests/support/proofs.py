"""Searches for the prover to work on."""

from djsp.core.search import Search
from djsp.exact import subproblems
from djsp.exact.prover import Prover, ProverBudget
from djsp.solving.heuristics import first_solution


def started(problem, **settings):
    search = Search(problem, **settings)
    search.offer(first_solution(problem))
    return search


def valued(solution, value):
    """The prover reads only a schedule's value."""
    return solution._replace(rank=solution.rank._replace(value=value))


def prove(search, **budget):
    Prover(search, ProverBudget(**budget)).run()
    return search


def split_everything(monkeypatch, depth):
    """Make the prover split each subproblem that has fewer branches, however easy it is."""
    split = subproblems.split

    def up_to_the_depth(problem, subproblem):
        return split(problem, subproblem) if len(subproblem) < depth else []

    monkeypatch.setattr(subproblems, "split", up_to_the_depth)
    monkeypatch.setattr(Prover, "_split_above", lambda *_: 0)
