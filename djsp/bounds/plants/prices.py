"""Price each machine's time, so that a slow machine is no cheap way round a busy one.

At any prices, the jobs cost at least what each costs at its cheapest, and the shop must supply
that much. The best prices solve the dual of the assignment's linear relaxation.
"""

import math

import numpy as np

from ...model.plant import ABSENT, Plant
from ..loads import Floats

_CELLS, _MOST_ROUNDS = 3_000_000, 60
# Work is split among machines and factories that cost nearly the same, to keep the steps steady.
_SHARPNESS = 30
_TINY = 1e-12


def priced_work(plant: Plant, supply: Floats) -> tuple[Floats, Floats]:
    """Prices by kind and machine, as is the `supply` of open time. Then each job's least cost."""
    cell = np.arange(plant.kinds)[:, None] * plant.machines + plant.machine
    absent, duration = plant.duration == ABSENT, np.maximum(plant.duration, 0).astype(float)
    first_op, first_choice = plant.first_op[:-1], plant.first_choice[:-1]
    price, best = np.ones(supply.shape), -math.inf
    for done in range(int(np.clip(_CELLS // duration.size, 1, _MOST_ROUNDS))):
        cost = np.where(absent, np.inf, price.take(cell) * duration)
        by_op = np.minimum.reduceat(cost, first_choice, axis=1)
        by_job = np.add.reduceat(by_op, first_op, axis=1)
        cheapest = by_job.min(axis=0)
        if (ratio := cheapest.sum() / (price * supply).sum()) > best:
            best, found = ratio, (price, cheapest)
        machines = _appeal(cost, np.where(np.isfinite(by_op), by_op, 0)[:, plant.operation])
        machines /= np.add.reduceat(machines, first_choice, axis=1)[:, plant.operation] + _TINY
        factories = _appeal(by_job, cheapest)
        factories /= factories.sum(axis=0)
        work = duration * machines * factories[:, plant.job[plant.operation]]
        load = np.bincount(cell.ravel(), work.ravel(), supply.size).reshape(supply.shape)
        step = np.minimum(load / (ratio * supply + _TINY) - 1, 1)
        by_kind = (step * price * supply).sum(axis=1) / ((price * supply).sum(axis=1) + _TINY)
        # Jobs change factory at a slight change of price, so whole factories move gently.
        price = price * np.exp((step - 0.9 * by_kind[:, None]) / (2 + done / 4))
        price = np.maximum(price / price[supply > 0].max(), _TINY**0.5)
    return found


def _appeal(cost: Floats, least: Floats) -> Floats:
    return np.asarray(np.exp(_SHARPNESS * (least - cost) / (least + _TINY)))
