"""The calendar of each machine and resource in each factory, with its shifts and closed time."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import time, timedelta
from itertools import count, product
from typing import NamedTuple, TypeAlias

from ....model import Calendar, Instance, Label, Resource, Shift, Time
from ....model.calendars import WEEKDAYS
from ...labels import suggestion
from ...messages import Fault, listed, quoted
from ...source import Source
from ...text.rows import NUMBER
from ...unread import column_option
from ..records import Record, Records
from ..records.shifts import written_days
from ..words import ALWAYS, EVERY
from .machines import Machines
from .resources import Resources

Names: TypeAlias = str | Mapping[Label, str] | None
"""A calendar's name, or one for each factory."""
Opening: TypeAlias = Shift | str
"""A shift, or `ALWAYS`."""


class Held(NamedTuple):
    """This is a resource's name, which a machine may have too."""

    name: str

    def __str__(self) -> str:
        return self.name


Owner: TypeAlias = str | Held
"""A machine or a resource."""


class _Scope(NamedTuple):
    """Where a row holds: wherever all that it names is true."""

    calendar: str | None = None
    owner: Owner | None = None
    factory: Label | None = None


class Calendars:
    def __init__(
        self, source: Source, records: Records, machines: Machines, resources: Resources
    ) -> None:
        self.source, self.machines, self.resources = source, machines, resources
        self.clock, self.factories = records.clock, records.factories
        self._assigned: dict[Owner | None, dict[Label | None, str]] = {}
        """By owner and factory. None stands for the others."""
        self._asked: dict[str, str] = {}
        """The first cell that assigns each calendar."""
        self._shifts: dict[_Scope, list[Opening]] = {}
        self._closed: dict[_Scope, list[tuple[Time, Time]]] = {}
        self._places: dict[_Scope, str] = {}
        for row in (*records["settings"], *records["machines"]):
            self._assign(row, row.machine)
        for row in records["resources"]:
            for name in resources.named_by(row, "resource"):
                self._assign(row, Held(name))
        for row in records["shifts"]:
            if row.calendar and row.calendar not in self._asked and resources.knows(row.calendar):
                for name in resources.named_by(row, "calendar"):  # A roster lists people by name.
                    self._assign(row.replace(factory=None), Held(name))
            for scope in self._scopes(row):
                self._shifts.setdefault(scope, []).extend(
                    [] if row.active is False else [_opening(row)]
                )
        for row in records["closed"]:
            for scope in self._scopes(row):
                self._closed.setdefault(scope, []).append(self._period(row))
        self._check_names(any("calendar" in row.table for row in records["machines"]))
        named = [scope for scope in self._places if scope.calendar and scope[1:] == (None, None)]
        self.by_name = {str(scope.calendar): self._calendar([[scope]]) for scope in named}
        self.usual = self._stated(None)
        self._homes: dict[Owner, list[Label]] = {
            **{name: machines.counts.factories_of(name) for name in machines.names},
            **{Held(name): resources.counts.factories_of(name) for name in resources.names},
        }
        self.own = {owner: self._stated(owner) for owner in self._homes}
        if len(named) < len(self._places):
            self._combine()

    def _assign(self, row: Record, owner: Owner | None) -> None:
        for site in () if row.calendar is None else row.factory or [None]:
            self._asked.setdefault(row.calendar, row.place("calendar"))
            own = self._assigned.setdefault(owner, {})
            if own.setdefault(site, row.calendar) != row.calendar:
                raise row.fault("calendar", "an earlier row names another calendar. Keep one.")

    def _owners(self, row: Record) -> Sequence[Owner] | None:
        """Return those that a row names, or None for all. Its "machine" may be a resource."""
        if row.resource and row.machine:
            option = column_option(f"{row.table.grid.name}.{row.table['resource'].header}", "-")
            problem = f"the row names a machine too. Give each its own row, or give {option}."
            raise row.fault("resource", problem)
        is_held = (
            row.machine
            and not self.machines.knows(row.machine)
            and self.resources.knows(row.machine)
        )
        if not (row.resource or is_held):
            return self.machines.named_by(row)
        return list(map(Held, self.resources.named_by(row, "machine" if is_held else "resource")))

    def _scopes(self, row: Record) -> list[_Scope]:
        name, owners = row.calendar, self._owners(row)
        is_local = owners is not None or row.factory is not None
        means_all = str(name).lower() in EVERY and not row.table.grid.literal
        if name not in self._asked and (is_local or means_all):
            name = None  # Beside a machine it only says what the shift is called.
        places = product([None] if owners is None else owners, row.factory or [None])
        scopes = [_Scope(name, *place) for place in places]
        for scope in scopes:
            self._places.setdefault(scope, row.place("calendar"))
        return scopes

    def _period(self, row: Record) -> tuple[Time, Time]:
        start, end, first = row.closed_from, row.closed_to, row.text("closed_from")
        if start is None:
            raise row.fault("closed_from", "the closed period has no start. Give one.")
        if re.fullmatch(r"\d\d?:\d\d(?::\d\d)?", first):
            raise row.fault(
                "closed_from", "give a date too. A daily break is a gap between shifts."
            )
        is_date = not NUMBER.fullmatch(first) or float(first.replace(",", ".")) != start
        if end in (None, start) and is_date:
            if row.text("closed_to") in ("", first):
                end = self._end_of_day(start) or end
            elif end == start:  # Its last day is the one before its first.
                end = start - 1
        if end is None or end < start:
            problem = "has no end" if end is None else "ends before it starts"
            raise row.fault("closed_to", f"the closed period {problem}. Give its end.")
        return start, end

    def _end_of_day(self, start: Time) -> Time | None:
        """A midnight alone closes its whole day."""
        if self.clock is None or self.clock.origin is None:
            return None
        moment = self.clock.moment(start) + timedelta(milliseconds=1)
        is_midnight = moment.time() < time(0, 0, 1)
        return self.clock.end_of(moment.date()) if is_midnight else None

    def _check_names(self, can_be_assigned: bool) -> None:
        defined = {str(s.calendar): s for s in reversed(self._places) if s.calendar is not None}
        for name, place in self._asked.items():
            if name not in defined:
                advice = suggestion(name, defined) or " Give it shifts, or empty the cell."
                raise Fault(place, f"the calendar {quoted(name)} is unknown.{advice}")
        if len(defined) == 1 and not self._asked and not can_be_assigned:
            (name,) = defined
            self._assigned[None] = {None: name}
            self.source.note(f"the only calendar, {quoted(name)}, is taken for every machine.")
            return
        for name, scope in defined.items():
            if name in self._asked:
                continue
            problem = f"no machine has the calendar {quoted(name)}.{suggestion(name, self._asked)}"
            advice = 'Name it in a column "calendar" of the sheet Machines.'
            if not (can_be_assigned or self._asked):
                raise Fault(self._places[scope], f"{problem} {advice}")
            self.source.note(f"{self._places[scope]}: {problem} {advice}")

    def _stated(self, owner: Owner | None) -> Names:
        own = self._assigned.get(owner, {})
        if not own.keys() - {None}:
            return own.get(None)
        names = {f: own.get(f, own.get(None)) for f in self.factories}
        return {factory: name for factory, name in names.items() if name is not None}

    def _combine(self) -> None:
        """Rows for an owner, a factory or everywhere need a calendar for each mix of them."""
        self.by_name = {name: c for name, c in self.by_name.items() if name not in self._asked}
        mixes: dict[tuple[tuple[_Scope, ...], ...], str] = {}
        own: dict[Owner, dict[Label, str | None]] = {}
        for owner, factories in self._homes.items():
            for factory in factories:
                levels = self._levels(owner, factory)
                if any(levels) and levels not in mixes:
                    mixes[levels] = self._add(levels)
                own.setdefault(owner, {})[factory] = mixes.get(levels)
        used = {scope for levels in mixes for level in levels for scope in level}
        for scope, place in self._places.items():
            if scope not in used and scope[1:] != (None, None):
                self.source.note(f"{place}: no machine fits all that the row names.")
        everywhere = {name for names in own.values() for name in names.values()}
        self.usual = everywhere.pop() if len(everywhere) == 1 else None
        self.own = {m: None if self.usual else _simplest(names) for m, names in own.items()}

    def _levels(self, owner: Owner, factory: Label) -> tuple[tuple[_Scope, ...], ...]:
        """Return the rows that hold there: the owner's own, its factory's, and everyone's."""
        stated = [self._assigned.get(one, {}) for one in (owner, None)]
        own, usual = (names.get(factory, names.get(None)) for names in stated)
        name = own or usual
        levels: list[list[_Scope]] = [[], [], []]
        for fields in product(dict.fromkeys([name, None]), [None, owner], [None, factory]):
            if (scope := _Scope(*fields)) in self._places:
                is_own = scope.owner is not None or bool(scope.calendar and own)
                levels[0 if is_own else 2 if scope == _Scope() else 1].append(scope)
        return tuple(map(tuple, levels))

    def _add(self, levels: Sequence[Sequence[_Scope]]) -> str:
        parts = (part for level in levels for scope in level for part in scope if part is not None)
        stem = " + ".join(map(str, dict.fromkeys(parts))) or "everywhere"
        names = (f"{stem} ({number})" if number > 1 else stem for number in count(1))
        name = next(name for name in names if name not in self.by_name)
        self.by_name[name] = self._calendar(levels)
        return name

    def _calendar(self, levels: Sequence[Sequence[_Scope]]) -> Calendar:
        """A level's weekly shifts replace the wider ones, or add days. Dates all count."""
        shifts: list[Opening] = []
        for level in reversed(levels):
            rows = [row for scope in level for row in self._shifts.get(scope, ())]
            if self._replaces(level, _weekdays(rows), _weekdays(shifts)):
                shifts = list(filter(_is_dated, shifts))
            shifts = rows + shifts
        scopes = [scope for level in levels for scope in level]
        closed = [period for scope in scopes for period in self._closed.get(scope, ())]
        is_open = ALWAYS in shifts or self._shifts.keys().isdisjoint(scopes)
        return Calendar(None if is_open else [s for s in shifts if isinstance(s, Shift)], closed)

    def _replaces(self, level: Sequence[_Scope], own: set[str], wider: set[str]) -> bool:
        """A row for one day must not take the rest of the week away."""
        if not own or not wider:
            return False
        weekly = [scope for scope in level if _weekdays(self._shifts.get(scope, ()))]
        if 2 * len(own & wider) > len(wider) or any(scope.calendar for scope in weekly):
            return True
        scope = weekly[0]
        who = quoted(scope.factory if scope.owner is None else scope.owner)
        ours, theirs = (written_days(tuple(d for d in WEEKDAYS if d in s)) for s in (own, wider))
        alone = f"If it works on {ours} only, give it a calendar of its own."
        if own & wider:
            raise Fault(
                self._places[scope],
                f"{who} has shifts for {ours}, and the others for {theirs}. If it works on their "
                f"days too, list its whole week. {alone}",
            )
        self.source.note(f"{who} is taken to work on {ours} as well as {theirs}. {alone}")
        return False

    def note_shifts_of_tools(self, instance: Instance) -> None:
        """A tool that gets everyone's shifts holds up a machine that works longer."""

        def shifts(one: Label | Resource, factory: Label) -> object:
            name = instance.calendar_of(one, factory)
            return name and instance.calendars[name].shifts

        stated = {*self._assigned, *(scope.owner for scope in self._shifts)}
        stated.update(map(Held, self.resources.operators))
        tools = [one for one in instance.resources if Held(str(one.name)) not in stated]
        for factory in instance.factories if tools else ():
            usual = shifts(tools[0], factory)
            if usual and any(shifts(machine, factory) != usual for machine in instance.machines):
                self.source.note(
                    f"the usual shifts hold for {listed(one.name for one in tools)} too, even on a "
                    'machine that works others. Else write "always" as their days.',
                    about="shifts of tools",
                )

    def note_always_open(self, instance: Instance) -> None:
        """Beside machines that work shifts, one without any is more often a slip than meant.

        Tools have no hours of their own, so a resource is named only if it is an operator.
        """
        always = {
            str(name)
            for scope, rows in self._shifts.items()
            if ALWAYS in rows
            for name in (scope.calendar, scope.owner)
            if name is not None
        }
        people = [one for one in instance.resources if str(one.name) in self.resources.operators]
        found: dict[Label, None] = {}
        for group in ([*map(instance.machine, instance.machines)], people):
            unstated, has_shifts = [], group is not people and not instance.resources
            for one, factory in product(group, instance.factories):
                name = instance.calendar_of(one, factory)
                if name is not None and instance.calendars[name].shifts is not None:
                    has_shifts = True
                elif one.count_in(factory) and always.isdisjoint(
                    [str(one.name), *(name or "").split(" + ")]
                ):
                    unstated.append(one.name)
            found |= dict.fromkeys(unstated if has_shifts else ())
        if found:
            self.source.note(
                f"no shift is given for {listed(found)}, so the plan works there round the clock. "
                'Give each a calendar or shifts. If it is meant, write "always" as their days.'
            )


def _opening(row: Record) -> Opening:
    if row.days == ALWAYS and row.shift_from is None and row.shift_to is None:
        return ALWAYS
    for field in ("shift_from", "shift_to"):
        if getattr(row, field) is None:
            raise row.fault(field, "it is empty. Write a shift's start and end like 06:30.")
    return Shift(WEEKDAYS if row.days in (None, ALWAYS) else row.days, row.shift_from, row.shift_to)


def _weekdays(rows: Iterable[Opening]) -> set[str]:
    days = (day for row in rows for day in (row.days if isinstance(row, Shift) else WEEKDAYS))
    return {day for day in days if isinstance(day, str)}


def _is_dated(opening: Opening) -> bool:
    return isinstance(opening, Shift) and not any(isinstance(day, str) for day in opening.days)


def _simplest(names: Mapping[Label, str | None]) -> Names:
    if len(distinct := set(names.values())) == 1:
        return distinct.pop()
    return {factory: name for factory, name in names.items() if name is not None}
