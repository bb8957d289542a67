"""Which rows make one job, and which its steps, where other columns cast doubt on that."""

import re
from collections.abc import Collection, Mapping
from itertools import groupby

from ..messages import Fault, listed, quoted
from .sheet import Column
from .table import Table
from .units import has_numbers
from .vocabulary import DESCRIPTIONS, NOTHING, PARTS, STEP_NAMES, WORK_ORDERS

_CUSTOMER = re.compile("(?:customer|client|kunden?|客户)(?:name|名称)?$")
_MATERIAL = re.compile("material|物料")


def step_names(table: Table, roles: Mapping[str, int]) -> Column | None:
    """The spare column that says in words what each row's operation is."""
    for words in (STEP_NAMES, DESCRIPTIONS):
        for index, header in enumerate(table.headers):
            is_named = header.key in words and index not in roles.values()
            if is_named and not has_numbers(column := table.column(index)):
                return column
    return None


def restates_routes(table: Table, roles: Mapping[str, int]) -> bool:
    """Whether the column of predecessors only names the step above, and so no other job."""
    jobs, before = table.column(roles["job"]).continued(), table.column(roles["after"]).texts()
    rows = [row for row, text in enumerate(before) if text.lower() not in NOTHING]
    rows = [row for row in rows if before[row] != "0" or (row and jobs[row] == jobs[row - 1])]
    if not rows or any(row == 0 or jobs[row] != jobs[row - 1] for row in rows):
        return False
    others = (table.column(index).texts() for index in table.span if index != roles["after"])
    return any(all(before[row] == texts[row - 1] for row in rows) for texts in others)


def check_routes(table: Table, roles: Mapping[str, int], settled: Collection[str]) -> None:
    """A job's rows must be one route. `settled` are the roles that are beyond doubt."""
    spare = [index for index in range(len(table.headers)) if index not in roles.values()]
    if table.headers[roles["job"]].key in WORK_ORDERS and "job" not in settled:
        jobs = table.column(roles["job"])
        before = (table.headers[index].key for index in spare if index < roles["job"])
        has_rival = any(key and not _CUSTOMER.match(key) for key in before)
        if has_rival and not any(re.search(r"\d|^.$", name) for name in jobs.texts()):
            problem = "may name jobs or their steps. Name the jobs with --column job=HEADER."
            raise Fault(table.place, f"{quoted(jobs.header)} {problem}")
    for index in spare:
        key = table.headers[index].key
        if key in STEP_NAMES and {"operation", "alternative"}.isdisjoint({*roles, *settled}):
            _check_steps(table, roles, index)
        elif "job" in settled or not key:
            continue
        # An ERP calls an order's part its material. A job's material is what it uses up.
        elif key in PARTS and not (
            _MATERIAL.match(key) and table.headers[roles["job"]].key.startswith("job")
        ):
            _check_parts(table, roles, index)
        elif "operation" not in roles and "factory" not in roles:
            _note_blocks(table, roles, index)


def _note_blocks(table: Table, roles: Mapping[str, int], index: int) -> None:
    """Whatever its header, a column may split a job into routes that each start on one machine."""
    jobs, column = table.column(roles["job"]), table.column(index)
    rows = zip(
        jobs.continued(), column.texts(), table.column(roles["machine"]).texts(), strict=True
    )
    starts: dict[tuple[str, str], str] = {}
    for (job, value), block in groupby(rows, key=lambda row: row[:2]):
        first, *rest = block
        if value and rest and starts.setdefault((job, first[2]), value) != value:
            table.source.note(
                f"job {job} is planned as one route, though {quoted(column.header)} seems to split "
                f'it. For a job to each part, give --column "job={jobs.header}+{column.header}".'
            )
            return


def _check_parts(table: Table, roles: Mapping[str, int], index: int) -> None:
    """A value for each numbered operation, such as its material, does not split the job."""
    jobs, parts = table.column(roles["job"]).continued(), table.column(index)
    rows = [(job, part) for job, part in zip(jobs, parts.texts(), strict=True) if part]
    if "operation" in roles and len(set(rows)) == len(rows):
        steps = table.column(roles["operation"]).texts()
        if len(set(zip(jobs, steps, strict=True))) == len(jobs):
            return
    first: dict[str, str] = {}
    for job, part in rows:
        if first.setdefault(job, part) != part:
            header = table.headers[roles["job"]].text
            raise Fault(
                parts.place(list(zip(jobs, parts.texts(), strict=True)).index((job, part))),
                f"job {job} has both {quoted(first[job])} and {quoted(part)}. If each is a job of "
                f'its own, give --column "job={header}+{parts.header}". If they are one route, '
                f'give --column "job={header}".',
            )


def _check_steps(table: Table, roles: Mapping[str, int], index: int) -> None:
    """Rows that name one step for different machines are how ERPs list a choice."""
    jobs, steps = table.column(roles["job"]).continued(), table.column(index)
    machines = table.column(roles["machine"]).texts()
    sites = table.column(roles["factory"]).continued() if "factory" in roles else jobs
    seen: dict[tuple[str, ...], str] = {}
    above: dict[tuple[str, ...], str] = {}
    for row, (step, machine) in enumerate(zip(steps.texts(), machines, strict=True)):
        route = (jobs[row], sites[row])
        other = seen.setdefault((*route, step.casefold()), machine) if step and machine else machine
        if other != machine:
            found = f"job {jobs[row]} has {quoted(step)} on {listed([other, machine])}"
            if above[route] == step.casefold():
                raise Fault(
                    steps.place(row),
                    f"{found}. If that is a choice of machines, mark the later row in a column "
                    '"alternative". If one follows the other, give --column operation=-.',
                )
            table.source.note(f"{found}. Both are planned, though they may be a choice.")
        above[route] = step.casefold()
