"""Each machine runs one operation at a time, with changeovers between them.

A resource is a work centre without changeovers, of which an operation may hold several units. Times
are on the working time of the `holds`, where changeovers take just their lengths. Operations of
duration 0 hold nothing, as NoOverlap would keep one from falling inside another.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from djsp.core.problem import Ints, Problem

from ..cpsat import Condition, Expression, Model, Values, Variable
from .calendars import Task
from .disjunctions import Disjunctions
from .holds import Hold, add_holds
from .no_wait import NoWaitRuns
from .operations import Option

_MOST_PAIRS = 20_000
"""Of the operations that get a rule in each factory. Beyond that, intervals alone are quicker."""
_MOST_TO_COUNT = 12
"""Beside more holders than this, literals for their orders cost more than they gain."""


class _State(NamedTuple):
    """A machine before the schedule begins."""

    ready: int
    last_family: int


class _Changeovers:
    """The changeovers of a work centre, between holds of it."""

    def __init__(self, problem: Problem, centre: int, holds: list[Hold]) -> None:
        changing = centre in problem.changing_centres
        self.table: Ints = problem.changeovers[centre] if changing else np.zeros((1, 1), np.int64)
        self.family = {one.op: problem.family.item(one.options[0].mode) * changing for one in holds}
        """By operation."""

    def after(self, state: _State, hold: Hold) -> int:
        return int(self.table.item(state.last_family, self.family[hold.op]))

    def between(self, one: Hold, other: Hold) -> int:
        return int(self.table.item(self.family[one.op], self.family[other.op]))


class Machines:
    def __init__(
        self,
        model: Model,
        problem: Problem,
        placed: dict[int, dict[int, Variable]],
        tasks: Mapping[int, Task],
        *,
        counting: bool,
    ) -> None:
        """`placed` is by job and factory, and `tasks` by operation.

        With `counting`, identical machines get literals for orders too, if they have little work.
        """
        self._counting = counting
        self._model, self._problem, self._placed = model, problem, placed
        self._holds = add_holds(model, problem, tasks, placed)
        self._runs = NoWaitRuns(model, problem, tasks)
        self._job: list[int] = problem.job.tolist()
        self._orders: dict[tuple[int, int, int], Variable] = {}
        self._on_machine: dict[tuple[int, int, int], dict[int, Variable]] = {}
        """By factory, centre and operation, then by machine, unless any free machine will do."""

    def add_rules(self, *, in_pairs: bool) -> None:
        """Without a literal for each order, CP-SAT branches on times, which may go tick by tick."""
        queues: list[tuple[int, list[Hold]]] = []
        in_pairs |= self._problem.permutation  # Intervals cannot say that jobs keep one order.
        # For a sum in one factory, NoOverlap makes proofs quicker even on machines with room.
        always_in_sets = self._problem.factories == 1 and self._problem.measure.summed
        for centre, holds in self._holds.items():
            if not (in_pairs and self._is_disjunctive(centre, holds)):
                self._keep_job_order(holds)
                queues += ((centre, queue) for queue in _by_factory(holds))
            elif self._disjunctions.add(holds) or always_in_sets:
                for queue in _by_factory(holds):
                    ready = [state.ready for state in self._states(centre, queue).values()]
                    self._limit_to_machines(queue, ready)
                    self._limit_load(queue, ready)
        self._runs.add_rules()
        in_pairs &= sum(math.comb(len(queue), 2) for _, queue in queues) <= _MOST_PAIRS
        for centre, queue in queues:
            self._add_in_factory(centre, queue, in_pairs=in_pairs)

    def assign(self, chosen: list[Option], end: list[int], values: Values) -> list[int]:
        """A machine for each of a solution's options, which must be sorted by their starts.

        `end` is by operation, and by the clock.
        """
        problem, centres, machines = self._problem, self._problem.centre.tolist(), []
        free: list[int] = problem.ready.tolist()
        for option in chosen:
            centre = centres[option.mode]
            machine = min(problem.machines_of(option.factory, centre), key=free.__getitem__)
            if option.duration:
                if literals := self._on_machine.get((option.factory, centre, option.op)):
                    machine = next(one for one, literal in literals.items() if values[literal])
                free[machine] = end[option.op]
            machines.append(machine)
        return machines

    @cached_property
    def _disjunctions(self) -> Disjunctions:
        return Disjunctions(self._model, self._problem, self._placed, self._runs)

    def _keep_job_order(self, holds: list[Hold]) -> None:
        """In a permutation shop, tie a centre that has rules of its own to the order of jobs."""
        if self._problem.permutation:
            for index in sorted({one.calendar for one in holds}):
                self._disjunctions.add([one for one in holds if one.calendar == index])

    def _is_disjunctive(self, centre: int, holds: list[Hold]) -> bool:
        """Whether it is one machine without changeovers, and its operations have no choice."""
        problem, begin = self._problem, {one.op: one.begin for one in holds}
        return (
            problem.count[:, centre].max() == 1
            and centre not in problem.changing_centres
            and len({one.calendar for one in holds}) == 1
            and all(one.chosen is self._placed[self._job[one.op]][one.factory] for one in holds)
            and all(one.begin is begin[one.op] for one in holds)
        )

    def _states(self, centre: int, queue: list[Hold]) -> dict[int, _State]:
        problem, changing = self._problem, centre in self._problem.changing_centres
        calendar = problem.calendars[queue[0].calendar]
        return {
            one: _State(
                calendar.worked(problem.ready.item(one)), problem.last_family.item(one) * changing
            )
            for one in problem.machines_of(queue[0].factory, centre)
        }

    def _add_in_factory(self, centre: int, holds: list[Hold], *, in_pairs: bool) -> None:
        """`holds` are all that would occupy this work centre in one factory."""
        changeovers = _Changeovers(self._problem, centre, holds)
        states = self._states(centre, holds)
        families = sorted(set(changeovers.family.values()))
        before = sorted({*families, *(state.last_family for state in states.values())})
        changing = changeovers.table[np.ix_(before, families)].any()
        ready = [state.ready for state in states.values()]
        self._limit_load(holds, ready)
        paired = in_pairs and len(states) == 1
        # Where factories are chosen, intervals beside the pairs only slow a refutation down.
        if changing or not paired or self._problem.factories == 1:
            self._limit_to_machines(holds, ready)
        if (
            in_pairs
            and self._counting
            and not (paired or changing)
            and len(holds) <= _MOST_TO_COUNT
        ):
            self._count_at_starts(holds, ready)
        if not (changing or paired):
            return
        direct = _detours_are_no_quicker(changeovers, before, holds)
        for machine, queue in self._choose_machines(centre, holds, states).items():
            if len(states) > 1:
                self._limit_to_machines(queue, [states[machine].ready])
            (self._pairs if direct else self._circuit)(changeovers, states[machine], queue)

    def _limit_load(self, holds: list[Hold], ready: list[int]) -> None:
        """Implied, but it acts before any order is chosen."""
        first, last = min(one.first_begin for one in holds), max(one.last_end for one in holds)
        room = sum(max(0, last - max(first, time)) for time in ready)
        loads = [(hold.demand * one.duration, one.chosen) for hold in holds for one in hold.options]
        if sum(load for load, _ in loads) > room:
            self._model.add(sum(load * chosen for load, chosen in loads) <= room)

    def _limit_to_machines(self, holds: list[Hold], ready: list[int]) -> None:
        """Work that never needs more machines than there are can always be assigned to them."""
        model, first = self._model, min((one.first_begin for one in holds), default=0)
        late = [time for time in ready if time > first]
        demands = [1] * len(late) + [one.demand for one in holds]
        if sum(demands) <= len(ready):
            return
        intervals = [model.new_fixed_size_interval_var(0, time, "") for time in late]
        intervals += (one.interval(model) for one in holds)
        if len(ready) == 1:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, demands, len(ready))

    def _count_at_starts(self, holds: list[Hold], ready: list[int]) -> None:
        """When an operation starts, enough machines must be free (Schutt et al. 2009).

        This says what Cumulative says, but by literals for orders, whatever the unit of time.
        """
        model = self._model
        if sum(one.demand for one in holds) <= len(ready) and not any(ready):
            return
        busy: list[list[Expression]] = [[] for _ in holds]
        for hold, terms in zip(holds, busy, strict=True):
            for time, units in Counter(time for time in ready if time > hold.first_begin).items():
                terms.append(units * (awaited := model.boolean()))
                model.add(hold.begin >= time).only_enforce_if(~awaited, hold.chosen)
        for (i, one), (j, other) in combinations(enumerate(holds), 2):
            apart = self._follows_anyway(one, other, 0) or self._follows_anyway(other, one, 0)
            if apart:
                continue
            sooner = model.boolean()
            model.add(one.begin <= other.begin).only_enforce_if(sooner)
            model.add(one.begin > other.begin).only_enforce_if(~sooner)
            for first, second, place, so in (one, other, j, sooner), (other, one, i, ~sooner):
                busy[place].append(first.demand * (running := model.boolean()))
                done = self._order(first, second, 0)
                model.add_bool_or(~first.chosen, ~second.chosen, ~so, done, running)
        for hold, terms in zip(holds, busy, strict=True):
            model.add(sum(terms) <= len(ready) - hold.demand)

    def _choose_machines(
        self, centre: int, holds: list[Hold], states: dict[int, _State]
    ) -> dict[int, list[Hold]]:
        """Of machines in the same state, the n-th operation needs none beyond the n-th."""
        if len(states) == 1:
            return dict.fromkeys(states, holds)
        queues: dict[int, list[Hold]] = {}
        seen: Counter[_State] = Counter()
        for machine, state in states.items():
            queues[machine] = [
                h._replace(chosen=self._model.boolean()) for h in holds[seen[state] :]
            ]
            seen[state] += 1
            for one in queues[machine]:
                self._on_machine.setdefault((one.factory, centre, one.op), {})[machine] = one.chosen
        for one in holds:
            literals = self._on_machine[one.factory, centre, one.op].values()
            self._model.add_exactly_one(~one.chosen, *literals)
        return queues

    def _pairs(self, changeovers: _Changeovers, state: _State, queue: list[Hold]) -> None:
        for hold in queue:
            self._first(changeovers, state, hold, hold.chosen)
        for one, other in combinations(queue, 2):
            both = [(a, b, changeovers.between(a, b)) for a, b in ((one, other), (other, one))]
            ways = [way for way in both if self._can_follow(*way)]
            if not any(self._follows_anyway(*way) for way in ways):
                orders = [self._order(*way) for way in ways]
                self._model.add_bool_or(~one.chosen, ~other.chosen, *orders)

    def _circuit(self, changeovers: _Changeovers, state: _State, queue: list[Hold]) -> None:
        """Node 0 is the machine's state before and after. An operation that is elsewhere loops."""
        model = self._model
        arcs: list[tuple[int, int, Condition]] = [(0, 0, model.boolean())]
        for node, hold in enumerate(queue, 1):
            first = model.boolean()
            arcs += [(0, node, first), (node, 0, model.boolean()), (node, node, ~hold.chosen)]
            self._first(changeovers, state, hold, first)
        for (tail, one), (head, other) in permutations(enumerate(queue, 1), 2):
            if self._can_follow(one, other, changeover := changeovers.between(one, other)):
                follows = model.boolean()
                arcs.append((tail, head, follows))
                model.add_implication(follows, self._order(one, other, changeover))
        model.add_circuit(arcs)

    def _first(
        self, changeovers: _Changeovers, state: _State, hold: Hold, condition: Condition
    ) -> None:
        if (begin := state.ready + changeovers.after(state, hold)) > hold.first_begin:
            self._model.add(hold.begin >= begin).only_enforce_if(condition)

    def _order(self, one: Hold, other: Hold, changeover: int) -> Variable:
        """Machines and factories share it where they can, and so share what is learnt of it."""
        moment, offset = one.ending
        if (key := (moment.index, other.begin.index, offset + changeover)) not in self._orders:
            self._orders[key] = literal = self._model.boolean()
            self._model.add(moment + offset + changeover <= other.begin).only_enforce_if(literal)
        return self._orders[key]

    def _can_follow(self, one: Hold, other: Hold, changeover: int) -> bool:
        backwards = self._job[one.op] == self._job[other.op] and one.op > other.op
        needed = one.shortest + changeover + other.shortest
        return not backwards and one.first_begin + needed <= other.last_end

    def _follows_anyway(self, one: Hold, other: Hold, changeover: int) -> bool:
        by_route = self._job[one.op] == self._job[other.op] and not changeover
        return by_route or one.last_end + changeover <= other.first_begin


def _detours_are_no_quicker(
    changeovers: _Changeovers, before: list[int], holds: list[Hold]
) -> bool:
    """If so, a changeover holds between any two operations, and not only between neighbours."""
    table, shortest = changeovers.table, dict[int, int]()
    for hold in holds:
        family = changeovers.family[hold.op]
        shortest[family] = min(hold.shortest, shortest.get(family, hold.shortest))
    after = list(shortest)
    direct = table[np.ix_(before, after)]
    return all(
        (direct <= table[before, via, None] + duration + table[via, after]).all()
        for via, duration in shortest.items()
    )


def _by_factory(holds: list[Hold]) -> Iterator[list[Hold]]:
    queues = defaultdict(list)
    for hold in holds:
        queues[hold.factory].append(hold)
    return iter(queues.values())
