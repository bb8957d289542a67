"""Tables with a header, as columns by role: a row to an operation, or a row to a job."""

from collections.abc import Collection, Sequence

from ..messages import Fault
from .by_factory import add_factory_columns, listed_factory_columns
from .cells import cell_text
from .headers import numbered_role
from .instance_rows import is_own_table
from .jobs import check_routes, restates_routes, step_names
from .names import is_unused_step
from .roles import assign_roles, missing_column, named_columns
from .sheet import Column, Columns, gathered
from .table import Table
from .vocabulary import INSTANCE, WORK, Vocabulary

_STEP_ROLES = {"operation", "machine", *WORK, "base_quantity", "wait", "machine_count"}
_STEP_ROLES |= {"step_release", "alternative", "pause"}


def operation_columns(
    table: Table, vocabulary: Vocabulary = INSTANCE, key: int | None = None
) -> Columns:
    """`key` is the column that tells the routes apart, where they are those of products."""
    fixed = {} if key is None else {"job": key}
    if pairs := _machine_duration_pairs(table):
        return _wide(table, pairs, fixed)
    table.sheet.literal |= is_own_table(table.sheet)
    roles = _roles(table, "duration", "delivery", vocabulary=vocabulary, fixed=fixed)
    times = {index: role.partition(":")[0] for role, index in roles.items()}
    durations = [index for index, role in times.items() if role in ("duration", "piece_time")]
    if "machine" not in roles:
        raise missing_column(table, "machine")
    if not durations:
        raise missing_column(table, "duration")
    labels = [roles[role] for role in ("job", "machine", "operation") if role in roles]
    table.keep_data_rows(labels, min(durations))
    named = named_columns(table.source, INSTANCE)
    check_routes(table, roles, {*named, *fixed})
    if "after" in roles and "after" not in named and restates_routes(table, roles):
        del roles["after"]
    columns = _columns(table, roles, vocabulary)
    return columns | ({"step_name": names} if (names := step_names(table, roles)) else {})


def job_columns(
    table: Table, jobs: set[str], vocabulary: Vocabulary, fixed: dict[str, int] | None = None
) -> Columns:
    """A sheet of orders beside the routes. A factory there is one that the job may use."""
    roles = _roles(table, "delivery", vocabulary=vocabulary, fixed=fixed)
    if "factory" in roles and "factories" not in roles:
        roles["factories"] = roles["factory"]
    unfit = {*_STEP_ROLES, "factory"}
    roles = {role: index for role, index in roles.items() if role.partition(":")[0] not in unfit}
    table.keep_data_rows([roles["job"]], known=jobs)
    return _columns(table, roles, INSTANCE.keys() - unfit)


def _columns(table: Table, roles: dict[str, int], offered: Collection[str] = ()) -> Columns:
    for role, index in sorted(roles.items(), key=lambda entry: entry[1]):
        table.source.columns.setdefault(role, table.headers[index].text)
    return table.columns(roles, offered)


def _roles(
    table: Table,
    *by_factory: str,
    vocabulary: Vocabulary = INSTANCE,
    fixed: dict[str, int] | None = None,
) -> dict[str, int]:
    roles = assign_roles(table, vocabulary, {**listed_factory_columns(table), **(fixed or {})})
    for role in by_factory:
        add_factory_columns(table, roles, role)
    if "job" not in roles:
        raise missing_column(table, "job")
    return roles


def _machine_duration_pairs(table: Table) -> list[tuple[int, int]]:
    """The columns of "machine 1, time 1, machine 2, time 2", where a row is a whole job."""
    found = [(i, role) for i, role in enumerate(map(numbered_role, table.headers)) if role]
    machines, durations = (
        sorted((int(number[:9] or 0), index) for index, (role, number) in found if role == wanted)
        for wanted in ("machine", "duration")
    )
    same_name = len({table.headers[index].key.strip("0123456789") for _, index in machines}) == 1
    numbers = [number for number, _ in machines]
    if len(machines) < 2 or numbers != [number for number, _ in durations]:
        return []
    if not (same_name or all(numbers)) or "machine" in named_columns(table.source, INSTANCE):
        return []
    return [(machine[1], time[1]) for machine, time in zip(machines, durations, strict=True)]


def _wide(table: Table, pairs: Sequence[tuple[int, int]], fixed: dict[str, int]) -> Columns:
    steps = {f"machine {n}": m for n, (m, _) in enumerate(pairs, 1)}
    steps |= {f"duration {n}": d for n, (_, d) in enumerate(pairs, 1)}
    roles = _roles(table, "delivery", fixed=steps | fixed)
    roles = {role: index for role, index in roles.items() if role not in _STEP_ROLES}
    table.keep_data_rows([roles["job"], pairs[0][0]], pairs[0][1])
    columns = _columns(table, roles)
    table.source.facts["layout"] = "a row to a job"
    shared = {role: [column] * len(pairs) for role, column in columns.items() if role not in steps}
    for role in ("machine", "duration"):
        shared[role] = [columns[f"{role} {n}"] for n in range(1, len(pairs) + 1)]
    if "piece_time" in named_columns(table.source, INSTANCE):
        raise Fault(table.place, "a time per piece needs a row to each operation. Give each one.")
    return unfolded(shared)


def unfolded(parts: dict[str, list[Column]]) -> Columns:
    """Rows that hold whole jobs become a row to an operation. Unused steps are left out."""
    steps = list(zip(parts["machine"], parts["duration"], strict=True))
    spots = [
        (row, step)
        for row in range(len(parts["job"][0].cells))
        for step, pair in enumerate(steps)
        if not is_unused_step(*(cell_text(column.cells[row]) for column in pair))
    ]

    _check_distinct_jobs(parts["job"][0], parts.get("factory", [None])[0])
    return {role: gathered(columns, spots) for role, columns in parts.items()}


def _check_distinct_jobs(jobs: Column, factories: Column | None) -> None:
    seen = set()
    names = jobs.texts()
    for row, key in enumerate(zip(names, factories.texts() if factories else names, strict=True)):
        if key in seen or not key[0]:
            raise Fault(jobs.place(row), "each row is a job here. Give each a name of its own.")
        seen.add(key)
