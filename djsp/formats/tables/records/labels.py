"""Columns of names, flags and operation numbers. A cell is a name unless it says otherwise."""

import re

from ...labels import note_twins
from ...messages import quoted
from ...source import Source
from ..cells import failure, step_number
from ..columns import Column
from ..columns.totals import says_total
from ..fields import Field
from ..words import DITTO, NO, NO_MACHINE, NOTHING, YES

_DOUBTFUL = {
    "job": r"(?i)^(?:n/a|tbd|无)$",
    "machine": r"(?i)outsourc|subcontract|^extern(al)?$|^wait|fremd|外协|委外",
}


def job_names(source: Source, column: Column) -> list[str | None]:
    for name in column.distinct:
        check_name(source, column, name, "job")
    note_twins(source, column.distinct, "job", place=column.place_of)
    return [text or None for text in column.texts]


def check_name(source: Source, column: Column, name: str, field: str) -> None:
    """Refuse what cannot be the name of a job or a machine, unless a program wrote it."""
    problem = failure(name)
    if name.lower() in DITTO:
        problem = f"{quoted(name)} is no name. Write the name out."
    if problem and not column.grid.literal:
        raise column.fault(name, f"the {field} {problem}")
    says_none = field == "machine" and name.lower() in NO_MACHINE
    if problem or says_none or says_total(name) or re.search(_DOUBTFUL[field], name):
        source.note(f"{quoted(name)} is read as the name of a {field}.")


def names(column: Column, field: Field) -> list[str | None]:
    for text in () if column.grid.literal else column.distinct:
        if problem := failure(text):
            raise column.fault(text, f"the {field} {problem}")
    return [text or None for text in column.texts]


def optional_names(column: Column, field: Field) -> list[str | None]:
    """As `names`, but a dash or the like is as good as an empty cell."""
    nothing = set() if column.grid.literal else NOTHING - {"x", "na"}
    return [
        None if name is None or name.lower() in nothing else name for name in names(column, field)
    ]


def step_numbers(column: Column) -> list[int | float | None]:
    numbers = {text: step_number(text) for text in column.distinct}
    for text in (text for text, number in numbers.items() if number is None):
        problem = failure(text) or f"{quoted(text)} is not a number."
        raise column.fault(text, f"the operation number {problem}")
    return list(map(numbers.get, column.texts))


def flags(column: Column) -> list[bool | None]:
    for text in column.distinct:
        if text.lower() not in YES | NO | NOTHING:
            raise column.fault(text, f"found {quoted(text)}. Give yes or no.")
    return [
        text in YES if text in YES or text in NO else None for text in map(str.lower, column.texts)
    ]
