"""The settings of the paper's methods. Importing them loads no solver."""

from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, cast

from djsp.model import InputError

__all__ = ["GaParameters", "HsaParameters", "MbgaParameters", "MilpParameters", "SaParameters"]

_MANY = 1_000_000


def _setting(default: float, least: float, most: float, meaning: str) -> Any:
    return field(default=default, metadata={"least": least, "most": most, "help": meaning})


@dataclass(frozen=True, kw_only=True)
class _Parameters:
    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            least, most = setting.metadata["least"], setting.metadata["most"]
            if setting.type is bool:
                fits, wanted = isinstance(value, bool), "true or false"
            else:
                whole = setting.type is int
                is_number = isinstance(value, Integral if whole else Real)
                fits = is_number and not isinstance(value, bool) and least <= value <= most
                wanted = f"a {'whole ' * whole}number from {least:,} to {most:,}"
            if not fits:
                raise InputError(f"parameter {setting.name} is {value!r}. Give {wanted}.")
            # Kernels are compiled for one type: 1 must become 1.0 where a fraction is possible.
            object.__setattr__(self, setting.name, cast(type, setting.type)(value))

    def _check_order(self, lower: str, upper: str) -> None:
        low, high = getattr(self, lower), getattr(self, upper)
        if low > high:
            raise InputError(
                f"parameter {lower} is {low}, above {upper}, which is {high}. Change one of them."
            )


@dataclass(frozen=True, kw_only=True)
class MilpParameters(_Parameters):
    """For `milp`. A cold run measures the paper's model alone, as a baseline."""

    cold: bool = _setting(False, False, True, "whether it runs without our schedule and bound")


@dataclass(frozen=True, kw_only=True)
class MbgaParameters(_Parameters):
    """For `mbga`. docs/paper.md says which defaults are the paper's and which are tuned."""

    population: int = _setting(120, 2, 100_000, "chromosomes that survive a generation, at first")
    elite_share: float = _setting(0.3, 0, 1, "share of the population that the matrices count")
    model_interval: int = _setting(8, 1, _MANY, "generations between updates of the matrices")
    injection_interval: int = _setting(5, 1, _MANY, "generations between artificial chromosomes")
    artificial_share: float = _setting(0.1, 0, 10, "artificial chromosomes, per survivor")
    probability_floor: float = _setting(0.01, 1e-9, 1, "added to every cell of the matrices")
    blocks: bool = _setting(True, False, True, "whether artificial chromosomes use blocks")
    shortest_block: int = _setting(3, 2, 100, "fewest jobs in a block")
    longest_block: int = _setting(5, 2, 100, "most jobs in a block")
    first_threshold: float = _setting(0.5, 0, 1, "probability that a block needs at the start")
    last_threshold: float = _setting(0.8, 0, 1, "probability that a block needs at the end")
    mutation_rate: float = _setting(0.0, 0, 1, "share of children that get one random move")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_order("shortest_block", "longest_block")
        self._check_order("first_threshold", "last_threshold")


@dataclass(frozen=True, kw_only=True)
class GaParameters(_Parameters):
    """For `ga`."""

    population: int = _setting(480, 2, 100_000, "chromosomes that survive a generation")
    tournament: int = _setting(1, 1, 100, "a parent is the best of so many drawn at random")
    crossover_rate: float = _setting(0.4, 0, 1, "share of children that have two parents")
    mutation_rate: float = _setting(1.0, 0, 1, "share of children that get one random move")


def _temperature(default: float, when: str) -> Any:
    return _setting(default, 1e-6, 1000, f"at the {when}, in mean durations of an operation")


def _swap_share(default: float) -> Any:
    return _setting(default, 0, 1, "share of moves that swap two jobs, not move one")


@dataclass(frozen=True, kw_only=True)
class _AnnealingParameters(_Parameters):
    first_temperature: float = 0.0
    last_temperature: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.first_temperature == type(self).first_temperature:  # A default must not object.
            first = max(self.first_temperature, self.last_temperature)
            object.__setattr__(self, "first_temperature", first)
        self._check_order("last_temperature", "first_temperature")


@dataclass(frozen=True, kw_only=True)
class SaParameters(_AnnealingParameters):
    """For `sa`."""

    first_temperature: float = _temperature(0.36, "start")
    last_temperature: float = _temperature(0.09, "end")
    swap_share: float = _swap_share(0.7)


@dataclass(frozen=True, kw_only=True)
class HsaParameters(_AnnealingParameters):
    """For `hsa`."""

    first_temperature: float = _temperature(0.2, "start")
    last_temperature: float = _temperature(0.05, "end")
    swap_share: float = _swap_share(1.0)
    reinsertions: int = _setting(1, 0, 1000, "jobs moved to their best place at each temperature")
