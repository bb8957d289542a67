"""Move the rows that name a unit onto it, in an assignment that is already free of overlaps.

This is precolouring extension of an interval graph, by local search. The rows of two units that
overlap one another in a chain, a Kempe chain, can always change places. The search may miss an
assignment that exists, and proves nothing where it finds none.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from random import Random

_STEPS, _STEPS_PER_ROW = 3_000_000, 20
_SIDE_MOVES = 0.7
"""This share of the swaps is with a third unit, and so breaks up the chain that is in the way."""
_REACH = 3
"""Such a swap starts within so many rows of the misplaced one."""
_ODDS_OF_A_LOSS = 0.1
"""A swap that misplaces one more row is made so often."""


def with_names_kept(
    units: list[int], named: Sequence[int | None], count: int, clear: Callable[[int, int], bool]
) -> list[int] | None:
    """Return each row's unit, or None. `clear` says whether a row ends before a later one."""
    units, draw = units.copy(), Random(0)
    rows_on: list[list[int]] = [[] for _ in range(count)]
    for row, unit in enumerate(units):
        rows_on[unit].append(row)
    misplaced = [row for row, unit in enumerate(units) if named[row] not in (None, unit)]
    steps = _STEPS + _STEPS_PER_ROW * len(units)
    while misplaced and steps > 0:
        place = draw.randrange(len(misplaced))
        row = misplaced[place]
        one, other = units[row], named[row]
        if other is None or one == other:
            misplaced[place] = misplaced[-1]
            misplaced.pop()
            continue
        if draw.random() < _SIDE_MOVES:
            one, other = draw.choice((one, other)), draw.randrange(count)
            near = bisect_left(rows_on[one], row) + draw.randint(-_REACH, _REACH)
            if one == other or not 0 <= near < len(rows_on[one]):
                continue
            row = rows_on[one][near]
        here, there = _chain(row, rows_on[one], rows_on[other], clear)
        going, coming = rows_on[one][here], rows_on[other][there]
        moves = [(r, one, other) for r in going] + [(r, other, one) for r in coming]
        steps -= len(moves) + 2
        loss = sum((named[r] == old) - (named[r] == new) for r, old, new in moves)
        if loss <= 0 or draw.random() < _ODDS_OF_A_LOSS**loss:
            rows_on[one][here], rows_on[other][there] = coming, going
            for moved, _, new in moves:
                units[moved] = new
            misplaced += (r for r, old, _ in moves if named[r] == old)
    return None if any(named[row] != units[row] for row in misplaced) else units


def _chain(
    row: int, ours: list[int], theirs: list[int], clear: Callable[[int, int], bool]
) -> tuple[slice, slice]:
    """Return where the chain through one of our rows lies among ours, and among theirs."""

    def overlap(one: int, other: int) -> bool:
        return not (clear(one, other) if one < other else clear(other, one))

    first, their_first = bisect_left(ours, row), bisect_left(theirs, row)
    stop, their_stop = first + 1, their_first
    while True:
        has_theirs = their_first < their_stop
        if their_first and overlap(theirs[their_first - 1], ours[first]):
            their_first -= 1
        elif first and has_theirs and overlap(ours[first - 1], theirs[their_first]):
            first -= 1
        elif their_stop < len(theirs) and overlap(ours[stop - 1], theirs[their_stop]):
            their_stop += 1
        elif stop < len(ours) and has_theirs and overlap(theirs[their_stop - 1], ours[stop]):
            stop += 1
        else:
            return slice(first, stop), slice(their_first, their_stop)
