"""Columns of labels. A cell is a name unless it says that it is something else."""

import re
from collections.abc import Iterable
from itertools import compress

from ..labels import loosely, note_twins
from ..messages import Fault, quoted
from ..source import Source
from .cells import failure
from .sheet import Column
from .totals import TOTAL
from .vocabulary import DITTO, NO_MACHINE, NOTHING

_DOUBTFUL = {
    "job": re.compile(r"(?i)^(?:n/a|tbd|无)$"),
    "machine": re.compile(r"(?i)outsourc|subcontract|^extern(al)?$|^wait|fremd|外协|委外"),
}
_JOINTS = re.compile(r"(?<=[^\W\d])[-_]|[-_](?=[^\W\d])")


def job_names(source: Source, column: Column) -> list[str]:
    """The cells as typed."""
    texts = column.texts()
    distinct = dict.fromkeys(filter(None, texts))
    for name in distinct:
        check_name(source, column, name, "job")
    note_twins(source, distinct, "job", place=column.place_of)
    return texts


def check_name(source: Source, column: Column, name: str, role: str) -> None:
    """What cannot be a name is refused, unless a program wrote it."""
    problem = failure(name)
    if name.lower() in DITTO:
        problem = f"{quoted(name)} is no name. Write the name out."
    if problem and not column.sheet.literal:
        raise Fault(column.place_of(name), f"the {role} {problem}")
    says_none = role == "machine" and name.lower() in NO_MACHINE
    if problem or says_none or TOTAL.fullmatch(name) or _DOUBTFUL[role].search(name):
        source.note(f"{quoted(name)} is read as the name of a {role}.")


def optional_names(column: Column, role: str) -> list[str | None]:
    """None for an empty cell, and for a dash or the like."""
    texts = column.texts()
    names: dict[str, str | None] = {}
    for text in dict.fromkeys(texts):
        is_typed = not column.sheet.literal
        if is_typed and (problem := failure(text)):
            raise Fault(column.place_of(text), f"the {role} {problem}")
        names[text] = None if is_typed and text.lower() in NOTHING - {"x", "na"} else text or None
    return list(map(names.__getitem__, texts))


def spelling(name: str) -> str:
    """The same for "CNC-1" and "cnc 1"."""
    return _JOINTS.sub("", loosely(name))


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, if one is near."""
    from difflib import get_close_matches

    spelt = {spelling(other).lstrip("0"): other for other in known}
    close = get_close_matches(spelling(name).lstrip("0")[:100], spelt, 1, 0.75)
    return f" Did you mean {quoted(spelt[close[0]])}?" if close else ""


def is_unused_step(machine: str, duration: str) -> bool:
    """How a row that holds a whole job fills the steps that it does not need."""
    return (not machine or machine.lower() in NO_MACHINE) and duration.lower() in {*NOTHING, "0"}


def filled_down(column: Column, texts: list[str], role: str, wanted: list[bool]) -> list[str]:
    """An empty cell continues the one above, in the rows that want a value."""
    filled = texts if all(texts) or column.sheet.kind == "records" else column.continued()
    if "" in compress(filled, wanted):
        row = next(row for row, text in enumerate(filled) if wanted[row] and not text)
        raise Fault(column.place(row), f"the {role} is missing. Fill it in.")
    return [filled[row] if wanted[row] else text for row, text in enumerate(texts)]
