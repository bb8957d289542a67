"""The first solution needs no compiling: the loads are balanced, and then a rule dispatches."""

from collections import defaultdict
from heapq import heappop, heappush

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints, Problem, Solution


def first_solution(problem: Problem) -> Solution:
    shop = JobShop(problem)
    factory = balanced_factories(shop)
    return shop.left_shifted(factory, _most_work_remaining(shop, factory))


def balanced_factories(shop: JobShop) -> Ints:
    """Give each job, longest first, to the factory whose machines it crowds least."""
    factory = np.zeros(shop.jobs, dtype=np.int64)
    if shop.factories == 1:
        return factory
    kind = shop.kind
    load = shop.machine_ready[kind].astype(float)
    for job in np.argsort(-shop.work.max(axis=0), kind="stable").tolist():
        route = slice(shop.first_op[job], shop.first_op[job + 1])
        machines, durations = shop.machine[route], shop.duration[kind, route]
        crowding = ((load[:, machines] + durations / 2) * durations).sum(axis=1)
        crowding += shop.delivery[kind, job] * shop.work[:, job].mean()
        chosen = int(np.where(shop.allowed[kind, job], crowding, np.inf).argmin())
        np.add.at(load[chosen], machines, durations[chosen])
        factory[job] = chosen
    return factory


def _most_work_remaining(shop: JobShop, factory: Ints) -> Ints:
    """Return the order of the starts when a free machine takes the job with most work left."""
    durations, job = shop.durations_under(factory), shop.job
    kind = shop.kind[factory][job]
    done = np.cumsum(durations)
    last = shop.first_op[1:][job] - 1
    to_do = (done[last] - done + durations + shop.delivery[kind, job]).tolist()
    place = (factory[job] * shop.machines + shop.machine).tolist()
    is_last, duration = (last == np.arange(shop.operations)).tolist(), durations.tolist()
    free_at = dict(zip(place, shop.machine_ready[kind, shop.machine].tolist(), strict=True))

    waiting: dict[int, list[tuple[int, int]]] = defaultdict(list)
    arrival, machine_free = 0, 1
    firsts = zip(shop.release.tolist(), shop.first_op[:-1].tolist(), strict=True)
    events = sorted((time, arrival, op) for time, op in firsts)
    order = []
    while events:
        time, event, subject = heappop(events)
        if event == machine_free:
            op = heappop(waiting[subject])[1]
            free_at[subject] = time + duration[op]
            if waiting[subject]:
                heappush(events, (free_at[subject], machine_free, subject))
        elif duration[subject]:
            machine = place[subject]
            if not waiting[machine]:
                heappush(events, (max(time, free_at[machine]), machine_free, machine))
            heappush(waiting[machine], (-to_do[subject], subject))
            continue
        else:
            op = subject
        order.append(op)
        if not is_last[op]:
            heappush(events, (time + duration[op], arrival, op + 1))
    return np.array(order, dtype=np.int64)
