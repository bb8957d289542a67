"""Columns of names, flags and operation numbers. A cell is a name unless it says otherwise."""

import re
from collections.abc import Sequence

from ....model import InputError
from ...labels import note_twins
from ...messages import quoted
from ...source import Source
from ..cells import failure, step_number, step_words
from ..columns import Column
from ..columns.totals import says_total
from ..fields import Field
from ..words import DITTO, NO, NO_MACHINE, NOTHING, YES

_NO_NAME = NOTHING - {"x", "na"}
_DOUBTFUL = {
    "job": r"(?i)^(?:n/a|tbd|无)$",
    "machine": r"(?i)outsourc|subcontract|^extern(al)?$|^wait|fremd|外协|委外",
}


def job_names(source: Source, column: Column) -> list[str | None]:
    names = column.each(lambda name: checked_name(source, column, name, "job"))
    note_twins(source, column.distinct, "job", place=column.place_of)
    return names


def checked_name(source: Source, column: Column, name: str, field: str) -> str:
    """Refuse what cannot be the name of a job or a machine, unless a program wrote it."""
    problem = failure(name)
    if name.lower() in DITTO:
        problem = f"{quoted(name)} is no name. Write the name out."
    if problem and not column.grid.literal:
        raise InputError(f"the {field} {problem}")
    says_none = field == "machine" and name.lower() in NO_MACHINE
    if problem or says_none or says_total(name) or re.search(_DOUBTFUL[field], name):
        source.note(f"{quoted(name)} is read as the name of a {field}.")
    return name


def names(column: Column, field: Field) -> list[str | None]:
    """Where a field's type is "name", a dash or the like is as good as an empty cell."""

    def name(text: str) -> str | None:
        if problem := failure(text):
            raise InputError(f"the {field} {problem}")
        return None if field.type == "name" and text.lower() in _NO_NAME else text

    return column.each(str if column.grid.literal else name)


def step_numbers(column: Column) -> list[int | float | None]:
    def number(text: str) -> int | float:
        if (found := step_number(text)) is None:
            problem = failure(text) or f"{quoted(text)} is not a number."
            raise InputError(f"the operation number {problem}")
        return found

    return column.each(number)


def step_names(numbers: Column, stated: Sequence[str | None] | None) -> list[str | None]:
    """Return the names that are stated, else those beside the numbers, as in "20 Milling"."""
    beside = numbers.each(lambda text: step_words(text) or None)
    return [own or other for own, other in zip(stated, beside, strict=True)] if stated else beside


def flags(column: Column) -> list[bool | None]:
    def flag(text: str) -> bool | None:
        if text.lower() not in YES | NO | NOTHING:
            raise InputError(f"found {quoted(text)}. Give yes or no.")
        return text.lower() in YES if text.lower() in YES | NO else None

    return column.each(flag)
