"""How early each operation can run, even if its job and its parts have the shop to themselves."""

from typing import NamedTuple

import numpy as np

from ...model.open_time import OpenTime
from ...model.plant import ABSENT, Plant
from ...model.problem import Ints
from ..windows import NEVER

# Beyond so many kinds × choices, one factory that has the best of each stands for them all.
_MOST_CELLS = 600_000


class Earliest(NamedTuple):
    """NEVER stands where a choice or a factory cannot be used, or has no open time left."""

    start: Ints
    """By kind and choice."""
    completion: Ints
    """By kind and job."""

    @classmethod
    def of(cls, plant: Plant) -> "Earliest":
        if plant.kinds == 1 or plant.duration.size <= _MOST_CELLS:
            calendar = plant.calendar[:, plant.machine]
            return cls(*_forward(plant, plant.duration, calendar, _openings(plant), plant.delivery))
        absent = plant.duration == ABSENT
        duration = np.where(absent, NEVER, plant.duration).min(axis=0, keepdims=True)
        duration[duration == NEVER] = ABSENT
        delivery = np.where(plant.allowed, plant.delivery, NEVER).min(axis=0, keepdims=True)
        zeros = np.zeros_like(duration)
        start, completion = _forward(plant, duration, zeros, zeros, delivery)
        return cls(np.where(absent, NEVER, start), np.where(plant.allowed, completion, NEVER))


def _forward(
    plant: Plant, duration: Ints, calendar: Ints, opening: Ints, delivery: Ints
) -> tuple[Ints, Ints]:
    """With calendars a later start never gives an earlier end, so the soonest choice is best."""
    first_op, first_choice = plant.first_op.tolist(), plant.first_choice.tolist()
    release, wait, pause = plant.release.tolist(), plant.wait.tolist(), plant.pause.tolist()
    start = [[NEVER] * len(plant.machine) for _ in duration]
    completion = [[NEVER] * plant.jobs for _ in duration]
    tables = duration.tolist(), calendar.tolist(), opening.tolist(), delivery.tolist()
    kinds = list(zip(*tables, start, completion, strict=True))
    done = [NEVER] * plant.jobs
    for job in plant.assembly_order.tolist():
        parts_done = max((done[part] for part in plant.parts[job]), default=0)
        for durations, calendars, openings, deliveries, starts, completions in kinds:
            now = parts_done
            for op in range(first_op[job], first_op[job + 1]):
                arrival, now = max(now, release[op]), NEVER
                for choice in range(first_choice[op], first_choice[op + 1]):
                    if (length := durations[choice]) == ABSENT:
                        continue
                    if length and calendars[choice]:
                        hours = plant.calendars[calendars[choice]]
                        begin, end = _timed(hours, arrival, openings[choice], length, pause[op])
                    else:
                        begin = max(arrival, openings[choice]) if length else arrival
                        end = begin + length
                    if end <= plant.horizon:
                        starts[choice], now = begin, min(now, end + wait[op])
                if now == NEVER:
                    break
            else:
                completions[job] = now + deliveries[job]
                done[job] = min(done[job], completions[job])
    return np.array(start, dtype=np.int64), np.array(completion, dtype=np.int64)


def _timed(
    hours: OpenTime, arrival: int, opening: int, duration: int, pause: bool
) -> tuple[int, int]:
    first = max(hours.worked(arrival), opening)
    worked = first if pause else hours.unbroken(first, duration)
    if worked is None:
        return NEVER, NEVER
    return hours.start_at(worked), hours.end_at(worked + duration)


def _openings(plant: Plant) -> Ints:
    """By kind and choice: where on its open time the machine can first be set up for it."""
    sample = np.unique(plant.kind, return_index=True)[1]
    ready = np.zeros(plant.count.shape, dtype=np.int64)
    for kind, machine in np.argwhere(plant.count if plant.ready.any() else 0 * ready).tolist():
        hours = plant.calendars[plant.calendar[kind, machine]]
        units = plant.units(sample[kind], machine)
        ready[kind, machine] = hours.worked(int(plant.ready[units].min()))
    opening = ready[:, plant.machine]
    for machine, choices in changing_machines(plant).items():
        table, family = plant.changeovers[machine], plant.family[choices]
        present, durations = np.unique(family), plant.duration[:, choices]
        copies = [unit for factory in sample for unit in plant.units(factory, machine)]
        direct = table[np.unique(plant.last_family[copies])].min(axis=0)
        # It may be quicker to run something else first.
        detour = direct[present].min() + durations[durations > 0].min() + table[present].min(axis=0)
        opening[:, choices] += np.minimum(direct, detour)[family]
    return opening


def changing_machines(plant: Plant) -> dict[int, Ints]:
    """The machines that have changeovers, each with the choices that would occupy it."""
    changing = np.array([len(table) > 2 and table.any() for table in plant.changeovers], np.bool_)
    choices = np.flatnonzero(changing[plant.machine] & (plant.duration > 0).any(axis=0))
    choices = choices[np.argsort(plant.machine[choices], kind="stable")]
    machines, first = np.unique(plant.machine[choices], return_index=True)
    return dict(zip(machines.tolist(), np.split(choices, first)[1:], strict=True))
