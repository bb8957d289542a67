"""The command `djsp certify` confirms an optimum with a SAT solver."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from click.exceptions import Exit

from ..model import Objective
from .declaring import Option
from .options import FactoriesOption, InstanceArgument, JsonOption, Reading, ScheduleArgument
from .outputs import protect_inputs
from .terminal import Status, say, say_json
from .validate import ToleranceOption

_EXIT_STATUS = {
    "optimal": Status.SUCCESS,
    "invalid": Status.CHECK_FAILED,
    "not-optimal": Status.CHECK_FAILED,
    "undecided": Status.NO_SCHEDULE,
}


def certify(
    source: InstanceArgument,
    schedule: ScheduleArgument,
    *,
    factories: FactoriesOption = None,
    objective: Annotated[
        Objective | None, Option(metavar="NAME", help="makespan or lateness.")
    ] = None,
    folder: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FOLDER", help="Keep the formula and the proof here."),
    ] = None,
    time_limit: Annotated[
        float, Option("--time-limit", "-t", metavar="S", help="Seconds of wall-clock time.")
    ] = 600,
    tolerance: ToleranceOption = None,
    force: Annotated[
        bool, Option("--force", help="Replace the folder's proof of another formula.")
    ] = False,
    as_json: JsonOption = False,
    reading: Reading,
) -> None:
    """Confirm with a SAT solver that a schedule is optimal. Exit with 1 if not, 3 if undecided."""
    from ..evaluation import certificate
    from ..evaluation.certificate_folder import FORMULA, INSTRUCTIONS, PROOF, save_better
    from ..validation.sat_solver import SOLVER

    if folder is not None:
        written = [folder / name for name in (FORMULA, PROOF, INSTRUCTIONS)]
        protect_inputs(written, [source, schedule], force=force)
    instance = reading.instance(source, factories)
    found = certificate.certify(
        instance,
        reading.schedule(schedule, instance),
        objective=objective,
        folder=folder,
        time_limit=time_limit,
        tolerance=tolerance,
        force=force,
    )
    if found.better is not None and folder is None:
        found = replace(found, files=(save_better(found.better, Path(f"{schedule.stem}.better")),))
    if as_json:
        say_json(found.to_dict())
    else:
        say(*str(found).split("\n"))
        if found.clauses:
            size = f"{found.variables:,} variables, {found.clauses:,} clauses"
            say(f"{SOLVER}: {size}, {found.seconds:.1f} s")
        say(*(f"Saved {path}." for path in found.files))
    raise Exit(_EXIT_STATUS[found.status])
