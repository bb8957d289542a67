"""Make a new plan stable: bring it back toward the baseline schedule, which is the old plan.

A search moves many operations that it has no need to. These steps undo such moves, with no higher
value and no more late jobs. They do not prove that the moves which remain are the fewest.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..model.features import Feature
from ..model.working_time import NEVER
from .annealing import Budget, annealed
from .factories import relabelled, with_old_factory_plans
from .insertion import fit_chain, fit_route
from .problem_lists import Baseline, Held
from .timetable import Timetable

# One pass costs so many steps of a `Budget` for each operation.
_PASS_STEPS = 12
_HARDER = 4
"""It costs so many times as much with resources or longest waits."""
_MOST_PASSES = 4
# A pass's steps are slower than the others, the more so on a long plan.
_PASS_MARGIN = 3
_FEW_MOVED = 0.25


def least_seconds(plan: Timetable) -> float:
    """Return about what the first pass takes, which is not cut short."""
    return _PASS_MARGIN * _pass_steps(plan) / Budget.STEPS_A_SECOND


def _pass_steps(plan: Timetable) -> int:
    return _PASS_STEPS * len(plan.start) * (_HARDER if _is_harder(plan) else 1)


def _is_harder(plan: Timetable) -> bool:
    return plan.shop.has_longest_waits or Feature.RESOURCES in plan.shop.problem.features


def stabilised(
    found: Timetable, repaired: Timetable, baseline: Baseline, budget: Budget
) -> Timetable:
    """Return a plan that is as good as the one that was `found`, and nearer to the baseline.

    `repaired` is the baseline with only the delays that it needs. It may be `found` itself.
    """
    best = found
    if found is not repaired:
        best = with_old_factory_plans(relabelled(found, repaired, baseline), repaired, baseline)
    least = instability(best, baseline)
    if not any(least) and found is repaired:
        return repaired
    plan, cost = best.copy(), _pass_steps(best)
    latest = _latest_completions(best, repaired)
    for number in range(min(_MOST_PASSES, budget.steps // cost if cost else 0)):
        # A searched plan needs one pass at any price, unless it has few moves that are needless.
        is_near = found is repaired or least.moved < _FEW_MOVED * len(plan.start)
        is_optional = number > 0 or (is_near and cost > budget.FEW)
        if is_optional and not budget.affords(_PASS_MARGIN * cost):
            break
        if _is_harder(plan) and not budget.affords(cost):  # That price would break the time limit.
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


class Instability(NamedTuple):
    """A plan is nearer to the baseline than another if this is lower."""

    jobs_in_another_factory: int
    moved: int
    """So many operations have another start, another machine or other units."""
    with_other_units: int
    total_shift: int


def instability(plan: Timetable, baseline: Baseline) -> Instability:
    pairs = zip(baseline.factory, plan.factory, strict=True)
    reassigned = sum(old is not None and old != new for old, new in pairs)
    return Instability(reassigned, *_moves(plan, baseline, range(len(plan.start))))


def _moves(plan: Timetable, baseline: Baseline, ops: range) -> tuple[int, int, int]:
    some = slice(ops.start, ops.stop)
    new = zip(plan.held[some], plan.start[some], strict=True)
    old = zip(baseline.held[some], baseline.start[some], strict=True)
    moves = [
        (held[1:] != (old_held or ())[1:], abs(start - old_start))
        for (held, start), (old_held, old_start) in zip(new, old, strict=True)
        if old_start is not None and (start != old_start or held != old_held)
    ]
    return len(moves), sum(other for other, _ in moves), sum(shift for _, shift in moves)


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
        _shift_chain(plan, op, 0 if backward else NEVER, latest)
        _move_toward(plan, op, 0 if backward else NEVER, latest)
    _restore_starts(plan, baseline, latest, backward)
    _return_to_old_factories(plan, baseline, latest)
    _settle(plan, baseline, latest, backward=backward)


def _settle(plan: Timetable, baseline: Baseline, latest: Sequence[int], *, backward: bool) -> None:
    """Move old work as near to its old time as it can be, and other work as early."""
    _restore_starts(plan, baseline, latest, not backward)
    for op in plan.in_order():
        if plan.old_start(op, baseline) is None:
            _shift_chain(plan, op, 0, latest)
            _move_toward(plan, op, 0, latest)
    _restore_starts(plan, baseline, latest, backward)


def _restore_starts(
    plan: Timetable, baseline: Baseline, latest: Sequence[int], backward: bool
) -> None:
    targets = ((plan.old_start(op, baseline), op) for op in range(len(plan.start)))
    old_order = sorted((target, op) for target, op in targets if target is not None)
    for target, op in old_order[:: -1 if backward else 1]:
        old, own = baseline.held[op] or plan.held[op], plan.held[op]
        if old == own and target == plan.start[op]:
            continue
        if plan.shop.has_longest_waits and _restore_chain(plan, op, baseline, latest):
            continue
        if old == own or not any(
            _move_toward(plan, op, target, latest, held) for held in _nearer(plan, op, old)
        ):
            _move_toward(plan, op, target, latest)


def _nearer(plan: Timetable, op: int, old: Held) -> list[Held]:
    """Return all that it held, then only its old units, and then only its old machine."""
    own = plan.held[op]
    mixed = dict.fromkeys([old, (own[0], *old[1:]), (old[0], *own[1:])])
    return [held for held in mixed if held != own and plan.shop.mode(op, held)]


def _move_toward(
    plan: Timetable, op: int, target: int, latest: Sequence[int], held: Held | None = None
) -> bool:
    """Move it into the gap nearest to `target`, if nothing else need move. It may change `held`."""
    own, start, limit = plan.held[op], plan.start[op], _latest_end(plan, op, latest)
    first, by = plan.window(op, limit)
    first, by = min(first, start), max(by, plan.end[op])
    if held is None and (target <= start == first or (target >= start and plan.end[op] == by)):
        return False
    plan.remove(op)
    starts = [] if held else [start, plan.slid(op, max(target, first), by)]
    if plan.holds_at(own[0], start):
        if held:
            plan.choose(op, held)
            first, by = plan.window(op, limit)
        last = plan.last_start(op, by)
        aim = min(max(target, first), last)
        if first <= last and aim not in starts:
            end = min(by, plan.hours[op].end_of(aim, plan.duration[op]))
            reach = min((abs(time - target) for time in starts), default=NEVER)
            gaps = [plan.gap_from(op, aim, min(last, target + reach))]
            if first < aim and gaps[0] != aim:
                gaps.append(plan.gap_until(op, end, max(first, target - reach)))
            starts += [time for time in gaps if first <= time <= last]
    if not starts and held:
        plan.choose(op, own)
    plan.insert(op, min(starts, key=lambda time: abs(time - target), default=start))
    return bool(starts)


def _shift_chain(plan: Timetable, op: int, target: int, latest: Sequence[int]) -> None:
    """Move the chain that it begins toward `target`. Alone, its operations may have no room."""
    if not plan.shop.has_longest_waits or len(chain := plan.shop.chain(op)) < 2 or op > chain[0]:
        return
    held, last, start = {one: plan.held[one] for one in chain}, chain[-1], plan.start[op]
    aims = [target]
    if target > start:
        # It goes as far as its job allows, or else up to the next work on its machines.
        room = plan.needed(last, _latest_end(plan, last, latest)) - plan.end[last]
        rooms = room, min(room, *(plan.room_after(one, chain) for one in chain))
        aims = [min(target, start + one) for one in dict.fromkeys(rooms) if one > 0]
    for aim in aims:
        fit = partial(fit_chain, plan, chain, held, {op: aim}, max(start, aims[0]))
        if _refitted(plan, chain, latest, fit, lambda: abs(plan.start[op] - target)):
            break


def _restore_chain(plan: Timetable, op: int, baseline: Baseline, latest: Sequence[int]) -> bool:
    """Bring the chain that it begins nearer to the baseline, and tell whether that worked."""
    if len(chain := plan.shop.chain(op)) < 2 or op > chain[0]:
        return False
    last = max(plan.start[op], baseline.start[op] or 0)
    fit = partial(fit_chain, plan, chain, *baseline.of(chain), last)
    if _refitted(plan, chain, latest, fit, partial(_moves, plan, baseline, chain)):
        return True
    _shift_chain(plan, op, baseline.start[op] or 0, latest)
    return False


def _return_to_old_factories(plan: Timetable, baseline: Baseline, latest: Sequence[int]) -> None:
    """A job that changed its factory goes back if it fits into the gaps there.

    It is put in as it was planned, or else as early as can be.
    """
    for job, old in enumerate(baseline.factory):
        new, route = plan.factory[job], plan.shop.routes[job]
        if old is None or old == new:
            continue
        plan.assign(job, old)
        held, starts = baseline.of(route)
        fits = (partial(fit_route, plan, job, held, start) for start in (starts, {}))
        if not any(_refitted(plan, route, latest, fit) for fit in fits):
            plan.assign(job, new)


def _refitted(
    plan: Timetable,
    ops: range,
    latest: Sequence[int],
    fit: Callable[[], None],
    distance: Callable[[], Any] | None = None,
) -> bool:
    """Have some of a job's operations inserted anew. It must hold, and lower any `distance`."""
    before, was = [(op, plan.held[op], plan.start[op]) for op in ops], distance and distance()
    for op in ops:
        plan.remove(op)
    if all(plan.holds_at(held[0], start) for _, held, start in before):
        fit()
        last = ops[-1]
        in_time = plan.end[last] <= plan.needed(last, _latest_end(plan, last, latest))
        waits_hold = not plan.waiting_too_long([*ops, *plan.shop.after[last]])
        if in_time and waits_hold and (distance is None or distance() < was):
            return True
        for op in ops:
            plan.remove(op)
    for op, held, start in before:
        plan.choose(op, held)
        plan.insert(op, start)
    return False
