"""An operation is one step of a job's route."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from numbers import Real
from typing import Any, TypeAlias, final

from .errors import InputError
from .values import Frozen, Label, Time

Duration: TypeAlias = Time | Mapping[Label, Time]
Needs: TypeAlias = Mapping[Label, int]
Choice: TypeAlias = "Operation | tuple[Label, Duration] | tuple[Label, Duration, Needs]"
Choices: TypeAlias = Iterable[Choice] | Mapping[Label, Duration]

NO_NEEDS: Needs = Frozen()
_ABSENT: Any = object()


@final
@dataclass(frozen=True, slots=True, init=False, repr=False)
class Operation:
    """An operation needs one machine for some time. It unpacks into `machine, duration`.

    Give it a machine and a duration, or `choices` of several such pairs, of which the first
    becomes `machine` and `duration`. A duration may be given by factory, and the machine cannot
    do the operation in a factory that is left out. A choice may have needs of its own.
    `needs` beside `choices` holds for each of them, but for a resource that the choice counts.
    """

    machine: Label
    duration: Duration
    needs: Needs = field(kw_only=True)
    """The first choice holds so many of these resources, from its start to its end."""
    wait: Time = field(kw_only=True)
    """The job waits so long after the operation, round the clock and on no machine."""
    max_wait: Time | None = field(kw_only=True)
    """The job's next operation begins within so long after this one is done. 0 is no-wait."""
    release: Time = field(kw_only=True)
    """The operation starts no earlier than this."""
    family: Label | None = field(kw_only=True)
    """Changeovers go by this family, or by the job's if it is None."""
    pause: bool = field(kw_only=True)
    """Whether it may pause while its machine is closed. If not, it must fit into one period."""
    alternatives: tuple["Operation", ...] = field(kw_only=True)
    """These are the choices after the first."""
    _choices: tuple["Operation", ...] = field(init=False, compare=False)
    """This is empty where the operation is its own only choice."""

    def __new__(
        cls,
        machine: Label = _ABSENT,
        duration: Duration = _ABSENT,
        *,
        choices: Choices | None = None,
        needs: Needs = NO_NEEDS,
        wait: Time = 0,
        max_wait: Time | None = None,
        release: Time = 0,
        family: Label | None = None,
        pause: bool = True,
        alternatives: Iterable["Operation"] = (),
    ) -> "Operation":
        usual = wait == 0 == release and max_wait is None and family is None and pause is True
        if choices is None:
            if machine is _ABSENT or duration is _ABSENT:
                raise TypeError("Operation takes a machine and a duration, or choices.")
            first = _choice(machine, duration, needs)
            if usual and not alternatives:
                return first
            listed = _listed([first, *alternatives])
        elif machine is not _ABSENT or duration is not _ABSENT or alternatives:
            raise TypeError("Operation takes a machine and a duration, or choices, but not both.")
        else:
            listed = _listed(choices)
            if needs is not NO_NEEDS:
                shared = _as_needs(needs)
                listed = tuple(
                    _choice(c.machine, c.duration, _both(shared, c.needs)) for c in listed
                )
        first = listed[0]
        if usual and len(listed) == 1:
            return first
        details = wait, max_wait, release, family, pause
        return _made(first.machine, first.duration, first.needs, *details, listed)

    def __reduce__(self) -> tuple[Any, ...]:
        """Have pickle and copy go through the constructor, which takes its details by keyword."""
        if self.plain:
            return Operation, (self.machine, self.duration)
        if not self._choices:
            return partial(Operation, needs=self.needs), (self.machine, self.duration)
        return partial(Operation, choices=self.choices, **self._details()), ()

    def __iter__(self) -> Iterator[Any]:
        return iter((self.machine, self.duration))

    @property
    def choices(self) -> tuple["Operation", ...]:
        """Each choice is an operation that has only a machine, a duration and perhaps needs."""
        return self._choices or (self,)

    @property
    def plain(self) -> bool:
        """Whether a machine and a duration say all that there is to say."""
        return not self._choices and self.needs is NO_NEEDS

    def with_choices(self, choices: Choices) -> "Operation":
        """Return the same operation with other choices."""
        return Operation(choices=choices, **self._details())

    def duration_in(self, factory: Label) -> Time:
        """Return the duration of the first choice in a factory."""
        duration = self.duration
        return duration if isinstance(duration, (int, float)) else duration[factory]

    def runs_in(self, factory: Label) -> bool:
        """Whether any of its choices has a duration in that factory."""
        if isinstance(self.duration, (int, float)) or factory in self.duration:
            return True
        return any(choice.runs_in(factory) for choice in self.alternatives)

    def __repr__(self) -> str:
        parts = [f"machine={self.machine!r}, duration={self.duration!r}"]
        if self.alternatives:
            stated = [(*one, one.needs) if one.needs else tuple(one) for one in self.choices]
            parts = [f"choices={stated!r}"]
        elif self.needs:
            parts.append(f"needs={self.needs!r}")
        usual = self.choices[0]._details()
        parts += [f"{name}={one!r}" for name, one in self._details().items() if one != usual[name]]
        return f"Operation({', '.join(parts)})"

    def _details(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _DETAILS}


