"""`djsp replan`."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from ..model import Clock, InputError, Instance, Label, Objective, Schedule, ScheduledOperation
from ..validation.wording import count, listing, moment, span
from .declaring import Option
from .options import ActualOption, FactoriesOption, InstanceArgument, Reading, ScheduleArgument
from .searching import Searching, StartOption
from .summary import section, summary, timetable
from .terminal import table

if TYPE_CHECKING:
    from ..model import Move, Replan


def replan(
    source: InstanceArgument,
    plan: ScheduleArgument,
    *,
    now: Annotated[str, Option(metavar="T", help="A time or a date. What began before it stays.")],
    down: Annotated[
        list[str] | None,
        Option(metavar="FACTORY/MACHINE=UNTIL", help="Start nothing there until then. Repeatable."),
    ] = None,
    accept_edits: Annotated[
        bool,
        Option(
            "--accept-edits",
            help="Believe the plan for work that has begun, and the instance for the rest.",
        ),
    ] = False,
    actual: ActualOption = None,
    factories: FactoriesOption = None,
    searching: Searching,
    start_from: StartOption = None,
    reading: Reading,
) -> None:
    """Update a plan that is under way, for new orders, cancelled ones, breakdowns and delays."""
    from .. import replanning
    from ..formats.actuals import read_actuals
    from ..replanning.moments import machine_holds, shop_time
    from ..replanning.old_plan import OldPlan, read_plan
    from ..replanning.remainder import Remainder
    from ..replanning.run import first_conflict

    def describe(result: "Replan") -> list[str]:
        lines = summary(result) + _changes(result) + _objective_hint(result)
        return lines + ([] if searching.outputs else timetable(result))

    searching.check([source, actual], plans=[plan, start_from])
    instance = reading.instance(source, factories)
    old = read_plan(plan, instance, **reading.schedule_keywords)
    time = shop_time(now, instance, "--now", reading.date_order)
    holds = machine_holds(_holds(down or (), instance, reading.date_order), instance)
    real = (
        None if actual is None else read_actuals(actual, instance, old, **reading.schedule_keywords)
    )
    start = None if start_from is None else reading.schedule(start_from, instance)

    def prepare(objective: Objective) -> Remainder:
        known = OldPlan(instance, old, time, holds, actuals=real, accept_edits=accept_edits)
        return Remainder(known, objective)

    options: dict[str, Any] = {"down": holds, "accept_edits": accept_edits, "start_from": start}
    search = partial(replanning.replan, instance, old, time, actual=real, **options)
    objective = instance.choose_objective(searching.objective, old.objective)

    def is_feasible(schedule: Schedule) -> bool:
        return first_conflict(prepare(objective), schedule) is None

    searching.run(search, describe, _document, prepare, objective, is_feasible=is_feasible)


def _holds(
    texts: Sequence[str], instance: Instance, date_order: str | None
) -> dict[tuple[Label, Label], float]:
    from ..replanning.moments import shop_time

    holds: dict[tuple[Label, Label], float] = {}
    for text in texts:
        name, _, until = text.rpartition("=")
        if not name.strip() or not until.strip():
            example = f"{instance.factories[0]}/{next(iter(instance.machines), 0)}=120"
            raise InputError(f"--down is {text!r}. Give FACTORY/MACHINE=UNTIL, such as {example}.")
        place = _place(name, instance)
        time = shop_time(until, instance, f"--down {name}", date_order)
        holds[place] = max(time, holds.get(place, 0))
    return holds


def _place(name: str, instance: Instance) -> tuple[str, str]:
    """Labels may hold slashes themselves, so try each slash against the labels that exist."""
    factories, machines = set(map(str, instance.factories)), set(map(str, instance.machines))
    machines.update(copy for one in instance.machine_details for copy in one.numbered_copies)
    splits = [(name[:at], name[at + 1 :]) for at, sign in enumerate(name) if sign == "/"]
    alone = [(str(instance.factories[0]), name)] if len(factories) == 1 else []
    for guesses in (splits, alone, [(f.strip(), m.strip()) for f, m in splits + alone]):
        found = [(f, m) for f, m in guesses if f in factories and m in machines]
        if len(found) > 1:
            readings = " or ".join(f"machine {m} in factory {f}" for f, m in found)
            raise InputError(f"--down {name} could be {readings}. Rename one of them.")
        if found:
            return found[0]
    raise InputError(
        f"--down {name} is no FACTORY/MACHINE of this instance. The factories are "
        f"{listing(instance.factories)}, and the machines {listing(instance.machines)}."
    )


def _changes(result: "Replan") -> list[str]:
    clock = result.instance.clock
    overdue = sum(move.before.start < result.now for move in result.moved if move.before)
    rows = [
        ("now", moment(result.now, clock)),
        ("already begun", count(result.frozen, "operation")),
        ("overdue to begin", count(overdue, "operation") if overdue else ""),
        ("new jobs", listing(result.added)),
        ("cancelled jobs", listing(result.cancelled)),
    ]
    rows += [
        ("still running", f"job {job} on {factory}/{machine} until {moment(end, clock)}")
        for job, _, factory, machine, _, end in result.still_running
    ]
    lines = ["", *table(row for row in rows if row[1])]
    if result.deviations:
        title = f"{count(len(result.deviations), 'operation')} ran otherwise than planned"
        real = [_move(move, clock, whole=True) for move in result.deviations]
        lines += section(title, ("job", "operation", "planned", "actual"), real)
    if not result.moved:
        return [*lines, "", "Nothing moved."]
    moves = [_move(move, clock) for move in result.moved]
    title = f"{count(len(moves), 'operation')} moved"
    return lines + section(title, ("job", "operation", "from", "to"), moves)


def _objective_hint(result: "Replan") -> list[str]:
    """Say how to plan by due dates, where a plan for the makespan leaves jobs late."""
    if result.objective != "makespan" or not result.late_jobs:
        return []
    return ["", "The objective was the makespan. To plan by due dates, give --objective tardiness."]


def _move(move: "Move", clock: Clock | None, *, whole: bool = False) -> tuple[object, ...]:
    def where(row: ScheduledOperation | None, other: ScheduledOperation | None) -> str:
        if row is None:
            return "not in the route"
        if whole or (other is not None and other[:5] == row[:5]):
            return f"{row.factory}/{row.machine} at {span(row.start, row.end, clock)}"
        return f"{row.factory}/{row.machine} at {moment(row.start, clock)}"

    return move.job, move.operation, where(move.before, move.after), where(move.after, move.before)


def _document(result: "Replan") -> dict[str, Any]:
    from ..formats import result_document

    def place(row: ScheduledOperation | None) -> dict[str, Any] | None:
        return row and {key: getattr(row, key) for key in ("factory", "machine", "start", "end")}

    def moves(some: Sequence["Move"]) -> list[dict[str, Any]]:
        return [
            {"job": job, "operation": operation, "before": place(before), "after": place(after)}
            for job, operation, before, after in some
        ]

    changes = {
        "now": result.now,
        "frozen": result.frozen,
        "added": result.added,
        "cancelled": result.cancelled,
        "still_running": [row._asdict() for row in result.still_running],
        "moved": moves(result.moved),
        **({"deviations": moves(result.deviations)} if result.deviations else {}),
    }
    return {**result_document(result), "replan": changes}
