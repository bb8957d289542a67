"""The table of methods. A method joins by one entry here."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from ...model import InputError, Instance, Objective
from ...model.encoding import is_plain


class Method(NamedTuple):
    """`module` has `run(search)`. Its parameters or a cluster follow, where it takes either."""

    module: str
    summary: str
    parameters: str | None = None
    """The name of its class in `djsp.heuristics.parameters`."""
    proves_in_parts: bool = False
    for_plants: str | None = None
    """Its function in `plants.py`, if it takes real shops and the objectives that are sums."""

    def load(self, *, real_shop: bool = False) -> Callable[..., None]:
        module, name = (
            (f"{__name__}.plants", self.for_plants) if real_shop else (self.module, "run")
        )
        run: Callable[..., None] = getattr(import_module(module), str(name))
        return run

    def parameter_class(self) -> type | None:
        if self.parameters is None:
            return None
        found: type = getattr(import_module("djsp.heuristics.parameters"), self.parameters)
        return found


METHODS = {
    "auto": Method(
        "djsp.solving.methods.auto",
        "hybrid search, with CP-SAT for proofs and bounds",
        proves_in_parts=True,
        for_plants="auto",
    ),
    "exact": Method(
        "djsp.solving.methods.exact",
        "a short search, then all workers on the proof",
        proves_in_parts=True,
        for_plants="exact",
    ),
    "milp": Method("djsp.exact.milp", "the paper's Eqs. 1–6 on CP-SAT", "MilpParameters"),
    "hybrid": Method(
        "djsp.heuristics.job_shop.driver",
        "tabu search and moves between factories",
        for_plants="hybrid",
    ),
    "mbga": Method("djsp.heuristics.mbga.driver", "the paper's algorithm", "MbgaParameters"),
    "ga": Method("djsp.heuristics.baselines.ga", "a plain genetic algorithm", "GaParameters"),
    "sa": Method("djsp.heuristics.baselines.sa", "simulated annealing", "SaParameters"),
    "hsa": Method("djsp.heuristics.baselines.hsa", "annealing with local search", "HsaParameters"),
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"method {name!r} is unknown. Use one of {', '.join(METHODS)}.")
    return METHODS[name]


def check_takes(name: str, instance: Instance, objective: Objective) -> None:
    """The paper's methods keep to the paper's problem."""
    if find_method(name).for_plants or is_plain(instance, objective):
        return
    beyond = [feature.value for feature in instance.features if feature.binds]
    *others, last = [other for other, method in METHODS.items() if method.for_plants]
    raise InputError(
        f"method {name} keeps to the paper's problem, and does not take "
        f"{', '.join(beyond) or f'the objective {objective}'}. "
        f"Use --method {', '.join(others)} or {last}."
    )
