"""A table of steps, with a row to a step or a row to a job, and a table of orders."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from ...messages import Fault, quoted
from ...source import Source
from ..columns import Column, Table, assign_fields, data_rows, missing_column, with_units
from ..columns.assigning import candidates, find_named, named_columns, offered_fields
from ..columns.by_factory import assign_by_factory, assign_listed_factories
from ..columns.table import interleaved
from ..fields import BY_FACTORY, FIELDS, NEEDS, WORK_ORDER_HEADERS, Vocabulary
from ..headers import numbered_field, parse_header
from ..kinds import Kind
from ..words import NO_MACHINE, NOTHING
from .doubts import check_routes, restates_routes

_WORK = (
    "machine",
    "duration",
    "setup_time",
    "cleanup_time",
    "piece_time",
    "wait",
    "max_wait",
    *NEEDS,
)
_MAY_ORDER = {*FIELDS["operation"].headers, *WORK_ORDER_HEADERS}


def offers(source: Source, table: Table, *fields: str) -> bool:
    """Whether a header seems to be that of one of these fields, before any is assigned."""
    return not offered_fields(source, table).isdisjoint(fields)


def named_column(source: Source, table: Table, field: str) -> list[Column]:
    """Return what --column names for a field, if the table has it."""
    text = named_columns(source, {field: {}}).get(field)
    return [] if text is None else find_named(table, text)[:1]


def read_steps(source: Source, table: Table, kind: Kind, factories: Sequence[str]) -> Table:
    if pairs := _machine_and_time_pairs(source, table):
        return _row_to_a_job(source, table, kind, pairs, factories)
    bare_name = {"name": (2, 0)} if kind.name == "routings" else {}
    words = candidates(table, {**FIELDS["step_name"].headers, **bare_name})
    table = _assigned(source, table, kind.vocabulary, factories, BY_FACTORY)
    key = _key(table, kind)
    if key == "routing" and "product" in table:
        table = table.assign({key: _or_products(table[key], table["product"], bool(kind.parent))})
    times = [name for name in table.columns if name.startswith(("duration", "piece_time"))]
    if lacking := [field for field in kind.needs if field not in table] or ["duration"] * (
        not times
    ):
        raise missing_column(table, lacking[0])
    labels = [field for field in (key, "machine", "operation") if field in table]
    first_time = min(times, key=lambda name: table[name].index)
    table = data_rows(source, table, labels, None if kind.system else first_time)
    named = named_columns(source, kind.vocabulary)
    if not kind.system:
        check_routes(source, table, key, settled={*named, "routing"})
    if "after" in table and "after" not in named and restates_routes(table, key):
        table = replace(table, columns={n: c for n, c in table.columns.items() if n != "after"})
    names = [
        c for word in words for c in table.spare if c.index == word.index and not c.has_numbers
    ]
    table = finished(source, table, kind)
    if names and "step_name" not in table:
        named_steps = table.assign({"step_name": names[0]})
        # A column such as "operation" may be meant to order the steps, so it still gets a warning.
        may_order = "operation" not in table and names[0].key in _MAY_ORDER
        table = replace(named_steps, spare=table.spare) if may_order else named_steps
    work = [table[name].texts for name in table.columns if name.partition(":")[0] in _WORK]
    has_work = list(map(any, zip(*work, strict=True))) if "" in table[key].texts else None
    return table.continuing(key, has_work) if has_work else table


def read_orders(
    source: Source, table: Table, kind: Kind, factories: Sequence[str], jobs: Collection[str]
) -> Table:
    """`jobs` are those that a table of routes names."""
    table = _assigned(source, table, kind.vocabulary, factories, ["delivery"])
    if "job" not in table:
        raise missing_column(table, "job")
    if "factory" in table and "factories" not in table:  # It is one that the order may use.
        table = table.without("factory").assign({"factories": table["factory"]})
    keys = zip(table["job"].texts, table.texts("product"), table.texts("routing"), strict=True)
    known = {*jobs, *(name for name, *key in keys if any(key))}
    return finished(source, data_rows(source, table.without("factory"), ["job"], known=known), kind)


def finished(source: Source, table: Table, kind: Kind, prefix: str = "") -> Table:
    """Give a table its units and its parents' cells, and record which header took which field."""
    for name, column in sorted(table.columns.items(), key=lambda entry: entry[1].index):
        role = "routings product" if (kind.name, name) == ("routings", "routing") else name
        if prefix:
            role = f"{prefix} {re.sub('^(machine|shift|of)_', '', name)}"
            role = role.replace(" closed_", " ").removesuffix("_family")
        if name != "remark" and not (name == "routing" and table.columns.get("product") is column):
            source.columns.setdefault(role, column.header)
    table = with_units(source, table)
    lengths = [name for name in table.columns if kind.unit and kind.field(name).type == "length"]
    table = table.assign({n: replace(table[n], unit=table[n].unit or kind.unit) for n in lengths})
    return with_parents(table, kind.parent, are_distinct=kind.name == "routings")


