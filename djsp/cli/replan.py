"""`djsp replan`."""

import os
from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

from ..model import (
    InputError,
    Instance,
    Label,
    Objective,
    Replan,
    Schedule,
)
from ..model.schedule_index import RESOURCE
from ..validation.wording import listing
from .declaring import Option
from .options import ActualOption, FactoriesOption, InstanceArgument, Reading, ScheduleArgument
from .replan_text import changes, document, promises
from .searching import Searching, StartOption
from .summary import summary, timetable


def replan(
    source: InstanceArgument,
    plan: ScheduleArgument,
    *,
    now: Annotated[str, Option(metavar="T", help="A time or a date. What began before it stays.")],
    down: Annotated[
        list[str] | None,
        Option(
            metavar="FACTORY/MACHINE=UNTIL",
            help="It is broken until then. Also takes an operator or a tool. Repeatable.",
        ),
    ] = None,
    down_after: Annotated[
        list[str] | None,
        Option(metavar="FACTORY/MACHINE=UNTIL", help="As --down, after its running operation."),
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
    from ..formats.actuals import read_news
    from ..replanning.encoded_remainder import EncodedRemainder
    from ..replanning.moments import machine_holds, shop_time
    from ..replanning.old_plan import News, OldPlan, read_plan
    from ..replanning.remainder import Remainder
    from ..replanning.run import first_conflict
    from ..replanning.waits import repaired_plan

    def describe(result: Replan) -> list[str]:
        lines = promises(result) + summary(result) + changes(result) + _objective_hint(result)
        return lines + ([] if searching.outputs else timetable(result))

    is_in_the_plan = actual is not None and os.path.realpath(actual) == os.path.realpath(plan)
    searching.check([source, None if is_in_the_plan else actual], plans=[plan, start_from])
    instance = reading.instance(source, factories, [plan])
    old = read_plan(plan, instance, **reading.schedule_keywords)
    time = shop_time(now, instance, "--now", reading.date_order)
    holds, stops = (
        machine_holds(_holds(option, texts or (), instance, reading.date_order), instance)
        for option, texts in (("--down", down), ("--down-after", down_after))
    )
    real = read_news(actual, plan, instance, old, **reading.schedule_keywords)
    start = None if start_from is None else reading.schedule(start_from, instance)

    def prepare(objective: Objective) -> Remainder:
        news = News(time, holds, stops, real, accept_edits)
        rest = Remainder(OldPlan(instance, old, news), objective)
        if rest.latest_start:
            repaired_plan(EncodedRemainder(rest))  # It warns of the longest waits that are lost.
        return rest

    options: dict[str, Any] = {"down": holds, "down_after": stops, "accept_edits": accept_edits}
    search = partial(
        replanning.replan, instance, old, time, actual=real, start_from=start, **options
    )
    objective = instance.choose_objective(searching.objective, old.objective)

    def is_feasible(schedule: Schedule) -> bool:
        return first_conflict(prepare(objective), schedule) is None

    searching.run(search, describe, document, prepare, objective, is_feasible=is_feasible)


def _holds(
    option: str, texts: Sequence[str], instance: Instance, date_order: str | None
) -> dict[tuple[Label, Label], float]:
    from ..replanning.moments import shop_time

    holds: dict[tuple[Label, Label], float] = {}
    for text in texts:
        name, _, until = text.rpartition("=")
        if not name.strip() or not until.strip():
            example = f"{instance.factories[0]}/{next(iter(instance.machines), 0)}=120"
            raise InputError(
                f"{option} is {text!r}. Give FACTORY/MACHINE=UNTIL, such as {example}."
            )
        place = _place(option, name, instance)
        time = shop_time(until, instance, f"{option} {name}", date_order)
        holds[place] = max(time, holds.get(place, 0))
    return holds


def _place(option: str, name: str, instance: Instance) -> tuple[str, str]:
    """Labels may hold slashes themselves, so try each slash against the labels that exist."""
    factories, machines = set(map(str, instance.factories)), set(map(str, instance.machines))
    machines.update(copy for one in instance.machine_details for copy in one.numbered_copies)
    units = [str(unit) for one in instance.resources for unit in (one.name, *one.numbered_copies)]
    machines.update(units, (RESOURCE + unit for unit in units))
    splits = [(name[:at], name[at + 1 :]) for at, sign in enumerate(name) if sign == "/"]
    alone = [(str(instance.factories[0]), name)] if len(factories) == 1 else []
    for guesses in (splits, alone, [(f.strip(), m.strip()) for f, m in splits + alone]):
        found = [(f, m) for f, m in guesses if f in factories and m in machines]
        if len(found) > 1:
            readings = " or ".join(f"machine {m} in factory {f}" for f, m in found)
            raise InputError(f"{option} {name} could be {readings}. Rename one of them.")
        if found:
            return found[0]
    names = listing([one.name for one in instance.resources])
    resources = f" The resources are {names}." if units else ""
    raise InputError(
        f"{option} {name} is no FACTORY/MACHINE of this instance. The factories are "
        f"{listing(instance.factories)}, and the machines {listing(instance.machines)}.{resources}"
    )


def _objective_hint(result: Replan) -> list[str]:
    """Say how to plan by due dates, where a plan for the makespan leaves jobs late."""
    if result.objective != "makespan" or not result.late_jobs:
        return []
    return ["", "The objective was the makespan. To plan by due dates, give --objective tardiness."]
