"""Which rows make one job, and which its steps, where other columns cast doubt on that."""

import re
from collections.abc import Mapping

from ..messages import Fault, listed, quoted
from .table import Table
from .vocabulary import PARTS, STEP_NAMES, WORK_ORDERS


def check_routes(table: Table, roles: Mapping[str, int], settled: Mapping[str, str]) -> None:
    """A job's rows must be one route. `settled` is what --column says."""
    spare = [index for index in range(len(table.headers)) if index not in roles.values()]
    if table.headers[roles["job"]].key in WORK_ORDERS and "job" not in settled:
        jobs = table.column(roles["job"])
        has_rival = any(table.headers[index].text for index in spare if index < roles["job"])
        if has_rival and not any(re.search(r"\d|^.$", name) for name in jobs.texts()):
            problem = "may name jobs or their steps. Name the jobs with --column job=HEADER."
            raise Fault(table.place, f"{quoted(jobs.header)} {problem}")
    for index in spare:
        key = table.headers[index].key
        if key in STEP_NAMES and "operation" not in {*roles, *settled}:
            _check_steps(table, roles, index)
        elif key in PARTS and "job" not in settled:
            _check_parts(table, roles, index)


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
        if (
            step
            and machine
            and (other := seen.setdefault((*route, step.casefold()), machine)) != machine
        ):
            found = f"job {jobs[row]} has {quoted(step)} on {listed([other, machine])}"
            if above[route] == step.casefold():
                raise Fault(
                    steps.place(row),
                    f"{found}. If that is a choice of machines, which djsp cannot plan, keep one "
                    "row. If one follows the other, give --column operation=-.",
                )
            table.source.note(f"{found}. Both are planned, though they may be a choice.")
        above[route] = step.casefold()
