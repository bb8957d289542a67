"""Labels and times, as users give them."""

from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import SupportsFloat, TypeAlias

from .errors import InputError
from .limits import MAX_TOTAL_TIME

Label: TypeAlias = int | str
"""Names a job, machine or factory. Two labels are the same when their text is: 7 is "7"."""

Time: TypeAlias = int | float


class ByFactory(Mapping[Label, Time]):
    """An immutable, hashable time for each factory."""

    __slots__ = ("_times",)

    def __init__(self, times: Mapping[Label, Time]) -> None:
        self._times = dict(times)

    def __getitem__(self, factory: Label) -> Time:
        return self._times[factory]

    def __iter__(self) -> Iterator[Label]:
        return iter(self._times)

    def __len__(self) -> int:
        return len(self._times)

    def __hash__(self) -> int:
        return hash(frozenset(self._times.items()))

    def __repr__(self) -> str:
        return repr(self._times)


def as_label(value: object, what: str) -> Label:
    if isinstance(value, str) and value:
        return str(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    raise InputError(f"{what} is {_brief(value)}. Give a name or a whole number.")


def as_time(value: object, what: str, *, signed: bool = False) -> Time:
    """Check a time, and return it as an int where it is whole."""
    if isinstance(value, bool) or not isinstance(value, SupportsFloat):
        raise InputError(f"{what} is {_brief(value)}, not a number. Give one value, such as 5.")
    try:
        number = float(value)
    except OverflowError:
        number = float("inf")
    except (TypeError, ValueError):
        number = float("nan")
    if number != number:
        raise InputError(f"{what} is {_brief(value)}, not a number. Give one value, such as 5.")
    if number < 0 and not signed:
        raise InputError(f"{what} is {number:.15g}, which is negative. Give 0 or more.")
    if abs(number) > MAX_TOTAL_TIME:
        raise InputError(
            f"{what} is {number:g}, past the limit of {MAX_TOTAL_TIME:.0e}. Use a larger time unit."
        )
    return int(number) if number.is_integer() else number


def check_whole(what: str, value: object, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} is {value!r}. Give a whole number from {least} to {most:,}.")


def tidy(time: Time) -> Time:
    """Drop the noise of floating-point sums: 5.5 + 8.2 is 13.7, and 3.0 is 3."""
    if isinstance(time, int):
        return time
    number = float(f"{round(time, 12):.15g}")
    return int(number) if number.is_integer() else number


def _brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
