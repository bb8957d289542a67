"""What commands print. Results go to stdout, all else to stderr, and users' text stays text."""

import io
import json
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import TextIO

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
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


def flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(InputError):
            _write(stream, "")


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF")
        for sign in text
    )


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(_encodable(text, stream.encoding or "utf-8"))
        stream.flush()
    except OSError as failure:
        # Send the rest nowhere, or Python complains again as it exits.
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        # A reader that has seen enough, such as `head`, is no failure. A full disk is.
        if stream is sys.stdout and not isinstance(failure, BrokenPipeError):
            raise InputError(f"the result could not be printed: {failure.strerror}.") from None


def _encodable(text: str, encoding: str) -> str:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(_ASCII_SIGNS).encode(encoding, "backslashreplace").decode(encoding)
    return text
