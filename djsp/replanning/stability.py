"""Bring a plan back toward the old one, with no higher value and no more late jobs.

A search moves many operations that it has no need to. This undoes such moves: it does not prove
that the ones which remain are the fewest.
"""

from collections import Counter
from collections.abc import Hashable, Sequence

from ..model.working_time import NEVER
from .annealing import Effort, annealed
from .problem_lists import Baseline
from .repair import fit_in
from .timetable import Timetable

# What one sweep costs for each operation, in the steps of `Effort`.
_SWEEP_STEPS = 12
_MOST_SWEEPS = 4
# A sweep's steps are slower than the others, the more so on a long plan.
_SWEEP_MARGIN = 3


def least_seconds(plan: Timetable) -> float:
    """About what the first sweep takes, which is not cut short."""
    return _SWEEP_MARGIN * _SWEEP_STEPS * len(plan.start) / Effort.STEPS_A_SECOND


def stabilised(better: Timetable, kept: Timetable, baseline: Baseline, effort: Effort) -> Timetable:
    """`kept` is the old plan, repaired. It may be `better` itself."""
    latest = _latest_ends(better, kept)
    best = (
        better if better is kept else _with_old_factories(_relabelled(better, kept), kept, latest)
    )
    least = _movement(best, baseline)
    if least == (0, 0, 0) and better is kept:
        return kept
    plan, cost = best.copy(), _SWEEP_STEPS * len(best.start)
    for number in range(min(_MOST_SWEEPS, effort.steps // cost if cost else 0)):
        # A searched plan needs one sweep at any price. The repaired one has few needless moves.
        is_optional = number > 0 or (better is kept and cost > effort.FEW)
        if is_optional and not effort.affords(_SWEEP_MARGIN * cost):
            break
        effort.spend(cost)
        _sweep(plan, baseline, latest, backward=number % 2 == 1)
        if (movement := _movement(plan, baseline)) < least:
            best, least = plan.copy(), movement
    if not effort.affords(cost):
        return best
    plan = annealed(best.copy(), baseline, _by_operation(best, latest), effort)
    _return_strays(plan, baseline, latest)
    _tidy(plan, baseline, latest, backward=False)
    return plan if _movement(plan, baseline) < least else best


def _latest_ends(better: Timetable, kept: Timetable) -> list[int]:
    """By job: its latest completion. Even one that costs nothing is not put off for ever."""
    shop, value = better.shop, better.score.value
    measure, jobs = shop.problem.measure, range(len(shop.routes))
    finish = max(map(better.completion, jobs), default=0)
    deadlines = []
    for job, due, weight in zip(jobs, shop.due, shop.problem.weight.tolist(), strict=True):
        done, old = better.completion(job), kept.completion(job)
        limits = [max(finish, old if old < NEVER else 0), due if done <= due else NEVER]
        if not measure.summed:
            limits.append(value + due * measure.dated)
        elif measure.cost(done + 1 - due, weight) > measure.cost(done - due, weight):
            limits.append(done)
        deadlines.append(min(limits))
    return deadlines


def _latest_end(plan: Timetable, op: int, latest: Sequence[int]) -> int:
    """What its job's deadline and a pin allow."""
    shop = plan.shop
    if op in shop.pins:
        return plan.end[op]
    job = shop.job[op]
    return latest[job] - plan.lag[shop.routes[job][-1]]


def _by_operation(plan: Timetable, latest: Sequence[int]) -> list[int]:
    return [_latest_end(plan, op, latest) for op in range(len(plan.start))]


def _relabelled(better: Timetable, kept: Timetable) -> Timetable:
    """Factories that are alike may swap all their work, and so may identical parallel machines."""
    shop, problem = better.shop, better.shop.problem
    factory = _matched(better.factory, kept.factory, problem.kind.tolist())
    first = problem.first_machine[:, 0].tolist()
    shift = [first[factory.get(one, one)] - first[one] for one in range(problem.factories)]
    machines = [machine + shift[shop.machine_factory[machine]] for machine in better.machine]
    states: list[Hashable] = [
        *zip(shop.machine_factory, shop.machine_centre, shop.ready, shop.last_family, strict=True)
    ]
    for machine in shop.pins.values():
        states[machine] = machine
    copy = _matched(machines, kept.machine, states)
    machines = [copy[machine] for machine in machines]
    return better if machines == better.machine else Timetable.of(shop, machines, better.start)


def _matched(found: list[int], old: list[int], kind: Sequence[Hashable]) -> dict[int, int]:
    """A label of the same kind for each of those found, so that most keep their old one."""
    label: dict[int, int] = {}
    free: dict[Hashable, set[int]] = {}
    for one, its_kind in enumerate(kind):
        free.setdefault(its_kind, set()).add(one)
    for (new, before), _ in Counter(zip(found, old, strict=True)).most_common():
        if new not in label and before in free[kind[new]]:
            label[new] = before
            free[kind[new]].remove(before)
    for new in sorted(set(found) - label.keys()):
        label[new] = min(free[kind[new]])
        free[kind[new]].remove(label[new])
    return label


def _with_old_factories(better: Timetable, kept: Timetable, latest: Sequence[int]) -> Timetable:
    """A factory keeps its old plan, unless that is too slow or it trades with one that is."""
    if not kept.sound:
        return better
    shop, home = kept.shop, kept.factory
    trades = set(map(frozenset, zip(better.factory, home, strict=True)))
    for job, parts in shop.problem.parts.items():
        trades.update(frozenset((home[job], home[part])) for part in parts)
    changed = {old for job, old in enumerate(home) if kept.completion(job) > latest[job]}
    while partners := {one for trade in trades if trade & changed for one in trade} - changed:
        changed |= partners
    if changed >= set(home):
        return better
    plans = [better if home[job] in changed else kept for job in shop.job]
    machines = [plan.machine[op] for op, plan in enumerate(plans)]
    return Timetable.of(shop, machines, [plan.start[op] for op, plan in enumerate(plans)])


def _sweep(plan: Timetable, baseline: Baseline, latest: Sequence[int], *, backward: bool) -> None:
    """Clear the way by pushing all work to one end, then pull it back in the old order."""
    for op in plan.in_order()[:: 1 if backward else -1]:
        _move_toward(plan, op, 0 if backward else NEVER, latest)
    _settle(plan, baseline, latest, backward)
    _return_strays(plan, baseline, latest)
    _tidy(plan, baseline, latest, backward=backward)


def _tidy(plan: Timetable, baseline: Baseline, latest: Sequence[int], *, backward: bool) -> None:
    """Old work goes as near to its old time as it can, and other work as early."""
    _settle(plan, baseline, latest, not backward)
    for op in plan.in_order():
        if _target(plan, baseline, op) is None:
            _move_toward(plan, op, 0, latest)
    _settle(plan, baseline, latest, backward)


def _settle(plan: Timetable, baseline: Baseline, latest: Sequence[int], backward: bool) -> None:
    targets = ((_target(plan, baseline, op), op) for op in range(len(plan.start)))
    old_order = sorted((target, op) for target, op in targets if target is not None)
    for target, op in old_order[:: -1 if backward else 1]:
        machine = baseline.machine[op]
        if machine is None or machine == plan.machine[op]:
            if target != plan.start[op]:
                _move_toward(plan, op, target, latest)
        elif not _move_toward(plan, op, target, latest, machine):
            _move_toward(plan, op, target, latest)


def _target(plan: Timetable, baseline: Baseline, op: int) -> int | None:
    """The old start, for an operation that is still in its old factory."""
    job = plan.shop.job[op]
    return baseline.start[op] if plan.factory[job] == baseline.factory[job] else None


def _move_toward(
    plan: Timetable, op: int, target: int, latest: Sequence[int], machine: int | None = None
) -> bool:
    """Into the gap nearest to `target`, on this machine or another, if nothing else need move."""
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


def _return_strays(plan: Timetable, baseline: Baseline, latest: Sequence[int]) -> None:
    """A job that changed factory goes back if it fits into the gaps there."""
    for job, home in enumerate(baseline.factory):
        away, route = plan.factory[job], plan.shop.routes[job]
        if home is None or home == away:
            continue
        before = [(op, plan.machine[op], plan.start[op]) for op in route]
        for op in route:
            plan.remove(op)
        leaves_no_hole = all(plan.holds_at(machine, start) for _, machine, start in before)
        if not (leaves_no_hole and _fitted(plan, job, home, baseline, latest)):
            plan.assign(job, away)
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
            fit_in(
                plan, op, factory, baseline.machine[op], baseline.start[op] if as_planned else None
            )
        if plan.end[route[-1]] <= plan.needed(route[-1], latest[job] - plan.lag[route[-1]]):
            return True
        for op in route:
            plan.remove(op)
    return False


def _movement(plan: Timetable, baseline: Baseline) -> tuple[int, int, int]:
    """Jobs in another factory, then operations that moved, then the time that they shift."""
    pairs = zip(baseline.factory, plan.factory, strict=True)
    strays = sum(home is not None and home != factory for home, factory in pairs)
    places = zip(plan.machine, plan.start, baseline.machine, baseline.start, strict=True)
    shifts = [
        abs(start - target)
        for machine, start, home, target in places
        if target is not None and (start != target or machine != home)
    ]
    return strays, len(shifts), sum(shifts)
