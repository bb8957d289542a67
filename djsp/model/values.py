"""Labels and times are the simple values of an instance. These functions check them."""

from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any, SupportsFloat, TypeAlias, TypeVar

from .errors import InputError
from .limits import MAX_TOTAL_TIME, MAX_WEIGHT

Label: TypeAlias = int | str
"""A label names a job, machine or factory. Labels are compared by their text: 7 is "7"."""

Time: TypeAlias = int | float


_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class Frozen(Mapping[_Key, _Value]):
    """This mapping is immutable and hashable, as the values that hold it are."""

    __slots__ = ("_items",)

    def __init__(self, items: Mapping[_Key, _Value] | Iterable[tuple[_Key, _Value]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: _Key) -> _Value:
        return self._items[key]

    def __contains__(self, key: object) -> bool:
        return key in self._items

    def get(self, key: _Key, default: Any = None, /) -> Any:
        return self._items.get(key, default)  # A mapping's own would raise and catch an error.

    def __iter__(self) -> Iterator[_Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def as_label(value: object, what: str) -> Label:
    if isinstance(value, str) and value:
        return str(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    raise InputError(f"{what} is {_brief(value)}. Give a name or a whole number.")


def as_time(value: object, what: str, *, signed: bool = False) -> Time:
    """Check a time, and return it as an int where it is whole."""
    if type(value) is int and 0 <= value <= MAX_TOTAL_TIME:
        return value
    if type(value) is not float and (type(value) is bool or not isinstance(value, SupportsFloat)):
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


def is_kept_time(value: object) -> bool:
    """Whether `as_time` would return a value as it is."""
    if type(value) is int or (type(value) is float and not value.is_integer()):
        return 0 <= value <= MAX_TOTAL_TIME
    return False


def as_weight(value: object, what: str) -> Time:
    if isinstance(value, int | float) and value > MAX_WEIGHT:
        raise InputError(f"{what} is past the limit of {MAX_WEIGHT:,}. Give smaller weights.")
    return as_time(value, what)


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
