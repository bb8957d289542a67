"""Give a table's columns their roles: as the user names them, else by their headers."""

import re
from collections.abc import Collection, Mapping

from ...model import InputError
from ..messages import Fault, listed, quoted
from ..source import Source
from .book.words import BOOK_ROLES
from .cells import failure
from .headers import header_key, role_named
from .steps import step_number, without_jobs
from .table import Table
from .vocabulary import BY_FACTORY_WORDS, INSTANCE, NO, NOTHING, PLANNED, SCHEDULE, YES, Vocabulary

ACTUAL_PREFIX = "actual."
_NO_COLUMN = "-"
_SCHEDULE_PREFIX = "schedule."
_ROLES = {**INSTANCE, **SCHEDULE, **BOOK_ROLES}
_AMOUNTS = ("setup_time", "piece_time", "wait", "weight", "machine_count")
_MASS = re.compile(r"[\d.,]+ ?(?:k?g|t|lbs?)")


def named_columns(source: Source, vocabulary: Vocabulary) -> dict[str, str]:
    """The entries of --column that concern this kind of table."""
    named: dict[str, str] = {}
    given = {str(role).strip(): str(text) for role, text in (source.options.columns or {}).items()}
    for entry in sorted(given, key=lambda entry: entry.lower().startswith(_SCHEDULE_PREFIX)):
        if entry.lower().startswith(ACTUAL_PREFIX):
            continue
        word, colon, factory = entry.partition(":")
        role = role_named(word)
        if role not in (BY_FACTORY_WORDS if colon else _ROLES):
            raise InputError(
                f"--column has no role {quoted(entry)}. Use duration:FACTORY, delivery:FACTORY "
                f"or one of {', '.join(_ROLES)}."
            )
        for_schedule = word.lower().startswith(_SCHEDULE_PREFIX)
        if role in vocabulary and not (colon if vocabulary is SCHEDULE else for_schedule):
            named[role + colon + factory.strip()] = given[entry]
    return named


def find_named(table: Table, text: str) -> int | None:
    """The column with this header: to the letter, else in any case, else without its unit.

    "Order+Part" is a column that joins the two.
    """
    headers, key = table.headers, header_key(text)
    for matches in (
        [header.text == text.strip() for header in headers],
        [bool(key) and header_key(header.text) == key for header in headers],
        [bool(key) and header.key == key for header in headers],
    ):
        if matches.count(True) > 1:
            raise Fault(table.place, f"two columns are headed {quoted(text)}. Rename one.")
        if any(matches):
            return matches.index(True)
    parts = [find_named(table, part) for part in text.split("+")] if "+" in text else [None]
    return None if None in parts else table.join(text, [i for i in parts if i is not None])


def assign_roles(
    table: Table, vocabulary: Vocabulary, fixed: Mapping[str, int] | None = None
) -> dict[str, int]:
    """Each role's column. Roles by factory are spelt "duration:North"."""
    named = named_columns(table.source, vocabulary)
    off = {role for role, text in named.items() if text == _NO_COLUMN}
    roles = dict(fixed or {})
    for role, text in named.items():
        if role not in off and (index := find_named(table, text)) is not None:
            roles[role] = index
    for role, ranks in vocabulary.items():
        if role in roles or role in off:
            continue
        taken = set(roles.values())
        candidates = sorted(
            (ranks[header.key], index)
            for index, header in enumerate(table.headers)
            if header.key in ranks and index not in taken
        )
        if role == "operation":
            candidates = [c for c in candidates if _numbers_steps(table, c[1], roles.get("job"))]
        elif role == "pause" or role in _AMOUNTS:
            candidates = [c for c in candidates if _suits(table, c[1], role, c[0] == (0, 0))]
        if len(candidates) > 1 and candidates[0][0] == candidates[1][0]:
            raise _ambiguous(table, role, candidates[0][1], candidates[1][1])
        planned = [index for _, index in candidates[1:] if table.headers[index].key in PLANNED]
        if planned and table.headers[candidates[0][1]].key in ("duration", "dauer", "时长"):
            raise _ambiguous(table, role, candidates[0][1], planned[0])  # It may be the real one.
        if candidates:
            roles[role] = candidates[0][1]
    if "job" not in named:
        _check_order_column(table, roles, vocabulary)
    return roles


