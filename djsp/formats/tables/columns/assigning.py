"""Give a table's columns their fields: as the user names them, else by their headers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

from ....model import InputError
from ...dates import unit_of
from ...messages import Fault, quoted
from ...source import Source
from ..cells import failure, step_number
from ..fields import BY_FACTORY, FIELDS, INSTANCE, NEEDS, PLANNED_TIMES, SCHEDULE, Ranks, Vocabulary
from ..headers import field_named, fields_in, header_key, rank_of
from ..words import NO, NOTHING, STATUSES, YES, status_of
from .table import Column, Table

ACTUAL_PREFIX = "actual."
NO_COLUMN = "-"

_SCHEDULE_PREFIX = "schedule."
_MAY_HOLD_WORDS = (
    "setup_time",
    "cleanup_time",
    "piece_time",
    "wait",
    "weight",
    "machine_count",
    "operator_count",
)


def named_columns(source: Source, vocabulary: Vocabulary) -> dict[str, str]:
    """Return the entries of --column that concern this kind of table, by field."""
    named: dict[str, str] = {}
    given = {str(role).strip(): str(text) for role, text in (source.options.columns or {}).items()}
    for role in sorted(given, key=lambda role: role.lower().startswith(_SCHEDULE_PREFIX)):
        word, colon, factory = role.partition(":")
        field = field_named(word)
        is_known = field in (BY_FACTORY if colon else FIELDS)
        if not (is_known or given[role] == NO_COLUMN or role.lower().startswith(ACTUAL_PREFIX)):
            raise InputError(
                f"--column has no role {quoted(role)}. Use duration:FACTORY, delivery:FACTORY "
                f"or one of {', '.join(FIELDS)}."
            )
        for_schedule = word.lower().startswith(_SCHEDULE_PREFIX)
        if field in vocabulary and not (colon if vocabulary is SCHEDULE else for_schedule):
            named[field + colon + factory.strip()] = given[role]
    return named


def find_named(table: Table, text: str) -> list[Column]:
    """Return the column with this header: to the letter, else in any case, else without its unit.

    "Order+Part" gives both.
    """
    columns, key = table.every_column, header_key(text)
    for found in (
        [column for column in columns if column.header == text.strip()],
        [column for column in columns if key and header_key(column.header) == key],
        [column for column in columns if key and column.key == key],
    ):
        if len(found) > 1:
            raise Fault(table.place, f"two columns are headed {quoted(text)}. Rename one.")
        if found:
            return found
    parts = [find_named(table, part) for part in text.split("+")] if "+" in text else []
    return [part[0] for part in parts] if all(parts) else []


def offered_fields(source: Source, table: Table) -> set[str]:
    """Return the fields that a table's headers seem to offer, before any is assigned."""
    return fields_in((column.header for column in table.spare), source.options.columns)


def candidates(table: Table, ranks: Ranks) -> list[Column]:
    """Return the spare columns that have one of these headers, with the best first."""
    found = {column: rank for column in table.spare if (rank := rank_of(column.header, ranks))}
    return sorted(found, key=found.__getitem__)


def assign_fields(source: Source, table: Table, vocabulary: Vocabulary) -> Table:
    """Give columns to the fields that have none yet."""
    named = named_columns(source, vocabulary)
    for field, text in named.items():
        if field not in table and text != NO_COLUMN and (parts := find_named(table, text)):
            spare = [column for column in table.spare if column not in parts]
            table = replace(table, spare=spare).assign({field: _joined(text, parts)})
    for field, ranks in vocabulary.items():
        if field in table or not (found := candidates(table, ranks)):
            continue
        if named.get(field) == NO_COLUMN:
            table = replace(table, spare=[c for c in table.spare if c not in found])
        elif found := [column for column in found if _suits(table, column, field)]:
            if field in FIELDS and FIELDS[field].type == "needs":
                table = _with_needs(table, field, ranks, found)
                continue
            _check_rivals(table, field, ranks, found)
            table = table.assign({field: found[0]})
    if "job" in table and "job" not in named:
        _check_order_column(table, vocabulary)
    if "job" in table and "operation" in table:
        table = table.assign({"operation": _without_jobs(table["operation"], table["job"])})
    return table


def check_named(
    source: Source, vocabulary: Vocabulary, tables: Sequence[Table], but: Collection[str] = ()
) -> None:
    """A header that --column names must exist, unless it is for one of the fields `but`."""
    for field, text in named_columns(source, vocabulary).items():
        if field in but or text == NO_COLUMN or any(find_named(table, text) for table in tables):
            continue
        is_shared = field in INSTANCE and field in SCHEDULE and "start" not in vocabulary
        hint = f" For a schedule's column, write --column schedule.{field}=..." * is_shared
        found = f"--column names {quoted(text)}, but the headers are {tables[0].listed_headers}."
        raise Fault(tables[0].place, found + hint)


def missing_column(table: Table, field: str) -> Fault:
    each = ", or each factory's with --column duration:FACTORY=HEADER" * (field == "duration")
    advice = f"Name it with --column {field}=HEADER{each}"
    if field == "machine" and "quantity" in table:
        advice += ". If these are orders, add a sheet or a file Routings with each product's steps"
    return Fault(table.place, f"found no {field} column among {table.listed_headers}. {advice}.")


