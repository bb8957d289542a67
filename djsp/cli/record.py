"""The command `djsp record` shows and improves the records."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from click.exceptions import Exit

from ..model import InputError, Instance
from .declaring import Argument, Option
from .options import FactoriesOption, Reading
from .outputs import ForceOption, check_outputs
from .terminal import Status, error, say

if TYPE_CHECKING:
    from ..instances import Record
    from ..study.recording import RecordBook


def record(
    reading: Reading,
    instance: Annotated[
        str | None, Argument(metavar="[INSTANCE]", help="ta01 to ta80, by name or as a file.")
    ] = None,
    schedule: Annotated[
        Path | None, Argument(metavar="[SCHEDULE]", help="A schedule to add if it is better.")
    ] = None,
    factories: FactoriesOption = None,
    study: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Add the schedules and bounds of a djsp bench folder."),
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the record's schedule."),
    ] = None,
    force: ForceOption = False,
    source: Annotated[
        str | None, Option(metavar="TEXT", help="Who or what made the schedule.")
    ] = None,
    folder: Annotated[
        Path | None,
        Option(metavar="PATH", help="Where the records are. Default: this checkout of djsp."),
    ] = None,
) -> None:
    """Show a benchmark's record, write out its schedule, or add a better one."""
    from ..files.write import write
    from ..study.recording import RecordBook, current_record

    if study is not None and not (instance or factories or output or source):
        changes = RecordBook(folder).add_study(study)
        say(*(list(map(str, changes)) or ["The study improves no record."]))
        return
    if instance is None or study is not None:
        raise InputError("give an instance, as in 'djsp record ta11 -f 2', or --study alone.")
    shop = reading.instance(instance, factories)
    if output is not None:
        check_outputs([output], "schedule", [instance, schedule], force=force)
    if schedule is None:
        _show(current_record(shop, folder))
    else:
        _add(RecordBook(folder), shop, schedule, reading, source)
    if output is not None:
        book = RecordBook(folder)
        write(book.schedule(book.find(shop)), output, force=True)


def _show(known: "Record") -> None:
    state = "optimal, certified" if known.certified else "optimal" if known.optimal else "open"
    say(
        f"{known.name} f={known.factories}: {state}",
        f"makespan     {known.makespan}  ({known.makespan_source})",
        f"lower bound  {known.lower_bound}  ({known.bound_source})",
    )


def _add(
    book: "RecordBook", instance: Instance, path: Path, reading: Reading, source: str | None
) -> None:
    from ..validation import find_violations

    schedule = reading.schedule(path, instance)
    if violations := find_violations(instance, schedule):
        error(f"{path} is not valid, and was not recorded: {violations[0].message}")
        raise Exit(Status.CHECK_FAILED)
    changes = book.add(instance, schedule, " ".join((source or f"file {path.name}").split()))
    kept = f"{path} is valid, but no better than the record of {book.find(instance).makespan}."
    say(*(list(map(str, changes)) or [kept]))
