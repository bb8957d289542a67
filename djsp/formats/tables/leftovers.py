"""Notes on what a table's reader left out, and on what it read that its user cannot see."""

import re
from collections.abc import Collection, Mapping, Sequence

from ..dates import unit_of
from ..messages import quoted
from ..source import Source
from ..unread import WRONG_UNIT, remedy, risk, unused
from .headers import is_other_time, parse_header, qualified
from .sheet import Column, Sheet, column_name, letters
from .units import has_numbers
from .vocabulary import INSTANCE, PIECES

_MOST_COLUMNS_NAMED = 100


def note_columns(
    source: Source, spare: Mapping[int, Column], is_plan: bool, free_roles: Collection[str]
) -> None:
    """A column that would change the plan gets a note of its own. The others share one."""
    harmless = []
    for index, column in spare.items():
        sheet, name = column.sheet, column_name(index, column.header)
        kind = "field" if sheet.kind == "records" else "column"
        where = f" of {sheet.title}" if sheet.title else ""
        filled = any(value != "" for value in column.distinct().values())
        harm = _harm(column) if filled else None
        if harm and (not is_plan or harm == WRONG_UNIT):
            advice = remedy(harm, column.header, free_roles)
            source.note(unused(f"the {kind} {name}{where}", harm) + advice)
        elif filled or column.header:
            harmless.append(name)
    if len(harmless) > 1:
        more = " and more" * (len(harmless) > _MOST_COLUMNS_NAMED)
        shown = ", ".join(harmless[:_MOST_COLUMNS_NAMED])
        source.note(f"the {kind}s {shown}{more}{where} are not used.")
    elif harmless:
        source.note(unused(f"the {kind} {harmless[0]}{where}", None))


def _harm(column: Column) -> str | None:
    texts = dict.fromkeys(filter(None, column.texts()))
    name = column.header or next(iter(texts), "")  # Its header may stand lower than the others.
    header = parse_header(name)
    other = qualified(header)
    if harm := risk("machine count" if header.key in ("machines", "maschinen") else name):
        counts_pieces = all(re.fullmatch(PIECES, text, re.IGNORECASE) for text in texts)
        return None if harm == WRONG_UNIT and counts_pieces else harm
    if all(map(unit_of, texts)) and "hours" in map(unit_of, texts):
        return WRONG_UNIT
    if other and is_other_time(other.word):
        return None
    if (other and other.is_usual) or header.key in INSTANCE["duration"]:
        role = other.role if other else "duration"
        return f"take the wrong {role}. To use it, give --column {role}[:FACTORY]=HEADER"
    return "be too short, if that time comes on top" if other and has_numbers(column) else None


def note_hidden(
    source: Source, sheet: Sheet, rows: Sequence[int], columns: Collection[int]
) -> None:
    markup, where = sheet.markup, f"sheet {quoted(sheet.name)}"
    if sheet.hidden:
        source.note(f"the {where} is hidden, and is read all the same.")
    if hidden := sorted(markup.hidden_rows.intersection(rows)):
        count = f"{len(hidden):,} hidden row{'s' * (len(hidden) > 1)}"
        source.note(
            f"{where} has {count}, from row {hidden[0] + 1}, read like the others. To leave "
            "filtered rows out, copy the visible ones to a new sheet."
        )
    unseen = [letters(i) for i in sorted(columns) if any(i in r for r in markup.hidden_columns)]
    if unseen:
        source.note(f"{where} has hidden columns, read like the others: {', '.join(unseen)}.")
