"""The rule for the columns and sheets that are not read.

One that decides whether a plan can be carried out is refused, with the way out. One that only
makes a plan cautious gets a warning that says how. The others are just named.
"""

import re
from collections.abc import Sequence

from ...dates import unit_of
from ...messages import Fault, listed, quoted
from ...source import Source
from ...unread import WRONG_UNIT, binding, column_option, is_left_out, lookalike, unused, words
from ..fields import FIELDS, INSTANCE, NEEDS, Lookalike
from ..headers import FIELD_OF, header_key, is_reported_time, parse_header, qualified
from ..kinds import CHANGEOVERS, CLOSED, MACHINES, SHIFTS, Kind, kind_named
from ..words import NO, NOTHING, PIECES, measure, status_of
from .assigning import candidates, named_columns
from .by_factory import PLACES
from .table import Column, Table

_MOST_COLUMNS_NAMED = 100
_ALL_IS_WELL = {"ok", "up", "active", "aktiv", "available", "normal", "ready", "idle", "running"}
_ALL_IS_WELL |= {"in progress", "in use", "operational", "production", "in betrieb", "verfügbar"}
_ONE = r"1(?:[.,]0*)?"
_NEUTRAL = {
    "pieces_per_cycle": _ONE,
    "base_quantity": _ONE,
    "efficiency": r"1(?:00)?(?:[.,]0*)? ?%?",
}
_SECOND_TIME = Lookalike(
    "setup_time", "", "be too short, if that time comes on top", True, "it counts once on top"
)
_BATCH = Lookalike(
    "base_quantity",
    "",
    "take the times for the wrong number of pieces",
    True,
    "the time per piece is for so many",
)
_STATUS = Lookalike(
    "status", "", "make what is done or cancelled", True, "it says what is still to be made"
)
_PACKS = _BATCH._replace(field="quantity_unit", condition="it is the unit of the quantity")
_SECOND_MACHINE = Lookalike("needs", "", "double-book a second machine")
_SECOND_RESOURCE = Lookalike(
    "needs", "", "double-book a second resource", True, "each step holds those that it names"
)
_BY_FACTORY = Lookalike("factory", "", "count on what a factory does not have")
_ON_THE_WAY = r"next|prev|from|\bto\b|old|last|actual|nächst|vorher"
_OF_MONEY = r"\b(?:costs?|price)\b|kosten\b|preis\b|成本|费用"
_PER_LOT = r"(?:per|pro|je) (?:lot|order|batch|job|los|auftrag|\d+)"
_MOST_WORDS = 30
_BINDING_SHEETS = {
    **dict.fromkeys(["operator", "tool", "needs"], " If it lists them, name it Resources."),
    "calendar": " If it holds shifts or closed periods, name it Shifts or Closed.",
    "after": ' Name the jobs that each comes after in a column "after" beside it.',
}
_TOLD_BY_HEADERS = (
    (CHANGEOVERS, {"machine", "from_family", "to_family"}, {"changeover"}),
    (SHIFTS, {"shift_from", "shift_to"}, {"days"}),
    (CLOSED, {"closed_from", "closed_to"}, {"machine"}),
    (MACHINES, {"machine"}, {"efficiency", "setup_time", "cleanup_time", "pieces_per_cycle"}),
)
_OF_ORDERS = r"order|material|stock|auftr"


def check_spare(source: Source, table: Table, kind: Kind | None = None) -> None:
    """Judge a table's spare columns. Without a `kind` it is a plan's, which they cannot change."""
    noun = "field" if table.grid.kind == "records" else "column"
    where = f" of {table.grid.title}" if table.grid.title else ""
    harmless = []
    for column in sorted(table.spare, key=lambda column: column.index):
        keys = (column.key, header_key(column.header))
        if kind and kind.ignored and any(re.fullmatch(kind.ignored, key) for key in keys):
            continue
        found = _judged(source, table, column, kind) if column.distinct else None
        if found is None or (kind is None and found.harm != WRONG_UNIT):
            harmless += [column.name] * bool(column.header or column.distinct)
        elif is_left_out(source, found.field):
            continue
        elif kind and found.binds:
            subject, advice = f"the {noun} {column.name}", _advice(table, column, kind, found)
            raise Fault(table.place, binding(subject, found.harm, advice, _own_name(column)))
        else:
            advice = _advice(table, column, kind, found) if kind else ""
            source.note(unused(f"the {noun} {column.name}{where}", found.harm) + advice)
    if len(harmless) > 1:
        more = " and more" * (len(harmless) > _MOST_COLUMNS_NAMED)
        shown = ", ".join(harmless[:_MOST_COLUMNS_NAMED])
        source.note(f"the {noun}s {shown}{more}{where} are not used.")
    elif harmless:
        source.note(unused(f"the {noun} {harmless[0]}{where}", None))


