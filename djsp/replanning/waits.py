"""Decide which longest waits from work that has begun can still be met, and what the others get.

A wait is lost only where that is proven: no plan meets it together with those that are kept, even
without pins, deadlines and all other work. Its job then goes on as soon as it can.
"""

import time
import warnings
from collections.abc import Sequence
from dataclasses import replace

from ..core.problem import Solution
from ..exact.decision import DecisionProblem, decide
from ..model import DjspWarning
from ..model.working_time import NEVER
from ..validation.wording import moment
from .encoded_remainder import EncodedRemainder
from .insertion import fit_chain, fit_in, fit_in_time
from .pins import pin_error
from .problem_lists import Baseline, ProblemLists
from .repair import repair
from .timetable import Timetable

_MOST_SECONDS = 5.0
"""CP-SAT has so long for each wait. One that it does not decide is kept."""


def repaired_plan(encoded: EncodedRemainder) -> tuple[Timetable, Baseline]:
    """Repair the old plan, and put off the latest start of each operation whose wait is lost.

    The baseline that comes with it has the waiting jobs where they fit together.
    """
    shop, baseline = encoded.shop, encoded.baseline
    plan = repair(shop, baseline)
    if not encoded.rest.latest_start or plan.is_feasible:
        return plan, baseline
    waits = _Waits(encoded)
    waits.settle()
    if not (waits.lost and (plan := repair(shop, baseline)).is_feasible):
        plan = repair(shop, waits.places)
    if waits.lost and not plan.is_feasible:
        plan = _in_the_old_turn(shop, baseline, waits.lost) or plan
    return plan, waits.places


def _in_the_old_turn(shop: ProblemLists, baseline: Baseline, lost: list[int]) -> Timetable | None:
    """Where going first costs a deadline or a pin, jobs whose waits are lost keep their turn."""
    soonest = list(shop.latest_start)
    for op in lost:
        shop.latest_start[op] = NEVER
    plan = repair(shop, baseline)
    is_feasible = plan.is_feasible
    for op in lost:
        shop.latest_start[op] = plan.start[op] if is_feasible else soonest[op]
    return plan if is_feasible else None


