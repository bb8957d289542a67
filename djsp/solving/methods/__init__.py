"""The table of methods. A method joins by one entry here."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from ...model import InputError


class Method(NamedTuple):
    """`module` has `run(search)`. Its parameters or a cluster follow, where it takes either."""

    module: str
    summary: str
    parameters: str | None = None
    """The name of its class in `djsp.heuristics.parameters`."""
    proves_in_parts: bool = False

    def load(self) -> Callable[..., None]:
        run: Callable[..., None] = import_module(self.module).run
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
    ),
    "exact": Method(
        "djsp.solving.methods.exact",
        "a short search, then all workers on the proof",
        proves_in_parts=True,
    ),
    "milp": Method("djsp.exact.milp", "the paper's Eqs. 1–6 on CP-SAT"),
    "hybrid": Method("djsp.heuristics.hybrid.driver", "tabu search and moves between factories"),
    "mbga": Method("djsp.heuristics.mbga.driver", "the paper's algorithm", "MbgaParameters"),
    "ga": Method("djsp.heuristics.baselines.ga", "a plain genetic algorithm", "GaParameters"),
    "sa": Method("djsp.heuristics.baselines.sa", "simulated annealing", "SaParameters"),
    "hsa": Method("djsp.heuristics.baselines.hsa", "annealing with local search", "HsaParameters"),
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"method {name!r} is unknown. Use one of {', '.join(METHODS)}.")
    return METHODS[name]
