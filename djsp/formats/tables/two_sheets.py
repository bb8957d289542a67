"""A sheet of machines and a sheet of durations: a row to a job, a column to a step."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from ...model import InputError
from ..messages import Fault, listed, quoted
from ..source import Source
from .cells import cell_text
from .finding import filled_rows
from .headers import is_other_time, parse_header
from .layouts import unfolded
from .roles import named_columns
from .sheet import Column, Columns, Sheet, gathered
from .table import Table
from .totals import TOTAL
from .units import row_of_units
from .vocabulary import INSTANCE

_MACHINES = re.compile(
    r"machine|rout|sequence|resource|maschine|reihenfolge|机器|设备|路线|顺序", re.IGNORECASE
)
_DURATIONS = re.compile(r"time|duration|processing|zeit|dauer|时间|工时|时长", re.IGNORECASE)
_STEP_HEADER = re.compile(
    r"(?:o|op|operation|step|task|schritt|vorgang|ag|工序)?[ _.-]?(\d+)", re.IGNORECASE
)
_MACHINE_HEADER = re.compile(r"(?:m|mc|machine|maschine|机器|设备)[ _.-]?(\d+)", re.IGNORECASE)
_TITLE_ROWS = 3
_NUMBER = re.compile(r"[-+]?[\d.,:]+")


def find_pair(source: Source, tables: Sequence[Table]) -> tuple[Table, Table] | None:
    """The sheet of machines and the sheet of durations, by their names or their first cells."""
    named = named_columns(source, INSTANCE)
    for title in (lambda sheet: sheet.name, _corner):
        found: dict[str, list[Table]] = {"machine": [], "duration": []}
        for table in tables:
            text = title(table.sheet)
            role = "duration" if _DURATIONS.search(text) else "machine"
            if role == "duration" or _MACHINES.search(text):
                found[role].append(table)
        for role in found.keys() & named.keys():
            found[role] = [t for t in tables if t.sheet.name.casefold() == named[role].casefold()]
        if all(found.values()):
            return _only("machine", found["machine"]), _only("duration", found["duration"])
    return None


def _only(role: str, tables: list[Table]) -> Table:
    usual = [table for table in tables if not is_other_time(parse_header(table.sheet.name).name)]
    tables = [table for table in usual or tables if not table.sheet.hidden] or usual or tables
    tables = [t for t in tables if any(_STEP_HEADER.fullmatch(h.name) for h in t.headers)] or tables
    if len(tables) > 1:
        raise InputError(
            f"the sheets {listed(table.sheet.name for table in tables)} could each hold the "
            f"{role}s. Choose one with --column {role}=SHEET."
        )
    if not usual and role not in named_columns(tables[0].source, INSTANCE):
        tables[0].source.note(f"the sheet {quoted(tables[0].sheet.name)} is read as the {role}s.")
    return tables[0]


def _corner(sheet: Sheet) -> str:
    return next((text for row in sheet.rows for text in map(cell_text, row) if text), "")


class _Matrix:
    """A sheet's filled area, less any title above it and any totals at its edges."""

    def __init__(self, table: Table) -> None:
        self.table, self.sheet = table, table.sheet
        rows = list(filled_rows(self.sheet))
        widths = [sum(cell != "" for cell in self.sheet.rows[row]) for row in rows]
        steps = (at for at, row in enumerate(rows[:_TITLE_ROWS]) if self._heads_steps(row))
        wide = (at for at, width in enumerate(widths) if width > 1)
        self.rows = rows[next(chain(steps, wide), 0) :]
        self.units: dict[int, str] = {}
        self.columns = [c for c in table.span if any(self.text(row, c) for row in self.rows)]
        while len(self.rows) > 2 and TOTAL.fullmatch(self.left[-1]):
            table.source.note(f"{self.sheet.place(self.rows.pop())}, a total, is not used.")
        self.headers: dict[int, str] = {}
        self.job_role: dict[str, int] = {}

    def text(self, row: int, column: int) -> str:
        return cell_text(self.sheet.rows[row][column])

    def _heads_steps(self, row: int) -> bool:
        first, *others = map(parse_header, self.sheet.rows[row])
        return first.key in INSTANCE["job"] and any(_STEP_HEADER.fullmatch(h.name) for h in others)

    @property
    def top(self) -> list[str]:
        columns = (self.text(self.rows[0], column) for column in self.columns)
        return [text for text in columns if not TOTAL.fullmatch(text)]

    @property
    def left(self) -> list[str]:
        return [self.text(row, self.columns[0]) for row in self.rows]

    def take_headers(self) -> None:
        """A column that is headed as the jobs' comes to the front."""
        top = self.rows.pop(0)
        if (
            len(self.rows) > 1
            and (units := row_of_units(self.sheet.rows[self.rows[0]])) is not None
        ):
            self.units, self.rows = units, self.rows[1:]
        self.headers = {column: self.text(top, column) for column in self.columns}
        self.columns = [c for c in self.columns if not TOTAL.fullmatch(self.headers[c])]
        self.columns.sort(key=lambda c: parse_header(self.headers[c]).key not in INSTANCE["job"])

    def take_jobs(self) -> Column:
        index = self.job_role["job"] = self.columns.pop(0)
        return self.sheet.column(self.rows, index, self.headers.get(index, "job"), None)

    def numbered(self, pattern: re.Pattern[str]) -> dict[int, int]:
        """The columns whose headers fit, with the number in each."""
        names = {c: parse_header(self.headers.get(c, "")).name for c in self.columns}
        return {c: int(match[1]) for c, name in names.items() if (match := pattern.fullmatch(name))}

    def steps(self) -> list[int]:
        """By the headers' numbers where they have them. Any other column is then no step."""
        numbers = self.numbered(_STEP_HEADER)
        return sorted(numbers, key=numbers.__getitem__) or self.columns

    def read(self, role: str, indices: Sequence[int]) -> list[Column]:
        sheet, table = self.sheet, self.table
        headers = [parse_header(self.headers.get(index, "")) for index in range(table.span.stop)]
        headers = [h._replace(unit=self.units.get(at, h.unit)) for at, h in enumerate(headers)]
        unit = parse_header(sheet.name).unit or parse_header(_corner(sheet)).unit or table.unit
        roles = {f"{role} {index}": index for index in indices} | self.job_role
        columns = replace(table, headers=headers, rows=self.rows, unit=unit).columns(roles)
        return [columns[f"{role} {index}"] for index in indices]


