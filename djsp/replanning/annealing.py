"""Lower the number of moved operations by simulated annealing.

Each try puts one operation back, or lets it pass a neighbour, and pushes aside what is in its way.
"""

import math
import random
import time
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise

from ..model.working_time import NEVER
from .problem_lists import Baseline, Held
from .timetable import NONE, Score, Timetable

_STEPS_A_MOVE = 2_000
_STEPS_A_TRY = 4
_HOTTEST = 0.5
"""This is the first temperature, in moved operations."""
_RESTORING = 0.5
"""This share of the tries puts an operation back. The others let it pass a neighbour."""
_SHIFT_COST = 0.02
"""A shift by a typical duration counts so much, where being moved at all counts 1."""
_OTHER_UNITS_COST = 0.5
"""An operation that has moved counts so much more if it has other operators or tools."""
_LEEWAY = 2
"""A try is given up once it costs so much more than would be accepted."""


class Budget:
    """A budget counts steps of about one move each. All but the first few must end by `until`."""

    FEW = 30_000
    STEPS_A_SECOND = 500_000

    def __init__(self, steps: int = FEW, until: float = math.inf) -> None:
        self.steps, self._until, self._spent = steps, until, 0

    def affords(self, steps: int) -> bool:
        done = time.monotonic() + steps / self.STEPS_A_SECOND
        return steps <= self.steps and (self._spent + steps < self.FEW or done < self._until)

    def spend(self, steps: int) -> None:
        self.steps -= steps
        self._spent += steps


def annealed(
    plan: Timetable, baseline: Baseline, latest: Sequence[int], budget: Budget
) -> Timetable:
    """Return a plan with fewer moves, and no higher value or more late jobs. `plan` is changed.

    Every job keeps its factory, and `latest` has the latest end of each operation.
    """
    annealer, draw = _Annealer(plan, baseline, latest), random.Random(0).random
    moved = annealer.moved()
    steps = min(budget.steps, _STEPS_A_MOVE * len(moved))
    best, least = plan.copy(), annealer.cost
    while moved and annealer.steps < steps and budget.affords(0):
        before = annealer.steps
        temperature = _HOTTEST * max(0, 1 - 1.1 * annealer.steps / steps)
        for op in sorted(moved, key=lambda _: draw()):
            if annealer.is_moved(op) and annealer.steps < steps:
                allowance = -temperature * math.log(1 - draw())
                if (kind := draw()) < _RESTORING:
                    annealer.restore(op, draw(), allowance, keeps_time=kind < _RESTORING / 2)
                else:
                    annealer.pass_neighbour(op, draw(), allowance)
        if annealer.cost < least - 0.5:
            best, least = plan.copy(), annealer.cost
        moved = annealer.moved()
        budget.spend(annealer.steps - before)
    return plan if annealer.cost <= least else best


