"""What one header says: its field, its unit, and perhaps a word such as a factory's name."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ..dates import UNITS
from ..unread import risk, words
from .cells import Cell, cell_text, unescaped
from .fields import INSTANCE, SCHEDULE, Ranks
from .words import PIECES

_LONGEST_HEADER = 120
_WITHOUT_UNIT = ("workinghours", "um")  # "U/M" is the unit of measure.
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
_REMARK = re.compile(
    r"[(\[] ?(?:optional|required|(?:[dmyjt]{1,4}[-/.]){2}[dmyjt]{1,4}(?: h+:mm(?::ss)?)?) ?[)\]]"
    rf"|(?:(?<=ty)|(?<=menge)|(?<=量)) ?[(\[](?:{PIECES}|gmein|meinh)\.?[)\]]"
    # ERPNext and Odoo name the list that a column belongs to.
    r"|\((?:operations|working hours|holidays|(?:bom|work order) operation)\)|/(?:display )?name$"
    r"|^(?:operations|operation_ids|vorgänge|working time|attendance_ids|arbeitszeit)[/.]",
    re.IGNORECASE,
)
_PER = re.compile(
    rf"(?: ?/ ?|[ _](?:per|pro|je)[ _])(?:(order|job|lot|auftrag|los)|{PIECES})(?![a-z])\.?",
    re.IGNORECASE,
)

_TIME_WORDS = {
    "delivery": r"delivery[ _]?time|delivery|配送时间|运输时间",
    "duration": r"duration|process(?:ing)?[ _]?time|time|dauer|(?:bearbeitungs)?zeit"
    r"|加工时间|加工时长|工时|时长|时间",
}
_GAP = r"(?:[ _:@./(\[-]+|(?<![a-z])|(?![a-z])|(?-i:(?<=[a-z])(?=[A-Z])))"
_OTHER_TIMES = (
    r"\b(?:actual|real|effective|spent|ist|tatsächlich\w*|total|sum|gesamt|min|max|mean|avg|average"
    r"|st?d|variance|optimistic|pessimistic|planned|plan|est|estimated|expected|standard|idle|lead"
    r"|cycle|slack|start|finish|arrival|completion|delivery|date|stamp|window|before|per|address"
    r"|notes?|status|cost|durchlauf)(?:imum|e)?\b|^(?:end|new|old|units?|zone)$"
    r"|created|modified|updated|booked|confirmed|logged|gemeldet|实际|总|合计|最[小大]|单位"
)
_SPELLINGS = {"setup": "setup_time", "time_per_piece": "piece_time", "count": "machine_count"}

FIELD_OF = {
    key: field
    for known in (SCHEDULE, INSTANCE)
    for field, ranks in reversed(list(known.items()))
    for key in ranks
    if field != "quantity_unit"  # Its headers may as well stand above units of time.
}
"""The field that each header of a single table or a schedule would take."""


class Header(NamedTuple):
    text: str
    name: str
    """The text without its unit."""
    key: str
    """The name as the table of fields spells it."""
    unit: str | None


class Qualified(NamedTuple):
    """A header such as "duration North", "Delivery (South)" or "cutting time"."""

    field: str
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
    if (per := _PER.search(name)) and per.start():
        rest = parse_header(name.replace(per[0], ""))
        if rest.key in UNITS or FIELD_OF.get(rest.key) in ("duration", "piece_time"):
            key = "timeperorder" if per[1] else "timeperpiece"
            return Header(text, name, key, rest.unit or UNITS.get(rest.key))
    unit = UNITS.get(name.lower()) if len(name) > 1 else None
    if header_key(name) not in _WITHOUT_UNIT and (match := _UNIT.search(name)) and match.start():
        word = next(filter(None, match.groups())).lower()
        unit = UNITS.get(word) or ("m:ss" if word[0] == "m" else "h:mm")
        name = f"{name[: match.start()].strip()} {name[match.end() :].strip()}".strip()
    # The plural is no entry of the table of fields, where it would also match "duration S".
    key = header_key(re.sub("(?i)^durations$", "duration", name))
    return Header(text, name, _in_one_language(key), unit)


def _in_one_language(key: str) -> str:
    """Return the English of "工件 Job", where both halves name the same field."""
    english = key.encode("ascii", "ignore").decode()
    other = key.replace(english, "")
    return english if FIELD_OF.get(other, "") == FIELD_OF.get(english) else key


def header_key(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def rank_of(text: str, ranks: Ranks) -> tuple[int, int] | None:
    """Return a header's rank for one field. A preset may list it with all that `key` drops."""
    header, whole = parse_header(text), header_key(text)
    if header.unit is None and whole != header.key and whole in ranks:
        return ranks[whole]
    rank = ranks.get(header.key)
    is_of_a_list = bool(_REMARK.search(header.text))
    return rank and (rank[0], 2 * rank[1] + is_of_a_list)


def field_named(role: str) -> str:
    """Return the field that a role of --column means."""
    field = re.sub("[- ]", "_", role.strip().lower().removeprefix("schedule."))
    return _SPELLINGS.get(field, field)


def qualified(header: Header) -> Qualified | None:
    for field, names in () if header.key in FIELD_OF else _TIME_WORDS.items():
        for pattern in (
            rf"(?i)(?P<time>{names}){_GAP}(?:(?:in|at|from|for|to)[ _])?(?P<word>.+?)[)\]]?",
            rf"(?i)(?P<word>.+?){_GAP}(?P<time>{names})",
        ):
            if (match := re.fullmatch(pattern, header.name)) and header_key(match["word"]):
                word = match["word"].strip()
                is_vague = match["time"].lower() in ("time", "zeit", "时间")
                is_usual = not match.start("time") and not is_vague
                return Qualified(field, unescaped(word), header.name.replace(word, "*"), is_usual)
    return None


def is_reported_time(word: str) -> bool:
    """Whether a word beside "time" makes it one that no plan needs, such as a total."""
    return bool(re.search(_OTHER_TIMES, words(word)))


def is_other_time(word: str) -> bool:
    """Whether a word beside "time" tells which time it is, and that is not an operation's."""
    return bool(risk(word)) or is_reported_time(word)


def numbered_field(header: Header) -> tuple[str, str] | None:
    """Return the field in "Machine 2", "Time 2" or "Op 2 machine", and the number."""
    match = re.fullmatch(r"(?:(?:operation|op|step|task|工序)(?=\d))?(\D*)(\d*)(\D*)", header.key)
    field = FIELD_OF.get(match[1] + match[3]) if match else None
    return (field, match[2]) if match and field in ("machine", "duration") else None


def fields_in(row: Iterable[Cell], named: Mapping[str, str] | None) -> set[str]:
    """Return the fields that a row would give its columns, were it the header."""
    chosen = {
        header_key(header): str(role)
        for role, text in (named or {}).items()
        for header in (str(text), *str(text).split("+"))
    }
    fields = set()
    texts = (cell for cell in row if named or (isinstance(cell, str) and not cell.isdigit()))
    for header in map(parse_header, texts):
        if not header.key:
            continue
        if role := chosen.get(header_key(header.text)) or chosen.get(header.key):
            fields.add(field_named(role.partition(":")[0]))
        elif field := FIELD_OF.get(header.key):
            fields.add(field.removesuffix("_time") if field in SCHEDULE else field)
        elif found := numbered_field(header):
            fields.add(found[0])
        elif (other := qualified(header)) and not is_other_time(other.word):
            fields.add(other.field)
    return fields
