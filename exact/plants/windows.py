"""When each operation can run in a plan of some value or less. Nothing here imports OR-Tools."""

from typing import NamedTuple

import numpy as np

from djsp.bounds.plants.earliest import Earliest
from djsp.bounds.windows import NEVER
from djsp.model.objectives import OBJECTIVES
from djsp.model.plant import NO_DUE, Plant
from djsp.model.problem import Ints


class Windows(NamedTuple):
    starts: list[dict[int, range]]
    """By kind, then by each choice that can be used: its starts on its machine's open time."""
    alone: Ints
    """By kind and job: the earliest completion, or NEVER if that is past the deadline."""
    deadline: Ints
    """By job."""

    @classmethod
    def of(cls, plant: Plant, high: int) -> "Windows | None":
        """None if some job cannot meet its deadline even on its own."""
        earliest = Earliest.of(plant)
        alone = earliest.completion.min(axis=0)
        if alone.max() == NEVER or plant.value(alone) > high:
            return None
        windows = cls(
            [{} for _ in range(plant.kinds)], earliest.completion, deadlines(plant, alone, high)
        )
        for job in plant.assembly_order[::-1].tolist():
            windows.alone[windows.alone[:, job] > windows.deadline[job], job] = NEVER
            kinds = np.flatnonzero(windows.alone[:, job] < NEVER).tolist()
            if not kinds:
                return None
            start = max(windows._fit(plant, earliest, job, kind) for kind in kinds)
            for part in plant.parts[job]:
                windows.deadline[part] = min(int(windows.deadline[part]), start)
        return windows

    def _fit(self, plant: Plant, earliest: Earliest, job: int, kind: int) -> int:
        """Go backwards along the route, and return its latest start."""
        now = int(self.deadline[job] - plant.delivery[kind, job])
        for op in reversed(plant.route(job)):
            end, now = now - int(plant.wait[op]), -1
            for choice in plant.choices(op):
                if (start := int(earliest.start[kind, choice])) == NEVER:
                    continue
                hours = plant.calendars[calendar_of(plant, kind, choice)]
                last = hours.worked(end) - int(plant.duration[kind, choice])
                if start <= end and (starts := range(hours.worked(start), last + 1)):
                    self.starts[kind][choice] = starts
                    now = max(now, hours.start_at(last))
        return now


def calendar_of(plant: Plant, kind: int, choice: int) -> int:
    """Work of no duration ignores its machine's."""
    return int(plant.calendar[kind, plant.machine[choice]]) if plant.duration[kind, choice] else 0


def deadlines(plant: Plant, alone: Ints, high: int) -> Ints:
    """By job. In a sum, one job may use up all that the others leave of `high`."""
    measure, horizon = OBJECTIVES[plant.objective], _horizon(plant)
    due = plant.due if measure.dated else np.zeros_like(plant.due)
    high = min(high, plant.value(np.full(plant.jobs, horizon)))
    slack = high - plant.value(alone)
    if not measure.summed:
        deadline = due + high
    elif measure.in_time:
        deadline = np.maximum(due, alone) + slack // np.maximum(plant.weight, 1)
    else:
        deadline = np.where((alone <= due) & (plant.weight > slack), due, horizon)
    return np.where((due == NO_DUE) | (plant.weight == 0), horizon, np.minimum(deadline, horizon))


def _horizon(plant: Plant) -> int:
    """The plant's own waits for the last date in any calendar, which may be years away.

    Without needless waiting, each operation follows a release or another operation. So no plan is
    longer than a chain of them all, even if each were the slowest.
    """
    changeover = max(int(table.max()) for table in plant.changeovers)
    calendar, unbroken = plant.calendar[:, plant.machine], ~plant.pause[plant.operation]
    slowest = [
        (hours, int(durations.max()), int(durations[:, unbroken].max(initial=0)))
        for index, hours in enumerate(plant.calendars)
        if (durations := np.where(calendar == index, plant.duration, 0)).max() > 0
    ]
    now = int(max(plant.release.max(), plant.ready.max()))
    after = int(plant.wait.max() + plant.delivery.max())
    for _ in range(plant.operations):
        ends = [now]
        for hours, longest, longest_unbroken in slowest:
            begin = hours.unbroken(hours.worked(now) + changeover, longest_unbroken)
            ends.append(plant.horizon if begin is None else hours.end_at(begin + longest))
        if (now := max(ends) + after) >= plant.horizon:
            return plant.horizon
    return now
