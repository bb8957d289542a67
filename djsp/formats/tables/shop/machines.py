"""A shop's machines: their names, how many there are, and the cells that refer to them."""

import re
from collections.abc import Iterable
from typing import TypeAlias

from ....model import Label
from ...labels import spelling, suggestion, typed
from ...messages import quoted
from ...source import Source
from ..records import Record, Records
from ..words import EVERY
from .counts import Counts
from .routings import Routing

_TIMING = ("setup_time", "cleanup_time", "efficiency", "pieces_per_cycle")

Timing: TypeAlias = dict[Label | None, Record]
"""The row that says what a machine adds to a step's time, by factory or under None for all."""


class Machines:
    """Those that are listed, and those that the orders' routings use."""

    def __init__(self, source: Source, records: Records, routings: Iterable[Routing]) -> None:
        self.source, self.records = source, records
        self.counts = Counts("machine", records.factories)
        self._listed = self.counts.listed
        self._used: dict[str, Record] = {}
        """The first row of steps that names each."""
        for row in records["machines"]:
            self.counts.add_listed(row, row.machine)
        for routing in dict.fromkeys(routings):
            for row in routing.step_rows:
                for name in row.machine or ():
                    if name not in self._used:
                        self._used[name] = row
                if row.machine_count is not None:
                    for name in row.machine or ():
                        self.counts.add(row, name, row.machine_count)
        off = (row.machine for row in records["machines"] if row.active is False or row.deleted)
        self.out_of_service: set[str | None] = {n for n in off if not self.counts.most(n)}
        names = dict.fromkeys([*records.all_machines, *self._used])
        self.names = [name for name in names if name not in self.out_of_service]
        self.labels = typed(self.names)
        self._known = {*names, *records.spare_machines}
        self._wanted = set(self.names)
        self.timings = self._timings()
        if self._listed:
            self._check_list()

    def knows(self, text: str) -> bool:
        return text in self._known

    def named_by(self, row: Record) -> list[str] | None:
        """Return the machines of a row of another sheet, or None for all.

        One that has no work and is not listed is left out.
        """
        text = row.machine
        if text not in self._known and (not text or text.lower() in EVERY):
            return None
        names = [text] if text in self._known else re.split(r" ?[;,，、；] ?| or | and ", text)
        for name in (name for name in names if name not in self._known):
            hint = suggestion(name, self.names) or " Add it to the machines, or correct it."
            if re.sub(r"#\d+$", "", name) in self.names:
                hint = " A row holds for all identical machines. Give this one a name of its own."
            raise row.fault("machine", f"the machine {quoted(name)} is unknown.{hint}")
        return [name for name in names if name in self._wanted]

    def _row(self, machine: str) -> Record:
        return self._listed.get(machine) or self._used[machine]

    def _timings(self) -> dict[str | None, Timing]:
        rows = self.records["machines"]
        timed = {row.machine for row in rows if any(getattr(row, field) for field in _TIMING)}
        found: dict[str | None, Timing] = {}
        for row in (row for row in rows if row.machine in timed):
            for site in row.factory or [None]:
                first = found.setdefault(row.machine, {}).setdefault(site, row)
                for field in (
                    f for f in _TIMING if getattr(row, f) not in (None, getattr(first, f))
                ):
                    raise row.fault(
                        field, "an earlier row gives this machine another value. Keep one."
                    )
        for own in found.values():
            if None in own and len(own) > 1:  # The row for all serves the factories without one.
                own |= dict.fromkeys(set(self.records.factories) - own.keys(), own.pop(None))
        return found

    def _check_list(self) -> None:
        """A name that differs from the list's would be one more machine, in every factory."""
        spelt: dict[str, str] = {}
        for name in self.names:
            first = spelt.setdefault(spelling(name), name)
            is_vouched = name in self._listed and self.records.is_ours
            if first != name and first in self._listed and not is_vouched:
                where = self._listed[first].place("machine")
                problem = f"the machine {quoted(name)} is spelt {quoted(first)} at {where}."
                raise self._row(name).fault("machine", f"{problem} Spell it one way.")
        for name in sorted(self._used.keys() - self.records.all_machines):
            self.source.note(
                f"the machine {quoted(name)} at {self._used[name].place('machine')} is not among "
                f"the listed machines, so each factory is taken to have one."
                + suggestion(name, self._listed)
            )
        if self.records.is_ours:
            return
        homes = {
            f
            for name in self._listed
            if name in self._wanted
            for f in self.counts.factories_of(name)
        }
        for factory in (f for f in self.records.factories if f not in homes):
            self.source.note(f"the factory {quoted(factory)} has no listed machine.")
        # Each factory named once, with empty cells below it, looks like a list under headings.
        rows = self.records["machines"]
        named = [text for row in rows if (text := row.text("factory"))]
        if rows[0].text("factory") and len(set(named)) == len(named) <= len(rows) - len(named):
            empty = next(row for row in rows if not row.text("factory"))
            self.source.note(
                f"{empty.place('factory')} is empty, so that machine stands in every factory. To "
                'confirm it, write "all". Else name its factory.'
            )
