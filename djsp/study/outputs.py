"""Write the files that are made from a study's runs, which another program may hold open."""

import warnings
from contextlib import suppress
from pathlib import Path

from ..formats.files import write_atomically
from ..model import DjspWarning, InputError


def spare(path: Path) -> Path:
    return path.with_suffix(f".new{path.suffix}")


def write_output(path: Path, data: bytes) -> None:
    """Write the file, or else its spare. A spare lasts only while it is the newer of the two."""
    try:
        write_atomically(path, data)
    except InputError:
        write_atomically(spare(path), data)
        warnings.warn(
            f"{path} could not be replaced, and is out of date: {spare(path).name} beside it is "
            "whole. If it is open in another program, close it there and repeat the command.",
            DjspWarning,
            stacklevel=2,
        )
    else:
        with suppress(OSError):
            spare(path).unlink()


def latest(path: Path) -> Path:
    """Return where `write_output` has just put the file."""
    found = [file for file in (spare(path), path) if file.is_file()]
    return max(found, key=lambda file: file.stat().st_mtime, default=path)
