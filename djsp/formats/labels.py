"""Labels that arrive as text, and the factories that a file implies."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from ..model import Label
from .messages import listed, quoted
from .source import Source

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DIGITS = re.compile(r"([0-9]{1,18})")


def typed(names: Iterable[str]) -> dict[str, Label]:
    """Each distinct name's label: numbers if all are plain whole numbers, else the text."""
    distinct = dict.fromkeys(names)
    if all(_WHOLE.fullmatch(name) for name in distinct):
        return {name: int(name) for name in distinct}
    return {name: name for name in distinct}


def loosely(name: str) -> str:
    """The same for two names that differ only in case, spaces, width or a final point."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")


def note_twins(
    source: Source,
    names: Iterable[str],
    role: str,
    plural: str = "",
    key: Callable[[str], str] = loosely,
    place: Callable[[str], str] | None = None,
) -> None:
    spellings: dict[str, str] = {}
    for name in names:
        if (first := spellings.setdefault(key(name), name)) != name:
            source.note(
                f"{listed([first, name])} differ only in case, spaces, width or punctuation, "
                f"and count as two {plural or role + 's'}."
                + (f" See {place(first)} and {place(name)}." if place else "")
            )
            return


def natural_key(label: Label) -> list[str | int]:
    """Sorts J2 before J10."""
    parts = _DIGITS.split(str(label))
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def implied_factories(named: Iterable[str], count: int | None) -> list[Label]:
    """The factories of a file that names some without listing them. Numbers fill up to `count`."""
    labels = list(typed(named).values())
    if labels and isinstance(count, int) and len(labels) < count:
        for numbers in (range(count), range(1, count + 1)):
            if all(isinstance(label, int) and label in numbers for label in labels):
                return list(numbers)
    return labels or [0]


def spelling(name: str) -> str:
    """Return the same for "CNC-1" and "cnc 1"."""
    return re.sub(r"(?<=[^\W\d])[-_]|[-_](?=[^\W\d])", "", loosely(name))


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, if one is near."""
    from difflib import get_close_matches

    spelt = {spelling(other).lstrip("0"): other for other in known}
    close = get_close_matches(spelling(name).lstrip("0")[:100], spelt, 1, 0.75)
    return f" Did you mean {quoted(spelt[close[0]])}?" if close else ""
