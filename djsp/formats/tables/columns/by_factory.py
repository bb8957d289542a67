"""Columns such as "duration North". The word beside "duration" is a factory only on evidence."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...messages import Fault, listed, quoted
from ...source import Source
from ...unread import words
from ..cells import escaped, split_names
from ..fields import BY_FACTORY, INSTANCE
from ..headers import Qualified, is_other_time, parse_header, qualified
from .assigning import named_columns
from .table import Column, Table

PLACES = (
    r"^[a-z]$|^f ?\d+$|^[psw] ?[0-4]?\d$|\b(?:north|south|east|west|nord|süd|sued|ost)"
    r"|[厂东南西北]|车间|基地|\b(?:factory|plant|site|works|facility|shop|hall|unit|central|werk"
    r"|fabrik|standort|halle|mitte)(?:\b.|\d)|.\b(?:factory|plant|site|works|facility|werk)\b"
)
"""Words that show a header to name a factory."""
_ACTIVITIES = (
    r"(?:ing|ung|tion|bly|ment)$|^(?:run|test|load|cut|work|machine|manual|best|worst|normal)"
    r"|^m ?\d|^(?:low|high|fast|slow|\d{4})$"
)
"""Words that a capital letter does not make a factory's name."""


def assign_listed_factories(table: Table, factories: Iterable[str]) -> Table:
    """Where the factories are listed, their columns go by exact name, however odd."""
    headed = {column.header: column for column in table.spare}
    own = headed["all factories"].distinct if "all factories" in headed else []
    return table.assign(
        {
            f"{field}:{name}": replace(headed[header], unit=None)  # A factory may be called "min".
            for name in dict.fromkeys([*own, *factories])
            for field in BY_FACTORY
            if (header := f"{field} {escaped(name)}") in headed
        }
    )


def assign_by_factory(source: Source, table: Table, field: str, factories: Iterable[str]) -> Table:
    """Find the columns that give `field` for one factory. `factories` are named on other sheets."""
    headers = {column: qualified(parse_header(column.header)) for column in table.spare}
    found = {
        column: header for column, header in headers.items() if header and header.field == field
    }
    if not found or field in named_columns(source, INSTANCE):
        return table
    known = _mentioned_factories(table, factories)
    chosen = {c: header for c, header in found.items() if header.word.casefold() in known}
    unknown = {c: h for c, h in found.items() if c not in chosen and not is_other_time(h.word)}
    if "all_factories" not in table and not _has_factories(table):
        chosen |= _evident_factories(source, unknown, list(chosen.values()))
    for column in sorted(chosen, key=lambda column: column.index):
        if (name := f"{field}:{chosen[column].word}") in table:
            problem = f"two columns give the {field} in {quoted(chosen[column].word)}."
            raise Fault(table.place, problem)
        table = table.assign({name: column})
    if (
        field != "duration"
        or _has_factories(table)
        or ("piece_time" in table and field not in table)
    ):
        return table
    return _one_duration(source, table, list(found), unknown)


def _one_duration(
    source: Source, table: Table, found: list[Column], unknown: Mapping[Column, Qualified]
) -> Table:
    """Without factories, a single such column is the duration, and several are in doubt."""
    rivals = found
    if "duration" in table:
        rivals = [column for column, header in unknown.items() if header.is_usual]
        # Beside "Duration (N)" or "Duration Night", S and Day are no units.
        if rivals and re.search(r"\W(?:[SMDH]|Day|Tag)\W?$", table["duration"].header):
            rivals.insert(0, table["duration"])
    if len(rivals) > 1:
        raise Fault(
            table.place,
            f"{listed(column.header for column in rivals)} may be durations in different "
            "factories, or different times. Name the one to plan with --column duration=HEADER, "
            "or each factory's with --column duration:FACTORY=HEADER.",
        )
    if "duration" in table or not unknown:
        return table
    plain = "" if rivals[0].unit else ", in no unit of its own"
    source.note(f"the column {rivals[0].name} is read as the duration{plain}.")
    return table.assign({"duration": rivals[0]})


def _has_factories(table: Table) -> bool:
    return any(field.startswith("duration:") for field in table.columns)


def _evident_factories(
    source: Source, unknown: Mapping[Column, Qualified], known: list[Qualified]
) -> dict[Column, Qualified]:
    """A word for a place is evidence, and so is a name in a header that is built like a place's.

    "duration Hull" marks a name by its capital, which "Duration Cutting" does not.
    """
    places = {c: header for c, header in unknown.items() if re.search(PLACES, words(header.word))}
    patterns = {header.pattern for header in [*known, *places.values()]}
    is_counted = len(unknown) == source.options.factories

    def is_name(header: Qualified) -> bool:
        _, word, pattern, is_usual = header
        if word.islower() or re.search(_ACTIVITIES, words(word)):
            return False
        stands_out = word[0].isupper() and is_usual and (is_counted or pattern.islower())
        return word.isdecimal() or pattern in patterns or stands_out

    guessed = {c: header for c, header in unknown.items() if c not in places and is_name(header)}
    if len(places) + len(guessed) + len(known) < 2:
        return {}
    if names := listed(header.word for header in guessed.values()):
        source.note(
            f"its headers are taken to name the factories {names}. To confirm it, give --column "
            "duration:FACTORY=HEADER for each. Else give --column duration=HEADER."
        )
    return places | guessed


def _mentioned_factories(table: Table, factories: Iterable[str]) -> set[str]:
    """Return those in its cells, in --column, or in a header of both durations and deliveries."""
    names = {*factories, *(field.partition(":")[2] for field in table.columns)}
    headers = (qualified(parse_header(column.header)) for column in table.every_column)
    headed = [header for header in headers if header and not is_other_time(header.word)]
    names |= set.intersection(*({h.word for h in headed if h.field == f} for f in BY_FACTORY))
    for field in table.columns.keys() & {"factory", "factories", "all_factories"}:
        names.update(name for text in table[field].distinct for name in [text, *split_names(text)])
    return {name.casefold() for name in names}
