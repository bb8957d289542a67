"""Where one lifted operation goes best: its own end is weighed against the delay of others."""

import math
from typing import Any

from djsp.model.plant import ABSENT

from ..jit import inlined, kernel
from .graph import Graph, changeover, is_operation, terminal
from .hours import fitting, moment_at, worked_by
from .shop import Shop
from .state import State
from .timing import end


@kernel
def best_place(
    shop: Shop, graph: Graph, state: State, op: int, factory: int, ready: Any, urgency: float
) -> int:
    """Writes the place into the first step of `state.move`, and returns the end there."""
    step, place, load_cost = shop.steps[op], state.move[0], state.dials[0].load_cost
    least, best_end = math.inf, ready
    for choice in range(step.first_choice, step.first_choice + step.choices):
        chosen = shop.choices[shop.kind[factory], choice]
        group = shop.groups[factory, chosen.machine]
        if chosen.duration == 0:
            place.choice, place.unit = choice, group.first_unit
            return ready  # type: ignore[no-any-return]
        for unit in range(group.first_unit, group.first_unit + group.count):
            if chosen.duration != ABSENT and (urgency + load_cost) * chosen.duration < least:
                cost, before, finish = _on_unit(
                    shop, graph, state, op, chosen, unit, ready, urgency, least
                )
                if cost < least:
                    least, best_end = cost, finish
                    place.choice, place.unit, place.before = choice, unit, before
    graph.tally[0].work += 20
    return best_end  # type: ignore[no-any-return]


@inlined
def _on_unit(
    shop: Shop,
    graph: Graph,
    state: State,
    op: int,
    chosen: Any,
    unit: int,
    ready: Any,
    urgency: float,
    least: float,
) -> tuple[float, Any, int]:
    """The least cost below `least`, the node to follow for it, and the end there."""
    nodes, hours, dials, about = graph.nodes, shop.hours, state.dials[0], shop.units[unit]
    job, first_period = nodes[op].job, hours.calendars[about.calendar].first
    earliest, period = worked_by(hours, about.calendar, ready, first_period)
    before = nodes[terminal(graph, unit)].unit_before
    visits = 0
    while is_operation(graph, before) and nodes[before].job != job and end(nodes[before]) > ready:
        before = nodes[before].unit_before
        visits += 1
    best, best_end = before, ready
    while True:
        early, after = nodes[before], nodes[before].unit_after
        into = changeover(shop, unit, early.family, chosen.family)
        # The job's own operations have been put, but not yet timed.
        untimed = is_operation(graph, before) and early.job == job
        begin = max(earliest, (0 if untimed else early.free) + into)
        if about.calendar and not nodes[op].pause:
            begin = fitting(hours, about.calendar, begin, chosen.duration, period, about.beyond)
        finish = free = begin + chosen.duration
        if about.calendar:
            finish, period = moment_at(hours, about.calendar, free - 1, period)
            finish += 1
        cost, load = urgency * (finish - ready), chosen.duration + into
        visits += 4
        if cost >= least:
            break
        if is_operation(graph, after):
            late = nodes[after]
            out = changeover(shop, unit, chosen.family, late.family)
            load += out - late.changeover
            delay = max(free + out - (late.free - late.duration), min(0, load))
            cost += (state.prices[after] + dials.least_price * urgency) * about.stretch * delay
        cost += dials.load_cost * about.stretch * load
        if cost < least:
            least, best, best_end = cost, before, finish
        if not is_operation(graph, after):
            break
        before = after
    graph.tally[0].work += visits
    return least, best, best_end
