"""What a cell in the column of machines names: one machine, a choice of several, or none."""

import json
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from string import digits

from ....model import InputError
from ...labels import loosely, note_twins, spelling
from ...messages import listed, quoted
from ...source import Source
from ..cells import cell_text, failure
from ..columns import Column
from ..fields import CHOICE_HEADERS
from ..grids.own_tables import may_be_of_the_first_release
from ..grids.python_values import as_cell
from ..words import NO_MACHINE, UNDECIDED
from .labels import checked_name

OR = re.compile(
    r"(?<=\S),? [(/]?(?:(?:and/|und/)?(?:or|oder)|ou|или|o\.|bzw\.?|alt[.:]+) (?=\S)"
    r"|(?<=\S) ?(?:或者?|または) ?(?=\S)",
    re.IGNORECASE,
)
_AND = re.compile(r"[+&＋和与及]| \(?(?:and|und|et|(?-i:y)|with|w/|mit|plus|using) ", re.IGNORECASE)
_SEPARATOR = re.compile(rf"[;,|/\\、，；\n]| of? |(?<=\d) (?=[^\W\d]+\d)|{_AND.pattern}")
_DASH = re.compile(r"(?<=\w) ?[-–] ?(?=\w)")
_RANGE = re.compile(r"(?<![\w-])(\d{1,3}) ?[-–] ?(\d{1,3})(?![\w-])")
_SEVERAL = re.compile(r"[2-9] ?[x×*] ?(.+)|(.+?) ?[x×*] ?[2-9]", re.IGNORECASE)
_ALIKE = (
    r"(?i)\d+(?: ?[;,|、，；] ?\d+)+"
    r"|(\D+)(?:\d+|\b[a-z])(?: ?(?:[;,|/、，；]| of? ) ?\1(?:\d+|[a-z]))+"
)
_WITHOUT = (
    r"(?i)(?:no|without|keine?|ohne) (?:machine|maschine|resource)|[-–—._ ]+$"
    r"|(?:none|not|nicht) (?:needed|required|used|benötigt|nötig|erforderlich)"
)
_IF_ONE = 'If this is one machine, list it under "all machines" or on the sheet Machines.'


