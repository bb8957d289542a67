"""Draw the disjunctive graph of a small case, with a row of nodes for each job."""

from collections.abc import Mapping
from itertools import pairwise
from math import dist, gcd
from typing import TYPE_CHECKING, Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from ...model import InputError, Instance, Result, Schedule
from ...model.schedule_index import Labels
from ...validation import check, disjunctive_graph
from ..colours import BAND, FAULT, FILLS, INK, LINES, MUTED
from ..wording import number, shorten, width
from .figures import new_axes, size_in_points
from .lettering import Lettering

if TYPE_CHECKING:
    from networkx import DiGraph

MOST_OPERATIONS = 150
SOURCE, SINK = "source", "sink"

_EDGES: dict[str, dict[str, Any]] = {
    "route": {"color": MUTED, "linewidth": 0.9},
    "part": {"color": LINES[2], "linewidth": 1.2, "linestyle": "-."},
    "machine order": {"color": LINES[0], "linewidth": 0.9, "linestyle": "--"},
    "same machine": {"color": LINES[0], "linewidth": 0.6, "linestyle": "--", "alpha": 0.6},
    "resource order": {"color": LINES[1], "linewidth": 0.9, "linestyle": ":"},
    "same resource": {"color": LINES[1], "linewidth": 0.6, "linestyle": ":", "alpha": 0.6},
    "longest wait": {"color": LINES[3], "linewidth": 0.9},
    "critical path": {"color": INK, "linewidth": 2.4},
    "cycle": {"color": FAULT, "linewidth": 2.4},
}

Places = Mapping[Any, tuple[float, float]]


