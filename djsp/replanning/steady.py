"""Bring a better plan back toward the old one, as far as its value allows.

A search moves many operations that it has no need to. This undoes such moves greedily: it does
not prove that the ones which remain are the fewest.
"""

from collections import Counter

from ..model.problem import Solution
from .timetable import Ticks, Timetable, Wishes


def steadied(better: Solution, kept: Timetable, wishes: Wishes, rounds: int) -> Timetable:
    """A plan at least as good as `better`. `kept` is the old plan, repaired."""
    limit = better.value
    plan = _with_old_factories(_relabelled(better, kept), better.start.tolist(), kept, limit)
    best = _movement(plan, wishes), list(plan.factory), list(plan.start)
    for number in range(rounds):
        _pull_home(plan, wishes, limit, backward=number % 2 == 1)
        best = min(best, (_movement(plan, wishes), list(plan.factory), list(plan.start)))
    return Timetable.of(plan.problem, *best[1:])


def _relabelled(better: Solution, kept: Timetable) -> list[int]:
    """Factories that are alike may swap all their work: let most jobs stay where they were."""
    kind, found = kept.problem.kind.tolist(), better.factory.tolist()
    shared = Counter(zip(found, kept.factory, strict=True))
    label: dict[int, int] = {}
    free = set(range(len(kind)))
    for (new, old), _ in shared.most_common():
        if kind[new] == kind[old] and new not in label and old in free:
            label[new] = old
            free.remove(old)
    for new in sorted(set(found) - label.keys()):
        label[new] = min(old for old in free if kind[old] == kind[new])
        free.remove(label[new])
    return [label[new] for new in found]


def _with_old_factories(
    factory: list[int], start: list[Ticks], kept: Timetable, limit: int
) -> Timetable:
    """A factory keeps its old plan, unless that is too slow or it trades with one that is."""
    trades = set(map(frozenset, zip(factory, kept.factory, strict=True)))
    changed = {old for job, old in enumerate(kept.factory) if kept.completion(job) > limit}
    while partners := {one for trade in trades if trade & changed for one in trade} - changed:
        changed |= partners
    for job, old in enumerate(kept.factory):
        if old not in changed:
            factory[job] = old
            for op in kept.routes[job]:
                start[op] = kept.start[op]
    return Timetable.of(kept.problem, factory, start)


def _pull_home(plan: Timetable, wishes: Wishes, limit: int, *, backward: bool) -> None:
    """Clear the way by pushing all work to one end, then pull it back in the old order."""
    for op in plan.by_start()[:: 1 if backward else -1]:
        _move_toward(plan, op, 0 if backward else limit, limit)
    _settle(plan, wishes, limit, backward)
    _return_strays(plan, wishes, limit)
    _settle(plan, wishes, limit, not backward)
    for op in plan.by_start():
        if _target(plan, wishes, op) is None:
            _move_toward(plan, op, 0, limit)
    _settle(plan, wishes, limit, backward)


def _settle(plan: Timetable, wishes: Wishes, limit: int, backward: bool) -> None:
    targets = ((_target(plan, wishes, op), op) for op in range(len(plan.start)))
    old_order = sorted((target, op) for target, op in targets if target is not None)
    for target, op in old_order[:: -1 if backward else 1]:
        _move_toward(plan, op, target, limit)


def _target(plan: Timetable, wishes: Wishes, op: int) -> Ticks | None:
    """The old start, for an operation that is still in its old factory."""
    job = plan.job[op]
    return wishes.start[op] if plan.factory[job] == wishes.factory[job] else None


def _move_toward(plan: Timetable, op: int, target: Ticks, limit: int) -> None:
    first, last = plan.earliest(op), plan.latest(op, limit)
    target = min(max(target, first), last)
    if target == plan.start[op]:
        return
    plan.lift(op)
    # The searches for a gap may give up on a crowded machine, but sliding always works.
    starts = (plan.slid(op, target), plan.gap_until(op, target), plan.gap_from(op, target))
    plan.put(op, min((t for t in starts if first <= t <= last), key=lambda t: _distance(t, target)))


def _return_strays(plan: Timetable, wishes: Wishes, limit: int) -> None:
    """A job that changed factory goes back if it fits into the gaps there."""
    for job, home in enumerate(wishes.factory):
        away = plan.factory[job]
        if home is None or home == away:
            continue
        before = [(op, plan.start[op]) for op in plan.routes[job]]
        for starts in (wishes.start, None):
            plan.lift_job(job)
            plan.insert(job, home, starts)
            if plan.completion(job) <= limit:
                break
        else:
            plan.lift_job(job)
            plan.assign(job, away)
            for op, start in before:
                plan.put(op, start)


def _movement(plan: Timetable, wishes: Wishes) -> tuple[int, int, Ticks]:
    """Jobs in another factory, then operations at another time, then the time that they shift."""
    pairs = zip(wishes.factory, plan.factory, strict=True)
    strays = sum(home is not None and home != factory for home, factory in pairs)
    shifts = [
        _distance(start, target)
        for op, start in enumerate(plan.start)
        if (target := _target(plan, wishes, op)) is not None and start != target
    ]
    return strays, len(shifts), sum(shifts)


def _distance(first: Ticks, second: Ticks) -> Ticks:
    return max(first - second, second - first)
