"""Write a picture in the format that its file's name asks for."""

import os
from pathlib import Path

from ..formats.files import check_writable, write_atomically
from ..model import InputError, Instance, Result, Schedule
from . import PICTURES
from .page import schedule_page
from .review import Review, review


def save(
    value: Result | Schedule, path: str | os.PathLike[str], instance: Instance | None = None
) -> None:
    """Write a page (.html) or a Gantt chart (.png, .svg, .pdf). An invalid schedule is drawn too.

    The schedule is checked against `instance`, or else the one that it was made or read for.
    """
    check_picture_path(Path(path))
    write_picture(review(value, instance), Path(path))


def check_picture_path(path: Path) -> None:
    if path.suffix.lower() not in PICTURES:
        raise InputError(f"{path} is not a picture's name. End it in one of {', '.join(PICTURES)}.")
    check_writable(path)


def write_picture(reviewed: Review, path: Path) -> None:
    kind = path.suffix.lower().removeprefix(".")
    if kind == "html":
        write_atomically(path, schedule_page(reviewed).encode())
    else:
        from .printing.gantt import gantt_file

        write_atomically(path, gantt_file(reviewed, kind))
