"""What one header says: its name, its unit, and perhaps a factory."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ..dates import UNITS
from .cells import Cell, cell_text, unescaped
from .vocabulary import BY_FACTORY_WORDS, INSTANCE, NOT_FACTORIES, SCHEDULE

_LONGEST_HEADER = 120
_CLOCK_FORMATS = r"\[?h{1,2}\]?:mm(?::ss)?|m{1,2}:ss"
_UNIT_NAMES = "|".join(sorted(UNITS, key=len, reverse=True))
# A lone letter needs brackets or a slash: "duration S" may be the south plant's.
_BARE_UNITS = "|".join(name for name in UNITS if len(name) > 1 or name == "h")
_UNIT = re.compile(
    rf"[(\[【] ?(?:in )?({_UNIT_NAMES}|{_CLOCK_FORMATS})\.? ?[)\]】]|/ ?({_UNIT_NAMES})$"
    rf"|(?:[ _,]in)?(?:[ _,-]|(?-i:(?<=[a-z])(?=[A-Z])))({_BARE_UNITS})\.?$",
    re.IGNORECASE,
)
_GAP = r"(?:[ _:@./(\[-]+|(?<![a-z])|(?![a-z])|(?-i:(?<=[a-z])(?=[A-Z])))"
_FACTORY_AFTER = {
    role: re.compile(rf"({words}){_GAP}(?:(?:in|at|from|for|to)[ _])?(.+?)[)\]]?", re.IGNORECASE)
    for role, words in BY_FACTORY_WORDS.items()
}
_FACTORY_BEFORE = {
    role: re.compile(rf"(.+?){_GAP}({words})", re.IGNORECASE)
    for role, words in BY_FACTORY_WORDS.items()
}
_REMARK = re.compile(
    r"[(\[] ?(?:optional|required|(?:[dmyjt]{1,4}[-/.]){2}[dmyjt]{1,4}(?: h+:mm(?::ss)?)?) ?[)\]]",
    re.IGNORECASE,
)
_NOT_ALONE = {"end", "new", "old", "unit", "units", "zone"}  # "New York" and "Unit 2" are places.
_ROLE_OF = {
    name: role
    for vocabulary in (SCHEDULE, INSTANCE)
    for role, names in reversed(list(vocabulary.items()))
    for name in names
}


class Header(NamedTuple):
    text: str
    name: str
    """The text without its unit."""
    key: str
    """The name as the vocabulary spells it."""
    unit: str | None


class FactoryHeader(NamedTuple):
    role: str
    factory: str
    doubt: int
    """0 for "duration North", 1 for "North duration" or "time North", 2 for "North time"."""


@lru_cache(maxsize=4096)
def parse_header(cell: Cell) -> Header:
    text = cell_text(cell)
    name = " ".join(unicodedata.normalize("NFKC", text[:_LONGEST_HEADER]).split())
    name = _REMARK.sub("", name).strip()
    unit = UNITS.get(name.lower()) if len(name) > 1 else None
    if (match := _UNIT.search(name)) and match.start():
        word = next(filter(None, match.groups())).lower()
        unit = UNITS.get(word) or ("h:mm" if "h" in word else "m:ss")
        name = f"{name[: match.start()].strip()} {name[match.end() :].strip()}".strip()
    # The plural is no entry of the vocabulary, where it would also match "duration S".
    key = header_key(re.sub("(?i)^durations$", "duration", name))
    return Header(text, name, _in_one_language(key), unit)


def _in_one_language(key: str) -> str:
    """The English of "工件 Job", where both halves name the same role."""
    english = key.encode("ascii", "ignore").decode()
    other = key.replace(english, "")
    return english if _ROLE_OF.get(other, "") == _ROLE_OF.get(english) else key


def header_key(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def factory_header(header: Header) -> FactoryHeader | None:
    """The role and factory in "duration North", "Delivery (South)" or "North duration"."""
    if header.key in _ROLE_OF:
        return None
    for role in reversed(BY_FACTORY_WORDS):
        if match := _FACTORY_AFTER[role].fullmatch(header.name):
            factory, doubt = match[2].strip(), int(match[1].lower() == "time")
        elif match := _FACTORY_BEFORE[role].fullmatch(header.name):
            factory, doubt = match[1].strip(), 1 + (match[2].lower() == "time")
        else:
            continue
        words = re.split(r"[\W_]+", factory.casefold())
        if any(words) and NOT_FACTORIES.isdisjoint(words) and factory.lower() not in _NOT_ALONE:
            return FactoryHeader(role, unescaped(factory), doubt)
    return None


def numbered_role(header: Header) -> tuple[str, str] | None:
    """The role in "Machine 2", "Time 2" or "Op 2 machine", and the number."""
    match = re.fullmatch(r"(?:(?:operation|op|step|task|工序)(?=\d))?(\D*)(\d*)(\D*)", header.key)
    role = _ROLE_OF.get(match[1] + match[3]) if match else None
    return (role, match[2]) if match and role in ("machine", "duration") else None


def known_roles(row: Iterable[Cell], named: Mapping[str, str] | None) -> set[str]:
    """The roles that a row would give its columns, were it the header."""
    chosen = {header_key(str(header)): str(role) for role, header in (named or {}).items()}
    roles = set()
    texts = (cell for cell in row if named or (isinstance(cell, str) and not cell.isdigit()))
    for header in map(parse_header, texts):
        if not header.key:
            continue
        if role := chosen.get(header_key(header.text)) or chosen.get(header.key):
            roles.add(role.lower().removeprefix("schedule.").partition(":")[0])
        elif role := _ROLE_OF.get(header.key):
            roles.add(role.removesuffix("_time"))
        elif found := numbered_role(header) or factory_header(header):
            roles.add(found[0])
    return roles
