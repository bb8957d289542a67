"""What a dispatching rule decides beforehand: each job's factory, and how urgent its work is."""

import numpy as np
from numpy.typing import NDArray

from djsp.model.objectives import OBJECTIVES
from djsp.model.plant import ABSENT, NO_DUE, Plant
from djsp.model.problem import Ints

_QUEUEING = 2.0
"""A job is taken to need this many times its work."""


def balanced_factories(plant: Plant) -> Ints:
    """Give each job to the factory whose machines it crowds least, for their open time."""
    factory = np.zeros(plant.jobs, dtype=np.int64)
    if plant.factories == 1 or not plant.jobs:
        return factory
    kind, work = plant.kind, _shared_work(plant)
    capacity = _capacity(plant, work)[kind]
    load = np.zeros(capacity.shape)
    np.add.at(load, plant.unit_place, plant.ready)
    load *= capacity / np.maximum(plant.count[kind], 1)
    first = plant.first_choice[plant.first_op]
    size = np.add.reduceat(work, first[:-1], axis=1).max(axis=0)
    dated = OBJECTIVES[plant.objective].dated
    # In the order of the due dates, the factories are in balance at every moment.
    for job in np.lexsort((-size, plant.due * dated)).tolist():
        choices = slice(first[job], first[job + 1])
        machines, added = plant.machine[choices], work[kind, choices]
        crowding = ((load[:, machines] + added / 2) * added / capacity[:, machines]).sum(axis=1)
        crowding += plant.delivery[kind, job] * size[job]
        chosen = int(np.where(plant.allowed[kind, job], crowding, np.inf).argmin())
        np.add.at(load[chosen], machines, added[chosen])
        factory[job] = chosen
    return factory


def priorities(plant: Plant, factory: Ints) -> list[NDArray[np.float64]]:
    """Rules for the objective, the likeliest first. Each is by operation: less is sooner."""
    kind = plant.kind[factory]
    length = plant.shortest[kind[plant.job], np.arange(plant.operations)] + plant.wait.astype(float)
    length[plant.first_op[1:] - 1] += plant.delivery[kind, np.arange(plant.jobs)]
    done = np.cumsum(length)
    to_do = done[plant.first_op[1:] - 1][plant.job] - done + length
    if not OBJECTIVES[plant.objective].dated:
        return [_latest_starts(plant, np.zeros(plant.jobs), to_do)]
    due = np.where(plant.due == NO_DUE, 2.0 * plant.horizon, plant.due)
    rules = [_latest_starts(plant, due, _QUEUEING * to_do)]
    if plant.summed and plant.jobs:
        # Where most jobs are late anyway, it pays to finish the short and heavy ones first.
        share = np.maximum(plant.weight, 1e-3) / max(plant.weight.mean(), 1e-3)
        burden = to_do[plant.first_op[:-1]] / share
        crowd = plant.operations / max(len(plant.ready), 1) * length.mean() / max(burden.mean(), 1)
        mild, strong = (
            _latest_starts(plant, due + crowd * pull * burden, to_do) for pull in (0.3, 1)
        )
        rules = [mild, *rules, strong]
    return rules


def _latest_starts(
    plant: Plant, due: NDArray[np.float64], to_do: NDArray[np.float64]
) -> NDArray[np.float64]:
    """A part is due when the job that needs it should start."""
    due = due.copy()
    for job in plant.assembly_order[::-1].tolist():
        for part in plant.parts[job]:
            due[part] = min(due[part], due[job] - to_do[plant.first_op[job]])
    return np.asarray(due[plant.job] - to_do, dtype=np.float64)


def _shared_work(plant: Plant) -> NDArray[np.float64]:
    """By kind and choice: an operation's work, shared among its machines, the quick ones first."""
    duration = plant.duration.astype(float)
    appeal = np.where(plant.duration == ABSENT, 0, np.maximum(duration, 1e-3) ** -2)
    total = np.add.reduceat(appeal, plant.first_choice[:-1], axis=1)[:, plant.operation]
    work = np.zeros(duration.shape)
    np.divide(duration * appeal, total, out=work, where=total > 0)
    return work


def _capacity(plant: Plant, work: NDArray[np.float64]) -> NDArray[np.float64]:
    """By kind and machine: its copies times the share of the plan's length that it is open."""
    busiest = np.bincount(plant.machine, work.max(axis=0), plant.machines)
    copies = np.maximum(plant.count[plant.kind].sum(axis=0), 1)
    weeks = max(hours.week for hours in plant.calendars)
    length = min(int(plant.release.max() + 4 * (busiest / copies).max()) + weeks, plant.horizon) + 1
    share = np.array([hours.worked(length) / length for hours in plant.calendars])
    capacity: NDArray[np.float64] = plant.count * share[plant.calendar]
    return np.maximum(capacity, 1e-9)
