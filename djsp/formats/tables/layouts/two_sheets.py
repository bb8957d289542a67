"""A sheet of machines and a sheet of durations: a row to a job, a column to a step."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from ....model import InputError
from ...messages import Fault, listed, quoted
from ...source import Source
from ..cells import cell_text
from ..columns import Column, Table, check_spare, named_columns, with_units
from ..columns.finding import row_of_units
from ..columns.table import interleaved
from ..columns.totals import says_total
from ..fields import INSTANCE
from ..grids.grid import Grid
from ..headers import is_other_time, parse_header
from ..kinds import ROUTES
from .routes import unfolded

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
    """Return the sheet of machines and that of durations, by their names or their first cells."""
    named = named_columns(source, INSTANCE)
    for title in (lambda grid: grid.name, _corner):
        found: dict[str, list[Table]] = {"machine": [], "duration": []}
        for table in tables:
            text = title(table.grid)
            field = "duration" if _DURATIONS.search(text) else "machine"
            if field == "duration" or _MACHINES.search(text):
                found[field].append(table)
        for field in found.keys() & named.keys():
            found[field] = [t for t in tables if t.grid.name.casefold() == named[field].casefold()]
        if all(found.values()):
            return _only(source, "machine", found["machine"]), _only(
                source, "duration", found["duration"]
            )
    return None


def _only(source: Source, field: str, tables: list[Table]) -> Table:
    usual = [table for table in tables if not is_other_time(parse_header(table.grid.name).name)]
    tables = [table for table in usual or tables if not table.grid.hidden] or usual or tables
    tables = [
        t
        for t in tables
        if any(_STEP_HEADER.fullmatch(parse_header(c.header).name) for c in t.spare)
    ] or tables
    if len(tables) > 1:
        raise InputError(
            f"the sheets {listed(table.grid.name for table in tables)} could each hold the "
            f"{field}s. Choose one with --column {field}=SHEET."
        )
    if not usual and field not in named_columns(source, INSTANCE):
        source.note(f"the sheet {quoted(tables[0].grid.name)} is read as the {field}s.")
    return tables[0]


def _corner(grid: Grid) -> str:
    return next((text for row in grid.rows for text in map(cell_text, row) if text), "")


class _Matrix:
    """A sheet's filled area, less any title above it and any totals at its edges."""

    def __init__(self, source: Source, table: Table) -> None:
        self.source, self.table, self.grid = source, table, table.grid
        rows = list(self.grid.filled_rows())
        widths = [sum(cell != "" for cell in self.grid.rows[row]) for row in rows]
        steps = (at for at, row in enumerate(rows[:_TITLE_ROWS]) if self._heads_steps(row))
        wide = (at for at, width in enumerate(widths) if width > 1)
        self.rows = rows[next(chain(steps, wide), 0) :]
        self.units: dict[int, str] = {}
        indices = (column.index for column in table.spare)
        self.columns = [c for c in indices if any(self.text(row, c) for row in self.rows)]
        while len(self.rows) > 2 and says_total(self.left[-1]):
            source.note(f"{self.grid.place(self.rows.pop())}, a total, is not used.")
        self.headers: dict[int, str] = {}

    def text(self, row: int, column: int) -> str:
        cells = self.grid.rows[row]
        return cell_text(cells[column]) if column < len(cells) else ""

    def _heads_steps(self, row: int) -> bool:
        first, *others = map(parse_header, self.grid.rows[row])
        return first.key in INSTANCE["job"] and any(_STEP_HEADER.fullmatch(h.name) for h in others)

    @property
    def top(self) -> list[str]:
        columns = (self.text(self.rows[0], column) for column in self.columns)
        return [text for text in columns if not says_total(text)]

    @property
    def left(self) -> list[str]:
        return [self.text(row, self.columns[0]) for row in self.rows]

    def take_headers(self) -> None:
        """A column that is headed as the jobs' comes to the front."""
        top = self.rows.pop(0)
        if len(self.rows) > 1 and (units := row_of_units(self.grid.rows[self.rows[0]])) is not None:
            self.units, self.rows = units, self.rows[1:]
        self.headers = {column: self.text(top, column) for column in self.columns}
        for column in [c for c in self.columns if says_total(self.headers[c])]:
            self.columns.remove(column)
            self.source.note(f"{self.grid.place(top, column)}, a total, is not used.")
        self.columns.sort(key=lambda c: parse_header(self.headers[c]).key not in INSTANCE["job"])

    def take_jobs(self) -> Column:
        index = self.columns.pop(0)
        return Column.of(self.grid, self.rows, index, self.headers.get(index, "job"))

    def numbered(self, pattern: re.Pattern[str]) -> dict[int, int]:
        """Return the columns whose headers fit, with the number in each."""
        names = {c: parse_header(self.headers.get(c, "")).name for c in self.columns}
        return {c: int(match[1]) for c, name in names.items() if (match := pattern.fullmatch(name))}

    def steps(self) -> list[int]:
        """Return their columns, by the headers' numbers if they have any."""
        numbers = self.numbered(_STEP_HEADER)
        return sorted(numbers, key=numbers.__getitem__) or self.columns

    def read(self, field: str, indices: Sequence[int]) -> list[Column]:
        """Return these columns with their units, and judge the others."""
        grid = self.grid
        found = {c: Column.of(grid, self.rows, c, self.headers.get(c, "")) for c in self.columns}
        found = {c: replace(own, unit=self.units.get(c, own.unit)) for c, own in found.items()}
        unit = parse_header(grid.name).unit or parse_header(_corner(grid)).unit or self.table.unit
        table = replace(self.table, rows=self.rows, spare=list(found.values()), unit=unit)
        table = with_units(self.source, table.assign({f"{field} {c}": found[c] for c in indices}))
        check_spare(self.source, table, ROUTES._replace(vocabulary={}))
        return [table[f"{field} {index}"] for index in indices]


