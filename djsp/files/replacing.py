"""Which existing files an output may replace: only those of its own kind."""

import os
import re
import warnings
from collections.abc import Callable
from enum import Enum
from pathlib import Path
from typing import Literal, TypeAlias

from ..formats import load_instance, load_schedule
from ..formats.files import PathLike
from ..model import DjspError, DjspWarning
from ..report import PICTURES

Kind: TypeAlias = Literal["instance", "schedule"]

TABLES = (".csv", ".tsv", ".xlsx")
_HEAD_BYTES = 2**16
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JOBS = re.compile(rb'"jobs"\s*:\s*\[')
_ROW = re.compile(rb"[,;\t|][^\r\n]*")


class Content(Enum):
    """What a file holds, in the words of a message."""

    INSTANCE = "an instance"
    SCHEDULE = "a schedule"
    TABLES = "tables that djsp did not write, or that were edited since"


# How djsp's own files begin. They may be large, and this saves reading them.
_OPENINGS = {
    Content.SCHEDULE: rb'\{\s*"format": "djsp-schedule"|job.operation.factory.machine.start.end\b',
    Content.INSTANCE: rb'\{\s*"format": "djsp-instance"|job.operation.machine.duration\b',
}


def would_lose(path: PathLike, kind: Kind) -> str | None:
    """Say what would be lost if an output of that kind replaced the file, or None if nothing."""
    content = _content(Path(os.path.realpath(path)))
    return None if content in (None, Content[kind.upper()]) else content.value


def is_workbook_with_instance(path: Path) -> bool:
    """Whether a plan that was read from this file stands beside the orders and routes."""
    return path.suffix.lower() == ".xlsx" and _reads(load_instance, path)


def _content(path: Path) -> Content | None:
    """A table counts as an instance only if djsp wrote it: others hold more than djsp reads."""
    if path.suffix.lower() in PICTURES or not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES).removeprefix(b"\xef\xbb\xbf")
            is_workbook = head.startswith(_WORKBOOK_MARKS)
            own = _own_workbook(head + file.read()) if is_workbook else _own_text(head)
    except OSError:
        return Content.TABLES  # What cannot be looked at is not replaced.
    if own or not head:
        return own
    is_table = is_workbook or (path.suffix.lower() in TABLES and len(_ROW.findall(head)) > 1)
    # A file may hold many instances, and "#1" asks for the first.
    if _reads(load_instance, path if is_table else f"{path}#1"):
        return Content.TABLES if is_table else Content.INSTANCE
    # In a workbook, a warning may be of a sheet that is no part of the plan.
    if _reads(load_schedule, path, strict=is_workbook):
        return Content.SCHEDULE
    # Orders that have a mistake in them, or that need options, are no less worth keeping.
    return Content.TABLES if is_table else Content.INSTANCE if _JOBS.search(head) else None


def _own_workbook(data: bytes) -> Content | None:
    from ..formats.tables.output import written_as

    return {"instance": Content.INSTANCE, "schedule": Content.SCHEDULE}.get(written_as(data) or "")


def _own_text(head: bytes) -> Content | None:
    return next((kind for kind, opening in _OPENINGS.items() if re.match(opening, head)), None)


def _reads(load: Callable[[PathLike], object], path: PathLike, *, strict: bool = False) -> bool:
    try:
        with warnings.catch_warnings(record=True, action="always", category=DjspWarning) as caught:
            load(path)
    except DjspError:
        return False
    return not (strict and caught)
