"""Units that stand apart from their numbers: in a column, in a row below the header, in a title."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ..dates import UNITS, unit_of
from ..unread import risk
from .cells import Cell, cell_text, failure
from .headers import header_key
from .sheet import Column

_HEADER = re.compile(
    r"(?:units?of(?:measure(?:ment)?)?|uom)(.*)|(.*?)(?:units?|uom|(?:maß|mengen)?einheit|单位)"
)
_OF_TIME = re.compile(r"time|dur|zeit|dauer|时间|工时|时长")
_TITLE = re.compile(
    r"(?:\b(?:times?|durations?|units?|zeiten|\w*einheit|zeitangaben|dauer)\b|单位|时间|工时|(?=\(\w+\)$))"
    rf"(?:\W|are\b|given\b|in\b|为)*(?<![a-z])({'|'.join(UNITS)})\W*$",
    re.IGNORECASE,
)


def title_unit(texts: Sequence[str]) -> str | None:
    """The unit in "All times in hours" or "单位：分钟"."""
    found = (match[1] for text in texts if (match := _TITLE.search(text[:200])))
    return next((unit_of(word) for word in found if len(word) > 1 or word == "h"), None)


def row_of_units(row: Sequence[Cell]) -> dict[int, str] | None:
    """The columns' units, if the row below the header holds nothing else, and names no job."""
    words = {index: cell_text(cell).strip("()[]-–") for index, cell in enumerate(row)}
    units = {index: unit for index, word in words.items() if (unit := unit_of(word))}
    if 0 in units or len(units) < sum(map(bool, words.values())):
        return None
    return units if units or sum(cell_text(cell) in ("-", "–") for cell in row) > 1 else None


def apply_unit_columns(
    spare: Mapping[int, Column], times: Mapping[int, Column], main: Sequence[int]
) -> Iterator[int]:
    """Give the units in `spare` columns to the columns of `times`.

    They go to the column that their header names. Else a lone one serves the `main` columns, and
    each of several serves its left neighbour. Yields those that were used.
    """
    found = {i: column for i, column in spare.items() if _holds_units(column, i - 1 in times)}
    for index, units in found.items():
        owner, words = _owner(units.header), units.texts()
        named = [
            i for i, c in {**spare, **times}.items() if owner and owner in header_key(c.header)
        ]
        if owner and not _OF_TIME.fullmatch(owner) and (set(named) - found.keys() or risk(owner)):
            served = named
        elif len(found) > 1 or (index - 1 in times and all(times[i].unit for i in main)):
            served = [index - 1]
        else:
            served = list(main)
        is_given_once = owner == "time" and not any(words[1:])
        for column in (times[i] for i in served if i in times):
            column.state_units(words[:1] * len(words) if is_given_once else words)
        if times.keys() & served:
            yield index


def _owner(header: str) -> str | None:
    """What a header says that it is the unit of: perhaps nothing. None for any other header."""
    match = _HEADER.fullmatch(header_key(header).rstrip("0123456789"))
    return match and re.sub("^(?:of|for)|duration", "", match[1] or match[2] or "")


def _holds_units(column: Column, follows_a_time: bool) -> bool:
    """A column headed "Unit" may hold pieces, and one that holds H and M may be a priority."""
    texts = set(column.texts()) - {""}
    known = [text for text in texts if unit_of(text)]
    if _owner(column.header) is not None:
        return bool(
            known or any(map(failure, texts)) or (texts and _OF_TIME.search(column.header.lower()))
        )
    plain = {unit_of(text) for text in known if len(text) > 1 or text == "h"}
    is_clear = plain if follows_a_time else plain - {"days", "weeks"}
    return bool(is_clear) and len(known) == len(texts) and not risk(column.header)
