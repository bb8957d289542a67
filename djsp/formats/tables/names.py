"""Columns of labels. A cell is a name unless it says that it is something else."""

import re
from collections.abc import Collection
from itertools import compress
from string import digits

from ..labels import loosely, note_twins
from ..messages import Fault, quoted
from ..source import Source
from .cells import failure
from .headers import parse_header
from .sheet import Column
from .totals import TOTAL
from .vocabulary import CHOICE_HEADERS, DITTO, NO_MACHINE, NOTHING

_OR = re.compile(
    r"\S [(/]?(?:(?:and/|und/)?(?:or|oder)|ou|или|o\.|bzw\.?|alt[.:]+) \S"
    r"|\S ?(?:或|または) ?\S|^any ",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r"[;,|/\\+&、，；\n]| and | und | of? |(?<=\d) (?=[^\W\d]+\d)")
_ALIKE = re.compile(
    r"\d+(?: ?[;,|、，；] ?\d+)+"
    r"|(\D+)(?:\d+|\b[a-z])(?: ?(?:[;,|/、，；]| of? ) ?\1(?:\d+|[a-z]))+",
    re.IGNORECASE,
)
_WITHOUT = re.compile(
    r"(?:no|without|keine?|ohne) (?:machine|maschine|resource)|[-–—?._ ]+$"
    r"|(?:none|not|nicht) (?:needed|required|used|assigned|benötigt|nötig|erforderlich)",
    re.IGNORECASE,
)
_DOUBTFUL = {
    "job": re.compile(r"(?i)^(?:n/a|tbd|无)$"),
    "machine": re.compile(r"(?i)outsourc|subcontract|^extern(al)?$|^wait|fremd|外协|委外"),
}


def names(source: Source, column: Column, role: str, known: Collection[str] = ()) -> list[str]:
    """The cells as typed. What cannot be a name is refused, unless the file vouches for it."""
    texts = column.texts()
    distinct = dict.fromkeys(filter(None, texts))
    offers_choices = parse_header(column.header).key in CHOICE_HEADERS
    spellings = set(map(loosely, distinct))
    for name in (name for name in distinct if name not in known):
        problem = failure(name) or _no_name(name, role, spellings, offers_choices)
        is_list = column.sheet.kind == "records" and name.startswith("[")
        if problem and (is_list or not column.sheet.literal):
            raise Fault(column.place(texts.index(name)), f"the {role} {problem}")
        if role == "machine" and _signs(_parts(name), spellings):
            source.note(f"{quoted(name)} is read as one machine, not as a choice.")
        elif problem or TOTAL.fullmatch(name) or _DOUBTFUL[role].search(name):
            source.note(f"{quoted(name)} is read as the name of a {role}.")
    note_twins(source, distinct, role)
    words = [name for name in distinct if not name.isdecimal()]
    if role == "machine" and len(words) == 1 and len(distinct) > 3:
        source.note(f"{quoted(words[0])} is read as a machine, though the others are numbers.")
    return texts


def _no_name(name: str, role: str, others: Collection[str], offers_choices: bool) -> str | None:
    otherwise = 'If this is one machine, list it in a column headed "all machines".'
    if role == "machine" and (name.lower().strip("()[]<>") in NO_MACHINE or _WITHOUT.match(name)):
        return f"{quoted(name)} names no machine, and each operation needs one. {otherwise}"
    if name.lower() in DITTO:
        return f"{quoted(name)} is no name. Write the name out."
    if role == "machine" and _is_choice(name, others, offers_choices):
        return (
            f"{quoted(name)} is a choice of machines, which djsp cannot plan. Keep one. {otherwise}"
        )
    return None


def _is_choice(name: str, others: Collection[str], expected: bool) -> bool:
    """A comma or a slash makes a choice only where the parts are machines, as "or" always does."""
    parts = _parts(name)
    is_list = expected or name[0] + name[-1] in ("[]", "{}") or _ALIKE.fullmatch(name)
    are_machines = _signs(parts, others) > 1
    return bool(_OR.search(name) or (len(parts) > 1 and (is_list or are_machines)))


def _signs(parts: list[str], others: Collection[str]) -> int:
    """One for each part that is a machine too, and one if they differ only in their numbers."""
    are_alike = len({part.rstrip(digits) for part in parts}) == 1
    return sum(part in others for part in parts) + are_alike if len(parts) > 1 else 0


def _parts(name: str) -> list[str]:
    """In "Lathe 1/2" the second part is "lathe2"."""
    parts = [loosely(part) for part in _SEPARATOR.split(name.strip("()")) if part.strip()]
    return parts[:1] + [parts[0].rstrip(digits) * p.isdecimal() + p for p in parts[1:]]


def is_unused_step(machine: str, duration: str) -> bool:
    """How a row that holds a whole job fills the steps that it does not need."""
    return (not machine or machine.lower() in NO_MACHINE) and duration.lower() in {*NOTHING, "0"}


def filled_down(column: Column, texts: list[str], role: str, wanted: list[bool]) -> list[str]:
    """An empty cell continues the one above, in the rows that want a value."""
    filled = texts if all(texts) or column.sheet.kind == "records" else column.continued()
    if "" in compress(filled, wanted):
        row = next(row for row, text in enumerate(filled) if wanted[row] and not text)
        raise Fault(column.place(row), f"the {role} is missing. Fill it in.")
    return [filled[row] if wanted[row] else text for row, text in enumerate(texts)]
