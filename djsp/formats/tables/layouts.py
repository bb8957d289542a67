"""Tables with a header, as columns by role: a row to an operation, or a row to a job."""

from collections.abc import Sequence

from ..messages import Fault, listed, quoted
from .cells import cell_text, escaped
from .factories import split_names
from .headers import FactoryHeader, factory_header, numbered_role
from .roles import assign_roles, missing_column, named_columns, record_roles
from .sheet import Column, Columns
from .table import Table
from .vocabulary import BY_FACTORY_WORDS, INSTANCE

JOB_ROLES = {"release", "due", "delivery", "factories", "factory"}


def operation_columns(table: Table) -> Columns:
    if pairs := _machine_duration_pairs(table):
        return _wide(table, pairs)
    roles = _roles(table, "duration", "delivery")
    durations = [index for role, index in roles.items() if role.startswith("duration")]
    for role in ("job", "machine"):
        if role not in roles:
            raise missing_column(table, role)
    if not durations:
        raise missing_column(table, "duration")
    table.keep_data_rows(roles["machine"], [roles["job"], roles["machine"], min(durations)])
    return _columns(table, roles)


def job_columns(table: Table) -> Columns:
    """A sheet of orders beside the routes. A factory there is one that the job may use."""
    roles = _roles(table, "delivery")
    if "factory" in roles and "factories" not in roles:
        roles["factories"] = roles["factory"]
    unfit = ("operation", "machine", "duration", "factory")
    roles = {role: index for role, index in roles.items() if role.partition(":")[0] not in unfit}
    if "job" not in roles:
        raise missing_column(table, "job")
    table.keep_data_rows(roles["job"], [roles["job"]])
    return _columns(table, roles)


def _columns(table: Table, roles: dict[str, int]) -> Columns:
    record_roles(table, roles)
    return table.columns(roles)


def _roles(table: Table, *by_factory: str, fixed: dict[str, int] | None = None) -> dict[str, int]:
    roles = assign_roles(table, INSTANCE, {**_listed_factory_columns(table), **(fixed or {})})
    taken, named = set(roles.values()), named_columns(table.source, INSTANCE)
    found = {
        index: header
        for index, header in enumerate(map(factory_header, table.headers))
        if header is not None and index not in taken and header.role not in named
    }
    for role in by_factory:
        _add_factory_columns(table, roles, {i: h for i, h in found.items() if h.role == role})
    return roles


def _listed_factory_columns(table: Table) -> dict[str, int]:
    """Where the table lists its factories, their columns go by exact name, however odd."""
    position = {header.text: index for index, header in enumerate(table.headers)}
    if "all factories" not in position:
        return {}
    return {
        f"{role}:{name}": position[f"{role} {escaped(name)}"]
        for name in dict.fromkeys(table.column(position["all factories"]).texts())
        for role in BY_FACTORY_WORDS
        if name and f"{role} {escaped(name)}" in position
    }


def _add_factory_columns(
    table: Table, roles: dict[str, int], found: dict[int, FactoryHeader]
) -> None:
    """Headers such as "duration North" count where the factory is known, or there are several."""
    known = _mentioned_factories(table, roles) if found else set()
    confirmed = {i: header for i, header in found.items() if header.factory.casefold() in known}
    if not found:
        return
    role = next(iter(found.values())).role
    settled = "all_factories" in roles or any(name.startswith("duration:") for name in roles)
    most_doubt = 0 if role in roles or role == "delivery" else 1
    likely = {index: header for index, header in found.items() if header.doubt <= most_doubt}
    if len(likely) > 1 and not settled:
        if guessed := [h.factory for i, h in likely.items() if h.doubt and i not in confirmed]:
            table.source.note(f"{listed(guessed)} in its headers are read as factories.")
        confirmed |= likely
    elif not confirmed and not settled and role == "duration" and role not in roles:
        names = listed(table.headers[index].text for index in found)
        if len(found) > 1:
            raise Fault(
                table.place,
                f"{names} may be durations in different factories, or different times. Name one "
                "with --column duration=HEADER, or each with --column duration:FACTORY=HEADER.",
            )
        table.source.note(f"the column {names} is read as the duration.")
        roles[role] = next(iter(found))
    for index, header in confirmed.items():
        if roles.setdefault(f"{role}:{header.factory}", index) != index:
            raise Fault(table.place, f"two columns give the {role} in {quoted(header.factory)}.")


def _mentioned_factories(table: Table, roles: dict[str, int]) -> set[str]:
    names = {role.partition(":")[2] for role in roles}
    for role in {"factory", "factories", "all_factories"} & roles.keys():
        for text in set(table.column(roles[role]).texts()):
            names.update([text, *split_names(text)])
    return {name.casefold() for name in names}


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


def _wide(table: Table, pairs: Sequence[tuple[int, int]]) -> Columns:
    steps = {f"machine {n}": m for n, (m, _) in enumerate(pairs, 1)}
    steps |= {f"duration {n}": d for n, (_, d) in enumerate(pairs, 1)}
    roles = _roles(table, "delivery", fixed=steps)
    roles = {r: i for r, i in roles.items() if r not in ("operation", "machine", "duration")}
    if "job" not in roles:
        raise missing_column(table, "job")
    table.keep_data_rows(pairs[0][0], [roles["job"], *pairs[0]])
    columns = _columns(table, roles)
    table.source.facts["layout"] = "a row to a job"
    shared = {role: [column] * len(pairs) for role, column in columns.items() if role not in steps}
    for role in ("machine", "duration"):
        shared[role] = [columns[f"{role} {n}"] for n in range(1, len(pairs) + 1)]
    return unfolded(shared)


def unfolded(parts: dict[str, list[Column]]) -> Columns:
    """Rows that hold whole jobs become a row to an operation. Unused steps are left out."""
    steps = list(zip(parts["machine"], parts["duration"], strict=True))
    spots = [
        (row, step)
        for row in range(len(parts["job"][0].cells))
        for step, pair in enumerate(steps)
        if any(cell_text(column.cells[row]) not in ("", "-") for column in pair)
    ]

    def joined(columns: list[Column]) -> Column:
        if len({column.unit for column in columns}) > 1:
            raise Fault(columns[0].place(0), "the steps' headers differ in unit. Use one unit.")
        return Column(
            columns[0].header,
            [columns[step].cells[row] for row, step in spots],
            lambda index: columns[spots[index][1]].place(spots[index][0]),
            columns[0].sheet,
            columns[0].unit,
        )

    _check_distinct_jobs(parts["job"][0], parts.get("factory", [None])[0])
    return {role: joined(columns) for role, columns in parts.items()}


def _check_distinct_jobs(jobs: Column, factories: Column | None) -> None:
    seen = set()
    names = jobs.texts()
    for row, key in enumerate(zip(names, factories.texts() if factories else names, strict=True)):
        if key in seen or not key[0]:
            raise Fault(jobs.place(row), "each row is a job here. Give each a name of its own.")
        seen.add(key)