def read_pair(source: Source, of_machines: Table, of_times: Table) -> Table:
    machines, times = _Matrix(source, of_machines), _Matrix(source, of_times)

    def check_count(what: str, found: int, expected: int, each: str) -> None:
        if found != expected or not expected:
            raise Fault(
                f"sheet {quoted(times.grid.name)}",
                f"it has {found} {what}s, and sheet {quoted(machines.grid.name)} has {expected}. "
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
    jobs = Column("job", [*rows], lambda at: machines.grid.place(machines.rows[at]), machines.grid)
    if _has_job_names(machines, times):
        jobs = machines.take_jobs()
        rows = _aligned(times.take_jobs(), jobs)
    routes = machines.read("machine", machines.steps())
    if by_machine := _machine_columns(machines, times, routes):
        durations = _looked_up(times, by_machine, rows, routes)
    else:
        steps = times.read("duration", times.steps())
        durations = [step.take(rows) for step in steps]
    check_count("step", len(durations), len(routes), "column")
    source.facts["layout"] = "a sheet of machines and a sheet of durations"
    source.columns |= {"machine": machines.grid.name, "duration": times.grid.name}
    table = Table(machines.grid, of_machines.header_row, machines.rows, [])
    return unfolded(
        source, table, {"job": [jobs] * len(routes), "machine": routes, "duration": durations}
    )


def _is_heading(of_machines: list[str], of_times: list[str]) -> bool:
    """Whether text stands where durations would, or both sheets count alike from 0, 1 or 2."""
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
    row_of = {name: row for row, name in enumerate(names.texts)}
    for at, name in enumerate(jobs.texts):
        if name not in row_of:
            sheet = quoted(names.grid.name)
            raise Fault(jobs.place(at), f"job {quoted(name)} is not on sheet {sheet}.")
    return [row_of[name] for name in jobs.texts]


def _machine_columns(machines: _Matrix, times: _Matrix, routes: list[Column]) -> dict[str, int]:
    """Return each machine's column, if the durations go by those and not by the route's order."""
    headers = {column: times.headers.get(column, "") for column in times.columns}
    numbered = times.numbered(_MACHINE_HEADER)
    found = {str(number): column for column, number in numbered.items()}
    found |= {parse_header(text).name: column for column, text in headers.items()}
    found |= {text: column for column, text in headers.items()}
    used = {name for route in routes for name in route.texts if name}
    named = used <= found.keys() and not all(name.isdigit() for name in used)
    if not named and (not numbered or times.numbered(_STEP_HEADER)):
        return {}
    if [machines.headers.get(column) for column in machines.columns] == [*headers.values()]:
        raise Fault(
            f"sheet {quoted(times.grid.name)}",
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
        if name := next((name for name in route.texts if name not in position), None):
            problem = f"sheet {quoted(times.grid.name)} has no column for machine {quoted(name)}."
            raise route.fault(name, problem)
    return [
        interleaved(columns, [(row, position[n]) for row, n in zip(rows, route.texts, strict=True)])
        for route in routes
    ]
