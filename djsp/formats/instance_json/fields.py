"""The fields that each object of an instance may have, and the values that several share."""

from datetime import date
from types import NoneType
from typing import Any

from ...model import Clock, InputError
from ..dates import parse_day_or_moment
from ..json_fields import note_unknown_fields, refuse_binding_fields
from ..messages import faults_at, quoted
from ..schema import field_names
from ..source import Source
from ..unread import risk, unused

FORMAT = "djsp-instance"
LATEST_VERSION = 3

_PARTS = {
    "the instance": None,
    "a job": "job",
    "an operation": "operation",
    "a choice": "choice",
    "a machine": "machine",
    "a resource": "resource",
    "a changeover": "changeover",
    "a calendar": "calendar",
    "a shift": "shift",
}
_FIRST_VERSION = {
    "the instance": dict.fromkeys(["calendars", "calendar"], 2)
    | dict.fromkeys(["objective", "time_zone", "permutation", "resources"], 3),
    "a job": dict.fromkeys(["family", "weight", "after"], 2)
    | dict.fromkeys(["deadline", "product", "quantity", "steps"], 3),
    "an operation": dict.fromkeys(["choices", "wait", "release", "family", "pause"], 2)
    | dict.fromkeys(["needs", "max_wait"], 3),
    "a choice": {"needs": 3},
}
"""The version that brought each field that version 1 lacks."""
_SPELLINGS = {
    **dict.fromkeys(
        ["operator", "tool", "needs"],
        '"needs": {"NAME": 1} in an operation, and list the name under "resources"',
    ),
    "max_wait": '"max_wait" in an operation',
    "wait": '"wait" in an operation',
    "release": '"release" in a job or an operation',
    "hard_deadline": '"deadline" in a job',
    "after": '"after" in a job',
    "changeover": '"changeovers" in a machine',
    "calendar": '"calendars" in the instance, and name one as "calendar"',
}
"""How this format states what an unknown field seems to."""
_FIELDS = {owner: field_names("instance", part) for owner, part in _PARTS.items()}


class Fields:
    """Reads the fields of one document as its version defines them.

    A file that states a version means what it always did: later fields are not used, and are
    judged as unknown ones are. A file that states none is read as the latest.
    """

    def __init__(self, source: Source, version: int | None) -> None:
        self.source = source
        self.version = version or LATEST_VERSION
        self.seen: dict[str, dict[str, Any]] = {owner: {} for owner in _PARTS}
        """For each kind of object, the fields of those that have an unusual one."""
        self._later = {
            owner: {n: v for n, v in _FIRST_VERSION.get(owner, {}).items() if v > self.version}
            for owner in _PARTS
        }
        # Files of version 1 with fields of version 2 have always been read, with a warning.
        self._harmless = {
            owner: {name for name in _FIELDS[owner] if self._later[owner].get(name) != 3}
            for owner in _PARTS
        }
        self._current = {owner: set(_FIELDS[owner]) - self._later[owner].keys() for owner in _PARTS}
        self.clock = Clock()
        self.has_shifts = False
        """The reader sets the clock and this once it knows them."""

    def given(self, fields: dict[str, Any], owner: str, place: str) -> dict[str, Any]:
        """The fields that count. A null stands for the default."""
        if fields.keys() <= self._current[owner] and NoneType not in map(type, fields.values()):
            return fields
        self.seen[owner] |= fields
        refuse_binding_fields(self.source, fields, self._harmless[owner], place, self._advice)
        later = self._later[owner]
        return {n: value for n, value in fields.items() if value is not None and n not in later}

    def _advice(self, name: str, likely: str) -> str:
        """Say how to have a field read. `likely` is what it seems to stand for."""
        if any(name in later for later in self._later.values()):
            return f' Write "version": {LATEST_VERSION} to have it read.'
        return f" Write {_SPELLINGS[likely]}." if likely in _SPELLINGS else ""

    def note_unused(self) -> None:
        for owner, names in self.seen.items():
            note_unknown_fields(self.source, names, _FIELDS[owner], owner)
            for name in filter(self._later[owner].__contains__, names):
                left_out = unused(f"the field {quoted(name)} of {owner}", risk(name))
                version = self._later[owner][name]
                self.source.note(f'{left_out} Write "version": {version} to have it read.')

    def parsed_date(self, text: str) -> date | None:
        return parse_day_or_moment(text.strip(), lambda: self.source.options.date_order)

    def date(self, text: str, place: str) -> date:
        """Read a date that the clock can turn into a time."""
        with faults_at(place):
            if (moment := self.parsed_date(text)) is None:
                raise InputError(f"{quoted(text)} is text. Give a number, unquoted, or a date.")
            self.clock.time(moment)
            if self.has_shifts:
                self.clock.check_offset(moment)
        return moment

    def due(self, value: Any, place: str) -> Any:
        """A due date without a time of day is the day's end, but was its start up to version 2."""
        if not isinstance(value, str):
            return value
        moment = self.date(value, place)
        return self.clock.end_of(moment) if self.version >= 3 else self.clock.time(moment)

    def release(self, value: Any, place: str) -> Any:
        if not isinstance(value, str):
            return value
        if (time := self.clock.time(self.date(value, place))) < 0:
            self.source.note("a release date before the origin counts as time 0.")
        return max(time, 0)
