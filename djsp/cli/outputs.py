"""The files that a command writes: checked before the work, and each tried after it."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..model import DjspError, InputError, Instance, Result
from .summary import size
from .terminal import Status, error, note, say

InstanceOutputs = Annotated[
    list[Path],
    typer.Option(
        "--output", "-o", metavar="FILE", help=".json, .txt, .fjs, .csv or .xlsx. Repeatable."
    ),
]


def check_outputs(
    paths: Sequence[Path], kind: Literal["instance", "schedule"], source: str | None = None
) -> None:
    """`source` is the instance that the command reads, which no output may replace."""
    from ..files.write import check_output

    for path in paths:
        check_output(path, kind)
        if source is not None:
            refuse_overwriting(path, source, source.rpartition("#")[0])


def refuse_overwriting(output: Path, *inputs: str | Path) -> None:
    for given in inputs:
        try:
            same = any(os.path.samefile(output, path) for path in _files_of(given))
        except (OSError, ValueError):
            continue
        if same:
            raise InputError(
                f"{output} is also an input, and would be lost. Write to another file."
            )


def _files_of(given: str | Path) -> Sequence[str | Path]:
    if not os.path.isdir(given):
        return [given]
    from ..formats.tables.folder import named_files

    return named_files(Path(given))


def save_instance(instance: Instance, paths: Sequence[Path]) -> None:
    written = write_all(instance, paths)
    say(*(f"Saved {path}: {size(instance)}." for path in written))
    if len(written) < len(set(paths)):
        raise typer.Exit(Status.BAD_INPUT)


def write_all(value: Instance | Result, paths: Sequence[Path]) -> list[Path]:
    """Write every file that can be written, and return those. Data goes before slow pictures."""
    from ..files.write import write
    from ..report import PICTURES

    written = []
    for path in sorted(dict.fromkeys(paths), key=lambda path: path.suffix.lower() in PICTURES):
        try:
            write(value, path)
        except DjspError as failure:
            error(str(failure))
        except Exception as failure:
            error(f"{path} could not be written: {type(failure).__name__}: {failure}")
        else:
            written.append(path)
    return written


def rescue(result: Result, written: Sequence[Path]) -> None:
    """After a failed output, keep the schedule somewhere if no file holds it as data."""
    from tempfile import mkdtemp

    from ..files.write import write
    from ..report import PICTURES

    if all(path.suffix.lower() in PICTURES for path in written):
        with suppress(OSError, DjspError):
            path = Path(mkdtemp(prefix="djsp-"), "schedule.json")
            write(result, path)
            note(f"The schedule was kept in {path}.")
