"""One input on its way through a reader, with what has been learnt of it so far."""

import re
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from pathlib import PurePath
from typing import Any

from ..model import Clock, DjspWarning, InputError
from ..model.clock import find_zone
from ..model.collecting import collector_paused
from .decoding import decode
from .json_text import parse_json
from .messages import Fault, listed, quoted
from .options import ReadOptions
from .other_formats import other_format

ZIP_MARK = b"PK\x03\x04"

_XLS_MARK = b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r"\s*(?://.*\n\s*)*[\[{]\s*(?:[\[\]{}\"'/]|-?\d+\s*[,\]]|$)")
_MOST_NAMES_LISTED = 200


class Source:
    """A file's bytes, or a Python value in their place. `member` is what follows `file#`."""

    def __init__(
        self, name: str, options: ReadOptions, data: bytes = b"", member: str | None = None
    ) -> None:
        self.name = name
        self.options = options
        self.data = data
        self.member = member
        self.stem = PurePath(name).stem if data else ""
        self.suffix = PurePath(name).suffix.lower()
        self.facts: dict[str, str] = {}
        self.columns: dict[str, str] = {}
        self.planned_jobs: Callable[[], Collection[str]] = tuple
        """This gives the jobs of the plan that an order book is read for, which it may name."""
        self.jobs_as_named = False
        """Whether a schedule's job numbers are taken as they stand, and never as off by one."""
        self._notes: dict[str, str] = {}
        self._guessed_encoding = ""

    @cached_property
    def text(self) -> str:
        text, self.facts["encoding"], guessed = decode(self.data, self.options.encoding)
        if guessed:
            self._guessed_encoding = f" (read as {self.facts['encoding']})"
            word = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
            self.note(
                f"it is not UTF-8 and was read as {self.facts['encoding']}, which gives "
                f"{quoted(word[0] if word else '')}. If that is wrong, give --encoding."
            )
        if not text or text.isspace():
            raise InputError("the file is empty.")
        return text

    @cached_property
    def document(self) -> Any:
        """The parsed JSON, unless a Python value has been put in its place."""
        return parse_json(self.text)

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((ZIP_MARK, _XLS_MARK))

    @cached_property
    def is_json(self) -> bool:
        if not self.data:
            return True
        stated = self.suffix == ".json" and self.text.lstrip()[:1] in "[{"
        return stated or _JSON_START.match(self.text) is not None

    def note(self, text: str, about: str = "") -> None:
        """Keep a warning for the end. Of those `about` one matter, only the first is given."""
        self._notes.setdefault(about or text, text)

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Make notes of the model's warnings, so that they get the source's name."""
        with warnings.catch_warnings(record=True, action="always", category=DjspWarning) as caught:
            yield
        for warning in caught:
            self.note(str(warning.message))

    def choose(self, names: Sequence[str]) -> int:
        """The index of the instance that `file#name` or `file#3` asks for."""
        member, self.member = self.member, None
        if not names:
            raise InputError("it holds no instance.")
        if member is None and len(names) == 1:
            return 0
        spellings = [name.casefold() for name in names]
        if member is not None and spellings.count(member.casefold()) == 1:
            index = spellings.index(member.casefold())
        elif member and re.fullmatch(r"[0-9]{1,9}", member) and 1 <= int(member) <= len(names):
            index = int(member) - 1
        else:
            found = "" if member is None else f", and {quoted(member)} is not one of them"
            named = f", or by name: {listed(names, _MOST_NAMES_LISTED)}" if all(names) else ""
            raise InputError(
                f"it holds {len(names)} instance{'s' * (len(names) > 1)}{found}. Choose one as "
                f"{self.name}#1, up to #{len(names)}{named}."
            )
        self.stem = names[index] or f"{self.stem}#{index + 1}"
        self.facts["chosen"] = f"{index + 1} of {len(names)}"
        return index

    def clock(
        self,
        unit: str | None = None,
        origin: datetime | None = None,
        default: str | None = None,
        zone: str | None = None,
    ) -> Clock | None:
        """The options' clock, completed by the one that the file states."""
        asked = self.options.time_unit
        if unit and asked and unit != asked:
            raise InputError(f"its times are in {unit}, not {asked}. Leave out --time-unit.")
        if origin and self.options.origin not in (None, origin):
            self.note(f"--origin replaces its origin of {origin.isoformat()}.")
        unit, origin = asked or unit, self.options.origin or origin
        if zone and self.options.time_zone not in (None, find_zone(zone).key):
            self.note(f"--time-zone replaces its time zone of {zone}.")
        zone = self.options.time_zone or zone
        if unit is None and origin is None and default is None and zone is None:
            return None
        if unit is None and default is None:
            self.note("times are taken to be minutes. Give --time-unit to say so, or otherwise.")
        return Clock(unit or default or "minutes", origin, zone)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Put the source's name on errors, and issue the notes once all has gone well."""
        try:
            with collector_paused():
                yield
        except InputError as error:
            if foreign := other_format(self.data, self.suffix):
                raise InputError(f"{self.name}: {foreign}.") from None
            joint = ", " if isinstance(error, Fault) else ": "
            raise InputError(f"{self.name}{self._guessed_encoding}{joint}{error}") from None
        except MemoryError:
            raise InputError(f"{self.name} is too large for the memory at hand.") from None
        for note in self._notes.values():
            warnings.warn(f"{self.name}: {note}", DjspWarning, stacklevel=5)