def _joined(header: str, parts: Sequence[Column]) -> Column:
    if len(parts) == 1:
        return parts[0]
    rows = zip(*(part.continued() for part in parts), strict=True)
    filled = map(any, zip(*(part.texts for part in parts), strict=True))
    cells = [" ".join(row) * is_filled for row, is_filled in zip(rows, filled, strict=True)]
    return replace(parts[0], header=header, cells=cells)


def _with_needs(table: Table, field: str, ranks: Ranks, found: Sequence[Column]) -> Table:
    """The columns "Tool" and "Fixture" add up, while "Tool no." and "Tool name" say the same."""
    parts = []
    for _, group in groupby(found, lambda column: (rank_of(column.header, ranks) or ())[:1]):
        _check_rivals(table, field, ranks, rivals := list(group))
        parts.append(rivals[0])
    whole = parts[0]
    if len(parts) > 1:
        rows = zip(*(part.texts for part in parts), strict=True)
        whole = replace(whole, cells=["; ".join(filter(None, row)) for row in rows])
    return replace(table, spare=[c for c in table.spare if c not in parts]).assign({field: whole})


def _suits(table: Table, column: Column, field: str) -> bool:
    """Whether the cells bear the header out: "Setup" may hold a code, and "Pause" a break."""
    if field == "operation":
        return _numbers_steps(column, table.columns.get("job"))
    if field == "step_name":
        return not column.has_numbers
    if field == "status" and column.key in ("state", "stage", "phase", "état", "estado", "stato"):
        return all(map(status_of, column.distinct))  # Else a place or a step.
    if field == "deleted" and STATUSES.get(column.key) == "done":  # It may count pieces.
        return {text.lower() for text in column.distinct} <= YES | NO | NOTHING | {column.key}
    if field in NEEDS and column.unit:  # "Labour (h)" is a time.
        return False
    if field == "quantity_unit":
        return _holds_units_of_measure(table, column)
    if field not in ("pause", "quantity_made", *_MAY_HOLD_WORDS):
        return True
    texts = {text.lower() for text in column.distinct} - NOTHING
    if field == "pause":
        fitting = texts & (YES | NO)
    elif field == "operator_count" and column.key in FIELDS["operator"].headers:
        return all(re.fullmatch(r"[\d.,]{1,3}", text) for text in texts) and bool(texts)
    elif field == "weight" and any(re.fullmatch(r"[\d.,]+ ?(?:k?g|t|lbs?)", t) for t in texts):
        return False
    else:
        is_own_header = FIELDS[field].headers.get(column.key) == (0, 0)
        fitting = {text for text in texts if is_own_header or re.match(r"[-.,]?\d|#", text)}
    return 2 * len(fitting) > len(texts) or not texts


def _holds_units_of_measure(table: Table, column: Column) -> bool:
    """A column "Unit" may as well be that of the times. Beside a quantity, m is a metre."""
    counts = [table[field] for field in ("quantity", "base_quantity") if field in table]
    counts += candidates(table, {**FIELDS["quantity"].headers, **FIELDS["base_quantity"].headers})
    of_time = {text for text in column.distinct if unit_of(text)}
    is_beside = any(count.index == column.index - 1 for count in counts)
    return bool(counts) and of_time <= ({"m", "M"} if is_beside else set())


def _numbers_steps(column: Column, jobs: Column | None) -> bool:
    """An operation column may hold names instead, and "order" may be a customer's."""
    if not column.cells:
        return True
    if jobs:
        column = _without_jobs(column, jobs)
    numbers = [text for text in column.distinct if step_number(text) is not None or failure(text)]
    if 2 * len(numbers) < max(len(column.distinct), 1):
        return False
    if jobs is None or not column.key.startswith("order"):
        return True
    pairs = {pair for pair in zip(jobs.texts, column.texts, strict=True) if pair[1]}
    return len(pairs) > len({name for name, _ in pairs})


def _without_jobs(steps: Column, jobs: Column) -> Column:
    """Where job A-17 has the operations "A-17/1" and "A-17/2", those are 1 and 2."""
    if all(step_number(text) is not None for text in steps.distinct):
        return steps
    cells = list(steps.cells)
    for row, (text, job) in enumerate(zip(steps.texts, jobs.continued(), strict=True)):
        if job and text.startswith(job) and (gap := re.match(r"[-_/.: ]+", text[len(job) :])):
            cells[row] = text[len(job) + gap.end() :]
    return replace(steps, cells=cells)


def _check_rivals(table: Table, field: str, ranks: Ranks, found: Sequence[Column]) -> None:
    best, *others = found
    if field in ("remark", "step_name"):  # Either would do.
        return
    for other in others:
        # Beside a planned duration, a plain one may be the real one.
        may_be_real = other.key in PLANNED_TIMES and best.key in ("duration", "dauer", "时长")
        if may_be_real or rank_of(other.header, ranks) == rank_of(best.header, ranks):
            raise _ambiguous(table, field, best, other)


def _check_order_column(table: Table, vocabulary: Vocabulary) -> None:
    """Beside "part", a column "order" may name the job or give the order of the operations."""
    has_steps = "operation" in table or "step" in table
    if "operation" in vocabulary and not has_steps and table["job"].key == "order":
        for rival in candidates(table, vocabulary["job"]):
            if _numbers_steps(table["job"], rival):
                raise _ambiguous(table, "job", table["job"], rival)


def _ambiguous(table: Table, field: str, one: Column, other: Column) -> Fault:
    advice = "Rename one" if one.header == other.header else f"Choose with --column {field}=HEADER"
    return Fault(table.place, f"both {one.name} and {other.name} could be the {field}. {advice}.")
