"""What a cell of operators, tools or needs asks for, as in "Ann or Bob; 2 x clamp"."""

import json
import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from ....model import InputError
from ...labels import spelling
from ...messages import listed, quoted
from ...source import Source
from ...unread import column_option
from ..cells import failure
from ..columns import Column
from ..words import DITTO, EVERY, NO, NO_MACHINE, UNDECIDED, YES
from .machine_cells import OR

CREWS = ("operator", "operators", "worker", "workers", "staff", "people", "labour", "labor")
"""A head count alone draws on the resource that has one of these names."""
_ALL_OF = re.compile(r"[;；\n]")
_AND = re.compile(r" ?[+&＋和] ?| (?:and|und|with|mit|plus) ", re.IGNORECASE)
_COMMA = re.compile(r"(?<!\d),|,(?!\d)|[，、]")
_SLASH = re.compile(r"[/|]")
_BRACKETS = re.compile(r"\(([^()]*)\)")
_TIMES = re.compile(r"(?P<count>\d[\d.,]{0,8})(?: ?[×*] ?| ?x |x(?=\w))(?P<name>.+)", re.I)
_COUNTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<name>.*[^\d ])(?: x ?| ?[×*:=] ?)(?P<count>\d[\d.,]{0,8})",
        r"(?P<name>.+?)(?: x ?| ?[×*:=] ?| ?\()(?P<count>\d[\d.,]{0,8})(?: ?x)?\)?",
        r"(?P<count>\d[\d.,]{0,8}) (?P<name>.+)",
    )
]
"""The first is a count for certain. The others may be names, as are "M8 x 1" and "10 mm drill"."""
_NONE = (NO_MACHINE - UNDECIDED) | NO | {"na", "unattended", "unmanned", "nobody", "auto"}
_NONE |= {"automatic", "not needed", "not required", "no operator", "no tool", "[]", "{}"}
_UNNAMED = {*UNDECIDED, *EVERY, *DITTO, "anyone", "anybody"} - _NONE
_MARKS = YES - {"1", "1.0", "j", "y"}
_CHOICE_HEADERS = re.compile("qualified|eligible|possible|可选")
_HEAD_COUNT = re.compile(r"\d(?:[.,]\d+)?")


class Need(NamedTuple):
    """So many of a resource, or of all who have a skill."""

    name: str
    number: float = 1
    is_exact: bool = False
    """Whether a program wrote the name, so that no other spelling can be meant."""


Needs = tuple[tuple[Need, ...], ...]
"""One of each group is needed."""


