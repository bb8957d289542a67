"""How late each operation may be if every job is to meet its deadline.

These take the place of a plain shop's tails, which have no meaning with calendars. An operation
that may not pause is taken to pause, so for it they are only estimates.
"""

from typing import Any

import numpy as np

from ..jit import inlined, kernel
from ..records import NEVER, Records
from .graph import Graph
from .hours import Hours, moment_at, worked_by
from .shop import Shop

LIMIT = np.dtype(
    [
        ("leave", "i8"),  # The latest end that its job allows,
        ("due", "i8"),  # and the same on its unit's open time.
        ("latest", "i8"),  # The latest start that its job and its unit allow, on open time,
        ("moment", "i8"),  # and as a moment.
    ],
    align=True,
)


def new_limits(nodes: int) -> Records:
    limits = np.zeros(nodes, LIMIT)
    limits["latest"] = limits["moment"] = NEVER
    return limits


@inlined
def open_time(hours: Hours, calendar: Any, moment: Any, guess: Any) -> int:
    """Time runs on below 0, so that a deadline that cannot be met still says by how much."""
    if calendar and moment > 0:
        return worked_by(hours, calendar, moment, guess)[0]
    return moment  # type: ignore[no-any-return]


@kernel
def set_limits(
    shop: Shop, graph: Graph, limits: Records, costs: Records, grace: int, top: int
) -> None:
    """For deadlines put off by `grace`, from the position `top` down."""
    nodes = graph.nodes
    for at in range(top, 0, -1):
        op = graph.order[np.uint64(at)]
        node, limit = nodes[op], limits[op]
        leave = limits[node.job_after].moment
        if node.ends_job:
            leave, route = costs[node.job].deadline + grace, shop.routes[node.job]
            for index in range(route.followers, route.stop):
                leave = min(leave, limits[shop.links[index]].moment)
        limit.leave = leave = leave - node.after
        limit.due = due = open_time(shop.hours, node.calendar, leave, node.period)
        by_unit = limits[node.unit_after].latest - nodes[node.unit_after].changeover
        limit.latest = limit.moment = latest = min(due, by_unit) - node.duration
        if node.calendar:
            limit.moment = moment_at(shop.hours, node.calendar, latest, node.period)[0]
