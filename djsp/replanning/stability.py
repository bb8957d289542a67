"""Make a new plan stable: bring it back toward the baseline schedule, which is the old plan.

A search moves many operations that it has no need to. These steps undo such moves, with no higher
value and no more late jobs. They do not prove that the moves which remain are the fewest.
"""

from collections.abc import Sequence

from ..model.working_time import NEVER
from .annealing import Budget, annealed
from .factories import relabelled, with_old_factory_plans
from .problem_lists import Baseline
from .repair import fit_in
from .timetable import Timetable

# One pass costs so many steps of a `Budget` for each operation.
_PASS_STEPS = 12
_MOST_PASSES = 4
# A pass's steps are slower than the others, the more so on a long plan.
_PASS_MARGIN = 3


def least_seconds(plan: Timetable) -> float:
    """Return about what the first pass takes, which is not cut short."""
    return _PASS_MARGIN * _PASS_STEPS * len(plan.start) / Budget.STEPS_A_SECOND


def stabilised(
    found: Timetable, repaired: Timetable, baseline: Baseline, budget: Budget
) -> Timetable:
    """Return a plan that is as good as the one that was `found`, and nearer to the baseline.

    `repaired` is the baseline with only the delays that it needs. It may be `found` itself.
    """
    best = found
    if found is not repaired:
        best = with_old_factory_plans(relabelled(found, repaired), repaired, baseline)
    least = instability(best, baseline)
    if least == (0, 0, 0) and found is repaired:
        return repaired
    plan, cost = best.copy(), _PASS_STEPS * len(best.start)
    latest = _latest_completions(best, repaired)
    for number in range(min(_MOST_PASSES, budget.steps // cost if cost else 0)):
        # A searched plan needs one pass at any price. The repaired one has few needless moves.
        is_optional = number > 0 or (found is repaired and cost > budget.FEW)
        if is_optional and not budget.affords(_PASS_MARGIN * cost):
            break
        budget.spend(cost)
        _pass(plan, baseline, latest, backward=number % 2 == 1)
        if (moved := instability(plan, baseline)) < least:
            best, least = plan.copy(), moved
    if not budget.affords(cost):
        return best
    plan = annealed(best.copy(), baseline, _latest_ends(best, repaired, latest), budget)
    latest = _latest_completions(plan, repaired)
    _return_to_old_factories(plan, baseline, latest)
    _settle(plan, baseline, latest, backward=False)
    plan = min(best, plan, key=lambda one: instability(one, baseline))
    if plan.factory == found.factory:
        return plan
    # A factory whose jobs have come back may now do as well with its old plan.
    restored = with_old_factory_plans(plan, repaired, baseline)
    return min(plan, restored, key=lambda one: instability(one, baseline))


def instability(plan: Timetable, baseline: Baseline) -> tuple[int, int, int]:
    """Return the jobs in another factory, the operations that moved, and their total shift."""
    pairs = zip(baseline.factory, plan.factory, strict=True)
    reassigned = sum(old is not None and old != new for old, new in pairs)
    places = zip(plan.machine, plan.start, baseline.machine, baseline.start, strict=True)
    shifts = [
        abs(start - old_start)
        for machine, start, old_machine, old_start in places
        if old_start is not None and (start != old_start or machine != old_machine)
    ]
    return reassigned, len(shifts), sum(shifts)


def _latest_completions(plan: Timetable, repaired: Timetable) -> list[int]:
    """Return how late each job can be complete at no cost. Even then it is not put off for ever."""
    shop, value = plan.shop, plan.score.value
    measure, jobs = shop.problem.measure, range(len(shop.routes))
    finish = max(map(plan.completion, jobs), default=0)
    latest = []
    for job, due in zip(jobs, shop.due, strict=True):
        done, old = plan.completion(job), repaired.completion(job)
        limits = [max(finish, old if old < NEVER else 0), due if done <= due else NEVER]
        limits.append(shop.deadline[job])
        if not measure.summed:
            limits.append(value + due * measure.dated)
        elif shop.cost(job, done + 1) > shop.cost(job, done):
            limits.append(done)
        latest.append(min(limits))
    return latest


def _latest_ends(plan: Timetable, repaired: Timetable, latest: Sequence[int]) -> list[int]:
    """Return each operation's limit for the annealing.

    A job may also go back to its old completion, if others gain as much by theirs.
    """
    shop, value = plan.shop, plan.score.value
    measure, loosened = shop.problem.measure, list(latest)
    for job, due in enumerate(shop.due):
        if (old := repaired.completion(job)) < NEVER:
            highest = NEVER if measure.summed else value + due * measure.dated
            loosened[job] = max(latest[job], min(old, highest, shop.deadline[job]))
    return [_latest_end(plan, op, loosened) for op in range(len(plan.start))]


def _latest_end(plan: Timetable, op: int, latest: Sequence[int]) -> int:
    """Return the end that its job's latest completion and a pin allow."""
    shop = plan.shop
    if op in shop.pins:
        return plan.end[op]
    job = shop.job[op]
    return latest[job] - plan.lag[shop.routes[job][-1]]


def _pass(plan: Timetable, baseline: Baseline, latest: Sequence[int], *, backward: bool) -> None:
    """Clear the way by shifting all work to one end, and then shift it back in the old order."""
    for op in plan.in_order()[:: 1 if backward else -1]:
        _move_toward(plan, op, 0 if backward else NEVER, latest)
    _restore_starts(plan, baseline, latest, backward)
    _return_to_old_factories(plan, baseline, latest)
    _settle(plan, baseline, latest, backward=backward)


def _settle(plan: Timetable, baseline: Baseline, latest: Sequence[int], *, backward: bool) -> None:
    """Move old work as near to its old time as it can be, and other work as early."""
    _restore_starts(plan, baseline, latest, not backward)
    for op in plan.in_order():
        if plan.old_start(op, baseline) is None:
            _move_toward(plan, op, 0, latest)
    _restore_starts(plan, baseline, latest, backward)


def _restore_starts(
    plan: Timetable, baseline: Baseline, latest: Sequence[int], backward: bool
) -> None:
    targets = ((plan.old_start(op, baseline), op) for op in range(len(plan.start)))
    old_order = sorted((target, op) for target, op in targets if target is not None)
    for target, op in old_order[:: -1 if backward else 1]:
        machine = baseline.machine[op]
        if machine is None or machine == plan.machine[op]:
            if target != plan.start[op]:
                _move_toward(plan, op, target, latest)
        elif not _move_toward(plan, op, target, latest, machine):
            _move_toward(plan, op, target, latest)


def _move_toward(
    plan: Timetable, op: int, target: int, latest: Sequence[int], machine: int | None = None
) -> bool:
    """Move it into the gap nearest to `target`, on its machine or another, if nothing else need."""
    own, start = plan.machine[op], plan.start[op]
    first, by = plan.arrival(op), plan.needed(op, _latest_end(plan, op, latest))
    if machine is None and (target <= start == first or (target >= start and plan.end[op] == by)):
        return False
    plan.remove(op)
    starts = [] if machine is not None else [start, plan.slid(op, max(target, first), by)]
    if plan.holds_at(own, start):
        if machine is not None:
            plan.choose(op, machine)
        last = plan.last_start(op, by)
        aim = min(max(target, first), last)
        if first <= last and aim not in starts:
            end = min(by, plan.shop.calendar[plan.machine[op]].end_of(aim, plan.duration[op]))
            gaps = [plan.gap_from(op, aim)]
            if first < aim and gaps[0] != aim:
                gaps.append(plan.gap_until(op, end))
            starts += [time for time in gaps if first <= time <= last]
    if not starts and machine is not None:
        plan.choose(op, own)
    plan.insert(op, min(starts, key=lambda time: abs(time - target), default=start))
    return bool(starts)


def _return_to_old_factories(plan: Timetable, baseline: Baseline, latest: Sequence[int]) -> None:
    """A job that changed its factory goes back if it fits into the gaps there."""
    for job, old in enumerate(baseline.factory):
        new, route = plan.factory[job], plan.shop.routes[job]
        if old is None or old == new:
            continue
        before = [(op, plan.machine[op], plan.start[op]) for op in route]
        for op in route:
            plan.remove(op)
        changeovers_hold = all(plan.holds_at(machine, start) for _, machine, start in before)
        if not (changeovers_hold and _fitted(plan, job, old, baseline, latest)):
            plan.assign(job, new)
            for op, machine, start in before:
                plan.choose(op, machine)
                plan.insert(op, start)


def _fitted(
    plan: Timetable, job: int, factory: int, baseline: Baseline, latest: Sequence[int]
) -> bool:
    """Put a removed job in as it was planned, or else as early as can be, or leave it removed."""
    route = plan.shop.routes[job]
    plan.assign(job, factory)
    for as_planned in True, False:
        for op in route:
            start = baseline.start[op] if as_planned else None
            fit_in(plan, op, factory, baseline.machine[op], start)
        if plan.end[route[-1]] <= plan.needed(route[-1], latest[job] - plan.lag[route[-1]]):
            return True
        for op in route:
            plan.remove(op)
    return False
