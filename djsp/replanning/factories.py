"""Undo a search's changes to whole factories, where those changes gain nothing."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from .problem_lists import Baseline
from .repair import repair
from .timetable import Timetable
from .units import with_old_units


def relabelled(found: Timetable, repaired: Timetable, baseline: Baseline) -> Timetable:
    """Factories that are alike may swap all their work, and so may identical parallel machines."""
    shop, problem = found.shop, found.shop.problem
    factory = _matched(found.factory, repaired.factory, problem.kind.tolist())
    first = problem.first_machine[:, 0].tolist()
    shift = [first[factory.get(one, one)] - first[one] for one in range(problem.factories)]
    moved = [shift[shop.machine_factory[machine]] for machine in found.machine]
    machines = [machine + by for machine, by in zip(found.machine, moved, strict=True)]
    states: list[Hashable] = [
        *zip(shop.machine_factory, shop.machine_centre, shop.ready, shop.last_family, strict=True)
    ]
    for machine, *_ in shop.pins.values():
        states[machine] = machine
    label = _matched(machines, repaired.machine, states)
    held = [
        (label[machine], *(unit + by for unit in old[1:]))
        for machine, old, by in zip(machines, found.held, moved, strict=True)
    ]
    if held == found.held:
        return found
    plan = with_old_units(Timetable.of(shop, held, found.start), baseline)
    return found if plan.broken_pins() else plan


def _matched(found: list[int], old: list[int], kind: Sequence[Hashable]) -> dict[int, int]:
    """Give each label that was found one of the same kind, so that most keep their old one."""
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


def with_old_factory_plans(found: Timetable, repaired: Timetable, baseline: Baseline) -> Timetable:
    """Give each factory its old plan back, unless that raises the value or the number of late jobs.

    The jobs stay in the factories that the search found. Those that are new there fill its gaps.
    """
    shop = found.shop
    if shop.problem.factories == 1:
        return found
    if found.factory != repaired.factory:
        repaired = repair(shop, _in_factories(baseline, found))
    if not repaired.is_feasible:
        return found
    jobs_in, linked = defaultdict(list), defaultdict(list)
    for job, factory in enumerate(found.factory):
        jobs_in[factory].append(job)
    for job, parts in shop.problem.parts.items():
        for part in parts:
            for factory in {found.factory[job], found.factory[part]}:
                linked[factory].append((part, job))
    value = found.score.value
    source = {
        factory: repaired if _does_as_well(repaired, found, jobs, value) else found
        for factory, jobs in jobs_in.items()
    }

    def is_in_time(part: int, job: int) -> bool:
        start = source[found.factory[job]].start[shop.routes[job][0]]
        return source[found.factory[part]].completion(part) <= start

    # A part from one plan may come too late for its assembly in the other.
    while late := [
        f
        for f in linked
        if source[f] is repaired and not all(is_in_time(*link) for link in linked[f])
    ]:
        source.update(dict.fromkeys(late, found))
    if all(plan is found for plan in source.values()):
        return found
    plans = [source[found.factory[job]] for job in shop.job]
    held = [plan.held[op] for op, plan in enumerate(plans)]
    return Timetable.of(shop, held, [plan.start[op] for op, plan in enumerate(plans)])


def _in_factories(baseline: Baseline, plan: Timetable) -> Baseline:
    """Return the baseline with each job in this plan's factory. One that has moved is new there."""
    starts = [plan.old_start(op, baseline) for op in range(len(plan.start))]
    stays = [old == new for old, new in zip(baseline.factory, plan.factory, strict=True)]
    places = zip(baseline.held, plan.shop.job, strict=True)
    return Baseline([*plan.factory], [old if stays[job] else None for old, job in places], starts)


def _does_as_well(old: Timetable, new: Timetable, jobs: Sequence[int], value: int) -> bool:
    """Compare two plans on one factory's jobs. `value` is that of the whole new plan."""
    shop = new.shop
    costs, late = [], []
    for plan in old, new:
        completions = [(job, plan.completion(job)) for job in jobs]
        costs.append([shop.cost(job, done) for job, done in completions])
        late.append(sum(done > shop.due[job] for job, done in completions))
    if shop.problem.measure.summed:
        return sum(costs[0]) <= sum(costs[1]) and late[0] <= late[1]
    return max(costs[0]) <= value and late[0] <= late[1]
