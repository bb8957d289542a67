"""Assign rows that name only a work centre to its identical parallel machines.

Each row must start after the one before it on its machine, and after the changeover between them.
That is a path cover, which bipartite matching finds. Where some rows do name their machine, a
depth-first search may be needed. The result is then checked like any other schedule, so no fault
here can pass a bad one. A *copy* is one of the identical machines, numbered from 0.
The units of a resource are assigned in the same way.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from djsp.model import Time

from .kempe_chains import with_names_kept

_STEPS, _STEPS_PER_ROW = 3_000_000, 200
_MOST_SEARCHED = 1_000_000
"""Units are searched for only up to so many rows times units."""
UNUSED = -1
"""This stands for the last row of a copy that has had none."""


class Rows(NamedTuple):
    """These are the rows of one work centre by start. Each goes by its place in these lists."""

    ends: Sequence[Time]
    named: Sequence[int | None]
    """Each row names this copy, or None."""
    follows: Callable[[int, int], bool]
    """Whether the second can come right behind the first, which may be UNUSED."""
    clear: Callable[[int, int], bool]
    """Whether the first has ended when the second starts."""
    forgotten: Callable[[int, int], bool]
    """Whether the second starts so long after the first that any changeover would fit."""


class Assignment(NamedTuple):
    copies: list[int]
    """Each row is on this copy. Where no assignment is free of faults, this one has few."""
    gave_up: bool


def assign(rows: Rows, count: int) -> Assignment:
    """Without names this is a matching. With some it is NP-hard, so the search has a budget."""
    if all(copy is None for copy in rows.named):
        matching = _Matching(rows, count)
        return Assignment(matching.copies(), matching.gave_up)
    matching = _Matching(_minding_names(rows), count)
    if not matching.failed and (copies := _renamed(matching.copies(), rows.named, count)):
        return Assignment(copies, False)
    search = _Search(rows, count)
    hopeless = matching.failed and not matching.gave_up
    return Assignment(search.copies(), search.gave_up and not hopeless)


def assign_units(rows: Rows, count: int) -> Assignment:
    """Without changeovers a greedy choice mostly does, and rows can be swapped where it fails."""
    if all(copy is None for copy in rows.named):
        return assign(rows, count)
    found = _best_fit(rows, count)
    if found.gave_up and count * len(rows.ends) <= _MOST_SEARCHED:
        found = assign(rows, count)
    if found.gave_up and not (nameless := _Matching(rows, count)).failed:
        swapped = with_names_kept(nameless.copies(), rows.named, count, rows.clear)
        return Assignment(swapped, False) if swapped else found
    return found


def _best_fit(rows: Rows, count: int) -> Assignment:
    """Give each row the free copy that is named soonest after it."""
    size, copies, missed, overloaded = len(rows.ends), [], False, False
    booked = [[size] for _ in range(count)]
    for row, copy in reversed(list(enumerate(rows.named))):
        if copy is not None:
            booked[copy].append(row)
    free = sorted((booked[copy][-1], copy) for copy in range(count))
    busy: list[tuple[Time, int, int]] = []
    for row, copy in enumerate(rows.named):
        while busy and rows.clear(busy[0][1], row):
            freed = heappop(busy)[2]
            insort(free, (booked[freed][-1], freed))
        if copy is None:
            place = bisect_left(free, True, key=lambda f: f[0] == size or rows.clear(row, f[0]))
        else:
            place = bisect_left(free, (booked[copy].pop(), copy))
        if place < len(free) and copy in (None, free[place][1]):
            copies.append(free.pop(place)[1])
            heappush(busy, (rows.ends[row], row, copies[-1]))
        else:
            missed, overloaded = True, overloaded or not free
            copies.append(copy if copy is not None else free[-1][1] if free else busy[0][2])
    return Assignment(copies, missed and not overloaded)


def _minding_names(rows: Rows) -> Rows:
    """Forbid the pairs of neighbours that would pass over a row which names their copy."""
    named, latest = rows.named, dict[int, int]()
    previous, following = dict[int, int](), dict[int, int]()
    for row, copy in enumerate(named):
        if copy is not None:
            if copy in latest:
                previous[row], following[latest[copy]] = latest[copy], row
            latest[copy] = row

    def follows(first: int, second: int) -> bool:
        copies = {None if first < 0 else named[first], named[second]} - {None}
        passes_over = first < previous.get(second, first) or following.get(first, second) < second
        return len(copies) < 2 and not passes_over and rows.follows(first, second)

    return rows._replace(follows=follows)


def _renamed(copies: list[int], named: Sequence[int | None], count: int) -> list[int] | None:
    """Return the assignment with the copies numbered as the rows name them, if that can be done."""
    pairs = {(copy, name) for copy, name in zip(copies, named, strict=True) if name is not None}
    names = dict(pairs)
    if not len(pairs) == len(names) == len(taken := set(names.values())):
        return None
    spare = (name for name in range(count) if name not in taken)
    renamed = [names[copy] if copy in names else next(spare) for copy in range(count)]
    return [renamed[copy] for copy in copies]


class _Matching:
    """Give each row the one before it on its copy, by augmenting paths. Copy c begins as -1 - c.

    A path ends at the first row that is older than the longest changeover, so it stays local.
    """

    def __init__(self, rows: Rows, count: int) -> None:
        self.failed = self.gave_up = False
        self._rows = rows
        self._steps = _STEPS + _STEPS_PER_ROW * len(rows.ends)
        self._before: list[int] = []
        self._lasts = [-1 - copy for copy in range(count)]
        """These rows have nothing behind them yet. They are sorted by end."""
        for row in range(len(rows.ends)):
            self._before.append(self._predecessor(row))
            insort(self._lasts, row, key=self._end)

    def copies(self) -> list[int]:
        copies: list[int] = []
        for before in self._before:
            copies.append(-1 - before if before < 0 else copies[before])
        return copies

    def _end(self, row: int) -> Time:
        return -float("inf") if row < 0 else self._rows.ends[row]

    def _predecessor(self, row: int) -> int:
        for place, last in enumerate(self._lasts):
            if self._rows.follows(last, row):
                return self._lasts.pop(place)
            if not self._rows.clear(last, row):
                break
        freed = self._free_one(row) if self._rows.clear(self._lasts[0], row) else None
        if freed is not None:
            return freed
        self.gave_up |= self._steps < 0 and not self.failed
        self.failed = True
        return self._lasts.pop(0)

    def _free_one(self, row: int) -> int | None:
        """Move earlier rows behind others, until one that `row` can follow is the last."""
        follows, before = self._rows.follows, self._before
        freed_by: dict[int, tuple[int, int]] = {}
        """A row that would be last maps to its follower, and the row that this moves behind."""
        queue = list(self._lasts)
        for last in queue:
            self._steps -= row - max(last, UNUSED)
            if self._steps < 0:
                break
            for moved in range(max(last, UNUSED) + 1, row):
                freed = before[moved]
                if freed in freed_by or not follows(last, moved):
                    continue
                freed_by[freed] = moved, last
                if follows(freed, row):
                    link = freed
                    while link in freed_by:
                        moved, link = freed_by[link]
                        before[moved] = link
                    self._lasts.remove(link)
                    return freed
                queue.append(freed)
        return None


_Lasts: TypeAlias = tuple[int, ...]
_Choices: TypeAlias = "tuple[int, _Choices] | None"
"""This links the copies chosen so far, the last first."""


class _Search:
    """The search goes depth first over the rows, and tries interchangeable copies only once."""

    def __init__(self, rows: Rows, count: int) -> None:
        self.gave_up = False
        self._rows, self._size = rows, len(rows.ends)
        self._steps = _STEPS + (_STEPS_PER_ROW + 2 * count) * self._size
        self._booked: list[list[int]] = [[] for _ in range(count)]
        for row, copy in enumerate(rows.named):
            if copy is not None:
                self._booked[copy].append(row)

    def copies(self) -> list[int]:
        row, lasts, chosen = self._furthest(0, (UNUSED,) * len(self._booked), None)
        self.gave_up = row < self._size and self._steps < 0
        while row < self._size:
            copy = self._least_bad(row, lasts)
            row, lasts, chosen = self._furthest(row + 1, _with(lasts, copy, row), (copy, chosen))
        copies = []
        while chosen is not None:
            copy, chosen = chosen
            copies.append(copy)
        return copies[::-1]

    def _furthest(self, row: int, lasts: _Lasts, chosen: _Choices) -> tuple[int, _Lasts, _Choices]:
        """Return the longest faultless assignment from here. Out of steps, it never turns back."""
        best = row, lasts, chosen
        stack, seen = [best], set()
        while stack and best[0] < self._size:
            row, lasts, chosen = stack.pop()
            self._steps -= 4 * len(lasts)
            if self._steps < 0 and row < best[0]:
                break
            states = list(self._states(row, lasts))
            if (state := (row, *sorted(states))) in seen:
                continue
            seen.add(state)
            for copy in self._options(row, lasts, states):
                stack.append((row + 1, _with(lasts, copy, row), (copy, chosen)))
                if row + 1 >= best[0]:
                    best = stack[-1]
        return best

    def _states(self, row: int, lasts: _Lasts) -> Iterator[tuple[int, int]]:
        """Yield what matters of each copy: the next row that names it, and its last if recent."""
        for booked, last in zip(self._booked, lasts, strict=True):
            place = bisect_left(booked, row)
            coming = booked[place] if place < len(booked) else self._size
            yield coming, UNUSED - 1 if self._rows.forgotten(last, row) else last

    def _options(self, row: int, lasts: _Lasts, states: list[tuple[int, int]]) -> list[int]:
        """Return the copies to try. The best comes last: the one that is needed soonest."""
        rows, named = self._rows, self._rows.named[row]
        if named is not None:
            return [named] if rows.follows(lasts[named], row) else []
        unlike = {copy_state: copy for copy, copy_state in reversed(list(enumerate(states)))}
        return [
            copy
            for (coming, _), copy in sorted(unlike.items(), reverse=True)
            if rows.follows(lasts[copy], row) and (coming == self._size or rows.clear(row, coming))
        ]

    def _least_bad(self, row: int, lasts: _Lasts) -> int:
        rows, named = self._rows, self._rows.named[row]
        if named is not None:
            return named
        return max(
            range(len(lasts)),
            key=lambda copy: (rows.follows(lasts[copy], row), rows.clear(lasts[copy], row)),
        )


def _with(lasts: _Lasts, copy: int, row: int) -> _Lasts:
    return (*lasts[:copy], row, *lasts[copy + 1 :])
