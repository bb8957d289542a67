"""Files that may hold several instances: OR-Library's and Taillard's."""

import re

from ...model import Instance
from ..source import Source
from . import matrices, standard
from .rows import NUMBERS_LINE, Block, parse_block, take_header

_ORLIB_HEADING = re.compile(r"^[^\S\n]*+instance[^\S\n]+(\S+)[^\S\n]*$", re.MULTILINE | re.I)
_TAILLARD_HEADING = re.compile(r"^[^\S\n]*+nb\sof\sjobs\b.*()", re.MULTILINE | re.I)
_SAMPLE = 2**16


def is_orlib(source: Source) -> bool:
    """A table may have such a line as its title, but not the counts after it."""
    heading = _ORLIB_HEADING.search(source.text, 0, _SAMPLE)
    numbers = heading and NUMBERS_LINE.search(source.text, heading.end(), 2 * _SAMPLE)
    return numbers is not None and len(numbers[0].split()) == 2


def is_taillard(source: Source) -> bool:
    return _TAILLARD_HEADING.search(source.text, 0, _SAMPLE) is not None


def read_orlib(source: Source) -> Instance:
    return standard.read(source, _chosen(source, _ORLIB_HEADING))


def read_taillard(source: Source) -> Instance:
    block = _chosen(source, _TAILLARD_HEADING)
    del block.header[2:]  # Seeds and bounds.
    return matrices.read_two(source, block)


def _chosen(source: Source, heading: re.Pattern[str]) -> Block:
    text = source.text
    headings = list(heading.finditer(text))
    start, end = 0, len(text)
    if headings:
        index = source.choose([match[1] for match in headings])
        if len(headings) == 1:
            source.stem = headings[0][1] or source.stem
        start = headings[index].end()
        end = headings[index + 1].start() if index + 1 < len(headings) else end
    block = parse_block(text[start:end], text.count("\n", 0, start) + 1, source.options.decimal)
    take_header(block)
    return block
