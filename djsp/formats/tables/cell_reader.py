"""What the cells of all a shop's tables share: the clock, the decimal mark and the factories."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

from ...model import InputError, Label, Time
from ...model.clock import find_zone
from ...model.objectives import OBJECTIVES, Objective
from ..dates import CLOCK_UNITS, unit_named
from ..messages import Fault, quoted
from ..options import as_origin
from ..source import Source
from .factories import Factories
from .headers import header_key
from .sheet import Columns
from .times import Times
from .vocabulary import LENGTHS, MOMENTS

Duration: TypeAlias = Time | Mapping[Label, Time]
_Value = TypeVar("_Value")

_TIME_ROLES = (*LENGTHS, *MOMENTS, "delivery")
_SIGNED_ROLES = ("due", "closed_from", "closed_to")
_NUMBER_ROLES = ("quantity", "base_quantity", "weight", "machine_count")
_NEAREST_UNITS = {"weeks": "days", "milliseconds": "seconds"}


class CellReader:
    """The factories are those of `tables`. `others` may only refer to them."""

    def __init__(
        self, source: Source, tables: Sequence[Columns], others: Sequence[Columns] = ()
    ) -> None:
        self.source = source
        unit = _setting(tables, "time_unit", unit_named)
        origin = _setting(tables, "origin", lambda text: as_origin(text, source.options.date_order))
        zone = _setting(tables, "time_zone", lambda text: find_zone(text).key)
        roles = {c: r.partition(":")[0] for table in [*tables, *others] for r, c in table.items()}
        self._times = Times(
            source,
            {column: role for column, role in roles.items() if role in _TIME_ROLES},
            source.options.time_unit or unit,
            [column for column, role in roles.items() if role in _NUMBER_ROLES],
            source.options.origin or origin,
        )
        # No clock counts weeks or milliseconds. They stay as they are unless dates need one.
        units = CLOCK_UNITS | (_NEAREST_UNITS if origin or source.options.origin else {})
        self.clock = source.clock(unit, origin, units.get(self._times.unit or ""))
        if zone and self.clock and not self.clock.zone:
            self.clock = replace(self.clock, zone=zone)
        if self._times.unit:
            source.facts["times in"] = self.clock.unit if self.clock else self._times.unit
        self.factories = Factories(source, tables)
        self.objective = _setting(tables, "objective", _objective)

    def check_offsets(self) -> None:
        """For a shop with shifts."""
        if self.clock and self.clock.origin and not self.clock.zone:
            self._times.check_offsets(self.clock.origin)

    def times(self, columns: Columns, role: str) -> list[Time | None]:
        """In the shop's unit, with None for an empty cell. Without the column, all are empty."""
        if role not in columns:
            return _empty(columns)
        return self._times.values(columns[role], self.clock, signed=role in _SIGNED_ROLES)

    def numbers(self, columns: Columns, role: str) -> list[Time | None]:
        return self._times.numbers(columns[role], role) if role in columns else _empty(columns)

    def sites(self, columns: Columns) -> list[tuple[Label, ...] | None]:
        """The factories where each row applies, with None for all."""
        if "factory" not in columns:
            return _empty(columns)
        return self.factories.in_cells(columns["factory"])

    def by_factory(
        self, usual: Time | None, own: Iterable[tuple[Any, Time | None]]
    ) -> Duration | None:
        """The `usual` time serves the factories that have none of their `own`."""
        given = {factory: time for factory, time in own if time is not None}
        if not given:
            return usual
        return given if usual is None else dict.fromkeys(self.factories.labels, usual) | given


def _objective(text: str) -> Objective:
    for name, measure in OBJECTIVES.items():
        if header_key(text) in (header_key(name), header_key(measure.name)):
            return name
    raise InputError(
        f"the objective {quoted(text)} is unknown. Use one of {', '.join(OBJECTIVES)}."
    )


def _empty(columns: Columns) -> list[Any]:
    return [None] * len(next(iter(columns.values())).cells)


def _setting(tables: Sequence[Columns], role: str, parse: Callable[[str], _Value]) -> _Value | None:
    """The one value that holds for the whole shop, whichever tables state it."""
    found = None
    for column in (table[role] for table in tables if role in table):
        if text := column.setting():
            try:
                value = parse(text)
            except InputError as error:
                raise Fault(column.place_of(text), str(error)) from None
            if found not in (None, value):
                raise Fault(column.place_of(text), f"{found} is stated elsewhere. Keep one.")
            found = value
    return found
