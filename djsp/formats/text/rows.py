"""Split a benchmark file into its header and its rows of numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model import InputError, Time
from ...model.limits import MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS
from ..dates import unit_in_prose
from ..messages import Fault, past_limit, quoted

_FIGURES = r"[-+\d.,; \t\xa0]*+"
NUMBERS_LINE = re.compile(
    rf"^[^\S\n]*+\d{_FIGURES}(?:[eE][-+]{_FIGURES})*(?:(?:#|//).*)?$", re.MULTILINE
)

_LINE = re.compile(r"\S[^\n]*")
_COMMENT = re.compile(r"#|//|%")
NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_RULE = re.compile(r"(?:[-+=*_ ]{3,}|EOF)++", re.IGNORECASE)
_CAPTION = re.compile(r"(?:processing\s)?(times?|durations?|machines?)\s*:?", re.IGNORECASE)
_DUE_DATES = re.compile(r"due[ _-]?dates?\s*:?", re.IGNORECASE)
_STATED = re.compile(r"#\s*(?:num\sof\s)?(factories|jobs|machines)\s*[:=]\s*(\d{1,18})\s*", re.I)
_MAX_NUMBERS = 5 * MAX_OPERATIONS
_CHUNK = 2**20


class Row(NamedTuple):
    line: int
    numbers: list[Time]

    @property
    def place(self) -> str:
        return f"line {self.line}"


@dataclass
class Block:
    """One instance's text. `header` is jobs, machines and whatever else stands with them."""

    header: list[Time] = field(default_factory=list)
    header_line: int = 0
    rows: list[Row] = field(default_factory=list)
    stated: dict[str, int] = field(default_factory=dict)
    """Counts from comments such as `# factories: 2`."""
    captions: list[str] = field(default_factory=list)
    """Lines such as `Times` and `Machines`, in lower case."""
    unit: str | None = None
    """From a comment such as `# times in hours`."""
    due_dates: Row | None = None
    """All numbers after a line `Duedate`."""
    factory_line: bool = False
    ends_in_newline: bool = True

    @property
    def jobs(self) -> int:
        return int(self.header[0])

    @property
    def machines(self) -> int:
        return int(self.header[1])


def parse_block(text: str, first_line: int = 1, decimal: str | None = None) -> Block:
    """Prose may come before the numbers, but not among them, where it could be a damaged row."""
    check_size(text)
    block = Block(ends_in_newline=text.rstrip(" \t").endswith("\n"))
    for line, content in numbered_lines(text, first_line):
        if comment := _COMMENT.search(content):
            if stated := _STATED.fullmatch(content):
                block.stated[stated[1].lower()] = int(stated[2])
            block.unit = block.unit or unit_in_prose([content])
            content = content[: comment.start()]
        content = content.strip()
        if not content or _RULE.fullmatch(content):
            continue
        if caption := _CAPTION.fullmatch(content):
            block.captions.append(caption[1].lower())
        elif block.due_dates is not None:
            block.due_dates.numbers.extend(_numbers(content, line, decimal))
        elif block.rows and _DUE_DATES.fullmatch(content):
            block.due_dates = Row(line, [])
        elif block.rows or NUMBERS_LINE.match(content.lstrip("-")):
            if numbers := _numbers(content, line, decimal):
                block.rows.append(Row(line, numbers))
            if len(block.rows) == 1:
                _check_claim(block.rows[0])
    return block


def take_header(block: Block) -> None:
    """Move the counts, on one line or a line each, out of the rows."""
    if not block.rows:
        raise InputError("it has no line with the numbers of jobs and machines.")
    first = block.rows[0]
    taken = 2 if len(first.numbers) == 1 else 1
    block.header = [number for row in block.rows[:taken] for number in row.numbers]
    block.header_line = first.line
    if len(block.header) < 2 or not all(type(n) is int and n >= 0 for n in block.header[:2]):
        raise Fault(first.place, "expected the numbers of jobs and machines, such as 15 10.")
    check_machine_count(block)
    del block.rows[:taken]
    rest = len(block.rows) - 1
    if len(block.header) == 2 and rest > 0 and rest in (block.jobs, 2 * block.jobs):
        lone, *others = (row.numbers for row in block.rows)
        if len(lone) == 1 and type(lone[0]) is int and min(map(len, others)) > 1:
            block.stated["factories"], block.factory_line = lone[0], True
            del block.rows[0]


def check_machine_count(block: Block) -> None:
    if block.machines > MAX_MACHINES:
        raise Fault(
            f"line {block.header_line}",
            f"{block.machines:,} machines is past the limit of {MAX_MACHINES:,}.",
        )


def numbered_lines(text: str, first_line: int = 1) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, one at a time."""
    line, position = first_line, 0
    for count, match in enumerate(_LINE.finditer(text)):
        if count > 2 * MAX_JOBS + 1000:
            raise past_limit(MAX_JOBS, "jobs")
        line += text.count("\n", position, match.start())
        position = match.end()
        yield line, match[0]


def check_size(text: str) -> None:
    count = 0
    for start in range(0, len(text), _CHUNK):
        count += len(text[start : start + _CHUNK].replace(",", " ").replace(";", " ").split())
        if count > _MAX_NUMBERS:
            raise past_limit(MAX_OPERATIONS, "operations")


def _check_claim(first: Row) -> None:
    if len(first.numbers) <= 3 and first.numbers[0] > MAX_JOBS:
        raise Fault(first.place, f"{first.numbers[0]:,} jobs is past the limit of {MAX_JOBS:,}.")


def _numbers(content: str, line: int, decimal: str | None) -> list[Time]:
    words = content.split()
    if "," in content or ";" in content:
        words = content.replace(";", " ").split()
        if ", " in content or content.endswith(",") or (len(words) == 1 and decimal != ","):
            words = content.replace(",", " ").replace(";", " ").split()
    if "_" not in content:
        try:
            return list(map(int, words))
        except ValueError:
            pass
    return [_number(word, line, decimal) for word in words]


def _number(word: str, line: int, decimal: str | None) -> Time:
    if len(word) > 400 or not NUMBER.fullmatch(word):
        raise Fault(f"line {line}", f"{quoted(word)} is not a number. Start a comment with #.")
    if decimal is None and re.fullmatch(r"[1-9]\d{0,2},\d{3}", word):
        raise Fault(
            f"line {line}",
            f'{word} is ambiguous. Give --decimal "," for a decimal comma, or --decimal "." if '
            "the comma groups thousands.",
        )
    grouped = decimal == "." and re.fullmatch(r"\d{1,3},\d{3}", word)
    number = float(word.replace(",", "" if grouped else "."))
    return int(number) if number.is_integer() else number