def plot_disjunctive_graph(
    instance: Instance, schedule: Result | Schedule | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw each operation with its machine and duration, joined along routes and machines.

    A schedule gives the machine edges their direction, and its critical path or cycles are marked.
    """
    if not isinstance(instance, Instance):
        raise InputError("give the instance first: plot_disjunctive_graph(instance, schedule).")
    if instance.operation_count > MOST_OPERATIONS:
        raise InputError(
            f"the graph of {instance.operation_count:,} operations would be unreadable. Draw at "
            f"most {MOST_OPERATIONS}, or get the graph from djsp.validation.disjunctive_graph."
        )
    schedule = schedule.schedule if isinstance(schedule, Result) else schedule
    graph = disjunctive_graph(instance, schedule)
    rows = _rows(instance, graph)
    steps = max((len(job.operations) for job in instance.jobs), default=0)
    places = _places(graph, list(rows), steps)
    if ax is None:
        ax = new_axes((min(4.5 + 1.1 * steps, 24), min(1.6 + 0.85 * len(rows), 24)))
    ax.set(xlim=(-1.7, steps + 0.7), ylim=(max(len(rows), 1) - 0.5, -0.5), xticks=[])
    across, down = size_in_points(ax)
    diameter = min(30, 0.6 * across / (steps + 2), 0.7 * down / max(len(rows), 1))
    lettering = Lettering([*rows.values(), *map(str, instance.machines)])

    marked = {} if schedule is None else _marked_edges(instance, schedule)
    key = _draw_edges(ax, graph, places, marked, diameter, oriented=schedule is not None)
    key += _draw_nodes(ax, instance, graph, places, diameter, lettering)
    ax.set_yticks(range(len(rows)), map(lettering, rows.values()), fontsize=8, **lettering.style)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    ax.set_xlabel("In each node: the machine, and below it the duration", fontsize=8, color=MUTED)
    if key:
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
        legend = ax.legend(handles=key, ncols=3, fontsize=8, frameon=False, **place)
        for text in legend.get_texts():
            text.set(**lettering.style)
    return ax


def _rows(instance: Instance, graph: "DiGraph[Any]") -> dict[Any, str]:
    """Return each job's label, with the jobs of one factory together."""
    order = {factory: index for index, factory in enumerate(instance.factories)}
    factory = {j.name: graph.nodes[j.name, 0]["factory"] for j in instance.jobs if j.operations}
    rows = {}
    for job in sorted(factory, key=lambda job: order.get(factory[job], len(order))):
        where = factory[job] if len(order) > 1 else None
        prefix = "" if where is None else f"factory {shorten(where, 16)}, "
        rows[job] = f"{prefix}job {shorten(job, 20)}"
    return rows


def _places(graph: "DiGraph[Any]", jobs: list[Any], steps: int) -> Places:
    middle = max(len(jobs) - 1, 0) / 2
    ends = {SOURCE: (-1.3, middle), SINK: (steps + 0.3, middle)}
    return {node: ends.get(node) or (node[1], jobs.index(node[0])) for node in graph}


def _marked_edges(instance: Instance, schedule: Schedule) -> dict[tuple[Any, Any], str]:
    report = check(instance, schedule)
    label = Labels(job.name for job in instance.jobs)
    path = [(label(step.job), step.operation) for step in report.critical_path]
    marked: dict[tuple[Any, Any], str]
    marked = dict.fromkeys(pairwise([SOURCE, *path, SINK]), "critical path")
    for cycle in (found.operations for found in report.violations if found.code == "cycle"):
        marked.update(dict.fromkeys(pairwise([*cycle, cycle[0]]), "cycle"))
    return marked


def _draw_edges(
    ax: Axes,
    graph: "DiGraph[Any]",
    places: Places,
    marked: Mapping[tuple[Any, Any], str],
    diameter: float,
    oriented: bool,
) -> list[Artist]:
    used = set()
    for tail, head, edge in graph.edges(data=True):
        kind = edge["kind"]
        shared = f"{kind} order" if oriented else f"same {kind}"
        plain = {"job": "route", "part": "part", "max-wait": "longest wait"}.get(kind, shared)
        role = marked.get((tail, head), plain)
        two_way = role.startswith("same ")
        if two_way and places[tail] > places[head]:
            continue  # One line stands for both directions.
        bow = {"job": 0, "max-wait": 0.4}.get(kind, _bow(places[tail], places[head]))
        arrow = FancyArrowPatch(
            places[tail],
            places[head],
            arrowstyle="-" if two_way else "-|>",
            connectionstyle=f"arc3,rad={bow}",
            mutation_scale=10,
            shrinkA=diameter / 2,
            shrinkB=diameter / 2,
            gid=role,
            **_EDGES[role],
        )
        ax.add_patch(arrow)
        used.add(role)
    return [Line2D([], [], label=role, **_EDGES[role]) for role in _EDGES if role in used]


def _bow(tail: tuple[float, float], head: tuple[float, float]) -> float:
    """Return how much to bend an edge, to keep it clear of the nodes in its way."""
    blocked = gcd(round(head[0] - tail[0]), round(head[1] - tail[1])) > 1
    return 0.6 / dist(tail, head) if blocked else 0


def _draw_nodes(
    ax: Axes,
    instance: Instance,
    graph: "DiGraph[Any]",
    places: Places,
    diameter: float,
    lettering: Lettering,
) -> list[Artist]:
    """Machines whose names do not fit in a node get short ones, which the legend explains."""
    fits = all(width(str(machine)) <= 5 for machine in instance.machines)
    short = {
        machine: f"M{machine}" if isinstance(machine, int) and fits else lettering(machine)
        for machine in instance.machines
    }
    if not fits:
        short = {machine: f"M{index}" for index, machine in enumerate(instance.machines)}
    fills = {machine: FILLS[index % len(FILLS)] for index, machine in enumerate(instance.machines)}
    for node, data in graph.nodes(data=True):
        machine: Any = instance.machine(data["machine"]).name if "machine" in data else None
        ax.scatter(
            *places[node], s=diameter**2, c=fills.get(machine, BAND), edgecolors=MUTED, zorder=3
        )
        text = node
        if machine is not None:
            copy = str(data["machine"]).removeprefix(str(machine))
            text = f"{short[machine]}{copy}\n{number(data['duration'])}"
        size = diameter / 4
        ax.text(*places[node], text, ha="center", va="center", size=size, **lettering.style)
    return [
        Patch(color=fills[machine], label=f"{short[machine]}: {lettering(shorten(machine, 30))}")
        for machine in (() if fits else instance.machines)
    ]
