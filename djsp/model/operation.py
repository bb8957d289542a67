"""One step of a route."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, Self, TypeAlias

from .errors import InputError
from .values import Label, Time

Duration: TypeAlias = Time | Mapping[Label, Time]
Choices: TypeAlias = Iterable[tuple[Label, Duration]] | Mapping[Label, Duration]

_ABSENT: Any = object()
_DEFAULTS = {"wait": 0, "release": 0, "family": None, "pause": True}


class _Pair(NamedTuple):
    machine: Label
    duration: Duration


class Operation(_Pair):
    """A machine and a duration, or `choices` of several such pairs, of which it unpacks the first.

    A duration by factory takes the machine away in the factories left out. `wait` follows the
    operation, on no machine. With `pause=False` it must fit into one open period.
    """

    __slots__ = ()
    wait: Time = 0
    release: Time = 0
    family: Label | None = None
    pause: bool = True

    def __new__(
        cls,
        machine: Label = _ABSENT,
        duration: Duration = _ABSENT,
        *,
        choices: Choices | None = None,
        wait: Time = 0,
        release: Time = 0,
        family: Label | None = None,
        pause: bool = True,
    ) -> "Operation":
        if choices is None:
            if machine is _ABSENT or duration is _ABSENT:
                raise TypeError("Operation takes a machine and a duration, or choices.")
            if wait == 0 == release and family is None and pause is True:
                return tuple.__new__(cls, (machine, duration))
            choices = [(machine, duration)]
        elif machine is not _ABSENT or duration is not _ABSENT:
            raise TypeError("Operation takes a machine and a duration, or choices, but not both.")
        pairs = _pairs(choices)
        details = {"wait": wait, "release": release, "family": family, "pause": pause}
        if len(pairs) == 1 and details == _DEFAULTS:
            return pairs[0]
        detailed = tuple.__new__(_Detailed, pairs[0])
        vars(detailed).update(details, _choices=pairs)
        return detailed

    @staticmethod
    def of(step: tuple[Label, Duration]) -> "Operation":
        """A job that no instance has checked yet may hold bare pairs."""
        return step if isinstance(step, Operation) else Operation(*step)

    @property
    def choices(self) -> tuple["Operation", ...]:
        """Each machine that could do it, with its duration there."""
        return (self,)

    @property
    def plain(self) -> bool:
        """Whether a machine and a duration say all there is to say."""
        return True

    def duration_in(self, factory: Label) -> Time:
        duration = self.duration
        return duration if isinstance(duration, (int, float)) else duration[factory]

    def runs_in(self, factory: Label) -> bool:
        """Whether it has a duration in that factory."""
        return isinstance(self.duration, (int, float)) or factory in self.duration

    def _replace(self, **changes: Any) -> Self:
        """A new machine or duration is the first choice's, and the other choices stay."""
        first = [changes.pop(name, old) for name, old in zip(self._fields, self, strict=True)]
        if unknown := changes.keys() - {*_DEFAULTS, "choices"}:
            raise ValueError(f"Got unexpected field names: {sorted(unknown)!r}")
        if self.plain and not changes:
            return tuple.__new__(type(self), first)
        details = {name: getattr(self, name) for name in _DEFAULTS}
        changed: Any = Operation(**{"choices": [first, *self.choices[1:]], **details, **changes})
        return changed  # type: ignore[no-any-return]

    __replace__ = _replace


class _Detailed(Operation):
    """It has a dictionary for the rest, which millions of plain operations are spared."""

    _choices: tuple[Operation, ...]

    @property
    def choices(self) -> tuple[Operation, ...]:
        return self._choices

    @property
    def plain(self) -> bool:
        return False

    def runs_in(self, factory: Label) -> bool:
        return any(choice.runs_in(factory) for choice in self._choices)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Detailed) and vars(self) == vars(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Operation.__hash__

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Operation cannot be changed. Use _replace.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        details = {name: getattr(self, name) for name in _DEFAULTS}
        return partial(Operation, choices=self._choices, **details), ()

    def __repr__(self) -> str:
        pairs = [tuple(choice) for choice in self._choices]
        parts = [f"machine={self.machine!r}, duration={self.duration!r}"]
        parts = parts if len(pairs) == 1 else [f"choices={pairs!r}"]
        details = ((name, getattr(self, name), usual) for name, usual in _DEFAULTS.items())
        parts += [f"{name}={value!r}" for name, value, usual in details if value != usual]
        return f"Operation({', '.join(parts)})"


def _pairs(choices: Choices) -> tuple[Operation, ...]:
    try:
        given = choices.items() if isinstance(choices, Mapping) else choices
        pairs = tuple(Operation(machine, duration) for machine, duration in given)
    except (TypeError, ValueError):
        pairs = ()
    if not pairs:
        raise InputError("give an operation's choices as one or more (machine, duration) pairs.")
    return pairs
