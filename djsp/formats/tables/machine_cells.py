"""What a cell in the column of machines names: one machine, a choice of several, or none."""

import json
import re
from collections.abc import Collection
from contextlib import suppress
from string import digits

from ..labels import loosely, note_twins
from ..messages import Fault, listed, quoted
from ..source import Source
from .cells import failure
from .headers import parse_header
from .names import check_name, spelling
from .sheet import Column
from .vocabulary import CHOICE_HEADERS, LATER_HEADERS, NO_MACHINE, UNDECIDED

_OR = re.compile(
    r"(?<=\S),? [(/]?(?:(?:and/|und/)?(?:or|oder)|ou|или|o\.|bzw\.?|alt[.:]+) (?=\S)"
    r"|(?<=\S) ?(?:或者?|または) ?(?=\S)",
    re.IGNORECASE,
)
_AND = re.compile(r"[+&]| and | und ")
_SEPARATOR = re.compile(rf"[;,|/\\、，；\n]| of? |(?<=\d) (?=[^\W\d]+\d)|{_AND.pattern}")
_ALIKE = re.compile(
    r"\d+(?: ?[;,|、，；] ?\d+)+"
    r"|(\D+)(?:\d+|\b[a-z])(?: ?(?:[;,|/、，；]| of? ) ?\1(?:\d+|[a-z]))+",
    re.IGNORECASE,
)
_WITHOUT = re.compile(
    r"(?:no|without|keine?|ohne) (?:machine|maschine|resource)|[-–—._ ]+$"
    r"|(?:none|not|nicht) (?:needed|required|used|benötigt|nötig|erforderlich)",
    re.IGNORECASE,
)
_OPEN = re.compile(r"any |not assigned|\?+$", re.IGNORECASE)
_IF_ONE = 'If this is one machine, list it under "all machines" or on the sheet Machines.'