def check_named(
    source: Source, vocabulary: Vocabulary, tables: list[Table], sheets: Collection[str] = ()
) -> None:
    """A header that --column names must exist. A schedule need not share the instance's.

    `sheets` are the roles that whole sheets play.
    """
    for role, text in named_columns(source, vocabulary).items():
        shared = role in (INSTANCE if vocabulary is SCHEDULE else sheets)
        if shared or text == _NO_COLUMN or any(find_named(t, text) is not None for t in tables):
            continue
        either = vocabulary is INSTANCE and role in SCHEDULE
        hint = f" For a schedule's column, write --column schedule.{role}=..." if either else ""
        raise Fault(
            tables[0].place,
            f"--column names {quoted(text)}, but the headers are {headers(tables[0])}.{hint}",
        )


def missing_column(table: Table, role: str) -> Fault:
    each = ", or each factory's with --column duration:FACTORY=HEADER" * (role == "duration")
    advice = f"Name it with --column {role}=HEADER{each}"
    if role == "machine" and any(header.key in INSTANCE["quantity"] for header in table.headers):
        advice += ". If these are orders, add a sheet or a file Routings with each product's steps"
    return Fault(table.place, f"found no {role} column among {headers(table)}. {advice}.")


def headers(table: Table) -> str:
    return listed((header.text for header in table.headers if header.text), 20) or "empty cells"


def _numbers_steps(table: Table, index: int, job: int | None) -> bool:
    """An operation column may hold names instead, and "order" may be a customer's."""
    if not table.rows:
        return True
    column = table.column(index)
    if job is not None:
        column = without_jobs(column, table.column(job))
    values = [value for value in column.distinct().values() if value != ""]
    numbers = [v for v in values if step_number(v) is not None or failure(str(v))]
    if 2 * len(numbers) < max(len(values), 1):
        return False
    if job is None or not table.headers[index].key.startswith("order"):
        return True
    rows = zip(table.column(job).cells, column.cells, strict=True)
    pairs = {pair for pair in rows if pair[1] != ""}
    return len(pairs) > len({name for name, _ in pairs})


def _suits(table: Table, index: int, role: str, is_own_name: bool) -> bool:
    """ "Setup" may hold a code, "Weight" a mass, and "Pause" the length of a break."""
    texts = {text.lower() for text in set(table.column(index).texts())} - NOTHING
    if role == "pause":
        fitting = texts & (YES | NO)
    elif role == "weight" and any(map(_MASS.fullmatch, texts)):
        return False
    else:
        fitting = {text for text in texts if is_own_name or re.match(r"[-.,]?\d|#", text)}
    return 2 * len(fitting) > len(texts) or not texts


def _check_order_column(table: Table, roles: Mapping[str, int], vocabulary: Vocabulary) -> None:
    """Beside "part", a column "order" may name the job or give the order of the operations."""
    if "job" not in roles or "operation" in roles or table.headers[roles["job"]].key != "order":
        return
    for index, header in enumerate(table.headers):
        is_rival = index != roles["job"] and header.key in vocabulary["job"]
        if is_rival and _numbers_steps(table, roles["job"], index):
            raise _ambiguous(table, "job", roles["job"], index)


def _ambiguous(table: Table, role: str, first: int, second: int) -> Fault:
    one, other = table.headers[first].text, table.headers[second].text
    advice = "Rename one" if one == other else f"Choose with --column {role}=HEADER"
    return Fault(
        table.place, f"both {quoted(one)} and {quoted(other)} could be the {role}. {advice}."
    )