def operation_columns(source: Source, of_machines: Table, of_times: Table) -> Columns:
    machines, times = _Matrix(of_machines), _Matrix(of_times)

    def check_count(what: str, found: int, expected: int, each: str) -> None:
        if found != expected or not expected:
            raise Fault(
                f"sheet {quoted(times.sheet.name)}",
                f"it has {found} {what}s, and sheet {quoted(machines.sheet.name)} has {expected}. "
                f"Give both a {each} for each {what}.",
            )

    if (
        _is_heading(machines.top[1:], times.top[1:])
        and min(len(times.rows), len(machines.rows)) > 1
    ):
        machines.take_headers()
        times.take_headers()
    check_count("job", len(times.rows), len(machines.rows), "row")
    rows = list(range(len(times.rows)))
    jobs = Column(
        "job", [*rows], lambda at: machines.sheet.place(machines.rows[at]), machines.sheet
    )
    if _has_job_names(machines, times):
        jobs = machines.take_jobs()
        rows = _aligned(times.take_jobs(), jobs)
    routes = machines.read("machine", machines.steps())
    if by_machine := _machine_columns(machines, times, routes):
        durations = _looked_up(times, by_machine, rows, routes)
    else:
        steps = times.read("duration", times.steps())
        durations = [gathered([step], [(row, 0) for row in rows]) for step in steps]
    check_count("step", len(durations), len(routes), "column")
    source.facts["layout"] = "a sheet of machines and a sheet of durations"
    source.columns |= {"machine": machines.sheet.name, "duration": times.sheet.name}
    return unfolded({"job": [jobs] * len(routes), "machine": routes, "duration": durations})


def _is_heading(of_machines: list[str], of_times: list[str]) -> bool:
    """Text where durations would be, or the same count from 0, 1 or 2 on both sheets."""
    if of_times and 2 * sum(not _NUMBER.match(text or "0") for text in of_times) > len(of_times):
        return True
    shared = min(len(of_machines), len(of_times))
    counts = ([str(first + n) for n in range(shared)] for first in (0, 1, 2))
    return shared > 1 and of_machines[:shared] == of_times[:shared] in counts


def _has_job_names(machines: _Matrix, times: _Matrix) -> bool:
    if not times.headers:
        return _is_heading(machines.left, times.left)
    named = machines.numbered(_STEP_HEADER) | machines.numbered(_MACHINE_HEADER)
    return bool(machines.columns and times.columns) and machines.columns[0] not in named


def _aligned(names: Column, jobs: Column) -> list[int]:
    row_of = {name: row for row, name in enumerate(names.texts())}
    for at, name in enumerate(jobs.texts()):
        if name not in row_of:
            sheet = quoted(names.sheet.name)
            raise Fault(jobs.place(at), f"job {quoted(name)} is not on sheet {sheet}.")
    return [row_of[name] for name in jobs.texts()]


def _machine_columns(machines: _Matrix, times: _Matrix, routes: list[Column]) -> dict[str, int]:
    """Each machine's column, if the durations stand under those and not in the route's order."""
    headers = {column: times.headers.get(column, "") for column in times.columns}
    numbered = times.numbered(_MACHINE_HEADER)
    found = {str(number): column for column, number in numbered.items()}
    found |= {parse_header(text).name: column for column, text in headers.items()}
    found |= {text: column for column, text in headers.items()}
    used = {name for route in routes for name in route.texts() if name}
    named = used <= found.keys() and not all(name.isdigit() for name in used)
    if not named and (not numbered or times.numbered(_STEP_HEADER)):
        return {}
    if [machines.headers.get(column) for column in machines.columns] == [*headers.values()]:
        raise Fault(
            f"sheet {quoted(times.sheet.name)}",
            "both sheets are headed by machines, so the durations may go by machine or by step. "
            "Head the steps O1, O2 and so on.",
        )
    return {name: c for name, c in found.items() if name in used or c in numbered}


def _looked_up(
    times: _Matrix, by_machine: dict[str, int], rows: list[int], routes: list[Column]
) -> list[Column]:
    columns = times.read("duration", [*by_machine.values()])
    columns.append(replace(columns[0], cells=[""] * len(rows)))
    position = {name: at for at, name in enumerate([*by_machine, ""])}
    for route in routes:
        if name := next((name for name in route.texts() if name not in position), None):
            problem = f"sheet {quoted(times.sheet.name)} has no column for machine {quoted(name)}."
            raise Fault(route.place(route.texts().index(name)), problem)
    return [
        gathered(columns, [(row, position[n]) for row, n in zip(rows, route.texts(), strict=True)])
        for route in routes
    ]