_DETAILS = ("wait", "max_wait", "release", "family", "pause")
"""These hold for an operation whichever of its choices is taken."""

# A frozen class is filled through its slots' own setters, which is twice as fast as by their names.
_set_machine, _set_duration, _set_needs, _set_alternatives, _set_choices = (
    getattr(Operation, name).__set__
    for name in ("machine", "duration", "needs", "alternatives", "_choices")
)
_set_wait, _set_max_wait, _set_release, _set_family, _set_pause = (
    getattr(Operation, name).__set__ for name in _DETAILS
)


def _made(
    machine: Label,
    duration: Duration,
    needs: Needs = NO_NEEDS,
    wait: Time = 0,
    max_wait: Time | None = None,
    release: Time = 0,
    family: Label | None = None,
    pause: bool = True,
    choices: tuple[Operation, ...] = (),
) -> Operation:
    made = object.__new__(Operation)
    _set_machine(made, machine)
    _set_duration(made, duration)
    _set_needs(made, needs)
    _set_wait(made, wait)
    _set_max_wait(made, max_wait)
    _set_release(made, release)
    _set_family(made, family)
    _set_pause(made, pause)
    _set_alternatives(made, choices[1:])
    _set_choices(made, choices)
    return made


_shared = lru_cache(maxsize=100_000)(_made)
"""A large shop repeats a few pairs of a machine and a whole duration. Each is stored once."""


def _choice(machine: Label, duration: Duration, needs: Needs = NO_NEEDS) -> Operation:
    if needs is not NO_NEEDS:
        return _made(machine, duration, _as_needs(needs))
    can_share = type(duration) is int and type(machine) in (int, str)
    return (_shared if can_share else _made)(machine, duration)


def _as_needs(needs: object) -> Needs:
    if not isinstance(needs, (Frozen, dict, Mapping)):
        raise InputError(
            f"an operation's needs are {needs!r:.40}. Give how many of each resource, as in "
            '{"welder": 1}.'
        )
    return (needs if isinstance(needs, Frozen) else Frozen(needs)) or NO_NEEDS


def _both(shared: Needs, own: Needs) -> Needs:
    """Return needs that meet both. A count that is no number stays, for the instance to refuse."""
    needs = {**shared, **own}
    for name, count in shared.items():
        if not isinstance(count, Real) or (isinstance(needs[name], Real) and count > needs[name]):
            needs[name] = count
    return needs


def _listed(choices: Choices) -> tuple[Operation, ...]:
    try:
        by_machine = type(choices) is not list and isinstance(choices, Mapping)
        given: Any = choices.items() if by_machine else choices  # type: ignore[union-attr]
        listed = [_bare(one) if type(one) is Operation else _choice(*one) for one in given]
    except InputError:
        raise
    except (TypeError, ValueError):
        listed = []
    if not listed:
        raise InputError("give an operation's choices as one or more (machine, duration) pairs.")
    return tuple(listed)


def _bare(choice: Operation) -> Operation:
    if choice._choices:
        raise InputError(
            f"the choice {choice!r:.120} has more than a machine, a duration and needs. State the "
            "rest beside the choices, for the whole operation."
        )
    return choice
