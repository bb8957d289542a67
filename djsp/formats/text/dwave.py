"""D-Wave's table: the counts in comments, then a job's number and its pairs on each line."""

import re

from ...model import InputError, Instance
from ..messages import Fault
from ..source import Source
from . import standard
from .rows import Row, check_machine_count, parse_block

_HEADING = re.compile(r"^[^\S\n]*+job\sid\s+machine\s+dur\b", re.MULTILINE | re.IGNORECASE)
_SAMPLE = 4096


def recognises(source: Source) -> bool:
    sample = source.text[:_SAMPLE]
    return "num of jobs" in " ".join(sample.lower().split()) and _HEADING.search(sample) is not None


def read(source: Source) -> Instance:
    block = parse_block(source.text, decimal=source.options.decimal)
    if not block.stated.keys() >= {"jobs", "machines"}:
        raise InputError('it lacks the lines "#Num of jobs: 3" and "#Num of machines: 3".')
    block.header, block.header_line = [block.stated["jobs"], block.stated["machines"]], 1
    check_machine_count(block)
    for number, row in enumerate(block.rows):
        if row.numbers[0] != number + block.rows[0].numbers[0]:
            raise Fault(row.place, f"job {row.numbers[0]} is out of turn. List the jobs in order.")
    block.rows = [Row(row.line, row.numbers[1:]) for row in block.rows]
    return standard.read(source, block)
