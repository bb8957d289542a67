"""Stage 4: from cells to typed records. The type of a field chooses the parser of its cells."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ....model import Clock, InputError, Label
from ....model.clock import find_zone
from ....model.objectives import OBJECTIVES, Objective
from ...dates import CLOCK_UNITS, unit_named
from ...labels import spelling
from ...messages import listed, quoted
from ...options import as_origin
from ...source import Source
from ..cells import split_names
from ..columns import Column, Table, named_columns
from ..fields import BY_FACTORY, TIMES, Field
from ..headers import header_key
from ..kinds import Kind
from ..layouts import Book
from ..words import NO, UNMARKED, YES
from . import labels, shifts
from .factories import Factories
from .lost_dates import serial_date
from .machine_cells import MachineCells, possible_names
from .need_cells import NeedCells
from .record import Record, Records
from .times import Times

__all__ = ["Record", "Records", "read_records"]

_Value = TypeVar("_Value")


def read_records(source: Source, book: Book) -> Records:
    reader = _Reader(source, book)
    by_kind: dict[str, list[Record]] = {}
    for kind, table in book.tables:
        by_kind.setdefault(kind.name, []).extend(reader.records(kind, table))
    clock = reader.clock
    return Records(
        by_kind,
        clock,
        reader.factories.labels,
        reader.setting("objective", _objective),
        bool(reader.setting("permutation", _yes_or_no)),
        reader.all_machines,
        book.closed_jobs,
        {name for text in reader.routed for name in possible_names(text)},
        {
            spelling(name)
            for column in book.needs
            for text in column.distinct
            for name in possible_names(text)
        },
        {name for f in ("routing", "product", "family") for name in _texts(book.routings, f)},
        any(table.grid.literal for _, table in book.tables),
        reader.times.odd_offset(clock) if clock else None,
    )


class _Reader:
    """What the cells of all a shop's tables share: the clock, the decimal mark and the names."""

    def __init__(self, source: Source, book: Book) -> None:
        self.source, self.tables = source, [table for _, table in book.tables]
        self.routed = _texts(book.routings, "machine")
        lists = [table for kind, table in book.tables if kind.name == "machines"]
        self.all_machines = [*_texts(self.tables, "all_machines"), *_texts(lists, "machine")]
        lists = [table for kind, table in book.tables if kind.name == "resources"]
        skills = (name for text in _texts(lists, "skills") for name in split_names(text))
        self.resources = [*_texts(lists, "resource"), *skills]
        # Shifts and closed periods may only refer to factories that the other tables name.
        naming = (t for kind, t in book.tables if kind.name not in ("shifts", "closed"))
        self.factories = Factories(source, list(naming))
        fields = {c: kind.field(n) for kind, t in book.tables for n, c in t.columns.items()}
        options = source.options
        unit = self.setting("time_unit", unit_named)
        origin = self.setting(
            "origin", lambda text: as_origin(serial_date(text) or text, options.date_order)
        )
        self.times = Times(source, fields, options.time_unit or unit, options.origin or origin)
        # No clock counts weeks or milliseconds. They stay as they are unless dates need one.
        units = dict(CLOCK_UNITS)
        if origin or options.origin:
            units |= {"weeks": "days", "milliseconds": "seconds"}
        if any(kind.unit == "seconds" for kind, _ in book.tables):  # Nobody plans in seconds.
            units["seconds"] = "minutes"
        zone = self.setting("time_zone", lambda text: find_zone(text).key)
        self.clock: Clock | None = source.clock(
            unit, origin, units.get(self.times.unit or ""), zone
        )
        if self.times.unit:
            source.facts["times in"] = self.clock.unit if self.clock else self.times.unit

    def setting(self, field: str, parse: Callable[[str], _Value]) -> _Value | None:
        """Return the one value that holds for the whole shop, whichever tables state it."""
        found = None
        for column in (table[field] for table in self.tables if field in table):
            for text in column.distinct:
                try:
                    value = parse(text)
                except InputError as error:
                    raise column.fault(text, str(error)) from None
                if found not in (None, value):
                    problem = (
                        f"found both {listed([found, text])}. It takes one value for the shop."
                    )
                    raise column.fault(text, problem)
                found = value
        return found

    def records(self, kind: Kind, table: Table) -> list[Record]:
        values = {
            name: self._values(kind, table, kind.field(name), column)
            for name, column in table.columns.items()
            if kind.field(name).levels != "shop"
        }
        for field in BY_FACTORY:
            if names := [name for name in values if name.startswith(f"{field}:")]:
                own = {self.factories.of_column(n, table[n]): values.pop(n) for n in names}
                values[field] = self._by_factory(values.get(field) or [None] * len(table.rows), own)
        if "operation" in table:
            values["step_name"] = labels.step_names(table["operation"], values.get("step_name"))
        records = [Record(kind, table, row) for row in range(len(table.rows))]
        for field, column in values.items():
            for record, value in zip(records, column, strict=True):
                if value is not None:
                    setattr(record, field, value)
        return records

    def _values(self, kind: Kind, table: Table, field: Field, column: Column) -> Sequence[Any]:
        source = self.source
        if field.type in TIMES:
            return self.times.values(column, self.clock)
        if field.type == "machines" and kind.name in ("routes", "routings"):
            return MachineCells(source, column, self.all_machines, self.routed).by_row()
        if field.type == "needs":
            cells = NeedCells(source, column, field.name, self.resources)
            is_chosen = bool(named_columns(source, {field.name: {}}))
            return cells.by_row(table.columns.get("machine"), is_chosen)
        parsers: dict[str, Callable[[], Sequence[Any]]] = {
            "number": lambda: self.times.numbers(column),
            "signed number": lambda: self.times.numbers(column),
            "percent": lambda: self.times.shares(column),
            "date": lambda: self.times.dates(column),
            "factories": lambda: self.factories.in_cells(column),
            "job": lambda: labels.job_names(source, column),
            "name": lambda: labels.names(column, field),
            "machines": lambda: labels.names(column, field),
            "text": lambda: column.each(str),
            "step": lambda: labels.step_numbers(column),
            "flag": lambda: labels.flags(column),
            "mark": lambda: column.each(lambda text: text.lower() not in UNMARKED),
            "days": lambda: shifts.days(column, source.options.date_order),
            "time of day": lambda: shifts.times_of_day(column, any_decimals=False),
            "hour": lambda: shifts.times_of_day(column, any_decimals=True),
        }
        return parsers[field.type]()

    def _by_factory(self, usual: Sequence[Any], own: dict[Label, Sequence[Any]]) -> list[Any]:
        """Merge a column for each factory with the one that serves those which have no time."""
        merged = []
        for time, *times in zip(usual, *own.values(), strict=True):
            given = {
                factory: one for factory, one in zip(own, times, strict=True) if one is not None
            }
            others = {} if time is None else dict.fromkeys(self.factories.labels, time)
            merged.append(others | given if given else time)
        return merged


def _texts(tables: Sequence[Table], field: str) -> list[str]:
    return [*dict.fromkeys(text for t in tables if field in t for text in t[field].distinct)]


def _yes_or_no(text: str) -> bool:
    if text.lower() not in YES | NO:
        raise InputError(f"found {quoted(text)}. Give yes or no.")
    return text.lower() in YES


def _objective(text: str) -> Objective:
    for name, measure in OBJECTIVES.items():
        if header_key(text) in (header_key(name), header_key(measure.name)):
            return name
    raise InputError(
        f"the objective {quoted(text)} is unknown. Use one of {', '.join(OBJECTIVES)}."
    )