class NeedCells:
    """`known` are names, whatever they look like. `field` is operator, tool or needs."""

    def __init__(self, source: Source, column: Column, field: str, known: Collection[str]) -> None:
        self.source, self.column, self.field = source, column, field
        self._listed = set(map(spelling, known))
        self._alone = self._listed.union(map(spelling, column.distinct))

    def by_row(self, machines: Column | None, is_chosen: bool) -> list[Needs | None]:
        """`is_chosen` says that the user has named this column for its field."""
        if not is_chosen:
            self._check_head_counts()
        if machines and "0" in machines.distinct and self.column.has_numbers:
            self._listed.add("0")  # Otherwise 0 is none.
        return self.column.each(lambda text: self._needs(text) or None)

    def _check_head_counts(self) -> None:
        """A 2 may be two people, or the person with that number.

        It is the person under "operator", unless a sheet counts the operators as one group.
        """
        column = self.column
        texts = [text for text in column.distinct if text.lower() not in _NONE]
        may_count = column.key.endswith("s") or self.field == "operator"
        names_an_id = re.search(r"(id|no|nr|number|code|name|号)$", column.key)
        if not (texts and may_count and all(map(_HEAD_COUNT.fullmatch, texts))) or names_an_id:
            return
        if not self._listed.isdisjoint(texts):
            return
        counted = column_option("operator_count", column.header)
        is_one = not column.key.endswith("s") and self._listed.isdisjoint(CREWS)
        if is_one and "".join(texts).isdecimal():
            self.source.note(
                f"the numbers in {column.name} are read as names. For head counts, give {counted}."
            )
            return
        advice = 'For a count, write "2 x clamp"'
        if self.field == "operator":
            advice = f"For a head count, give {counted}"
        raise column.fault(
            texts[0],
            f"{quoted(texts[0])} may say how many are needed, or which one. {advice}. For names, "
            f"give {column_option(self.field, column.header)}.",
        )

    def _needs(self, text: str) -> Needs:
        if spelling(text) in self._listed:
            return ((Need(text),),)
        if text.startswith("{"):
            with suppress(ValueError, RecursionError):
                return tuple((_exact(*entry),) for entry in json.loads(text).items())
        if text[0] + text[-1] in ("[]", "{}"):  # As Python prints a list or a dictionary.
            text = re.sub(r"['\"]", "", text[1:-1]).replace(",", ";")
        if re.fullmatch(r"[1-9]\d*(?:,\d+)+", text):  # Elsewhere it may be a decimal comma.
            text = text.replace(",", ", ")
        parts = (part.strip() for part in _ALL_OF.split(text))
        groups = (group for part in parts if part for group in self._groups(part))
        return tuple(filter(None, groups))

    def _groups(self, text: str) -> list[tuple[Need, ...]]:
        if spelling(text) in self._listed:
            return [(Need(text),)]
        if text.lower() in _NONE:
            return []
        parts = self._split(_AND, text)
        if len(parts) > 1 and OR.search(_BRACKETS.sub("", text)):
            raise InputError(
                f"{quoted(text)} may be read in two ways. Put a semicolon between those that are "
                'all needed, as in "Ann or Bob; die 7", or give each way a row of its own.'
            )
        if OR.search(text) or _CHOICE_HEADERS.match(self.column.key):
            return [self._choice(part, _COMMA) for part in parts]
        names = [name for part in parts for name in self._split(_COMMA, part)]
        if self.field == "operator" and len(names) > len(parts):
            self.source.note(
                f"{quoted(text)} is read as needing each of {listed(names)}. To confirm it, put "
                'semicolons between them. If one is enough, put "or".',
                about="lists of operators",
            )
        return [self._choice(name) for name in names]

    def _choice(self, text: str, further: re.Pattern[str] | None = None) -> tuple[Need, ...]:
        """A slash joins people, or others of which one is known. "M8/1.25" is one tool."""
        names = self._split(OR, text[1:-1] if _BRACKETS.fullmatch(text) else text)
        names = (
            [name for part in names for name in self._split(further, part)] if further else names
        )
        needs: list[Need] = []
        for name in names:
            parts = self._split(_SLASH, name)
            is_choice = self.field == "operator" or not self._alone.isdisjoint(map(spelling, parts))
            needs += map(self._need, parts if is_choice else [name])
        return tuple(needs)

    def _split(self, mark: re.Pattern[str], text: str) -> list[str]:
        parts = [name for part in mark.split(text) if (name := part.strip())]
        return parts if parts and spelling(text) not in self._listed else [text]

    def _need(self, text: str) -> Need:
        if spelling(text) in self._listed:
            return Need(text)
        if problem := failure(text):
            raise InputError(f"the {self.field} {problem}")
        if text.lower() in _UNNAMED | _MARKS | _NONE:
            raise InputError(
                f'{quoted(text)} does not say what is needed. Name it, or several as "Ann or Bob", '
                "or a group with a count on the sheet Resources. For none, empty the cell."
            )
        for pattern in (_TIMES, *_COUNTS):
            if match := pattern.fullmatch(text):
                name = match["name"].strip()
                known = (n for n in (name, name.removesuffix("s")) if spelling(n) in self._alone)
                is_crew = self.field != "tool" and text[0].isdecimal() and len(match["count"]) < 2
                is_certain = is_crew or pattern in (_TIMES, _COUNTS[0])
                if found := next(known, name if is_certain else None):
                    return Need(found, _number(match["count"]))
        return Need(text)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"{quoted(text)} is no count. Give a whole number.") from None


def _exact(name: str, number: object) -> Need:
    if not name:
        raise InputError("a resource has no name. Give it one.")
    return Need(name, _number(str(number)), is_exact=True)


def is_plain(name: str) -> bool:
    """Whether a name reads back as it is, even where no sheet lists it."""
    is_word = re.fullmatch(r"[^\W\d]\w*(?:[ -]\w+)*", name) and name.isascii()
    is_special = name.lower() in _NONE | _UNNAMED | _MARKS
    has_marks = any(mark.search(name) for mark in (OR, _AND, *_COUNTS))
    return bool(is_word) and not (is_special or has_marks)
