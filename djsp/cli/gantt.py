"""`djsp gantt`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .options import FactoriesOption, InstanceArgument, Reading, ScheduleArgument
from .outputs import refuse_overwriting
from .terminal import note, say

PicturesOption = Annotated[
    list[Path],
    typer.Option("--output", "-o", metavar="FILE", help=".html, .png, .svg or .pdf. Repeatable."),
]


def gantt(
    source: InstanceArgument,
    schedule: ScheduleArgument,
    outputs: PicturesOption,
    reading: Reading,
    factories: FactoriesOption = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="T", help="Times this close count as equal.")
    ] = None,
) -> None:
    """Draw a schedule, from any program. An invalid one is drawn with its violations marked."""
    from ..formats import load_schedule
    from ..report.claims import file_claims
    from ..report.review import review
    from ..report.saving import check_picture_path, write_picture
    from ..report.summary import caption

    for path in outputs:
        check_picture_path(path)
        refuse_overwriting(path, source, schedule)
    instance = reading.instance(source, factories)
    stated = load_schedule(schedule, instance, **reading.schedule_keywords)
    reviewed = review(stated, instance, tolerance)
    reviewed = replace(reviewed, notes=(*reviewed.notes, *file_claims(schedule)))
    say(" ".join(caption(reviewed)))
    if reviewed.violations:
        note(f"warning: the schedule is not valid. The first violation: {reviewed.violations[0]}")
    for path in dict.fromkeys(outputs):
        write_picture(reviewed, path)
        say(f"Saved {path}.")
