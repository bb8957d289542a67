"""What one header says: its name, its unit, and perhaps a word such as a factory's name."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ..dates import UNITS
from ..unread import risk, words
from .cells import Cell, cell_text, unescaped
from .vocabulary import BY_FACTORY_WORDS, INSTANCE, OTHER_TIMES, PIECES, SCHEDULE

_LONGEST_HEADER = 120
_CLOCK_FORMATS = r"(?:\[?hh?\]?|std):m(?:m|in)(?::ss)?|m(?:m|in)?:s(?:s|e[ck])"
_UNIT_NAMES = "|".join(sorted(UNITS, key=len, reverse=True))
# A lone letter needs brackets or a slash: "duration S" may be the south plant's. And "due week"
# is a week of the calendar.
_BARE_UNITS = "|".join(n for n in UNITS if not re.fullmatch("[smd]|tag|week|woche|wk|周", n))
_UNIT = re.compile(
    rf"[(\[{{【] ?(?:in |decimal |单位:?)?({_UNIT_NAMES}|{_CLOCK_FORMATS})\.? ?[)\]}}】]"
    rf"|/ ?({_UNIT_NAMES})$"  # time / h
    r"|(?:[ _,]in)?(?:[ _,-]|(?-i:(?<=[a-z])(?=[A-Z]))|(?<=[时间长期])(?=[分小秒天]))"
    rf"({_BARE_UNITS})\.?$"  # time in hours, timeHours
    rf"|(?:[,;] ?| in )({_BARE_UNITS})\.?(?=[)\]])"  # time (North, h)
    rf"|(?<=[(\[])({_BARE_UNITS})\b\.?[,;]? ?",  # time (h, North)
    re.IGNORECASE,
)
_GAP = r"(?:[ _:@./(\[-]+|(?<![a-z])|(?![a-z])|(?-i:(?<=[a-z])(?=[A-Z])))"
_QUALIFIED = [
    (role, re.compile(pattern, re.IGNORECASE))
    for role, names in reversed(BY_FACTORY_WORDS.items())
    for pattern in (
        rf"(?P<role>{names}){_GAP}(?:(?:in|at|from|for|to)[ _])?(?P<word>.+?)[)\]]?",
        rf"(?P<word>.+?){_GAP}(?P<role>{names})",
    )
]
_VAGUE_WORDS = ("time", "zeit", "时间")
_REMARK = re.compile(
    r"[(\[] ?(?:optional|required|(?:[dmyjt]{1,4}[-/.]){2}[dmyjt]{1,4}(?: h+:mm(?::ss)?)?) ?[)\]]"
    rf"|(?:(?<=ty)|(?<=menge)|(?<=量)) ?[(\[](?:{PIECES}|gmein|meinh)\.?[)\]]"
    # ERPNext and Odoo name the list that a column belongs to.
    r"|\((?:operations|working hours|holidays)\)|^(?:operations|working time)/",
    re.IGNORECASE,
)
_PER_PIECE = re.compile(rf"(?: ?/ ?|[ _](?:per|pro|je)[ _])(?:{PIECES})(?![a-z])\.?", re.IGNORECASE)
_ROLE_SPELLINGS = {"setup": "setup_time", "time_per_piece": "piece_time", "count": "machine_count"}
ROLE_OF = {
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


class Qualified(NamedTuple):
    role: str
    word: str
    pattern: str
    """The header without the word."""
    is_usual: bool
    """Whether it is built like "duration North", and not like "cutting time"."""


@lru_cache(maxsize=4096)
def parse_header(cell: Cell) -> Header:
    text = cell_text(cell)
    name = " ".join(unicodedata.normalize("NFKC", text[:_LONGEST_HEADER]).split())
    name = _REMARK.sub("", name).strip()
    if (per := _PER_PIECE.search(name)) and per.start():
        rest = parse_header(name.replace(per[0], ""))
        if rest.key in UNITS or ROLE_OF.get(rest.key) in ("duration", "piece_time"):
            return Header(text, name, "timeperpiece", rest.unit or UNITS.get(rest.key))
    unit = UNITS.get(name.lower()) if len(name) > 1 else None
    if (match := _UNIT.search(name)) and match.start():
        word = next(filter(None, match.groups())).lower()
        unit = UNITS.get(word) or ("m:ss" if word[0] == "m" else "h:mm")
        name = f"{name[: match.start()].strip()} {name[match.end() :].strip()}".strip()
    # The plural is no entry of the vocabulary, where it would also match "duration S".
    key = header_key(re.sub("(?i)^durations$", "duration", name))
    return Header(text, name, _in_one_language(key), unit)


def _in_one_language(key: str) -> str:
    """The English of "工件 Job", where both halves name the same role."""
    english = key.encode("ascii", "ignore").decode()
    other = key.replace(english, "")
    return english if ROLE_OF.get(other, "") == ROLE_OF.get(english) else key


def header_key(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def role_named(word: str) -> str:
    """A role as --column may spell it."""
    role = re.sub("[- ]", "_", word.strip().lower().removeprefix("schedule."))
    return _ROLE_SPELLINGS.get(role, role)


def qualified(header: Header) -> Qualified | None:
    """The role and the other word in "duration North", "Delivery (South)" or "cutting time"."""
    for role, pattern in () if header.key in ROLE_OF else _QUALIFIED:
        if (match := pattern.fullmatch(header.name)) and header_key(word := match["word"].strip()):
            is_usual = not match.start("role") and match["role"].lower() not in _VAGUE_WORDS
            return Qualified(role, unescaped(word), header.name.replace(word, "*"), is_usual)
    return None


def is_other_time(word: str) -> bool:
    """Whether a word beside "time" tells which time it is, and that is not an operation's."""
    return bool(risk(word) or OTHER_TIMES.search(words(word)))


def numbered_role(header: Header) -> tuple[str, str] | None:
    """The role in "Machine 2", "Time 2" or "Op 2 machine", and the number."""
    match = re.fullmatch(r"(?:(?:operation|op|step|task|工序)(?=\d))?(\D*)(\d*)(\D*)", header.key)
    role = ROLE_OF.get(match[1] + match[3]) if match else None
    return (role, match[2]) if match and role in ("machine", "duration") else None


def known_roles(row: Iterable[Cell], named: Mapping[str, str] | None) -> set[str]:
    """The roles that a row would give its columns, were it the header."""
    chosen = {
        header_key(header): str(role)
        for role, text in (named or {}).items()
        for header in (str(text), *str(text).split("+"))
    }
    roles = set()
    texts = (cell for cell in row if named or (isinstance(cell, str) and not cell.isdigit()))
    for header in map(parse_header, texts):
        if not header.key:
            continue
        if role := chosen.get(header_key(header.text)) or chosen.get(header.key):
            roles.add(role_named(role.partition(":")[0]))
        elif role := ROLE_OF.get(header.key):
            roles.add(role.removesuffix("_time") if role in SCHEDULE else role)
        elif found := numbered_role(header):
            roles.add(found[0])
        elif (other := qualified(header)) and not is_other_time(other.word):
            roles.add(other.role)
    return roles
