"""What commands print. Results go to stdout, all else to stderr, and users' text stays text."""

import errno
import json
import os
import re
import stat
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from enum import IntEnum
from typing import Any, TextIO

from ..model import InputError
from .warning_log import WARNINGS


class Status(IntEnum):
    SUCCESS = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    NO_SCHEDULE = 3
    INTERRUPTED = 130


# Control characters, line separators, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_ASCII_SIGNS = str.maketrans({"–": "-", "−": "-", "×": "x", "→": "->", "…": "...", "±": "+-"})


def plain(text: str) -> str:
    """One line that a terminal shows as it is: control characters are spelled out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def say(*lines: str) -> None:
    """Print lines of the result, on stdout."""
    _write(sys.stdout, "".join(f"{plain(line)}\n" for line in lines))


def say_json(document: Mapping[str, object]) -> None:
    """Print the result and all warnings as JSON, in ASCII, which any terminal or pipe carries."""
    whole = {**document, "warnings": WARNINGS.texts()}
    _write(sys.stdout, f"{json.dumps(whole, allow_nan=False)}\n")


def note(line: str) -> None:
    """Print a line that is not the result, on stderr."""
    _write(sys.stderr, f"{plain(line)}\n")


def error(message: str) -> None:
    note(f"error: {message}")


def table(rows: Iterable[Sequence[object]], indent: int = 0) -> list[str]:
    """Lines with their columns aligned, for `say`."""
    cells = [[plain(str(cell)) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def line(row: list[str]) -> str:
        padded = (
            cell + " " * (room - _width(cell)) for cell, room in zip(row, widths, strict=True)
        )
        return " " * indent + "  ".join(padded).rstrip()

    return [line(row) for row in cells]


def use_utf8() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


@contextmanager
def tolerant_streams() -> Iterator[None]:
    """Inside this block a closed pipe or terminal stops nothing, whichever library prints."""
    out: Any = sys.stdout and _Tolerant(sys.stdout, has_result=True)
    err: Any = sys.stderr and _Tolerant(sys.stderr, has_result=False)
    with redirect_stdout(out), redirect_stderr(err):
        yield


class _Tolerant:
    """A text stream that goes on without its reader."""

    def __init__(self, stream: TextIO, *, has_result: bool) -> None:
        self._stream, self._has_result = stream, has_result

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        self.flush()
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as failure:
            is_fault = self._has_result and not self._has_lost_its_reader(failure)
            # Send the rest nowhere, or Python complains again as it exits.
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if is_fault:
                raise InputError(f"the result could not be printed: {failure.strerror}.") from None

    def _has_lost_its_reader(self, failure: OSError) -> bool:
        """A reader that has seen enough, such as `head`, is no failure. A full disk is."""
        if failure.errno == errno.EIO:  # From a terminal that was closed, or from a bad disk.
            return stat.S_ISCHR(os.fstat(self._stream.fileno()).st_mode)
        return isinstance(failure, BrokenPipeError) or failure.errno == errno.EINVAL  # On Windows.


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF")
        for sign in text
    )


def _write(stream: TextIO | None, text: str) -> None:
    if stream is not None:
        stream.write(_encodable(text, stream.encoding or "utf-8"))


def _encodable(text: str, encoding: str) -> str:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(_ASCII_SIGNS).encode(encoding, "backslashreplace").decode(encoding)
    return text