class MachineCells:
    """`listed` are machines, whatever their names say. `elsewhere` are further such cells."""

    def __init__(
        self, source: Source, column: Column, listed: Collection[str], elsewhere: Collection[str]
    ) -> None:
        self.source, self.column, self.listed = source, column, set(listed)
        self.texts = column.texts()
        distinct = dict.fromkeys(filter(None, self.texts))
        alone = [name for text in [*listed, *distinct, *elsewhere] for name in _OR.split(text)]
        self._spellings = {loosely(name): name for name in reversed(alone)}
        self._alone = {*listed, *distinct}
        self._has_lists = any(text[0] in "[{" and "," in text for text in distinct)
        self._offers_choices = parse_header(column.header).key in CHOICE_HEADERS
        sheet = column.sheet
        is_ours = sheet.literal and sheet.kind != "records" and sheet.rows[0][0] == "job"
        self._may_be_released = is_ours and all(h not in LATER_HEADERS for h in sheet.rows[0])
        self.names = {text: self._names(text) for text in distinct} | {"": ()}
        """For each text, its machines."""
        self.first_cells: dict[str, str] = {}
        """For each machine, the first text that names it."""
        for text, names in self.names.items():
            for name in names:
                self.first_cells.setdefault(name, text)
        self._note_odd_ones()

    def place(self, machine: str) -> str:
        return self.column.place_of(self.first_cells[machine])

    def _names(self, text: str) -> tuple[str, ...]:
        sheet = self.column.sheet
        if text in self.listed or (sheet.kind == "records" and not text.startswith("[")):
            return (text,)
        if not sheet.literal and not failure(text):
            word = text.lower().strip("()[]<>")
            if word in UNDECIDED or _OPEN.match(text):
                advice = 'Name one, or several as "M1 or M2". For a wait, empty the cell'
                raise self._fault(text, f"names no machine. {advice}.")
            if word in NO_MACHINE or _WITHOUT.match(text):
                return ()
        check_name(self.source, self.column, text, "machine")
        return tuple(dict.fromkeys(self._choice(text))) or (text,)

    def _choice(self, text: str) -> list[str]:
        """A comma or a slash makes a choice only where the parts are machines. "or" always does."""
        if self._may_be_released:
            return self._choice_in_released_table(text)
        if _OR.search(text):
            return self._after_or(text)
        parts, is_list = _parts(text), text[0] + text[-1] in ("[]", "{}")
        # Beside "[1, 2]", "[3]" is a list of one.
        if len(parts) < 2 - (is_list and (self._offers_choices or self._has_lists)):
            return []
        known = [loosely(part) in self._spellings for part in parts]
        are_alike = len({loosely(part).rstrip(digits) for part in parts}) == 1
        is_stated = is_list or self._offers_choices
        if not (is_stated or _ALIKE.fullmatch(text) or sum(known) + are_alike > 1):
            if any(known) or are_alike:
                self._note_name(text)
            return []
        if _AND.search(text) and not self._offers_choices:
            advice = 'For a choice, write "M1 or M2"'
            raise self._fault(text, f"needs several at once, which djsp cannot plan. {advice}.")
        names = [self._spellings.get(loosely(part), part) for part in parts]
        if not (is_stated or all(known)):
            self._note_choice(text, names)
        return names

    def _choice_in_released_table(self, text: str) -> list[str]:
        """The first release wrote names like "cut or drill" and "saw/mill" without listing them."""
        has_or = bool(_OR.search(text))
        names = self._after_or(text) if has_or else _parts(text)
        known = [name in self._alone for name in names]
        if has_or and any(known) and self.column.sheet.is_resaved:
            self._note_choice(text, names)
            return names
        if len(names) > 1 and (has_or or any(known) or _ALIKE.fullmatch(text)):
            self._note_name(text)
        return []

    def _after_or(self, text: str) -> list[str]:
        """In "M1, M2 or M3" the comma is an "or" too."""
        *firsts, last = _OR.split(text)
        parts = [*firsts, last.removesuffix(")") if last.count(")") > last.count("(") else last]
        if parts[0] not in self._alone:
            parts[:1] = re.split(r"[,;、，；] ?", parts[0])
        return _with_stems([part.strip() for part in parts if part.strip()])

    def _note_name(self, text: str) -> None:
        self.source.note(
            f"{quoted(text)} is read as one machine, not as a choice. For that, give each machine "
            "a row with the same operation number."
        )

    def _note_choice(self, text: str, names: list[str]) -> None:
        self.source.note(f"{quoted(text)} is read as a choice of {listed(names)}. {_IF_ONE}")

    def _note_odd_ones(self) -> None:
        note_twins(self.source, self.first_cells, "machine", key=spelling, place=self.place)
        words = [name for name in self.first_cells if not name.isdecimal()]
        if len(words) == 1 and len(self.first_cells) > 3:
            self.source.note(
                f"{quoted(words[0])} is read as a machine, though the others are numbers."
            )

    def _fault(self, text: str, problem: str) -> Fault:
        return Fault(self.column.place_of(text), f"the machine {quoted(text)} {problem} {_IF_ONE}")


def may_name_several(text: str) -> bool:
    return bool(_OR.search(text) or _SEPARATOR.search(text) or text[0] in "[{")


def possible_names(text: str) -> set[str]:
    """Every machine that a cell could name."""
    return {text, *(name for part in _OR.split(text) for name in (part, *_parts(part)))}


def _parts(text: str) -> list[str]:
    if text.startswith("["):
        with suppress(ValueError, RecursionError):
            return [str(name) for name in json.loads(text) if name != ""]
    inner = text[1:-1] if text[:1] + text[-1:] in ("[]", "{}", "()") else text
    return _with_stems([name for part in _SEPARATOR.split(inner) if (name := part.strip(" '"))])


def _with_stems(parts: list[str]) -> list[str]:
    """In "Lathe 1/2" the second part is "Lathe 2"."""
    stem = parts[0].rstrip(digits) if parts and parts[0][-1].isdecimal() else ""
    return parts[:1] + [stem * part.isdecimal() + part for part in parts[1:]]