def _judged(source: Source, table: Table, column: Column, kind: Kind | None) -> Lookalike | None:
    """Return what a column that has cells may be, or None if it changes no plan."""
    texts = {text.lower() for text in column.distinct} - (NOTHING - {"x"})
    # A column without a header may have one lower down than the others.
    found = lookalike(column.header or column.distinct[0])
    zeros = {text for text in texts if re.fullmatch(r"0[0.,:]*(?:e-\d+)? ?%?", text)}
    if texts <= NO | zeros:
        # A longest wait of 0 is the strictest, and so is a buffer of none.
        is_strictest = found and ((found.field == "max_wait" and zeros) or column.key == "buffer")
        return found if is_strictest else None
    for sign, harm in kind.unplanned.items() if kind and not texts <= _ALL_IS_WELL else ():
        if re.fullmatch(sign, column.key):
            return Lookalike("", sign, harm)
    if kind and kind.name in ("machines", "resources") and _counts_in_one_factory(table, column):
        return _BY_FACTORY
    if kind and kind.name == "routings" and column.key in INSTANCE["quantity"]:
        found = _BATCH
    if (
        kind
        and "needs" in kind.vocabulary
        and not kind.system
        and column.key in ("resource", "resources")
    ):
        found = _SECOND_RESOURCE
    if kind and (shown := _shown_by_cells(table, column, kind, found)):
        return shown
    if found:
        return _borne_out(table, column, found, texts)
    if all(map(unit_of, texts)) and "hours" in map(unit_of, texts):
        return Lookalike("unit", "", WRONG_UNIT, binds=False)
    return _further_time(source, column) if kind and "setup_time" in kind.vocabulary else None


def _counts_in_one_factory(table: Table, column: Column) -> bool:
    """Tell a column such as "count North" by its word for a place, or by another of its kind."""

    def is_count(other: Column) -> bool:
        return bool(re.match(r"(?:count|anzahl) \w", words(other.header)))

    is_one_of_several = sum(map(is_count, table.spare)) > 1
    return is_count(column) and bool(is_one_of_several or re.search(PLACES, words(column.header)))


def _shown_by_cells(
    table: Table, column: Column, kind: Kind, named: Lookalike | None
) -> Lookalike | None:
    """Whatever its header, a column may hold statuses, units of measure or other machines."""
    texts = column.distinct
    if len(texts) <= _MOST_WORDS and "status" in kind.vocabulary:
        statuses = [status_of(text) for text in texts]
        is_stated = "status" in table or "order_status" in table
        if 2 * statuses.count(None) <= len(texts) and {"done", "cancelled"} & {*statuses}:
            return None if is_stated else _STATUS
        packs = (measure(text) for text in texts if not text.isdecimal())
        if "quantity" in table and any(of == "piece" and size > 1 for of, size in packs):
            return _PACKS
    if "piece_time" in table and any(re.fullmatch(_PER_LOT, words(text)) for text in texts):
        return _BATCH._replace(condition="")
    is_elsewhere = named or re.search(_ON_THE_WAY, words(column.header))
    if "duration" not in kind.vocabulary or "machine" not in table or is_elsewhere:
        return None
    if column.has_numbers or not set(texts) <= set(table["machine"].distinct):
        return None
    rows = zip(column.texts, table["machine"].texts, strict=True)
    return _SECOND_MACHINE if all(text != own for text, own in rows if text) else None


def _borne_out(table: Table, column: Column, found: Lookalike, texts: set[str]) -> Lookalike | None:
    """Hold what a header suggests against its cells: a column "Setup" may only name one."""
    if found.harm == WRONG_UNIT:
        if all(re.fullmatch(PIECES, text) for text in texts):
            return None
        is_beside_times = "duration" in table and table["duration"].index == column.index - 1
        return found._replace(binds=is_beside_times)
    if found.binds and re.search(_OF_MONEY, words(column.header)):
        return None
    field = FIELDS.get(found.field)
    if field and field.type == "needs" and field.name in table and column.key in field.headers:
        return None  # It is a name beside the number, or the other way round.
    has_digits = any(re.search(r"\d", text) for text in texts)
    is_number = field and field.type in ("length", "number", "percent", "earliest")
    if is_number and not has_digits and found.field != "max_wait":  # That may say "no wait".
        return found._replace(binds=False, condition="")
    neutral = _NEUTRAL.get(found.field)
    return None if neutral and all(re.fullmatch(neutral, text) for text in texts) else found


