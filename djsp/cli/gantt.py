"""The command `djsp gantt` draws a schedule."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from ..model import DjspWarning, Objective, Schedule
from ..model.objectives import OBJECTIVES
from .declaring import Option
from .options import ActualOption, FactoriesOption, InstanceArgument, Reading, ScheduleArgument
from .outputs import ForceOption, protect_inputs
from .terminal import say
from .warning_log import WARNINGS

_RECALLED = "Work that has begun is drawn as the plan itself records it. That was not checked."

PicturesOption = Annotated[
    list[Path],
    Option("--output", "-o", metavar="FILE", help=".html, .png, .svg or .pdf. Repeatable."),
]


def gantt(
    source: InstanceArgument,
    schedule: ScheduleArgument,
    outputs: PicturesOption,
    reading: Reading,
    factories: FactoriesOption = None,
    actual: ActualOption = None,
    objective: Annotated[
        Objective | None,
        Option(
            metavar="NAME",
            help=f"What to measure it by: {', '.join(OBJECTIVES)}. Default: the plan's own, else "
            "the instance's, else makespan.",
        ),
    ] = None,
    tolerance: Annotated[
        float | None, Option(metavar="T", help="Times this close count as equal.")
    ] = None,
    force: ForceOption = False,
) -> None:
    """Draw a schedule, from any program. An invalid one is drawn with its violations marked."""
    from ..evaluation.down_time import with_report
    from ..formats import load_schedule
    from ..report.review import review, with_breakdowns, with_claims
    from ..report.saving import check_picture_path, write_picture
    from ..report.summary import caption

    for path in outputs:
        check_picture_path(path)
    protect_inputs(outputs, [source, schedule, actual], force=force)
    instance = book = reading.instance(source, factories, [schedule])
    stated = load_schedule(schedule, instance, **reading.schedule_keywords)
    is_recalled = actual is None and isinstance(stated, Schedule) and stated.state is not None
    if actual is None and not is_recalled:
        reviewed = review(stated, instance, tolerance, objective=objective)
    else:
        instance, plan, breakdowns, faults = with_report(
            instance, stated, actual or stated, tolerance, **reading.schedule_keywords
        )
        reviewed = review(plan, instance, tolerance, objective=objective)
        reviewed = with_breakdowns(reviewed, breakdowns, faults)
    reviewed = with_claims(reviewed, schedule)
    if is_recalled and instance is not book:
        reviewed = replace(reviewed, notes=(_RECALLED, *reviewed.notes))
    if reviewed.violations:
        text = f"the schedule is not valid. The first violation: {reviewed.violations[0]}"
        warnings.warn(text, DjspWarning, stacklevel=1)
    WARNINGS.enforce()
    say(" ".join(caption(reviewed)))
    for path in dict.fromkeys(outputs):
        write_picture(reviewed, path)
        say(f"Saved {path}.")
