"""A sheet of machines and a sheet of durations: a row to a job, a column to a step."""

import re
from collections.abc import Sequence

from ..messages import Fault, quoted
from ..source import Source
from .cells import Cell, cell_text
from .headers import parse_header
from .layouts import unfolded
from .sheet import Column, Columns, Sheet
from .table import TOTAL, filled_rows
from .vocabulary import INSTANCE

_MACHINES = re.compile(r"machine|rout|sequence|resource|机器|设备|路线|顺序", re.IGNORECASE)
_DURATIONS = re.compile(r"time|duration|processing|时间|工时", re.IGNORECASE)
_STEP_HEADER = re.compile(r"(?:o|op|operation|step|task|工序)?[ _.-]?(\d+)", re.IGNORECASE)
_MACHINE_HEADER = re.compile(r"(?:m|mc|machine|机器|设备)[ _.-]?(\d+)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[\d.,:]+")


def find_pair(sheets: Sequence[Sheet]) -> tuple[Sheet, Sheet] | None:
    """The sheet of machines and the sheet of durations, by their names or their first cells."""
    for title in (lambda sheet: sheet.name, _corner):
        durations = [sheet for sheet in sheets if _DURATIONS.search(title(sheet))]
        machines = [
            sheet
            for sheet in sheets
            if _MACHINES.search(title(sheet)) and not _DURATIONS.search(title(sheet))
        ]
        if len(machines) == len(durations) == 1:
            return machines[0], durations[0]
    return None


def _corner(sheet: Sheet) -> str:
    return next((text for row in sheet.rows for text in map(cell_text, row) if text), "")


class _Matrix:
    """A sheet's filled area, less any title above it."""

    def __init__(self, source: Source, sheet: Sheet) -> None:
        self.sheet = sheet
        rows = list(filled_rows(sheet))
        widths = [sum(cell != "" for cell in sheet.rows[row]) for row in rows]
        start = next((at for at, width in enumerate(widths) if width > 1), 0)
        self.rows = rows[start:]
        width = len(sheet.rows[0])
        self.columns = [c for c in range(width) if any(self.text(row, c) for row in self.rows)]
        if not self.rows:
            raise Fault(f"sheet {quoted(sheet.name)}", "it is empty.")
        if len(self.rows) > 2 and TOTAL.fullmatch(self.left[-1]):
            source.note(f"{sheet.place(self.rows.pop())}, a total, is not used.")
        self.headers = [""] * len(self.columns)
        self.unit = parse_header(sheet.name).unit or parse_header(_corner(sheet)).unit

    def text(self, row: int, column: int) -> str:
        return cell_text(self.sheet.rows[row][column])

    @property
    def top(self) -> list[str]:
        return [self.text(self.rows[0], column) for column in self.columns]

    @property
    def left(self) -> list[str]:
        return [self.text(row, self.columns[0]) for row in self.rows]

    def take_headers(self) -> None:
        """A column that is headed as the jobs' comes to the front."""
        top = dict(zip(self.columns, self.top, strict=True))
        self.columns.sort(key=lambda column: parse_header(top[column]).key not in INSTANCE["job"])
        self.headers, self.rows = self.top, self.rows[1:]

    def take_jobs(self) -> Column:
        jobs = self.column(0)
        self.columns, self.headers = self.columns[1:], self.headers[1:]
        jobs.unit = None
        return jobs

    def column(self, position: int) -> Column:
        rows, index, header = self.rows, self.columns[position], self.headers[position]
        cells = [self.sheet.rows[row][index] for row in rows]
        unit = parse_header(header).unit or self.unit
        name = header or self.sheet.name
        return Column(name, cells, lambda at: self.sheet.place(rows[at], index), self.sheet, unit)


