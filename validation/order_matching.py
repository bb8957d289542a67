"""Find which operation a job's name stands for in a machine's order, where routes leave a choice.

A job that is named on the saw and on the laser, with two operations that could use either, can be
read in two ways. Each job's operations are matched to its mentions, and a depth-first search looks
for a matching in which the orders do not wait for each other.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from djsp.model import Instance, Job, Label, Operation
from djsp.model.features import Feature

from .machines import Factory, FactoryMachine

_STEPS, _STEPS_PER_OPERATION = 500_000, 200


class OrderMatching:
    """`machines` has an entry for each operation, job by job: None where its factory has none."""

    def __init__(
        self,
        instance: Instance,
        homes: Sequence[Factory],
        orders: Mapping[FactoryMachine, Sequence[str]],
        known: Mapping[tuple[Label, int], Label],
    ) -> None:
        """`known` has the machines of any (job, operation) for which they are stated."""
        self._known = known
        self.ambiguous = ""
        """This names an operation that the orders leave on either of two machines."""
        self.gave_up = False
        jobs = instance.jobs
        chosen: Sequence[Sequence[FactoryMachine | None]] = [
            [None] * len(j.operations) for j in jobs
        ]
        if {Feature.CHOICES, Feature.COUNTS} & set(instance.features):
            chosen = self._match(jobs, homes, orders)
        self.machines = [
            machine or _unnamed(step, home)
            for job, home, machines in zip(jobs, homes, chosen, strict=True)
            for step, machine in zip(job.operations, machines, strict=True)
        ]

    def _match(
        self,
        jobs: Sequence[Job],
        homes: Sequence[Factory],
        orders: Mapping[FactoryMachine, Sequence[str]],
    ) -> Sequence[Sequence[FactoryMachine | None]]:
        numbers = {str(job.name): number for number, job in enumerate(jobs)}
        queues = {s: [numbers[n] for n in names if n in numbers] for s, names in orders.items()}
        mentions = [Counter[FactoryMachine]() for _ in jobs]
        for machine, queue in queues.items():
            for number in queue:
                mentions[number][machine] += 1
        routes = [
            _Route(
                [
                    _options(step, home, named, self._known.get((job.name, place)))
                    for place, step in enumerate(job.operations)
                ],
                named,
                [numbers[str(part)] for part in job.after],
            )
            for job, home, named in zip(jobs, homes, mentions, strict=True)
        ]
        matched = [_maximum_matching(route.options, route.mentions) for route in routes]
        if all(
            len(found) == len(route.options) >= sum(route.mentions.values())
            for found, route in zip(matched, routes, strict=True)
        ):
            search = _Search(routes, queues)
            complete, self.gave_up = search.run(), search.gave_up
            if search.ambiguous is not None:
                self.ambiguous = (
                    f"job {jobs[search.ambiguous[0]].name} operation {search.ambiguous[1]}"
                )
            if complete:
                return search.machines
        return [
            [found.get(place) for place in range(len(job.operations))]
            for job, found in zip(jobs, matched, strict=True)
        ]


def _options(
    step: Operation, home: Factory, named: Mapping[FactoryMachine, int], known: Label | None
) -> list[FactoryMachine | None]:
    possible = home.choices(step)
    there = [s for s in named if s.centre in possible and s.factory == home.factory]
    if known is not None:
        there = [machine for machine in there if machine is home[known]]
    return [*there, None] if 0 in possible.values() else [*there]


def _unnamed(step: Operation, home: Factory) -> FactoryMachine | None:
    """Return the quickest choice. If the operation may be left out, that has no length."""
    machine = step.machine
    if step.alternatives and (possible := home.choices(step)):
        machine = min(possible, key=possible.__getitem__)
    return home[str(machine)]


class _Route(NamedTuple):
    options: Sequence[Sequence[FactoryMachine | None]]
    """Each operation could run on these machines that name the job. None leaves it out."""
    mentions: Mapping[FactoryMachine, int]
    parts: Sequence[int]


def _maximum_matching(
    options: Sequence[Sequence[FactoryMachine | None]], mentions: Mapping[FactoryMachine, int]
) -> dict[int, FactoryMachine | None]:
    """Give as many operations as possible a mention or leave them out, by augmenting paths."""
    room: dict[FactoryMachine | None, int] = {None: len(options) - sum(mentions.values())}
    room.update(mentions.items())
    placed: dict[int, FactoryMachine | None] = {}
    holders: dict[FactoryMachine | None, set[int]] = {machine: set() for machine in room}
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


class _Search:
    """The search works through the orders from their heads, and turns back where they block."""

    def __init__(
        self, routes: Sequence[_Route], orders: Mapping[FactoryMachine, Sequence[int]]
    ) -> None:
        """Every route must have a complete matching. `orders` hold places in `routes`."""
        self.machines: list[list[FactoryMachine | None]] = [[] for _ in routes]
        """These are the machines of each job's operations so far."""
        self.ambiguous: tuple[int, int] | None = None
        """For this job and operation, more than one machine could be meant."""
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
        self._known: dict[tuple[int, ...], list[FactoryMachine | None]] = {}

    def run(self) -> bool:
        """Return whether a matching without a cycle was found."""
        self._advance(list(range(len(self._routes))))
        stack: list[tuple[int, int, FactoryMachine | None]] = []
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

    def _open_moves(self) -> list[tuple[int, FactoryMachine | None]]:
        """Return the possible moves. Machines that lag come first, as real ones keep in step."""
        jobs = range(len(self._routes))
        moves = [(job, m) for job in jobs for m in self._options(job) if self._is_due(job, m)]
        done = {m: head / len(self._orders[m]) for m, head in self._heads.items() if head}
        return sorted(moves, key=lambda move: 0 if move[1] is None else done.get(move[1], 0))

    def _options(self, job: int) -> list[FactoryMachine | None]:
        """Return the machines for its next operation that leave a mention for each of the rest."""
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
                if len(_maximum_matching([[machine], *rest], left)) > len(rest)
            ]
            if len(self._known[key]) > 1 and self.ambiguous is None:
                self.ambiguous = job, place
        return self._known[key]

    def _is_due(self, job: int, machine: FactoryMachine | None) -> bool:
        if not self.machines[job] and not all(map(self._is_done, self._routes[job].parts)):
            return False
        return machine is None or self._orders[machine][self._heads[machine]] == job

    def _is_done(self, job: int) -> bool:
        return len(self.machines[job]) == len(self._routes[job].options)

    def _take(self, job: int, machine: FactoryMachine | None) -> list[int]:
        """Make a move, and return the jobs that may be able to move now."""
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
