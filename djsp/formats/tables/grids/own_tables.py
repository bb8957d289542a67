"""Tell the tables that djsp wrote by their content. Their labels are taken to the letter."""

import re
from itertools import islice

from ..cells import cell_text
from .grid import Grid

FIRST_HEADERS = ("job", "operation", "machine")
_OF_THE_FIRST_RELEASE = (
    r"(?:duration|delivery)(?: .+)?|release|due|(?:allowed|all) factories|all machines"
    r"|time (?:unit|origin)"
)
_OF_LATER_RELEASES = (
    "alternative|wait|step release|pause|family|machine count|weight|after|time zone|objective"
    "|permutation|hard deadline|needs|max wait"
)


def is_own_table(grid: Grid) -> bool:
    """Whether it is as djsp writes a single table: its headers, and each route counted from 0."""
    header = [cell_text(cell) for cell in grid.rows[0]] if grid.rows else []
    ours = f"{_OF_THE_FIRST_RELEASE}|{_OF_LATER_RELEASES}"
    if tuple(header[:3]) != FIRST_HEADERS or not all(re.fullmatch(ours, h) for h in header[3:]):
        return False
    if grid.has_failures or len(header) < 4 or any(len(row) < len(header) for row in grid.rows):
        return False
    above, count, timed = None, 0, header[3].startswith("duration")
    mark = header.index("alternative") if "alternative" in header else None
    for row in islice(grid.rows, 1, None):
        job, place, machine, duration = row[:4]
        above, count = job, count + (mark is None or row[mark] == "") if job == above else 0
        is_step = job != "" and machine != "" and place in (count, str(count))
        if not is_step and (place != "" or machine != "" or (timed and duration != "")):
            return False
    return True


def may_be_of_the_first_release(grid: Grid) -> bool:
    """Whether it is such a table, and has nothing that the first release could not write."""
    if not grid.literal or grid.kind == "records" or grid.rows[0][0] != FIRST_HEADERS[0]:
        return False
    return all(re.fullmatch(_OF_THE_FIRST_RELEASE, str(header)) for header in grid.rows[0][3:])
