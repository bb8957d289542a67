"""Units that stand apart from their numbers: in a column, in a row below the header, in a title."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ..dates import unit_of
from ..text.rows import NUMBER
from ..unread import risk
from .cells import Cell, cell_text, failure
from .headers import header_key
from .sheet import Column
from .vocabulary import PIECES

_HEADER = re.compile(
    r"(?:units?of(?:measure(?:ment)?)?|uom)(.*)|(.*?)"
    r"(?:units?|uom|unité|unidad|(?:maß|mengen)?einh(?:eit)?|^ze|(?<=time)bas(?:is|e)|单位)"
)
_OF_TIME = re.compile(r"time|dur|zeit|dauer|时间|工时|时长")


def row_of_units(row: Sequence[Cell]) -> dict[int, str] | None:
    """The columns' units, if the row below the header holds nothing else, and names no job."""
    words = {index: cell_text(cell).strip("()[]-–") for index, cell in enumerate(row)}
    if words and _owner(words[0]) in ("", "time"):
        words[0] = ""  # The row's own caption.
    words = {i: "" if re.fullmatch(PIECES, w, re.IGNORECASE) and i else w for i, w in words.items()}
    units = {index: unit for index, word in words.items() if (unit := unit_of(word))}
    if 0 in units or len(units) < sum(map(bool, words.values())):
        return None
    dashes = any(cell_text(cell) in ("-", "–") for cell in row[1:])
    return units if units or dashes else None


def apply_unit_columns(
    spare: Mapping[int, Column], times: Mapping[int, Column], main: Sequence[int]
) -> Iterator[int]:
    """Give the units in `spare` columns to the columns of `times`.

    They go to the column that their header names. Else a lone one serves the `main` columns, and
    each of several serves its left neighbour. Yields those that were used.
    """
    found = {
        index: column
        for index, column in spare.items()
        if _holds_units(column, index - 1 in times, has_numbers(spare.get(index - 1)))
    }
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
            served = [i for i in main if not times[i].unit] or list(main)
        is_given_once = owner == "time" and not any(words[1:])
        for column in (times[i] for i in served if i in times):
            column.state_units(words[:1] * len(words) if is_given_once else words)
        if times.keys() & served:
            yield index


def _owner(header: str) -> str | None:
    """What a header says that it is the unit of: perhaps nothing. None for any other header."""
    if re.fullmatch(r"VGE0\d", header, re.IGNORECASE):  # SAP's, for its standard values.
        return f"vgw{header[3:]}"
    match = _HEADER.fullmatch(header_key(header).rstrip("0123456789"))
    return match and re.sub("^(?:of|for)|duration", "", match[1] or match[2] or "")


def has_numbers(column: Column | None) -> bool:
    texts = {*column.texts()} - {""} if column else ()
    return bool(texts) and all(map(NUMBER.fullmatch, texts))


def _holds_units(column: Column, follows_a_time: bool, follows_other_numbers: bool) -> bool:
    """A column headed "Unit" may hold pieces or metres, and H and M may be priorities."""
    texts = set(column.texts()) - {""}
    known = [text for text in texts if unit_of(text)]
    if _owner(column.header) is not None:
        if texts and _OF_TIME.search(column.header.lower()):
            return True
        may_be_metres = follows_other_numbers and {*known} <= {"m", "M"}
        return (bool(known) and not may_be_metres) or any(map(failure, texts))
    plain = {unit_of(t) for t in known if len(t) > 1 or (t == "h" and not column.header)}
    is_clear = plain if follows_a_time else plain - {"days", "weeks"}
    return bool(is_clear) and len(known) == len(texts) and not risk(column.header)
