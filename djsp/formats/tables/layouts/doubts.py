"""Which rows make one job, and which its steps, where spare columns cast doubt on that."""

import re
from collections.abc import Collection
from itertools import groupby

from ...messages import Fault, listed, quoted
from ...source import Source
from ...unread import column_option
from ..columns import Column, Table
from ..fields import PART_HEADERS, STEP_NAME_HEADERS, WORK_ORDER_HEADERS
from ..words import NOTHING

_VERSIONS = (
    r"(routing|route|bom|production|plan|arbeitsplan|fertigungs)?(version|variante)(no|nr|id)?"
    r"|(routing|route)(variant|revision|rev|alternative)|(alt|alternative|alternate)(routing|route)"
    r"|groupcounter|grc|plnal|plangruppenzähler|(工艺)?版本号?"
)


def restates_routes(table: Table, key: str) -> bool:
    """Whether the column of predecessors only names the step above, and so no other job."""
    jobs, before = table[key].continued(), table["after"].texts
    rows = [row for row, text in enumerate(before) if text.lower() not in NOTHING]
    rows = [row for row in rows if before[row] != "0" or (row and jobs[row] == jobs[row - 1])]
    if not rows or any(row == 0 or jobs[row] != jobs[row - 1] for row in rows):
        return False
    others = (column.texts for column in table.every_column if column is not table["after"])
    return any(all(before[row] == texts[row - 1] for row in rows) for texts in others)


def check_routes(source: Source, table: Table, key: str, settled: Collection[str]) -> None:
    """The rows with one `key` must be one route. `settled` are the fields that are beyond doubt."""
    jobs = table[key]
    if jobs.key in WORK_ORDER_HEADERS and key not in settled:
        before = (column.key for column in table.spare if column.index < jobs.index)
        customer = "(?:customer|client|kunden?|客户)(?:name|名称)?|"
        has_rival = not all(re.fullmatch(customer, header) for header in before)
        if has_rival and not any(re.search(r"\d|^.$", name) for name in jobs.distinct):
            problem = "may name jobs or their steps. Name the jobs with --column job=HEADER."
            raise Fault(table.place, f"{jobs.name} {problem}")
    has_numbers = not {"operation", "alternative"}.isdisjoint({*table.columns, *settled})
    for column in table.spare:
        # An ERP calls an order's part its material. A job's material is what it uses up.
        is_used_up = re.match("material|物料", column.key) and jobs.key.startswith("job")
        if re.fullmatch(_VERSIONS, column.key):
            option = column_option(column.header, "-")
            refuse_second_routing(jobs, column, f"If they are one route, give {option}")
        elif column.key in STEP_NAME_HEADERS and not has_numbers:
            _check_steps(source, table, jobs, column)
        elif key in settled or not column.key:
            continue
        elif column.key in PART_HEADERS and not is_used_up:
            _check_parts(table, jobs, column)
        elif "operation" not in table and "factory" not in table:
            _note_blocks(source, table, jobs, column)


def refuse_second_routing(keys: Column, versions: Column, advice: str) -> None:
    """The steps of two routings of one job or product must not be run together into one."""
    if found := versions.second_value(keys):
        row, key, both = found
        problem = f"{quoted(key)} has the routings {listed(both)}. Keep one. {advice}."
        raise Fault(versions.place(row), problem)


def _note_blocks(source: Source, table: Table, jobs: Column, column: Column) -> None:
    """Whatever its header, a column may split a job into routes that each start on one machine."""
    rows = zip(jobs.continued(), column.texts, table["machine"].texts, strict=True)
    starts: dict[tuple[str, str], str] = {}
    for (job, value), block in groupby(rows, key=lambda row: row[:2]):
        first, *rest = block
        if value and rest and starts.setdefault((job, first[2]), value) != value:
            source.note(
                f"job {job} is planned as one route, though {column.name} seems to split it. For "
                f'a job to each part, give --column "job={jobs.header}+{column.header}".'
            )
            return


def _check_parts(table: Table, jobs: Column, parts: Column) -> None:
    """A value for each numbered operation, such as its material, does not split the job."""
    names = jobs.continued()
    rows = [(job, part) for job, part in zip(names, parts.texts, strict=True) if part]
    steps = set(zip(names, table.texts("operation"), strict=True))
    if "operation" in table and len(set(rows)) == len(rows) and len(steps) == len(names):
        return
    if found := parts.second_value(jobs):
        row, job, (first, second) = found
        raise Fault(
            parts.place(row),
            f"job {job} has both {quoted(first)} and {quoted(second)}. If each is a job of its "
            f'own, give --column "job={jobs.header}+{parts.header}". If they are one route, give '
            f'--column "job={jobs.header}".',
        )


def _check_steps(source: Source, table: Table, jobs: Column, steps: Column) -> None:
    """Rows that name one step for different machines are how ERPs list a choice."""
    names = jobs.continued()
    sites = table["factory"].continued() if "factory" in table else names
    seen: dict[tuple[str, ...], str] = {}
    above: dict[tuple[str, ...], str] = {}
    for row, (step, machine) in enumerate(zip(steps.texts, table["machine"].texts, strict=True)):
        route = (names[row], sites[row])
        other = seen.setdefault((*route, step.casefold()), machine) if step and machine else machine
        if other != machine:
            found = f"job {names[row]} has {quoted(step)} on {listed([other, machine])}"
            if above[route] == step.casefold():
                raise Fault(
                    steps.place(row),
                    f"{found}. If that is a choice of machines, mark the later row in a column "
                    '"alternative". If one follows the other, give --column operation=-.',
                )
            source.note(f"{found}. Both are planned, though they may be a choice.")
        above[route] = step.casefold()