def operation_columns(source: Source, machine_sheet: Sheet, time_sheet: Sheet) -> Columns:
    machines, times = _Matrix(source, machine_sheet), _Matrix(source, time_sheet)
    if _is_heading(machines.top[1:], times.top[1:]) and len(times.rows) > 1:
        machines.take_headers()
        times.take_headers()
    if len(machines.rows) != len(times.rows):
        raise Fault(
            f"sheet {quoted(time_sheet.name)}",
            f"it has {len(times.rows)} jobs, and sheet {quoted(machine_sheet.name)} has "
            f"{len(machines.rows)}. Give both a row for each job.",
        )
    if _has_job_names(machines, times):
        jobs = machines.take_jobs()
        _align(times, times.take_jobs(), jobs)
    else:
        numbers: list[Cell] = list(range(len(machines.rows)))
        jobs = Column("job", numbers, machines.column(0).place, machine_sheet)
    routes = [machines.column(at) for at in _step_order(source, machines)]
    if _is_by_machine(machines, times, routes):
        durations = [_looked_up(times, route) for route in routes]
    else:
        durations = [times.column(at) for at in _step_order(source, times)]
    if not routes or len(routes) != len(durations):
        raise Fault(
            f"sheet {quoted(time_sheet.name)}",
            f"it has {len(durations)} steps, and sheet {quoted(machine_sheet.name)} has "
            f"{len(routes)}. Give both a column for each step.",
        )
    source.facts["layout"] = "a sheet of machines and a sheet of durations"
    source.columns |= {"machine": machine_sheet.name, "duration": time_sheet.name}
    return unfolded({"job": [jobs] * len(routes), "machine": routes, "duration": durations})


def _is_heading(of_machines: list[str], of_times: list[str]) -> bool:
    """Text where durations would be, or the same count from 0, 1 or 2 on both sheets."""
    if of_times and 2 * sum(not _NUMBER.match(text or "0") for text in of_times) > len(of_times):
        return True
    shared = min(len(of_machines), len(of_times))
    counts = ([str(first + n) for n in range(shared)] for first in (0, 1, 2))
    return shared > 1 and of_machines[:shared] == of_times[:shared] in counts


def _has_job_names(machines: _Matrix, times: _Matrix) -> bool:
    if not any(times.headers):
        return _is_heading(machines.left, times.left)
    corner = machines.headers[0]
    return not (_STEP_HEADER.fullmatch(corner) or _MACHINE_HEADER.fullmatch(corner))


def _align(times: _Matrix, names: Column, jobs: Column) -> None:
    row_of = dict(zip(names.texts(), times.rows, strict=True))
    for at, name in enumerate(jobs.texts()):
        if name not in row_of:
            raise Fault(
                jobs.place(at), f"job {quoted(name)} is not on sheet {quoted(times.sheet.name)}."
            )
    times.rows = [row_of[name] for name in jobs.texts()]


def _step_order(source: Source, matrix: _Matrix) -> list[int]:
    """By the headers' numbers where they have them. Any other column is then no step."""
    steps = {
        at: _STEP_HEADER.fullmatch(parse_header(h).name) for at, h in enumerate(matrix.headers)
    }
    numbers = {at: int(match[1]) for at, match in steps.items() if match}
    if not numbers:
        return list(steps)
    for at in sorted(steps.keys() - numbers.keys()):
        name = quoted(matrix.headers[at])
        source.note(f"the column {name} of sheet {quoted(matrix.sheet.name)} is not used.")
    return sorted(numbers, key=numbers.__getitem__)


def _is_by_machine(machines: _Matrix, times: _Matrix, routes: list[Column]) -> bool:
    """Whether the durations stand under their machines, not in the order of the route."""
    used = {name for route in routes for name in route.texts() if name}
    named = used <= set(times.headers) and not all(name.isdigit() for name in used)
    if not times.headers or not (named or all(map(_MACHINE_HEADER.fullmatch, times.headers))):
        return False
    if machines.headers == times.headers:
        raise Fault(
            f"sheet {quoted(times.sheet.name)}",
            "both sheets are headed by machines, so the durations may go by machine or by step. "
            "Head the steps O1, O2 and so on.",
        )
    return True


def _looked_up(times: _Matrix, route: Column) -> Column:
    position = {header: at for at, header in enumerate(times.headers)}
    for at, header in enumerate(times.headers):
        if match := _MACHINE_HEADER.fullmatch(header):
            position.setdefault(match[1], at)
    names = route.texts()
    for at, name in enumerate(names):
        if name and name not in position:
            sheet = quoted(times.sheet.name)
            raise Fault(route.place(at), f"sheet {sheet} has no column for machine {quoted(name)}.")
    spots = [(r, times.columns[position.get(n, 0)]) for r, n in zip(times.rows, names, strict=True)]
    grid = times.sheet.rows
    cells = [grid[r][c] if name else "" for (r, c), name in zip(spots, names, strict=True)]
    return Column(
        times.sheet.name, cells, lambda at: times.sheet.place(*spots[at]), times.sheet, times.unit
    )
