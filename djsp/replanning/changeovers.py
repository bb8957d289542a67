"""Work out what each machine's first changeover in the new plan takes.

That depends on more than the machine's last family: the old plan may have begun a changeover, and
the last job may have left the book. So each machine is given a family that stands for its state.
"""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..model import DjspWarning, Label, Machine, ScheduledOperation, Time
from ..model.schedule_index import MachineKey
from ..model.values import tidy
from .departures import last_work
from .old_plan import OldPlan


class FirstChangeovers(NamedTuple):
    machines: tuple[Machine, ...]
    """These are the book's machines, with changeovers from the families in `last_family` too."""
    last_family: dict[MachineKey, str]
    ready: dict[MachineKey, Time]
    """No changeover starts before this."""


def first_changeovers(old: OldPlan, holds: Mapping[MachineKey, Time]) -> FirstChangeovers:
    machines, last_family, ready = [], {}, dict(holds)
    last = last_work(old)
    in_the_book = sorted((row for row in old.frozen if last), key=lambda row: row.end)
    last_in_the_book = {row[2:4]: row for row in in_the_book if row.end > max(row.start, 0)}
    for centre in old.book.machine_details:
        table = {pair: time for pair, time in centre.changeovers.items() if pair[0] is not None}
        families: dict[tuple[Time, ...], str] = {}
        for machine in _machines(old, centre):
            ready[machine] = max(old.now, holds.get(machine, 0))
            needs = _needs(old, centre, machine, last.get(machine))
            by_the_book = _needs_by_the_book(
                old, centre, machine, last_in_the_book.get(machine), ready[machine]
            )
            times = tuple(map(max, needs.values(), by_the_book.values()))
            last_family[machine] = family = families.setdefault(times, f"(state {len(families)})")
            table.update(((family, to), time) for to, time in zip(needs, times, strict=True))
        machines.append(replace(centre, changeovers=table))
    return FirstChangeovers(tuple(machines), last_family, ready)


def _machines(old: OldPlan, centre: Machine) -> list[MachineKey]:
    factories = old.book.factories if centre.changeovers else ()
    return [(factory, name) for factory in factories for name in centre.copies_in(factory)]


def _times_from(centre: Machine, family: str | None, less: Time = 0) -> dict[Label, Time]:
    """Return the changeover to each family that has any, with some of it already done."""
    table = centre.changeovers
    targets = dict.fromkeys(to for _, to in table)
    return {to: max(tidy(round(table.get((family, to), 0) - less, 9)), 0) for to in targets}


def _needs(
    old: OldPlan, centre: Machine, machine: MachineKey, last: ScheduledOperation | None
) -> dict[Label, Time]:
    """Return what the changeover to each family still takes on the shop floor."""
    family = last and _family(old, last)
    needs = _times_from(centre, family)
    if last is not None and family is None:
        warnings.warn(
            f"{machine[0]}/{machine[1]} last worked on job {last.job}, which is not in the "
            "instance, and the plan does not tell its family. The longest changeover is planned.",
            DjspWarning,
            stacklevel=6,
        )
        for (_, to), time in centre.changeovers.items():
            needs[to] = max(needs[to], time)
    if (begun := _changeover_under_way(old, machine, last, needs)) is None:
        return needs
    # The machine is now somewhere between the two families.
    target, done = begun
    from_target = _times_from(centre, target)
    left = {to: max(time, from_target[to]) for to, time in needs.items()}
    return left | {target: max(tidy(round(needs[target] - done, 9)), 0)}


def _changeover_under_way(
    old: OldPlan, machine: MachineKey, last: ScheduledOperation | None, needs: Mapping[Label, Time]
) -> tuple[str, Time] | None:
    """Return the family that the old plan was changing over to, and how much of that is done.

    A plan has its changeovers right before their operations. A breakdown undoes one.
    """
    plan = old.planned
    queue = (n for n in plan.queues.get(machine, ()) if n in plan.machine_predecessor)
    waiting = (n for n in queue if not old.has_begun(*plan.rows[n][:2]))
    if (number := next(waiting, None)) is None:
        return None
    row, before = plan.rows[number], plan.work_before(number)
    target = _family(old, row)
    if target is None or not needs.get(target):
        return None
    if before is not None and (last is None or _family(old, before) != _family(old, last)):
        return None
    repairs = (one.end for one in old.breakdowns if one[:2] == machine and one.start <= old.now)
    begins = plan.hours(*machine).start_of(needs[target], row.start)
    since, until = max(begins, last.end if last else 0, *repairs), min(old.now, row.start)
    done = plan.hours(*machine).working_time(since, until) if since < until else 0
    return (target, done) if done else None


def _needs_by_the_book(
    old: OldPlan, centre: Machine, machine: MachineKey, last: ScheduledOperation | None, ready: Time
) -> dict[Label, Time]:
    """The validator knows only the jobs in the book, and the new plan must satisfy it too."""
    idle = old.index.open_hours(*machine).working_time(old.clean(last.end) if last else 0, ready)
    return _times_from(centre, last and _family(old, last), less=max(idle, 0))


def _family(old: OldPlan, row: ScheduledOperation) -> str | None:
    """Return None where the job has left the book, and neither its plan nor its name tells."""
    index = old.index
    if index.operation(*row[:2]) or row[:2] in index.families:
        return index.family(row)
    centre = index.work_centre(row.machine)
    is_named = centre and any(str(row.job) in pair for pair in centre.changeovers)
    return str(row.job) if is_named else None
