"""CSV and its kin. The delimiter is the one under which a header appears."""

import csv
import io
import re
from array import array
from collections.abc import Iterator
from itertools import chain, islice
from sys import intern

from ...messages import Fault, past_limit
from ...source import Source
from ...text.rows import NUMBERS_LINE
from ..headers import fields_in
from .grid import MAX_CELLS, MAX_ROWS, Grid

_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_SPACES = {"  ": re.compile(r"\s{2,}|\t"), " ": re.compile(r"\s+")}
_DECLARED = re.compile(r'"?sep=(.)"?[^\S\n]*\n', re.IGNORECASE)
_PIECE = re.compile(r".{1,1000000}[^\n]*\n?", re.DOTALL)
_SAMPLE_CHARACTERS = 2**17
_SAMPLE_LINES = 60


def read_text(source: Source) -> Grid:
    text = source.text
    delimiter = _sniff(source)[1]
    source.facts["delimiter"] = _DELIMITERS.get(delimiter, delimiter.strip() or "spaces")
    lines = text.count("\n")
    if lines > MAX_ROWS and (lines > 2 * MAX_ROWS or lines - text.count("\n\n") > MAX_ROWS):
        raise past_limit(MAX_ROWS, "rows")
    if text.count(delimiter) > MAX_CELLS:
        raise past_limit(MAX_CELLS, "cells")
    if delimiter in _SPACES:
        rows = [_split(line, delimiter) for line in _lines(text)]
        return Grid("text", rows, delimiter=" ", ends_in_mid_line=not text.endswith("\n"))
    try:
        return _parse(text, delimiter, strict=True)
    except Fault as fault:
        if "expected after" not in str(fault):  # A space after a closing quote does no harm.
            raise
        return _parse(text, delimiter, strict=False)


def looks_like_table(source: Source) -> bool:
    """Tell a table from the formats that are only numbers, perhaps with prose above them."""
    if _sniff(source)[0] >= 3:
        return True
    numbers = NUMBERS_LINE.search(source.text)
    if numbers is None:
        return True
    above = source.text[: numbers.start()].rstrip().rpartition("\n")[2]
    return not above.startswith("#") and any(
        above.count(mark) == numbers[0].count(mark) >= 2 for mark in _DELIMITERS
    )


def has_header(source: Source) -> bool:
    return _sniff(source)[0] >= 2


def _lines(text: str) -> Iterator[str]:
    """Yield the lines a piece at a time, since StringIO takes four bytes to a character."""
    return chain.from_iterable(io.StringIO(piece[0]) for piece in _PIECE.finditer(text))


def _parse(text: str, delimiter: str, strict: bool) -> Grid:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    rows, lines = [], array("q", [1])
    try:
        for row in reader:
            rows.append(tuple(map(intern, row)))
            lines.append(reader.line_num + 1)
    except csv.Error as error:
        raise Fault(
            f"line {lines[-1]}", f"a quote is not closed, or a cell is too long ({error})."
        ) from None
    return Grid(
        "text", rows, lines=lines, delimiter=delimiter, ends_in_mid_line=not text.endswith("\n")
    )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter in _SPACES:
        return _SPACES[delimiter].split(line.strip())
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _sniff(source: Source) -> tuple[int, str]:
    """Return the most fields that one row names, and the delimiter which shows them."""
    sample = source.text[:_SAMPLE_CHARACTERS]
    filled = (line for line in _lines(sample) if line.strip(",;\t\n "))
    lines = list(islice(filled, _SAMPLE_LINES))
    declared = _DECLARED.match(sample)
    marks = [declared[1]] if declared and declared[1] != '"' else [*_DELIMITERS, *_SPACES]
    scores = {mark: _score(source, lines, mark) for mark in marks}
    best = max(marks, key=scores.__getitem__)
    return scores[best][0], best


def _score(source: Source, lines: list[str], mark: str) -> tuple[int, int]:
    rows = [_split(line, mark) for line in lines]
    most = 0
    for index, (line, row) in enumerate(zip(lines, rows, strict=True)):
        heads_rows = all(len(below) > 1 for below in rows[index + 1 : index + 2])
        if len(row) < 2 or (line.startswith("#") and (mark in _SPACES or not heads_rows)):
            continue
        phrases = [cell for cell in line.split("\t") if " " in cell.strip()]
        if mark == " " and "\t" in line and fields_in(phrases, source.options.columns):
            continue  # "Start Time" between tabs is one header.
        fields = len(fields_in(row, source.options.columns))
        # Prose splits at spaces too, and so does a header that has a better delimiter.
        if mark not in _SPACES or (2 * fields > len(row) and not re.search("[,;|]", line)):
            most = max(most, fields)
    return (most if most > 1 else 0), (0 if mark in _SPACES else sum(len(r) > 1 for r in rows))