def with_parents(table: Table, fields: Iterable[str], are_distinct: bool = False) -> Table:
    """A row that leaves all these fields empty belongs to the one above, as ERPs export it."""
    columns = {field: table[field] for field in fields if field in table}
    keys = list(zip(*(column.texts for column in columns.values()), strict=True))
    if all(map(any, keys)):
        return table
    parents: list[int] = []
    seen: dict[tuple[str, ...], int] = {}
    for row, key in enumerate(keys):
        if any(key) and seen.setdefault(key, row) != row and are_distinct:
            problem = f"{quoted(next(filter(None, key)))} has a second routing here. Keep one."
            raise Fault(table.grid.place(table.rows[row]), problem)
        parents.append(row if any(key) or not row else parents[-1])
    return table.assign({field: column.take(parents) for field, column in columns.items()})


def _assigned(
    source: Source,
    table: Table,
    vocabulary: Vocabulary,
    factories: Sequence[str],
    by_factory: Iterable[str],
) -> Table:
    table = assign_fields(source, assign_listed_factories(table, factories), vocabulary)
    for field in by_factory:
        table = assign_by_factory(source, table, field, factories)
    return table


def _key(table: Table, kind: Kind) -> str:
    """Return the field that tells one route from the next."""
    fields = ("job",) if kind.name == "routes" else ("routing", "product")
    if (key := next((field for field in fields if field in table), None)) is None:
        raise missing_column(table, fields[0])
    return key


def _or_products(routings: Column, products: Column, is_said_once: bool) -> Column:
    """A product's routing that has no name goes by the product's, and continues no other."""
    rows = zip(routings.cells, routings.texts, products.texts, strict=True)
    above = ["", *products.continued()]
    cells = [
        product if not name and (is_said_once or product != above[row]) else cell
        for row, (cell, name, product) in enumerate(rows)
    ]
    return replace(routings, cells=cells)


def _machine_and_time_pairs(source: Source, table: Table) -> list[tuple[Column, Column]]:
    """Return the columns of "machine 1, time 1, machine 2, time 2", where a row is a whole job."""
    numbered: dict[str, list[tuple[int, Column]]] = {"machine": [], "duration": []}
    for column in table.spare:
        if found := numbered_field(parse_header(column.header)):
            numbered[found[0]].append((int(found[1][:9] or 0), column))
    machines, times = (sorted(own, key=lambda entry: entry[0]) for own in numbered.values())
    numbers = [number for number, _ in machines]
    if len(machines) < 2 or numbers != [number for number, _ in times]:
        return []
    are_alike = len({column.key.strip("0123456789") for _, column in machines}) == 1
    if not (are_alike or all(numbers)) or named_columns(source, {"machine": {}}):
        return []
    return [(machine, time) for (_, machine), (_, time) in zip(machines, times, strict=True)]


def _row_to_a_job(
    source: Source,
    table: Table,
    kind: Kind,
    pairs: Sequence[tuple[Column, Column]],
    factories: Sequence[str],
) -> Table:
    if named_columns(source, {"piece_time": {}}):
        raise Fault(table.place, "a time per piece needs a row to each operation. Give each one.")
    steps = {f"machine {n}": machine for n, (machine, _) in enumerate(pairs, 1)}
    steps |= {f"duration {n}": time for n, (_, time) in enumerate(pairs, 1)}
    of_jobs = {n: r for n, r in kind.vocabulary.items() if FIELDS[n].levels.split()[:1] != ["step"]}
    table = _assigned(source, table.assign(steps), of_jobs, factories, ["delivery"])
    key = _key(table, kind)
    table = finished(source, data_rows(source, table, [key, "machine 1"], "duration 1"), kind)
    source.facts["layout"] = "a row to a job"
    parts = {
        name: [column] * len(pairs) for name, column in table.columns.items() if name not in steps
    }
    for field in ("machine", "duration"):
        parts[field] = [table[f"{field} {n}"] for n in range(1, len(pairs) + 1)]
    return unfolded(source, table, parts, key)


def unfolded(
    source: Source, table: Table, parts: Mapping[str, Sequence[Column]], key: str = "job"
) -> Table:
    """Turn rows that hold whole jobs into a row to a step. `parts` has a column for each step."""
    names, seen = parts[key][0], set()
    sites = parts.get("factory", parts[key])[0]
    for row, job in enumerate(zip(names.texts, sites.texts, strict=True)):
        if job in seen or not job[0]:
            raise Fault(names.place(row), "each row is a job here. Give each a name of its own.")
        seen.add(job)
    spots = [
        (row, step)
        for row in range(len(table.rows))
        for step, (machines, times) in enumerate(
            zip(parts["machine"], parts["duration"], strict=True)
        )
        if not _is_unused_step(machines.texts[row].lower(), times.texts[row].lower())
    ]
    columns = {field: interleaved(own, spots) for field, own in parts.items()}
    for at, text in enumerate(columns["machine"].texts):
        if text.lower() in ("", "nan", "n/a"):
            place = columns["machine"].place(at)
            source.note(f"{place} names no machine, so its step is read as a wait.", about="waits")
    return replace(replace(table, columns={}).take([row for row, _ in spots]), columns=columns)


def _is_unused_step(machine: str, duration: str) -> bool:
    return (not machine or machine in NO_MACHINE) and duration in {*NOTHING, "0"}