def _further_time(source: Source, column: Column) -> Lookalike | None:
    """Judge a column such as "Inspection time" or "Polishing (min)" beside an operation's times."""
    header = parse_header(column.header)
    other = qualified(header)
    is_duration = header.key in INSTANCE["duration"]
    is_time = is_duration or other or header.unit or FIELD_OF.get(header.key) == "piece_time"
    is_time = is_time or all(unit_of(text.lstrip("0123456789.,: ")) for text in column.distinct)
    is_reported = not is_duration and is_reported_time(other.word if other else header.name)
    if not is_time or is_reported or not any(text[0].isdigit() for text in column.distinct):
        return None
    if (is_duration or (other and other.is_usual)) and "duration" in named_columns(
        source, INSTANCE
    ):
        return None  # The user has chosen among the durations.
    return _SECOND_TIME


def _advice(table: Table, column: Column, kind: Kind, found: Lookalike) -> str:
    """Return a sentence on how to have a column read, if a field is free and could be right."""
    if found is _BY_FACTORY:
        return ' Give each factory a row of its own, with the columns "factory" and "count".'
    if found.field in NEEDS and found.field not in kind.vocabulary:
        return " Name it beside each step that needs it."
    if not (found.condition and column.header and found.field in kind.vocabulary):
        return ""
    if found.field in table and FIELDS[found.field].type == "needs":
        return f" If {found.condition}, add them to {table[found.field].name}, after a semicolon."
    if found.field in table:
        other = table[found.field].name
        return f" If it comes on top of {other}, add the two up." * (
            kind.field(found.field).type == "length"
        )
    return f" If {found.condition}, give {column_option(found.field, column.header)}."


def _own_name(column: Column) -> str:
    """Return its name for --column. Another sheet may have a column of that name that is needed."""
    if column.key in FIELD_OF and column.grid.name:
        return f"{column.grid.name}.{column.header}"
    return column.header or column.name


def check_unused_tables(
    source: Source, unread: Sequence[Table], used: Sequence[Table], is_plan: bool = False
) -> None:
    """Judge the tables that are not read, by the names of their sheets and by their headers."""
    if used[0].grid.title:
        source.facts["sheet"] = ", ".join(dict.fromkeys(table.grid.name for table in used))
    for table in unread:
        grid, headers = table.grid, [column.header for column in table.spare if column.header]
        subject, names = grid.file or f"the sheet {quoted(grid.name)}", [grid.name, *headers]
        if any(grid is other.grid for other in used):
            subject, names = f"the second table, headed {listed(headers)},", headers
        elif not is_plan and any(column.distinct for column in table.spare):
            check_unused_sheet(grid.name, subject)
            check_unused_headers(table, subject, [other.grid.name for other in used])
        found = next(filter(None, map(lookalike, names)), None)
        source.note(unused(subject, found.harm if found and not is_plan else None))


def check_unused_headers(table: Table, subject: str, sheets: Sequence[str]) -> None:
    """Refuse what has the headers of machines, shifts or the like, unless `sheets` hold those."""
    if candidates(table, INSTANCE["job"]):
        return
    for kind, needs, some in _TOLD_BY_HEADERS:
        held = {field for field, ranks in kind.vocabulary.items() if candidates(table, ranks)}
        if held >= needs and held & some:
            if kind in map(kind_named, sheets):
                return  # It is likely an old copy.
            raise Fault(
                subject,
                f"it has the headers of a sheet {kind.name.title()}. If it is one, give it that "
                f"name. To plan without it, give {column_option(table.grid.name, '-')}.",
            )


def check_unused_sheet(name: str, subject: str) -> None:
    """Refuse a sheet or a file whose name says that a plan could not be carried out without it."""
    found = lookalike(name)
    if found is None or found.field not in _BINDING_SHEETS or re.search(_OF_ORDERS, words(name)):
        return
    raise Fault(subject, binding("it", found.harm, _BINDING_SHEETS[found.field], name))
