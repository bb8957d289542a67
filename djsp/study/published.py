"""Enter the values that a publication reports into a study, as a method that makes no runs."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..formats.loading import open_source, read_options
from ..formats.messages import Fault
from ..formats.tables.cells import cell_text
from ..formats.tables.grids import chosen_sheet, read_grids
from ..formats.tables.grids.grid import Grid
from ..model import InputError, Objective, Time
from ..model.values import as_time
from .cases import Case

_INSTANCE = ("instance", "name", "problem", "benchmark")
_FACTORIES = ("factories", "f", "factory", "numberoffactories")
_MAKESPAN = ("makespan", "cmax")
_SUMMARIES = ("mean", "average", "avg", "avg.", "total")
_NO_VALUE = ("", "-", "–", "—", "n/a", "na")


@dataclass(frozen=True)
class Published:
    """This table of published values has the columns instance, factories, and value or makespan."""

    path: str | os.PathLike[str]

    @property
    def name(self) -> str:
        return Path(self.path).stem


class PublishedValue(NamedTuple):
    """This is one row of a table of published values."""

    instance: str
    """This is the instance's name, in lower case."""
    factories: int
    value: Time


def marked(label: str) -> str:
    """Return the label under which every table shows the values."""
    return label if re.search(r"(?i)\bpublished\b", label) else f"{label} (published)"


def read_published(
    table: Published, cases: Collection[Case], objective: Objective
) -> list[PublishedValue]:
    """Return all the table's values, since a study may get further cases later."""
    source = open_source(table.path, read_options(None, {}))
    counts = {case.factories for case in cases}
    values: dict[tuple[str, int], PublishedValue] = {}
    with source.reading():
        source.facts["format"] = "workbook" if source.is_workbook else "csv"
        grids = read_grids(source)
        grid = chosen_sheet(source, grids) or grids[0]
        for place, one in _values(grid, objective, counts.pop() if len(counts) == 1 else None):
            if values.setdefault(one[:2], one) != one:
                raise Fault(
                    place, f"{one.instance} with f={one.factories} has two values. Keep one."
                )
        if not any((case.name.casefold(), case.factories) in values for case in cases):
            example = next(iter(cases))
            raise InputError(
                f"it has no value for any of the cases, such as {example.name} with "
                f"f={example.factories}. Check the instances' names."
            )
    return list(values.values())


def _values(
    grid: Grid, objective: Objective, only_count: int | None
) -> Iterator[tuple[str, PublishedValue]]:
    """Yield each row's place and value. `only_count` stands in for a column of factories."""
    rows = [(number, list(map(cell_text, grid.rows[number]))) for number in grid.filled_rows()]
    value_headers = ("value", *(_MAKESPAN if objective == "makespan" else [_key(objective)]))
    for start, (_, header) in enumerate(rows, 1):
        keys = list(map(_key, header))
        name, count, value = (
            next((keys.index(key) for key in wanted if key in keys), None)
            for wanted in (_INSTANCE, _FACTORIES, value_headers)
        )
        if name is not None and value is not None and (count is not None or only_count):
            body = rows[start:]
            break
    else:
        raise InputError(f"it needs a header with instance, factories and {value_headers[1]}.")
    instance = ""
    for number, cells in body:
        cells += [""] * len(header)
        # Papers name an instance once for all its numbers of factories.
        instance = cells[name].casefold() or instance
        if cells[value].lower() in _NO_VALUE or instance in _SUMMARIES:
            continue
        if count is not None and not cells[count]:
            raise Fault(grid.place(number, count), "the number of factories is missing.")
        factories = only_count if count is None else _number(grid, number, count)
        if not isinstance(factories, int):
            raise Fault(grid.place(number, count), "give a whole number of factories.")
        yield grid.place(number), PublishedValue(instance, factories, _number(grid, number, value))


def _number(grid: Grid, row: int, column: int) -> Time:
    text = cell_text(grid.rows[row][column]).rstrip("*")  # A star often marks a best value.
    if re.fullmatch(r"\d{1,3}(,\d{3})+", text):
        raise Fault(
            grid.place(row, column), f"{text} can be read in two ways. Leave out the comma."
        )
    try:
        return as_time(float(text.replace(",", ".")), "the value", signed=True)
    except ValueError:
        raise Fault(grid.place(row, column), f"{text!r} is not a number.") from None


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", header.casefold())
