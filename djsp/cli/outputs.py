"""The files that a command writes: checked before the work, and each tried after it."""

import glob
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal, NoReturn

from click.exceptions import Exit

from ..model import DjspError, InputError, Instance, Result
from .declaring import Option
from .summary import size
from .terminal import Status, error, note, say

InstanceOutputs = Annotated[
    list[Path],
    Option("--output", "-o", metavar="FILE", help=".json, .txt, .fjs, .csv or .xlsx. Repeatable."),
]
ForceOption = Annotated[
    bool, Option("--force", help="Let an output replace an input, or a file of another kind.")
]
Inputs = Iterable[str | Path | None]
"""What a command was told to read: files, FILE#NAME, folders and patterns. None was not given."""


def check_outputs(
    paths: Sequence[Path],
    kind: Literal["instance", "schedule"],
    inputs: Inputs = (),
    *,
    plans: Inputs = (),
    force: bool,
) -> None:
    """Refuse now what could not be written, or would lose data.

    `plans` are the inputs that the command makes a new version of, and so may replace.
    """
    from ..files.replacing import is_workbook_with_instance, would_lose
    from ..files.write import check_output

    for path in paths:
        check_output(path, kind)
    protect_inputs(paths, inputs, force=force)
    for path in () if force else paths:
        if any(_is_same_file(path, plan) for plan in plans if plan):
            lost = "an instance beside the plan" if is_workbook_with_instance(path) else None
        else:
            lost = would_lose(path, kind)
        if lost:
            refuse(path, f"holds {lost}")


def protect_inputs(outputs: Sequence[Path], inputs: Inputs, *, force: bool) -> None:
    """Refuse an output that is an input, or another output, under whatever name."""
    for output in outputs:
        for other in outputs:
            if output.suffix.lower() != other.suffix.lower() and _is_same_file(output, other):
                raise InputError(f"{output} and {other} are one file. Give each format its own.")
    files = [file for given in inputs if given for file in _named_by(os.fspath(given))]
    for output in () if force else outputs:
        if any(_is_read_from(output, file) for file in files):
            refuse(output, "is also an input")


def refuse(output: Path, reason: str) -> NoReturn:
    raise InputError(f"{output} {reason}. Write to another place, or give --force to replace it.")


def _named_by(given: str) -> Iterator[str]:
    names = (name for name in (given, given.rpartition("#")[0]) if os.path.exists(name))
    if name := next(names, None):
        yield name
    else:
        yield from glob.iglob(os.path.expanduser(given), recursive=True)


def _is_read_from(output: Path, source: str) -> bool:
    """Every table in a folder counts as read, but for a plan that is kept beside them."""
    from ..files.replacing import TABLES, would_lose

    if _is_same_file(output, source):
        return True
    tables = (file for file in Path(source).glob("*") if file.suffix.lower() in TABLES)
    is_inside = any(_is_same_file(output, table) for table in tables)
    return is_inside and would_lose(output, "schedule") is not None


def _is_same_file(first: str | Path, second: str | Path) -> bool:
    """By any link or letter case. A pipe or a device loses nothing by being written to."""
    with suppress(OSError, ValueError):
        if not os.path.exists(first):
            return os.path.realpath(first) == os.path.realpath(second)
        return os.path.samefile(first, second) and (os.path.isfile(first) or os.path.isdir(first))
    return False


def save_instance(instance: Instance, paths: Sequence[Path]) -> None:
    written = write_all(instance, paths)
    say(*(f"Saved {path}: {size(instance)}." for path in written))
    if len(written) < len(set(paths)):
        raise Exit(Status.BAD_INPUT)


def write_all(value: Instance | Result, paths: Sequence[Path]) -> list[Path]:
    """Write every file that can be written, and return those. Data goes before slow pictures.

    What they may replace was settled by `check_outputs`.
    """
    from ..files.write import write
    from ..report import PICTURES

    written = []
    for path in sorted(dict.fromkeys(paths), key=lambda path: path.suffix.lower() in PICTURES):
        try:
            write(value, path, force=True)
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
