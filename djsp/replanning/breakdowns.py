"""Bring the breakdowns that a plan remembers up to date with those that are reported now."""

import math
import warnings
from collections.abc import Mapping, Sequence

from ..model import Clock, DjspWarning, InputError, ScheduledOperation, Time
from ..model.schedule import Breakdown, OperationKey, PlanState
from ..model.schedule_index import MachineKey, ScheduleIndex
from ..validation.tolerance import Tolerance
from ..validation.wording import moment


class Breakdowns:
    """A machine that is `down` stops at once. One that is `down_after` ends its operation first.

    The same holds for a unit of a resource, which is named here as a machine is.
    """

    def __init__(
        self,
        state: PlanState,
        now: Time,
        down: Mapping[MachineKey, Time],
        down_after: Mapping[MachineKey, Time],
        clock: Clock | None,
    ) -> None:
        self._now, self._clock, remembered = now, clock, state.breakdowns
        self._reported = {*down, *down_after}
        self.begun = [one for one in remembered if one.start <= now]
        """These had begun by `now`. Some may be over."""
        self._waiting = {one[:2]: one.end for one in remembered if one.start > now}
        for machine, until in down_after.items():
            if until <= now or any(one[:2] == machine and one.end > now for one in self.begun):
                self._report(machine, until)
            else:
                self._waiting[machine] = until
        for machine, until in down.items():
            self._report(machine, until)

    def _report(self, machine: MachineKey, until: Time) -> None:
        """A new end replaces that of the breakdown which the machine is in, or was in then."""
        was_waiting = self._waiting.pop(machine, None) is not None
        moment_in_it = min(until, self._now)
        for number, one in enumerate(self.begun):
            if one[:2] == machine and one.start <= moment_in_it <= one.end:
                self.begun[number] = one._replace(end=until)
                return
        if until >= self._now:
            self.begun.append(Breakdown(*machine, self._now, until))
            return
        lasting = [one for one in self.begun if one[:2] == machine and one.end > self._now]
        self.begun = [one for one in self.begun if one not in lasting]
        if not (lasting or was_waiting):
            text = f"{machine[0]}/{machine[1]} is down until {moment(until, self._clock)}"
            _warn(f"{text}, which has passed.")

    def applied_to(
        self,
        plan: ScheduleIndex,
        state: PlanState,
        tolerance: Tolerance,
        interrupted: Mapping[OperationKey, Time],
    ) -> ScheduleIndex:
        """Return the plan with the rows of its departed jobs, and with these breakdowns.

        What is running on a broken machine goes on after the repair. So does what an absence has
        `interrupted`, until it has had that working time. Other rows stay as they are.
        """
        today = PlanState(self._now, breakdowns=tuple(self.begun))
        departed = [*state.cancelled, *state.finished]
        index = ScheduleIndex(
            plan.instance, (), tolerance.slack, today, plan.families, names_units=True
        )
        index.rows = dict(enumerate([*plan.rows.values(), *departed]))
        for number, row in plan.rows.items() if self._reported or interrupted else ():
            is_stopped = row[:2] in interrupted or not self._reported.isdisjoint(plan.held_by(row))
            if is_stopped and row.job in plan.jobs:
                has_begun = row[:2] in state.begun or tolerance.exceeds(self._now, row.start)
                if has_begun and tolerance.exceeds(row.end, self._now):
                    work = interrupted.get(row[:2], plan.working_time(row))
                    index.rows[number] = _resumed(row, work, index)
        return index

    def with_stops(
        self, running: Sequence[ScheduledOperation], index: ScheduleIndex
    ) -> list[Breakdown]:
        """Return all of them, now that the ends of the running operations are known.

        Only a report can end an operation in the book before its machine's repair. It stands.
        """
        last = {key: r for r in sorted(running, key=lambda r: r.end) for key in index.held_by(r)}
        found = []
        for one in self.begun:
            if (row := last.get(one[:2])) and row.job in index.jobs and row.end <= one.end:
                _warn(
                    f"{one.factory}/{one.machine} is down, but job {row.job} operation "
                    f"{row.operation} has begun on it, and is reported to end at "
                    f"{moment(row.end, self._clock)}. To stop it, give its remaining time instead."
                )
                one = one._replace(start=row.end) if one.start == self._now else one
            found.append(one)
        for machine, until in self._waiting.items():
            free = last[machine].end if machine in last else self._now
            found.append(Breakdown(*machine, min(free, until), until))
        return found


def _resumed(row: ScheduledOperation, work: Time, index: ScheduleIndex) -> ScheduledOperation:
    if work == index.working_time(row):
        return row
    end = index.row_hours(row).end_of(work, max(row.start, 0))
    if not math.isfinite(end):
        raise InputError(
            f"job {row.job} operation {row.operation} is running on {row.factory}/{row.machine}, "
            "which is not open for long enough after its repair. Add shifts."
        )
    return row._replace(end=end)


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=6)