class MachineCells:
    """`listed` are machines, whatever their names say. `elsewhere` are further such cells."""

    def __init__(
        self, source: Source, column: Column, listed: Collection[str], elsewhere: Collection[str]
    ) -> None:
        self.source, self.column, self.listed = source, column, set(listed)
        texts = dict.fromkeys([*listed, *column.distinct, *elsewhere])
        alone = [name for text in texts for name in OR.split(text)]
        self._spellings = {loosely(name): name for name in reversed(alone)}
        self._alone = {*listed, *column.distinct}
        joined = (text for text in texts if text not in self.listed and _AND.search(text))
        self._in_pairs = Counter(loosely(part) for text in joined for part in _AND.split(text))
        lists = list(filter(_is_list, column.distinct))
        self._in_lists = {name for text in lists for name in _parts(text)}
        self._orders = Counter(frozenset(text.strip("[]{}()").split()) for text in column.distinct)
        self._has_lists = any(len(self._parts(text)) > 1 for text in lists)
        self._offers_choices = column.key in CHOICE_HEADERS

    def by_row(self) -> list[tuple[str, ...] | None]:
        """Return each row's machines, or None for a wait."""
        rows = self.column.each(lambda text: self._names(text) or None)
        machines = list(dict.fromkeys(name for own in dict.fromkeys(rows) for name in own or ()))

        def place(machine: str) -> str:
            return self.column.place(
                next(n for n, own in enumerate(rows) if machine in (own or ()))
            )

        note_twins(self.source, machines, "machine", key=spelling, place=place)
        words = [name for name in machines if not name.isdecimal()]
        if len(words) == 1 and len(machines) > 3:
            self.source.note(
                f"{quoted(words[0])} is read as a machine, though the others are numbers."
            )
        return rows

    def _names(self, text: str) -> tuple[str, ...]:
        grid = self.column.grid
        if text in self.listed or (grid.kind == "records" and not text.startswith("[")):
            return (text,)
        if not grid.literal and not failure(text):
            word = text.lower().strip("()[]<>")
            if word in UNDECIDED or re.match(r"(?i)any |not assigned|\?+$", text):
                advice = 'Name one, or several as "M1 or M2". For a wait, empty the cell'
                raise self._fault(text, f"names no machine. {advice}.")
            if word in NO_MACHINE or re.match(_WITHOUT, text):
                return ()
        checked_name(self.source, self.column, text, "machine")
        if may_be_of_the_first_release(grid):
            # It wrote names like "cut or drill" and "saw/mill" without listing them.
            is_known = not self._alone.isdisjoint(set(_parts(text)) - {text})
            if OR.search(text) or is_known or re.fullmatch(_ALIKE, text):
                self._note_name(text)
            return (text,)
        return tuple(dict.fromkeys(self._choice(text))) or (text,)

    def _choice(self, text: str) -> list[str]:
        """A comma or a slash makes a choice only where the parts are machines. "or" always does."""
        for part in () if self._offers_choices else OR.split(text):
            if part not in self.listed and self._needs_several(part):
                advice = 'For a choice, write "M1 or M2". Else keep the one that is short'
                raise self._fault(text, f"needs several at once, which djsp cannot plan. {advice}.")
        if OR.search(text):
            return self._after_or(text)
        parts, is_list = self._parts(text), _is_list(text)
        if self._joins_machines(text):
            self.source.note(
                f"{quoted(text)} is read as a machine of its own, though its parts are machines "
                'too. For a choice, name each, as in "M1 or M2 or M3".'
            )
        # Beside "[1, 2]", "[3]" is a list of one.
        if len(parts) < 2 - (is_list and (self._offers_choices or self._has_lists)):
            return []
        known = [loosely(part) in self._spellings for part in parts]
        are_alike = len({loosely(part).rstrip(digits) for part in parts}) == 1
        is_stated = is_list or self._offers_choices
        if not (is_stated or re.fullmatch(_ALIKE, text) or sum(known) + are_alike > 1):
            if any(known) or are_alike:
                self._note_name(text)
            return []
        names = [self._spellings.get(loosely(part), part) for part in parts]
        if not (is_stated or all(known)):
            self.source.note(f"{quoted(text)} is read as a choice of {listed(names)}. {_IF_ONE}")
        return names

    def _parts(self, text: str) -> list[str]:
        """Spaces alone separate machines in "[saw mill]" beside "[saw]", and in "1 2"."""
        parts = _parts(text)
        spaced = parts[0].split() if len(parts) == 1 else []
        is_reordered = self._orders[frozenset(spaced)] > 1  # "[saw mill]" and "[mill saw]".
        is_known = not (self._in_lists.isdisjoint(spaced) and self._alone.isdisjoint(spaced))
        names_one = is_known or is_reordered
        are_numbers = all(map(str.isdecimal, spaced))
        return spaced if names_one and (_is_list(text) or are_numbers) else parts

    def _joins_machines(self, text: str) -> bool:
        """Whether a dash may make a range or a pair, as in "M1-M3". "Mill-turn" may be one."""
        ends = _with_stems(_DASH.split(text))
        return len(ends) > 1 and all(loosely(end) in self._spellings for end in ends)

    def _needs_several(self, text: str) -> bool:
        """Whether "tank + capper" joins a machine that other cells use too. "R&D" joins none."""
        if (copies := _SEVERAL.fullmatch(text)) and not text.replace("x", "").isdecimal():
            return loosely(copies[1] or copies[2]) in self._spellings
        parts = [loosely(name) for part in _AND.split(text) if (name := part.strip("() "))]
        is_shared = any(part in self._spellings or self._in_pairs[part] > 1 for part in parts)
        are_alike = len({part.rstrip(digits) for part in parts}) == 1
        return len(parts) > 1 and (is_shared or are_alike)

    def _after_or(self, text: str) -> list[str]:
        """In "M1, M2 or M3" the comma is an "or" too."""
        *firsts, last = OR.split(text)
        parts = [*firsts, last.removesuffix(")") if last.count(")") > last.count("(") else last]
        if parts[0] not in self._alone:
            parts[:1] = re.split(r"[,;、，；] ?", parts[0])
        return _with_stems([part.strip() for part in parts if part.strip()])

    def _note_name(self, text: str) -> None:
        self.source.note(
            f"{quoted(text)} is read as one machine, not as a choice. For that, give each machine "
            "a row with the same operation number."
        )

    def _fault(self, text: str, problem: str) -> InputError:
        return InputError(f"the machine {quoted(text)} {problem} {_IF_ONE}")


def may_name_several(text: str) -> bool:
    return bool(OR.search(text) or _SEPARATOR.search(text) or _AND.search(text) or text[0] in "[{")


def possible_names(text: str) -> set[str]:
    """Return every machine that a cell could name."""
    return {text, *(name for part in OR.split(text) for name in (part, *_parts(part)))}


def _is_list(text: str) -> bool:
    return text[:1] + text[-1:] in ("[]", "{}", "()", "<>", "【】")


def _parts(text: str) -> list[str]:
    if text.startswith("["):
        with suppress(ValueError, RecursionError):
            return [cell_text(name) for name in map(as_cell, json.loads(text)) if name != ""]
    if _is_list(text):  # NumPy prints a list as [1 2], [1. 2.] or ['saw' 'mill'].
        text = re.sub(r"(?<=[\d'\"])\.? +(?=[\d'\"])|(?<=\d)\.$", ",", text[1:-1])
        text = _RANGE.sub(_spelt_out, text) if re.fullmatch(r"[-–\d,; ]+", text) else text
    return _with_stems([name for part in _SEPARATOR.split(text) if (name := part.strip(" '\""))])


def _spelt_out(span: re.Match[str]) -> str:
    """In a list of numbers, "1-3" is 1, 2 and 3."""
    return ",".join(map(str, range(int(span[1]), int(span[2]) + 1))) or span[0]


def _with_stems(parts: list[str]) -> list[str]:
    """In "Lathe 1/2" the second part is "Lathe 2"."""
    stem = parts[0].rstrip(digits) if parts and parts[0][-1].isdecimal() else ""
    return parts[:1] + [stem * part.isdecimal() + part for part in parts[1:]]
