"""Each machine runs one operation at a time, with changeovers between them.

All times are on the machine's working time, where changeovers and work take just their lengths.
Operations of duration 0 are left out, as NoOverlap would keep one from falling inside another.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from djsp.core.problem import Ints, Problem

from ..cpsat import Condition, Interval, Model, Values, Variable
from .disjunctions import Disjunctions
from .operations import Option

_MOST_PAIRS = 20_000
"""Of the operations that get a rule in each factory. Beyond that, intervals alone are quicker."""


class _State(NamedTuple):
    """A machine before the schedule begins."""

    ready: int
    last_family: int


class Machines:
    def __init__(
        self,
        model: Model,
        problem: Problem,
        placed: dict[int, dict[int, Variable]],
        options: list[Option],
    ) -> None:
        self._model, self._problem, self._placed = model, problem, placed
        self._family: list[int] = problem.family.tolist()
        self._job: list[int] = problem.job.tolist()
        self._centre: list[int] = problem.centre.tolist()
        self._on_centre: defaultdict[int, list[Option]] = defaultdict(list)
        for option in options:
            if option.duration:
                self._on_centre[self._centre[option.mode]].append(option)
        self._orders: dict[tuple[int, int, int], Variable] = {}
        self._on_machine: dict[tuple[int, int], dict[int, Variable]] = {}
        """By factory and mode, then by machine. It is left out where any free machine will do."""

    def add_rules(self, *, in_pairs: bool) -> None:
        """Without a literal for each order, CP-SAT branches on times, which may go tick by tick."""
        queues: list[tuple[int, int, list[Option]]] = []
        in_pairs |= self._problem.permutation  # Intervals cannot say that jobs keep one order.
        # For a sum in one factory, NoOverlap makes proofs quicker even on machines with room.
        always_in_sets = self._problem.factories == 1 and self._problem.measure.summed
        for centre, options in self._on_centre.items():
            if not (in_pairs and self._is_disjunctive(centre, options)):
                self._keep_job_order(centre, options)
                queues += ((factory, centre, queue) for factory, queue in _by_factory(options))
            elif self._disjunctions.add(options) or always_in_sets:
                for factory, queue in _by_factory(options):
                    ready = [state.ready for state in self._states(factory, centre).values()]
                    self._limit_to_machines(queue, ready)
                    self._limit_load(queue, ready)
        in_pairs &= sum(math.comb(len(queue), 2) for *_, queue in queues) <= _MOST_PAIRS
        for factory, centre, queue in queues:
            self._add_in_factory(factory, centre, queue, in_pairs=in_pairs)

    def assign(self, chosen: list[Option], values: Values) -> list[int]:
        """A machine for each of a solution's options, which must be sorted by their starts."""
        free: dict[tuple[int, int], dict[int, int]] = {}
        machines = []
        for option in chosen:
            if (place := (option.factory, self._centre[option.mode])) not in free:
                free[place] = {one: state.ready for one, state in self._states(*place).items()}
            if literals := self._on_machine.get((option.factory, option.mode)):
                machine = next(one for one, literal in literals.items() if values[literal])
            else:
                machine = min(free[place], key=free[place].__getitem__)
            if option.duration:
                free[place][machine] = values[option.begin] + option.duration
            machines.append(machine)
        return machines

    @cached_property
    def _disjunctions(self) -> Disjunctions:
        return Disjunctions(self._model, self._problem, self._placed)

    def _keep_job_order(self, centre: int, options: list[Option]) -> None:
        """In a permutation shop, tie a centre that has rules of its own to the order of jobs."""
        problem = self._problem
        if problem.permutation:
            calendar = problem.calendar[problem.kind, centre].tolist()
            for index in sorted({calendar[one.factory] for one in options}):
                self._disjunctions.add([one for one in options if calendar[one.factory] == index])

    def _is_disjunctive(self, centre: int, options: list[Option]) -> bool:
        """Whether it is one machine without changeovers, and its operations have no choice."""
        problem = self._problem
        return (
            problem.count[:, centre].max() == 1
            and centre not in problem.changing_centres
            and len(set(problem.calendar[:, centre].tolist())) == 1
            and all(one.chosen is self._placed[self._job[one.op]][one.factory] for one in options)
        )

    def _states(self, factory: int, centre: int) -> dict[int, _State]:
        problem = self._problem
        calendar = problem.calendars[problem.calendar[problem.kind[factory], centre]]
        return {
            one: _State(calendar.worked(problem.ready.item(one)), problem.last_family.item(one))
            for one in problem.machines_of(factory, centre)
        }

    def _add_in_factory(
        self, factory: int, centre: int, options: list[Option], *, in_pairs: bool
    ) -> None:
        """`options` are all that would occupy this work centre in this factory."""
        table, states = self._problem.changeovers[centre], self._states(factory, centre)
        families = sorted({self._family[option.mode] for option in options})
        before = sorted({*families, *(state.last_family for state in states.values())})
        changing = table[np.ix_(before, families)].any()
        ready = [state.ready for state in states.values()]
        self._limit_load(options, ready)
        paired = in_pairs and len(states) == 1
        # Where factories are chosen, intervals beside the pairs only slow a refutation down.
        if changing or not paired or self._problem.factories == 1:
            self._limit_to_machines(options, ready)
        if not (changing or paired):
            return
        direct = self._detours_are_no_quicker(table, before, options)
        for machine, queue in self._choose_machines(options, states).items():
            if len(states) > 1:
                self._limit_to_machines(queue, [states[machine].ready])
            (self._pairs if direct else self._circuit)(table, states[machine], queue)

    def _limit_load(self, options: list[Option], ready: list[int]) -> None:
        """Implied, but it acts before any order is chosen."""
        first = min(option.starts[0] for option in options)
        last = max(option.starts[-1] + option.duration for option in options)
        room = sum(max(0, last - max(first, time)) for time in ready)
        if sum(option.duration for option in options) > room:
            self._model.add(sum(option.duration * option.chosen for option in options) <= room)

    def _limit_to_machines(self, options: list[Option], ready: list[int]) -> None:
        """Work that never needs more machines than there are can always be assigned to them."""
        model, first = self._model, min((option.starts[0] for option in options), default=0)
        intervals: list[Interval] = [
            model.new_fixed_size_interval_var(0, time, "") for time in ready if time > first
        ]
        if len(intervals) + len(options) <= len(ready):
            return
        intervals += (
            model.new_optional_fixed_size_interval_var(one.begin, one.duration, one.chosen, "")
            for one in options
        )
        if len(ready) == 1:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, [1] * len(intervals), len(ready))

    def _choose_machines(
        self, options: list[Option], states: dict[int, _State]
    ) -> dict[int, list[Option]]:
        """Of machines in the same state, the n-th operation needs none beyond the n-th."""
        if len(states) == 1:
            return dict.fromkeys(states, options)
        queues: dict[int, list[Option]] = {}
        seen: Counter[_State] = Counter()
        for machine, state in states.items():
            queues[machine] = [
                o._replace(chosen=self._model.boolean()) for o in options[seen[state] :]
            ]
            seen[state] += 1
            for option in queues[machine]:
                self._on_machine.setdefault((option.factory, option.mode), {})[machine] = (
                    option.chosen
                )
        for option in options:
            literals = self._on_machine[option.factory, option.mode].values()
            self._model.add_exactly_one(~option.chosen, *literals)
        return queues

    def _detours_are_no_quicker(
        self, table: Ints, before: list[int], options: list[Option]
    ) -> bool:
        """If so, a changeover holds between any two operations, and not only between neighbours."""
        shortest: dict[int, int] = {}
        for option in options:
            family = self._family[option.mode]
            shortest[family] = min(option.duration, shortest.get(family, option.duration))
        after = list(shortest)
        direct = table[np.ix_(before, after)]
        return all(
            (direct <= table[before, via, None] + duration + table[via, after]).all()
            for via, duration in shortest.items()
        )

    def _pairs(self, table: Ints, state: _State, queue: list[Option]) -> None:
        for option in queue:
            self._first(table, state, option, option.chosen)
        for one, other in combinations(queue, 2):
            ways = [pair for pair in permutations((one, other)) if self._can_follow(table, *pair)]
            if not any(self._follows_anyway(table, *pair) for pair in ways):
                orders = [self._order(table, *pair) for pair in ways]
                self._model.add_bool_or(~one.chosen, ~other.chosen, *orders)

    def _circuit(self, table: Ints, state: _State, queue: list[Option]) -> None:
        """Node 0 is the machine's state before and after. An operation that is elsewhere loops."""
        model = self._model
        arcs: list[tuple[int, int, Condition]] = [(0, 0, model.boolean())]
        for node, option in enumerate(queue, 1):
            first = model.boolean()
            arcs += [(0, node, first), (node, 0, model.boolean()), (node, node, ~option.chosen)]
            self._first(table, state, option, first)
        for (tail, one), (head, other) in permutations(enumerate(queue, 1), 2):
            if self._can_follow(table, one, other):
                follows = model.boolean()
                arcs.append((tail, head, follows))
                model.add_implication(follows, self._order(table, one, other))
        model.add_circuit(arcs)

    def _first(self, table: Ints, state: _State, option: Option, condition: Condition) -> None:
        begin = state.ready + table.item(state.last_family, self._family[option.mode])
        if begin > option.starts[0]:
            self._model.add(option.begin >= begin).only_enforce_if(condition)

    def _order(self, table: Ints, one: Option, other: Option) -> Variable:
        """Machines and factories share it where they can, and so share what is learnt of it."""
        gap = self._gap(table, one, other)
        if (key := (one.begin.index, other.begin.index, gap)) not in self._orders:
            self._orders[key] = self._model.boolean()
            self._model.add(one.begin + gap <= other.begin).only_enforce_if(self._orders[key])
        return self._orders[key]

    def _can_follow(self, table: Ints, one: Option, other: Option) -> bool:
        backwards = self._job[one.op] == self._job[other.op] and one.op > other.op
        return not backwards and one.starts[0] + self._gap(table, one, other) <= other.starts[-1]

    def _follows_anyway(self, table: Ints, one: Option, other: Option) -> bool:
        gap = self._gap(table, one, other)
        by_route = self._job[one.op] == self._job[other.op] and gap == one.duration
        return by_route or one.starts[-1] + gap <= other.starts[0]

    def _gap(self, table: Ints, one: Option, other: Option) -> int:
        """From one's start to the other's."""
        return one.duration + table.item(self._family[one.mode], self._family[other.mode])


def _by_factory(options: list[Option]) -> Iterator[tuple[int, list[Option]]]:
    queues = defaultdict(list)
    for option in options:
        queues[option.factory].append(option)
    return iter(queues.items())
