"""How one run is to be made, checked before any work starts."""

import math
import os
from dataclasses import dataclass
from numbers import Real

from ..model import InputError
from ..model.values import check_whole
from .methods import find_method

DEFAULT_TIME_LIMIT = 10.0
MAX_WORKERS = 256


def usable_cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: str = "auto"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    workers: int | None = None
    parameters: object | None = None
    proof: str | os.PathLike[str] | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        expected = find_method(self.method).parameter_class()
        if self.parameters is not None and type(self.parameters) is not expected:
            wanted = (
                "no parameters" if expected is None else f"its parameters as {expected.__name__}"
            )
            raise InputError(f"method {self.method} takes {wanted}.")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and 0 <= limit < math.inf):
            raise InputError(f"the time limit is {limit!r}. Give a number of seconds, 0 or more.")
        check_whole("the seed", self.seed, 0, 2**63 - 1)
        if self.iterations is not None:
            check_whole("the number of iterations", self.iterations, 1, 10**15)
        if self.workers is not None:
            check_whole("the number of workers", self.workers, 1, MAX_WORKERS)
        if self.proof is not None or self.scheduler is not None:
            self._check_lasting_proof()

    def _check_lasting_proof(self) -> None:
        if not find_method(self.method).splits_proofs:
            raise InputError(
                f"method {self.method} makes no proof to keep or to share out. Use --method exact."
            )
        if not isinstance(self.proof, str | os.PathLike | None) or self.proof == "":
            raise InputError(f"the proof's folder is {self.proof!r}. Give a path.")
        if not isinstance(self.scheduler, str | None) or self.scheduler == "":
            raise InputError(f"the scheduler is {self.scheduler!r}. Give its address.")
        if self.scheduler is not None and self.iterations is not None:
            raise InputError("a cluster does not count iterations. Give a time limit instead.")

    @property
    def seconds(self) -> float | None:
        """The time limit in force: a number of iterations alone lifts the default."""
        if self.time_limit is None and self.iterations is None:
            return DEFAULT_TIME_LIMIT
        return self.time_limit

    @property
    def cold(self) -> bool:
        """Whether the method is to run without our first schedule and our formulas' bound."""
        return bool(getattr(self.parameters, "cold", False))

    @property
    def threads(self) -> int:
        return int(self.workers or min(usable_cpus(), MAX_WORKERS))
