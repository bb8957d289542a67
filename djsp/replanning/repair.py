"""Make the old plan hold again with no search: delay what must wait, then fit new work in."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.timing import left_shifted
from ..heuristics.general.dispatch import balanced_factories
from ..model.working_time import NEVER
from .insertion import fit_in, fit_in_time, fit_route
from .problem_lists import Baseline, ProblemLists
from .timetable import MOST_GAPS, Timetable

# Past this many insertions, new jobs go by the factories' loads and are not tried in each.
_MOST_TRIALS = 20_000
# Delayed work that must fit in among all the rest may look at about so many gaps in all.
_GAPS_FOR_ALL = 100_000


def repair(shop: ProblemLists, baseline: Baseline) -> Timetable:
    """Return the baseline with its needed delays. Check that the result `is_feasible`.

    One that is still valid comes back exactly as it was.
    """
    for plan in _attempts(shop, baseline):
        if plan.is_feasible:
            break
    return plan


def other_repairs(repaired: Timetable, baseline: Baseline) -> Iterator[Timetable]:
    """Yield other ways to make the old plan hold, which may be better, or may not be feasible."""
    shop = repaired.shop
    if new := _new_work(shop, baseline):
        yield _with_new_jobs_first(shop, baseline._replace(factory=list(repaired.factory)), new)
    if any(old not in (None, new) for old, new in zip(baseline.start, repaired.start, strict=True)):
        yield _with_delayed_jobs_last(shop, baseline)
        if shop.has_longest_waits:
            yield _in_the_old_order(shop, baseline)


def _with_new_jobs_first(shop: ProblemLists, baseline: Baseline, new: list[int]) -> Timetable:
    """Return the plan in which new jobs go first, and old work gives way."""
    insertion = _Insertion.begun(shop, baseline)
    insertion.place(new)
    return insertion.completed()


def _with_delayed_jobs_last(shop: ProblemLists, baseline: Baseline) -> Timetable:
    """Return the plan in which all work stays that can, and the rest goes into the gaps.

    In a tight plan one delay shifts all that follows it, by a night or a weekend where that then
    misses a shift. It may cost far less to let a few jobs slip by much.
    """
    insertion = _Insertion.begun(shop, baseline)
    insertion.place_around_old_work()
    return insertion.completed()


def _in_the_old_order(shop: ProblemLists, baseline: Baseline) -> Timetable:
    """Return the plan in which machines and units keep their sequences, as far as that can be.

    Chains that are put into gaps one by one lose each other's fit, where a small shift of all
    would have done.
    """
    known = [all(baseline.held[op] for op in route) for route in shop.routes]
    ops = [op for op, job in enumerate(shop.job) if known[job]]
    if not ops:
        return _Insertion.begun(shop, baseline).completed()
    held, starts = [baseline.held[op] or () for op in ops], list(baseline.start)
    modes = np.array([shop.mode_number(*one) for one in zip(ops, held, strict=True)], np.int64)
    problem = shop.problem.with_modes(modes).with_jobs(np.array(known))
    old = np.array([(starts[op] or 0) // shop.finer for op in ops], np.int64)
    problem = replace(problem, release=np.maximum(problem.release, old))
    machines = np.array([one[0] for one in held], np.int64)
    order, units = problem.order_by(old), [list(one[1:]) for one in held]
    shifted = left_shifted(problem, *problem.assignment(machines), machines, order, units)
    for op, start in zip(ops, shifted.start.tolist(), strict=True):
        starts[op] = max(starts[op] or 0, start * shop.finer)
    insertion = _Insertion.begun(shop, baseline)
    insertion.place(sorted(ops, key=lambda op: starts[op] or 0), baseline._replace(start=starts))
    return insertion.completed()


def _attempts(shop: ProblemLists, baseline: Baseline) -> Iterator[Timetable]:
    """Yield plans, each of which gives up more of the old plan for the pins and longest waits."""
    yield _Insertion(shop, baseline, in_chains=False).completed()
    if shop.pins or shop.has_longest_waits:
        yield _Insertion.begun(shop, baseline).completed()
    if shop.pins:
        anywhere: list[Any] = [None] * len(shop.job)
        for held, start in (baseline[1:], (baseline.held, anywhere), (anywhere, anywhere)):
            insertion = _Insertion(shop, baseline, pins_first=True)
            insertion.place(op for op in _bound_by_waits(shop, baseline) if not shop.before[op])
            insertion.place(_leading_to_pins(shop), Baseline(baseline.factory, held, start))
            insertion.place(_bound_by_waits(shop, baseline))
            yield insertion.completed()


class _Insertion:
    """Each operation takes the first gap from its old start on, once what it follows has one."""

    def __init__(
        self,
        shop: ProblemLists,
        baseline: Baseline,
        *,
        pins_first: bool = False,
        in_chains: bool = True,
    ) -> None:
        """Unless `in_chains`, old work goes in one by one, and may then wait too long."""
        self._shop, self._baseline, self._in_chains = shop, baseline, in_chains
        self._plan = Timetable.with_factories(shop, baseline.factory)
        self._placed = [pins_first and op in shop.pins for op in range(len(shop.job))]
        if pins_first:
            self._plan.insert_pins()

    @classmethod
    def begun(cls, shop: ProblemLists, baseline: Baseline) -> "_Insertion":
        """Begin with the pins, and with what a longest wait ties to them or to the past."""
        insertion = cls(shop, baseline, pins_first=True)
        insertion.place(_bound_by_waits(shop, baseline))
        return insertion

    def completed(self) -> Timetable:
        """Insert old work in the old order, then what its routes have gained, then the new jobs."""
        shop, baseline = self._shop, self._baseline
        self.place(self._old_order)
        self.place(op for op, job in enumerate(shop.job) if baseline.factory[job] is not None)
        self.place(_new_work(shop, baseline))
        return self._plan

    def place_around_old_work(self) -> None:
        """Insert what can keep its place, and then the other old work, on any machine."""
        delayed = [op for op in self._old_order if not self._stays(op)]
        anywhere = self._baseline._replace(held=[None] * len(self._placed))
        self._plan.most_gaps = max(MOST_GAPS, _GAPS_FOR_ALL // max(len(delayed), 1))
        for op in delayed:
            if not self._stays(op):
                self.place([op], anywhere)
        self._plan.most_gaps = MOST_GAPS

    def _stays(self, op: int) -> bool:
        """Insert its chain exactly as it was planned, if that is possible."""
        shop, plan, placed, old = self._shop, self._plan, self._placed, self._baseline
        if placed[op]:
            return True
        chain = shop.chain(op)
        if op > chain[0] or not all(placed[other] for other in shop.before[op]):
            return False
        for one in chain:
            held, start = old.held[one], old.start[one] or 0
            fit_in(plan, one, held, start, last=start)
            if plan.start[one] != old.start[one] or plan.waiting_too_long([one]):
                for inserted in range(op, one + 1):
                    plan.remove(inserted)
                return False
        placed[op : chain.stop] = [True] * len(chain)
        return True

    @cached_property
    def _old_order(self) -> list[int]:
        starts = self._baseline.start
        return sorted(
            (op for op, at in enumerate(starts) if at is not None), key=lambda op: starts[op] or 0
        )

    def place(self, ops: Iterable[int], baseline: Baseline | None = None) -> None:
        shop, plan, placed = self._shop, self._plan, self._placed
        baseline = baseline or self._baseline
        for wanted in ops:
            waiting = [wanted]
            while waiting:
                if placed[op := waiting.pop()]:
                    continue
                job = shop.job[op]
                is_new = baseline.factory[job] is None
                chain = shop.chain(op) if self._in_chains or is_new else range(op, op + 1)
                if missing := [other for other in shop.before[chain[0]] if not placed[other]]:
                    waiting += [op, *missing]
                    continue
                if is_new and chain[0] == shop.routes[job][0]:
                    plan.assign(job, self._by_load[job] if self._by_load else self._soonest(job))
                if shop.has_longest_waits and (self._in_chains or is_new):
                    fit_in_time(plan, chain, baseline)
                else:
                    fit_in(plan, op, baseline.held[op], baseline.start[op] or 0)
                placed[chain.start : chain.stop] = [True] * len(chain)

    @cached_property
    def _by_load(self) -> Sequence[int]:
        problem = self._shop.problem
        trials = problem.factories * len(_new_work(self._shop, self._baseline))
        return balanced_factories(problem).tolist() if trials > _MOST_TRIALS else ()

    def _soonest(self, job: int) -> int:
        """Return the factory where a new job would be complete first."""
        shop, plan = self._shop, self._plan

        def completion(factory: int) -> int:
            plan.assign(job, factory)
            fit_route(plan, job, {}, {})
            for op in shop.routes[job]:
                plan.remove(op)
            return NEVER if plan.waiting_too_long(shop.routes[job]) else plan.completion(job)

        allowed = [
            factory for factory in range(shop.problem.factories) if shop.allows(job, factory)
        ]
        return min(allowed, key=completion) if allowed[1:] else allowed[0]


def _new_work(shop: ProblemLists, baseline: Baseline) -> list[int]:
    """Return the operations of the new jobs, with the most pressing job first."""
    problem = shop.problem
    if not (new := [job for job, factory in enumerate(baseline.factory) if factory is None]):
        return []
    work = np.add.reduceat(problem.shortest + problem.lag_after, problem.first_op[:-1], axis=1)
    slack = problem.due * problem.measure.dated - work.max(axis=0)
    return [op for job in sorted(new, key=slack.item) for op in shop.routes[job]]


def _bound_by_waits(shop: ProblemLists, baseline: Baseline) -> list[int]:
    """Return the operations that a longest wait ties to the past or to a pin, in the old order."""
    if not shop.has_longest_waits:
        return []
    waiting = [op for op, latest in enumerate(shop.latest_start) if latest < NEVER]
    beside_pins = [pin - 1 for pin in shop.pins if shop.max_wait[pin - 1] < NEVER]
    beside_pins += [pin + 1 for pin in shop.pins if shop.max_wait[pin] < NEVER]
    return [
        op
        for some in (waiting, beside_pins)
        for op in sorted(some, key=lambda op: baseline.start[op] or 0)
    ]


def _leading_to_pins(shop: ProblemLists) -> list[int]:
    """Return all that pinned operations follow, in the order of their latest starts."""
    problem = shop.problem
    lengths = (problem.shortest + problem.lag_after).max(axis=0).tolist()
    pins = {op: int(problem.release[op]) for op in shop.pins}
    latest: dict[int, int] = {}
    for job in problem.job_order[::-1].tolist():
        for op in reversed(shop.routes[job]):
            needs = [pins.get(one, latest.get(one)) for one in shop.after[op]]
            if known := [time for time in needs if time is not None]:
                latest[op] = min(known) - lengths[op]
    return sorted(latest, key=latest.__getitem__)
