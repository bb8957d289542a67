"""Which operation a job's name stands for in a machine's order, where routes leave that open.

A job that is named on the saw and on the laser, with two operations that could use either, can be
read in two ways. A reading is sought in which the orders do not wait for each other.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

_STEPS, _STEPS_PER_OPERATION = 500_000, 200

_Machine = TypeVar("_Machine", bound=Hashable)


class Route(NamedTuple, Generic[_Machine]):
    options: Sequence[Sequence[_Machine | None]]
    """For each operation, the machines that name the job and could do it. None leaves it out."""
    mentions: Mapping[_Machine, int]
    parts: Sequence[int]


def matching(
    options: Sequence[Sequence[_Machine | None]], mentions: Mapping[_Machine, int]
) -> dict[int, _Machine | None]:
    """As many operations as can be, each with a mention or left out, by augmenting paths."""
    room: dict[_Machine | None, int] = {None: len(options) - sum(mentions.values())}
    room.update(mentions.items())
    placed: dict[int, _Machine | None] = {}
    holders: dict[_Machine | None, set[int]] = {machine: set() for machine in room}
    for first in sorted(range(len(options)), key=lambda place: None in options[place]):
        wanted_by, queue = dict.fromkeys(options[first], first), list(options[first])
        for machine in queue:
            if len(holders[machine]) < room[machine]:
                while (place := wanted_by[machine]) != first:
                    holders[machine].add(place)
                    placed[place], machine = machine, placed[place]
                    holders[machine].remove(place)
                holders[machine].add(first)
                placed[first] = machine
                break
            for place in sorted(holders[machine]):
                queue += [other for other in options[place] if other not in wanted_by]
                wanted_by = dict.fromkeys(options[place], place) | wanted_by
    return placed


class Reader(Generic[_Machine]):
    """Works through the orders from their heads, and turns back where they block each other."""

    def __init__(
        self, routes: Sequence[Route[_Machine]], orders: Mapping[_Machine, Sequence[int]]
    ) -> None:
        """Every route must have a complete matching. `orders` hold places in `routes`."""
        self.machines: list[list[_Machine | None]] = [[] for _ in routes]
        """The reading so far."""
        self.doubt: tuple[int, int] | None = None
        """A job and an operation for which more than one machine could be meant."""
        self.gave_up = False
        self._routes, self._orders = routes, orders
        self._heads = dict.fromkeys(orders, 0)
        self._left = [dict(route.mentions) for route in routes]
        self._followers: list[list[int]] = [[] for _ in routes]
        for job, route in enumerate(routes):
            for part in route.parts:
                self._followers[part].append(job)
        self._trail: list[int] = []
        self._size = sum(len(route.options) for route in routes)
        self._steps = _STEPS + _STEPS_PER_OPERATION * self._size
        self._known: dict[tuple[int, ...], list[_Machine | None]] = {}

    def read(self) -> bool:
        """Whether a reading without a cycle was found."""
        self._advance(list(range(len(self._routes))))
        stack: list[tuple[int, int, _Machine | None]] = []
        seen = set()
        while len(self._trail) < self._size:
            self._steps -= len(self._heads) + len(self._routes)
            if (state := (*self._heads.values(), *map(len, self.machines))) not in seen:
                seen.add(state)
                stack += [(len(self._trail), *move) for move in reversed(self._open_moves())]
            if not stack or self._steps < 0:
                self.gave_up = bool(stack)
                return False
            length, job, machine = stack.pop()
            while len(self._trail) > length:
                self._undo()
            self._advance(self._take(job, machine))
        return True

    def _advance(self, woken: list[int]) -> None:
        """Make every move that has no alternative."""
        while woken:
            job = woken.pop()
            options = self._options(job)
            if len(options) == 1 and self._is_due(job, options[0]):
                woken += self._take(job, options[0])

    def _open_moves(self) -> list[tuple[int, _Machine | None]]:
        """Those that lag first: in a real plan, the machines get through their orders together."""
        jobs = range(len(self._routes))
        moves = [(job, m) for job in jobs for m in self._options(job) if self._is_due(job, m)]
        done = {m: head / len(self._orders[m]) for m, head in self._heads.items() if head}
        return sorted(moves, key=lambda move: 0 if move[1] is None else done.get(move[1], 0))

    def _options(self, job: int) -> list[_Machine | None]:
        """The machines for its next operation that leave a mention for each of the rest."""
        place, options, left = len(self.machines[job]), self._routes[job].options, self._left[job]
        if place == len(options) or len(options[place]) == 1:
            return list(options[place]) if place < len(options) else []
        key = job, place, *left.values()
        if key not in self._known:
            rest = options[place + 1 :]
            self._steps -= len(rest) * len(options[place])
            self._known[key] = [
                machine
                for machine in options[place]
                if len(matching([[machine], *rest], left)) > len(rest)
            ]
            if len(self._known[key]) > 1 and self.doubt is None:
                self.doubt = job, place
        return self._known[key]

    def _is_due(self, job: int, machine: _Machine | None) -> bool:
        if not self.machines[job] and not all(map(self._is_done, self._routes[job].parts)):
            return False
        return machine is None or self._orders[machine][self._heads[machine]] == job

    def _is_done(self, job: int) -> bool:
        return len(self.machines[job]) == len(self._routes[job].options)

    def _take(self, job: int, machine: _Machine | None) -> list[int]:
        """The jobs that may be able to move now."""
        self._steps -= 1
        self._trail.append(job)
        self.machines[job].append(machine)
        woken = [job, *self._followers[job]] if self._is_done(job) else [job]
        if machine is not None:
            self._left[job][machine] -= 1
            head = self._heads[machine] = self._heads[machine] + 1
            woken += self._orders[machine][head : head + 1]
        return woken

    def _undo(self) -> None:
        job = self._trail.pop()
        if (machine := self.machines[job].pop()) is not None:
            self._left[job][machine] += 1
            self._heads[machine] -= 1
