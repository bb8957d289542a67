"""The numbers in a column of operations."""

import re
from dataclasses import replace

from ..messages import quoted
from .cells import Cell, cell_text, failure
from .sheet import Column

_STEP = re.compile(
    r"['#]?(?:(?:o|op|operation|step|task|seq|no|s|t|工序|第)[ ._#-]*|j\d+[ _-]?(?:op?|t)"
    r"|[jo]?\d+[-_/])?(-?\d{1,15}(?:[.,]\d{1,9})?)"
    r"(?:[.)]|st|nd|rd|th|道|道工序|步|[.):]? (?:- )?[^\W\d].*)?",
    re.IGNORECASE,
)
_AFTER_A_JOB = re.compile(r"[-_/.: ]+")


def step_number(cell: Cell) -> int | float | None:
    """The number in 2, "020", "O2", "J1-O2", "2nd" or "20 Milling"."""
    match = _STEP.fullmatch(cell_text(cell))
    if match is None:
        return None
    number = float(match[1].replace(",", "."))
    return int(number) if number.is_integer() else number


def step_words(text: str) -> str:
    """The name in "20 Milling"."""
    match = _STEP.fullmatch(text)
    return text[match.end(1) :].lstrip(".): -") if match and " " in text[match.end(1) :] else ""


def step_numbers(column: Column) -> list[int | float | None]:
    """None for an empty cell."""
    numbers = {cell: step_number(cell) for cell in set(column.cells)}
    for cell, value in column.distinct().items():
        if numbers[cell] is None and value != "":
            problem = failure(str(value)) or f"{quoted(value)} is not a number."
            raise column.fault(cell, f"the operation number {problem}")
    return list(map(numbers.__getitem__, column.cells))


def without_jobs(steps: Column, jobs: Column) -> Column:
    """Where job A-17 has the operations "A-17/1" and "A-17/2", those are 1 and 2."""
    if all(cell == "" or step_number(cell) is not None for cell in set(steps.cells)):
        return steps
    cells, job = list(steps.cells), ""
    for row, (text, name) in enumerate(zip(steps.texts(), jobs.texts(), strict=True)):
        job = name or job
        if job and text.startswith(job) and (gap := _AFTER_A_JOB.match(text, len(job))):
            cells[row] = text[gap.end() :]
    return replace(steps, cells=cells)