class _Annealer:
    def __init__(self, plan: Timetable, baseline: Baseline, latest: Sequence[int]) -> None:
        count = len(plan.start)
        self._plan, self._latest = plan, latest
        self._held = [held or () for held in baseline.held]
        self._has_longest_waits = plan.shop.has_longest_waits
        self._target = [plan.old_start(op, baseline) for op in range(count)]
        self._previous, self._next = [NONE] * count, [NONE] * count
        """These are an operation's neighbours on its machine."""
        for machine in set(plan.machine):
            for first, second in pairwise(plan.sequences[machine]):
                self._next[first], self._previous[second] = second, first
        self._rate = _SHIFT_COST * count / max(sum(plan.duration), 1)
        self._costs = list(map(self._cost_of, range(count)))
        self._candidates = set(range(count))
        self._undo: dict[int, tuple[int, int, float]] = {}
        self._change = self.cost = 0.0
        self._gains = Score(0, 0)
        """The tries so far have gained this much, which later ones may spend."""
        self.steps = 0

    def is_moved(self, op: int) -> bool:
        return self._costs[op] > 0

    def moved(self) -> list[int]:
        self._candidates = set(filter(self.is_moved, self._candidates))
        return sorted(self._candidates)

    def restore(self, op: int, chance: float, allowance: float, *, keeps_time: bool) -> None:
        """Put it back in its old place. Work that is in the way goes behind it, or before it.

        If it `keeps_time`, one that has other units only gets back what it held.
        """
        plan, held, start = self._plan, self._held[op], self._target[op]
        self.steps += 1
        if keeps_time and start is not None and held[1:] != plan.held[op][1:]:
            start = plan.start[op]
        if start is not None and held and start >= plan.shop.release[op]:
            places = []
            for one in held:
                index = plan.place(one, start + int(chance * chance * plan.duration[op]))
                if index and chance < 0.5 and plan.end[plan.sequences[one][index - 1]] > start:
                    index -= 1
                places.append(index)
            self._try(op, held, places, start, allowance)

    def pass_neighbour(self, op: int, chance: float, allowance: float) -> None:
        plan, machine = self._plan, self._plan.machine[op]
        self.steps += 1
        if not plan.duration[op]:
            return
        sequence, index = plan.sequences[machine], plan.place(machine, plan.start[op])
        reach = 1 + int(3 * (2 * chance - 1) ** 4)
        index += -reach if chance < 0.5 else reach + 1
        if 0 <= index <= len(sequence):
            if chance < 0.5:
                free = plan.free_for(sequence[index - 1] if index else NONE, op)
                start = max(plan.arrival(op), free)
            else:
                start = plan.free_for(sequence[index - 1], op)
            start, held = plan.first_start(op, start), plan.held[op]
            places = [index, *(plan.place(unit, start) for unit in held[1:])]
            self._try(op, held, places, start, allowance)

    def _try(self, op: int, held: Held, places: list[int], start: int, allowance: float) -> None:
        """Move it to these places in the sequences of `held`, or leave everything as it was."""
        plan, machine, index = self._plan, held[0], places[0]
        sequence, had = plan.sequences[machine], plan.held[op]
        self.steps += _STEPS_A_TRY
        own, left, right = plan.machine[op], self._previous[op], self._next[op]
        was_at = plan.place(own, plan.start[op]) if plan.duration[op] else None
        previous = sequence[index - 1] if index else NONE
        following = sequence[index] if index < len(sequence) else NONE
        self._unlink(op)
        had_places = self._move_on_units(op, held, places) if len(held) + len(had) > 2 else None
        if held != had:
            plan.choose(op, held)
        if plan.duration[op]:
            self._link(
                left if previous == op else previous, op, right if following == op else following
            )
        self._undo, self._change = {}, 0.0
        limit = allowance + _LEEWAY
        if (
            plan.first_start(op, start) == start
            and self._set(op, start)
            and self._push_back(op, limit)
            and self._push_on(op, right, limit)
            and self._change <= allowance
            and min(gains := self._gains_after_the_try()) >= 0
        ):
            self._gains = gains
            self.cost += self._change
            self._candidates.update(self._undo)
            if was_at is not None:
                del plan.sequences[own][was_at]
                index -= machine == own and was_at < index
            if plan.duration[op]:
                sequence.insert(index, op)
            return
        for other, (began, ended, cost) in self._undo.items():
            plan.start[other], plan.end[other], self._costs[other] = began, ended, cost
        self._unlink(op)
        if had_places is not None:
            for unit in held[1:]:
                plan.sequences[unit].remove(op)
            for unit, place in had_places.items():
                plan.sequences[unit].insert(place, op)
        if held != had:
            plan.choose(op, had)
        self._link(left, op, right)

    def _move_on_units(self, op: int, held: Held, places: list[int]) -> dict[int, int]:
        """Put it into the units' sequences, and return the places that it had."""
        sequences = self._plan.sequences
        had = {unit: sequences[unit].index(op) for unit in self._plan.held[op][1:]}
        for unit, place in had.items():
            del sequences[unit][place]
        for unit, place in zip(held[1:], places[1:], strict=True):
            sequences[unit].insert(place - (had.get(unit, place) < place), op)
        return had

    def _gains_after_the_try(self) -> Score:
        """A largest cost needs no account, since the latest ends already keep to it."""
        plan, shop = self._plan, self._plan.shop
        value, late_jobs = self._gains
        for op, (_, ended, _) in self._undo.items():
            if op == shop.routes[job := shop.job[op]][-1]:
                before, after = ended + plan.lag[op], plan.completion(job)
                late_jobs += (before > shop.due[job]) - (after > shop.due[job])
                if shop.problem.measure.summed:
                    value += shop.cost(job, before) - shop.cost(job, after)
        return Score(value, late_jobs)

    def _push_back(self, origin: int, limit: float) -> bool:
        """Bring forward all that must precede it, the latest first."""
        plan, before = self._plan, self._plan.shop.before
        queue = [(0, origin)]
        while queue:
            op = heappop(queue)[1]
            start, previous = plan.start[op], self._previous[op]
            if start < plan.shop.release[op] or self._change > limit:
                return False
            needs = [(other, start - plan.lag[other]) for other in before[op]]
            if previous != NONE:
                needs.append((previous, plan.free_until(previous, op)))
            elif plan.duration[op] and plan.free_for(NONE, op) > start:
                return False
            for unit in plan.held[op][1:]:
                if index := plan.sequences[unit].index(op):
                    needs.append((plan.sequences[unit][index - 1], start))
                elif plan.shop.ready[unit] > start:
                    return False
            is_tied = self._has_longest_waits and plan.shop.max_wait[op] < NEVER
            if is_tied and (until := plan.waits_until(op + 1)) < plan.start[op + 1]:
                needs.append((op + 1, plan.end_if_begun(op + 1, until)))
            for other, end in needs:
                if plan.end[other] > end:
                    heappush(queue, (-plan.start[other], other))
                    if other == origin or not self._set(other, plan.last_start(other, end)):
                        return False
        return True

    def _push_on(self, origin: int, vacated: int, limit: float) -> bool:
        """Put off all that must follow it. `vacated` has lost its machine predecessor."""
        plan, after = self._plan, self._plan.shop.after
        queue = [(0, origin)]
        needs = (
            [] if vacated == NONE else [(vacated, plan.free_for(self._previous[vacated], vacated))]
        )
        while True:
            for other, start in needs:
                if plan.start[other] < start:
                    heappush(queue, (plan.start[other], other))
                    if other == origin or not self._set(other, plan.first_start(other, start)):
                        return False
            if not queue or self._change > limit:
                return not queue
            op = heappop(queue)[1]
            ready, following = plan.end[op] + plan.lag[op], self._next[op]
            needs = [(other, ready) for other in after[op]]
            if following != NONE:
                needs.append((following, plan.free_for(op, following)))
            for unit in plan.held[op][1:]:
                index = plan.sequences[unit].index(op) + 1
                needs += [(one, plan.end[op]) for one in plan.sequences[unit][index : index + 1]]
            if self._has_longest_waits and plan.start[op] > plan.waits_until(op):
                if (longest := plan.shop.max_wait[op - 1]) == NEVER:
                    return False  # The wait runs from work that has begun.
                needs.append((op - 1, plan.start_to_last(op - 1, plan.start[op] - longest)))

    def _set(self, op: int, start: int) -> bool:
        plan, old = self._plan, self._costs[op]
        self.steps += 1
        if op not in self._undo:
            self._undo[op] = plan.start[op], plan.end[op], old
        plan.start[op] = start
        plan.end[op] = end = plan.hours[op].end_of(start, plan.duration[op])
        self._costs[op] = cost = self._cost_of(op)
        self._change += cost - old
        return start >= 0 and end <= self._latest[op]

    def _cost_of(self, op: int) -> float:
        """Work that has no old place counts for little, and should start early."""
        plan, target = self._plan, self._target[op]
        if target is None:
            return self._rate * (plan.start[op] + 1)
        shift, held, old = abs(plan.start[op] - target), plan.held[op], self._held[op]
        if held == old:
            return 1 + self._rate * shift if shift else 0
        return 1 + self._rate * shift + _OTHER_UNITS_COST * (held[1:] != old[1:])

    def _link(self, previous: int, op: int, following: int) -> None:
        self._previous[op], self._next[op] = previous, following
        if previous != NONE:
            self._next[previous] = op
        if following != NONE:
            self._previous[following] = op

    def _unlink(self, op: int) -> None:
        previous, following = self._previous[op], self._next[op]
        if previous != NONE:
            self._next[previous] = following
        if following != NONE:
            self._previous[following] = previous
        self._previous[op] = self._next[op] = NONE
