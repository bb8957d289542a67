"""The table of methods. A method joins by one entry here."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from ..model import InputError, Instance, Objective
from ..model.objectives import find_objective
from ..model.support import ANY_SHOP, JOB_SHOP, Support


class Method(NamedTuple):
    function: str
    """As "module:name". It takes a `Search`, and then its parameters or a cluster, if any."""
    summary: str
    supports: Support = JOB_SHOP
    parameters: str | None = None
    """The name of its class in `djsp.heuristics.parameters`."""
    splits_proofs: bool = False
    """Whether its proof can be kept in a folder and shared out on a cluster."""

    def load(self) -> Callable[..., None]:
        """Import the method only now, since numba and OR-Tools load slowly."""
        module, name = self.function.split(":")
        run: Callable[..., None] = getattr(import_module(module), name)
        return run

    def parameter_class(self) -> type | None:
        if self.parameters is None:
            return None
        found: type = getattr(import_module("djsp.heuristics.parameters"), self.parameters)
        return found


METHODS = {
    "auto": Method(
        "djsp.solving.driver:auto",
        "hybrid search, with CP-SAT for proofs and bounds",
        ANY_SHOP,
        splits_proofs=True,
    ),
    "exact": Method(
        "djsp.solving.driver:exact",
        "a short search, then all workers on the proof",
        ANY_SHOP,
        splits_proofs=True,
    ),
    "milp": Method(
        "djsp.exact.milp:run", "the paper's Eqs. 1–6 on CP-SAT", JOB_SHOP, "MilpParameters"
    ),
    "hybrid": Method(
        "djsp.solving.driver:hybrid", "tabu search and moves between factories", ANY_SHOP
    ),
    "mbga": Method(
        "djsp.heuristics.mbga.driver:run", "the paper's algorithm", JOB_SHOP, "MbgaParameters"
    ),
    "ga": Method(
        "djsp.heuristics.baselines.ga:run", "a plain genetic algorithm", JOB_SHOP, "GaParameters"
    ),
    "sa": Method(
        "djsp.heuristics.baselines.sa:run", "simulated annealing", JOB_SHOP, "SaParameters"
    ),
    "hsa": Method(
        "djsp.heuristics.baselines.hsa:run",
        "annealing with local search",
        JOB_SHOP,
        "HsaParameters",
    ),
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"method {name!r} is unknown. Use one of {', '.join(METHODS)}.")
    return METHODS[name]


def check_takes(name: str, instance: Instance, objective: Objective) -> None:
    """Refuse a shop or an objective that the method does not support."""
    features, supports = instance.features, find_method(name).supports
    find_objective(objective)
    if supports.covers(features, objective):
        return
    *others, last = [one for one in METHODS if METHODS[one].supports.covers(features, objective)]
    raise InputError(
        f"method {name} keeps to the paper's problem, and does not take "
        f"{', '.join(supports.lacks(features)) or f'the objective {objective}'}. "
        f"Use --method {', '.join(others)} or {last}."
    )
