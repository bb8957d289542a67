"""The machines of a shop, and the cells of other sheets that refer to them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...messages import Fault, quoted
from ..cell_reader import CellReader
from ..cells import failure
from ..machine_cells import MachineCells, possible_names
from ..machine_counts import MachineCounts
from ..names import filled_down, spelling, suggestion
from ..sheet import Column, Columns
from .words import EVERY


class Machines:
    """Those of the `lists` and of the orders' routes. `spare` are cells of other routings."""

    def __init__(
        self,
        cells: CellReader,
        lists: Sequence[Columns],
        vouched: Sequence[str],
        column: Column,
        spare: Sequence[str],
    ) -> None:
        self.cells = cells
        self.counts = MachineCounts(cells)
        self.rows = [(table, _names(table["machine"])) for table in lists]
        """Each list, with the machine of each row."""
        self._places: dict[str, tuple[Column, int]] = {}
        for table, names in self.rows:
            self.counts.gather(table, [[name] for name in names], is_list=True)
            self._note_headings(table)
            for row, name in enumerate(names):
                self._places.setdefault(name, (table["machine"], row))
        self.listed = [*dict.fromkeys([*vouched, *self._places])]
        self.used = MachineCells(cells.source, column, self.listed, spare)
        self.names = dict.fromkeys([*self.listed, *self.used.first_cells])
        self._known = {*self.names, *(name for text in spare for name in possible_names(text))}
        self._check_spellings()
        self._note_factories_without_machines()

    def in_rows(self, columns: Columns) -> list[tuple[str, ...] | None]:
        """None for all. One that has no work and is not listed is left out."""
        if "machine" not in columns:
            return [None] * len(next(iter(columns.values())).cells)
        column = columns["machine"]
        texts = column.texts()
        found = {text: self._in_cell(column, text) for text in dict.fromkeys(texts)}
        return [found[text] for text in texts]

    def _in_cell(self, column: Column, text: str) -> tuple[str, ...] | None:
        if text not in self._known and (not text or text.lower() in EVERY):
            return None
        names = [text] if text in self._known else re.split(r" ?[;,，、；] ?| or | and ", text)
        if unknown := [name for name in names if name not in self._known]:
            hint = suggestion(unknown[0], self.names) or " Add it to the machines, or correct it."
            if re.sub(r"#\d+$", "", unknown[0]) in self.names:
                hint = " Like machines are alike in all. List this one under a name of its own."
            problem = failure(text) or f"{quoted(unknown[0])} is unknown.{hint}"
            raise Fault(column.place_of(text), f"the machine {problem}")
        return tuple(name for name in names if name in self.names)

    def _note_headings(self, columns: Columns) -> None:
        """Each factory named once, with empty cells below it, looks like a list under headings."""
        if (column := columns.get("factory")) is None or column.sheet.literal:
            return
        texts = column.texts()
        named = [text for text in texts if text]
        if named and texts[0] and len(set(named)) == len(named) <= len(texts) - len(named):
            self.cells.source.note(
                f"{column.place_of('')} is empty, so that machine stands in every factory. To "
                'confirm it, write "all". Else name its factory.'
            )

    def _check_spellings(self) -> None:
        spelt: dict[str, str] = {}
        for name in self.names if self._places else ():
            first = spelt.setdefault(spelling(name), name)
            is_vouched = name in self._places and self._places[name][0].sheet.literal
            if first != name and first in self._places and not is_vouched:
                raise Fault(
                    self._place(name),
                    f"the machine {quoted(name)} is spelt {quoted(first)} at {self._place(first)}. "
                    "Spell it one way.",
                )
            if name not in self._places and name not in self.listed:
                self.cells.source.note(
                    f"the machine {quoted(name)} at {self._place(name)} is not among the listed "
                    f"machines, so each factory is taken to have one."
                    + suggestion(name, self.listed)
                )

    def _place(self, name: str) -> str:
        if name not in self._places:
            return self.used.place(name)
        column, row = self._places[name]
        return column.place(row)

    def _note_factories_without_machines(self) -> None:
        if not self._places or any(table["machine"].sheet.literal for table, _ in self.rows):
            return
        counts = [self.counts.of(name) for name in self._places]
        for factory in self.cells.factories.labels:
            if not any(isinstance(count, int) or count[factory] for count in counts):
                self.cells.source.note(f"the factory {quoted(factory)} has no listed machine.")


def _names(column: Column) -> list[str]:
    """An empty cell continues the one above."""
    texts = column.texts()
    for text in () if column.sheet.literal else texts:
        if problem := failure(text):
            raise Fault(column.place_of(text), f"the machine {problem}")
    return filled_down(column, texts, "machine", [True] * len(texts))


def continued_owners(columns: Columns, roles: Sequence[str], cells: CellReader) -> Columns:
    """A row that leaves all these columns empty belongs to the one above, as ERPs export it."""
    owners = {role: replace(c, cells=list(c.cells)) for role, c in columns.items() if role in roles}
    named = [any(row) for row in zip(*(c.texts() for c in owners.values()), strict=True)]
    if True in named and False in named[(first := named.index(True)) :]:
        column, row = next(iter(owners.values())), named.index(False, first)
        cells.source.note(
            f"{column.place(row)} is empty, and continues the row above. For every machine, write "
            '"all".'
        )
        for row in (row for row in range(first, len(named)) if not named[row]):
            for column in owners.values():
                column.cells[row] = column.cells[row - 1]
    return columns | owners