class _Waits:
    """The first operation that is left of a job stands for its wait, and for its chain."""

    def __init__(self, encoded: EncodedRemainder) -> None:
        self._encoded, self._shop, old = encoded, encoded.shop, encoded.baseline
        self._empty = Timetable.with_factories(self._shop, old.factory)
        self.places = Baseline(old.factory, [*old.held], [*old.start])
        self.lost: list[int] = []

    def settle(self) -> None:
        shop, latest = self._shop, self._shop.latest_start
        waiting = [op for op, limit in enumerate(latest) if limit < NEVER]
        plan = self._with_pins()
        kept = [op for op in self._in_order(waiting) if self._fits(plan, op)]
        self._remember(plan, kept)
        for op in sorted(set(waiting) - set(kept), key=lambda op: (latest[op], op)):
            if self._is_too_late(op) or not self._can_be_met([*kept, op]):
                self.lost.append(op)
                continue
            kept.append(op)
            if op in shop.pins and shop.release[op] > latest[op]:
                job, place = self._encoded.steps[op]
                reason = f"its longest wait has it begin by {self._limit(op)}."
                raise pin_error(self._encoded.rest.old, [(job.name, place)], reason)
        if self.lost:
            self._warn()
        for number, op in enumerate(self.lost):
            self._start_soon(op, self.lost[:number], kept)

    def _in_order(self, ops: Sequence[int]) -> list[int]:
        return sorted(ops, key=lambda op: self.places.start[op] or 0)

    def _with_pins(self) -> Timetable:
        plan = self._empty.copy()
        plan.insert_pins()
        return plan

    def _fits(self, plan: Timetable, op: int) -> bool:
        """Insert its chain, unless it would wait too long."""
        if op in self._shop.pins:
            return not plan.waiting_too_long([op])
        if not (fits := fit_in_time(plan, chain := self._shop.chain(op), self.places)):
            for one in chain:
                plan.remove(one)
        return fits

    def _remember(self, plan: Timetable, ops: Sequence[int]) -> None:
        for op in (one for first in ops for one in self._shop.chain(first)):
            self.places.held[op], self.places.start[op] = plan.held[op], plan.start[op]

    def _is_too_late(self, op: int) -> bool:
        """Tell whether it cannot begin in time with the shop to itself."""
        if op in self._shop.pins:
            return False
        fit_in(self._empty, op, None, 0)
        self._empty.remove(op)
        return bool(self._empty.waiting_too_long([op]))

    def _can_be_met(self, ops: Sequence[int]) -> bool:
        """Ask CP-SAT about the chains in the last one's factory, and remember where it has them."""
        encoded, shop, rest = self._encoded, self._shop, self._encoded.rest
        factory = self.places.factory
        jobs, chains = [], list[int]()
        for op in (op for op in ops if factory[shop.job[op]] == factory[shop.job[ops[-1]]]):
            job = rest.rest_of(encoded.steps[op][0], with_pins=False)
            chain = range(op, shop.max_wait.index(NEVER, op) + 1)
            jobs.append(
                replace(job, operations=job.operations[: len(chain)], deadline=None, after=())
            )
            chains += chain
        encoding = rest.encoding(replace(rest.instance, jobs=tuple(jobs)), "makespan", None)
        worst, until = encoding.problem.worst_value, time.monotonic() + _MOST_SECONDS
        found: list[Solution] = []
        decision = DecisionProblem(encoding.problem, worst, worst)
        answer = decide(decision, lambda: time.monotonic() > until, found.append)
        rows = encoding.schedule(found[-1]).operations if found else ()
        for op, row in zip(chains, rows, strict=False):
            if op not in shop.pins:
                self.places.held[op] = encoded.held(row)
                self.places.start[op] = encoded.ticks(row.start)
        return bool(found) or not answer.settled

    def _start_soon(self, op: int, earlier: Sequence[int], kept: Sequence[int]) -> None:
        """It goes behind the `earlier` lost ones, and before the `kept` if those stay in time."""
        shop = self._shop
        if op in shop.pins:
            shop.latest_start[op] = shop.release[op]
            return
        for before, after in (earlier, kept), ([*kept, *earlier], []):
            plan = self._with_pins()
            placed = [one for one in self._in_order(before) if self._fits(plan, one)]
            start = self._insert_soonest(plan, op)
            if all(self._fits(plan, one) for one in self._in_order(after)):
                self._remember(plan, [*placed, op, *after])
                shop.latest_start[op] = start
                return

    def _insert_soonest(self, plan: Timetable, op: int) -> int:
        """Return its start, or NEVER if no room was found. Of equals, it keeps what it held."""
        chain = self._shop.chain(op)
        held, starts = self._encoded.baseline.of(chain)
        outcomes = []
        for kept in (held, starts), (held, {}), ({}, {}):
            fit_chain(plan, chain, *kept)
            outcomes.append((NEVER if plan.waiting_too_long(chain[1:]) else plan.start[op], kept))
            for one in chain:
                plan.remove(one)
        start, kept = min(outcomes, key=lambda outcome: outcome[0])
        fit_chain(plan, chain, *kept)
        return min(start, NEVER)

    def _limit(self, op: int) -> str:
        rest, (job, _) = self._encoded.rest, self._encoded.steps[op]
        return moment(rest.latest_start[job.name], rest.instance.clock)

    def _warn(self) -> None:
        job, place = self._encoded.steps[self.lost[0]]
        more = f" It is one of {len(self.lost):,} such waits." if self.lost[1:] else ""
        warnings.warn(
            f"job {job.name} operation {place} can no longer begin by {self._limit(self.lost[0])}, "
            f"as its longest wait asks. It begins as soon as it can.{more}",
            DjspWarning,
            stacklevel=6,
        )
