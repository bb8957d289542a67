"""Write an instance, a schedule or a picture, in the format that the path's suffix names."""

import os
from collections.abc import Collection
from pathlib import PurePath

from ..formats.files import PathLike, check_writable, write_atomically
from ..formats.registry import INSTANCE_WRITERS, SCHEDULE_WRITERS
from ..model import InputError, Instance, Result, Schedule
from ..report import PICTURES
from .replacing import Kind, would_lose

_WORKBOOK = ".xlsx"
_own_files: set[tuple[int, ...]] = set()
"""The files that this process wrote, as it left them. It may use their names again."""


def write(value: Instance | Schedule | Result, path: PathLike, *, force: bool = False) -> None:
    """Write the whole file or nothing.

    An instance goes to .json, .txt, .fjs, .csv, .tsv or .xlsx. A schedule or a result goes to
    .json, .csv, .tsv or .xlsx, or is drawn as .html, .png, .svg or .pdf.

    Without `force`, an instance does not replace a schedule, nor a schedule an instance, and
    neither replaces a table or workbook of your own. What this process wrote may be replaced.
    """
    if not isinstance(value, (Instance, Schedule, Result)):
        raise InputError("write takes an Instance, a Schedule or a Result, and then the path.")
    kind: Kind = "instance" if isinstance(value, Instance) else "schedule"
    check_output(path, kind)
    if not force and _state(path) not in _own_files and (lost := would_lose(path, kind)):
        raise InputError(f"{path} holds {lost}. Write to another file, or give force=True.")
    suffix = _suffix(path)
    if not isinstance(value, Instance) and suffix in PICTURES:
        from ..report import save

        save(value, path)
        return
    try:
        if isinstance(value, Instance):
            data = INSTANCE_WRITERS[suffix](value)
        elif suffix == _WORKBOOK:
            from ..report.workbook import plan_workbook

            data = plan_workbook(value)
        else:
            data = SCHEDULE_WRITERS[suffix](value)
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}") from None
    write_atomically(path, data)
    _own_files.add(_state(path))


def check_output(path: PathLike, kind: Kind) -> None:
    """Fail before the work is done, if `write` could not save it there."""
    if not isinstance(path, (str, os.PathLike)):
        raise InputError("the place to write to must be a path.")
    known: Collection[str] = INSTANCE_WRITERS
    if kind == "schedule":
        known = [*SCHEDULE_WRITERS, _WORKBOOK, *PICTURES]
    check_writable(path)
    if _suffix(path) not in known:
        raise InputError(
            f"cannot write {path}: the name must end in one of {', '.join(known)} for "
            f"{'an' if kind == 'instance' else 'a'} {kind}."
        )


def _state(path: PathLike) -> tuple[int, ...]:
    if not os.path.isfile(path):
        return ()
    status = os.stat(path)
    return status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size


def _suffix(path: PathLike) -> str:
    return PurePath(path).suffix.lower()
