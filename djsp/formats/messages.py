"""The parts that the readers' errors and notes are made of."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ..model import InputError


class Fault(InputError):
    """An error at a line, cell or field. Whoever opened the file adds its name."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(f"{place}: {problem}")


@contextmanager
def faults_at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise Fault(place, str(error)) from None


def quoted(value: object) -> str:
    """A user's value, short and on one line."""
    if isinstance(value, (list, dict)):
        return "a list" if isinstance(value, list) else "an object"
    text = str(value)
    text = text if len(text) <= 40 else f"{text[:37]}..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'


def listed(values: Iterable[object], most: int = 12) -> str:
    items = list(values)
    text = ", ".join(map(quoted, items[:most]))
    return text if len(items) <= most else f"{text} and {len(items) - most:,} more"


def either(phrases: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def past_limit(limit: int, what: str) -> InputError:
    return InputError(f"it is past the limit of {limit:,} {what}.")
