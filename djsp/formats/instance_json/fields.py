"""The fields that each object of an instance may have, and the values that several share."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from ...model import Clock, InputError
from ..dates import parse_date
from ..json_fields import note_misfits, note_unknown_fields
from ..messages import faults_at, quoted
from ..schema import field_rules
from ..source import Source
from ..unread import risk, unused

FORMAT = "djsp-instance"
LATEST_VERSION = 2
RAISE_VERSION = f'Write "version": {LATEST_VERSION}'

_PARTS = {
    "the instance": None,
    "a job": "job",
    "an operation": "operation",
    "a choice": "choice",
    "a machine": "machine",
    "a changeover": "changeover",
    "a calendar": "calendar",
    "a shift": "shift",
}
_SINCE_VERSION_2 = {
    "the instance": {"calendars", "calendar"},
    "a job": {"family", "weight", "after"},
    "an operation": {"choices", "wait", "release", "family", "pause"},
}
_RULES = {owner: field_rules("instance", part) for owner, part in _PARTS.items()}


class Fields:
    """A file that says version 1 means what it always did: later fields are named, and not used."""

    def __init__(self, source: Source, clock: Clock | None, *, version_1: bool) -> None:
        self.source = source
        self.version_1 = version_1
        self.seen: dict[str, dict[str, Any]] = {owner: {} for owner in _PARTS}
        """For each kind of object, the fields that any of them has."""
        self._clock = clock or Clock()

    def given(self, fields: Mapping[str, Any], owner: str) -> dict[str, Any]:
        """The fields that count. A null stands for the default."""
        self.seen[owner] |= fields
        later = self._later(owner)
        return {n: value for n, value in fields.items() if value is not None and n not in later}

    def note_misfits(self, fields: Mapping[str, Any], owner: str, *, but: Collection[str]) -> None:
        named = ((name, value) for name, value in fields.items() if name not in but)
        note_misfits(self.source, named, _RULES[owner], owner)

    def note_unused(self) -> None:
        for owner, names in self.seen.items():
            note_unknown_fields(self.source, names, _RULES[owner], owner)
            for name in filter(self._later(owner).__contains__, names):
                left_out = unused(f"the field {quoted(name)} of {owner}", risk(name))
                self.source.note(f"{left_out} {RAISE_VERSION} to have it read.")

    def parsed_date(self, text: str) -> datetime | None:
        return parse_date(text.strip(), lambda: self.source.options.date_order)

    def date(self, text: str, place: str) -> datetime:
        """One that the clock can turn into a time."""
        with faults_at(place):
            if (moment := self.parsed_date(text)) is None:
                raise InputError(f"{quoted(text)} is text. Give a number, unquoted, or a date.")
            self._clock.time(moment)
        return moment

    def time(self, value: Any, place: str) -> Any:
        """A date as a number. Anything else is the model's to check."""
        return self._clock.time(self.date(value, place)) if isinstance(value, str) else value

    def release(self, value: Any, place: str) -> Any:
        time = self.time(value, place)
        if isinstance(value, str) and time < 0:
            self.source.note("a release date before the origin counts as time 0.")
            return 0
        return time

    def _later(self, owner: str) -> Collection[str]:
        return _SINCE_VERSION_2.get(owner, ()) if self.version_1 else ()
