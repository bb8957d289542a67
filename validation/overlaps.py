"""Find the operations that share a machine at the same time, by a sweep over each machine."""

from bisect import bisect_left
from heapq import heappop, heappush
from itertools import pairwise

from djsp.model import Label

from . import wording
from .inspection import Inspection, Interval

MAX_LISTED_PAIRS = 100_000


def check_overlaps(inspection: Inspection) -> None:
    """List every pair, or past MAX_LISTED_PAIRS, one pair for each operation and a count."""
    crowded = [
        (machine, queue)
        for (_, machine), queue in inspection.queues.items()
        if any(later[0] < earlier[1] for earlier, later in pairwise(queue))
    ]
    reaches = [_reaches(inspection, queue) for _, queue in crowded]
    pairs = sum(stop - first - 1 for reach in reaches for first, stop in enumerate(reach))
    report = _list_pairs if pairs <= MAX_LISTED_PAIRS else _summarise_pairs
    for (machine, queue), reach in zip(crowded, reaches, strict=True):
        report(inspection, machine, queue, reach)


def _reaches(inspection: Inspection, queue: list[Interval]) -> list[int]:
    """For each interval, the position of the first later one that is clear of it."""
    starts = [start for start, _, _ in queue]
    clear_from = inspection.tolerance.earliest
    return [
        bisect_left(starts, clear_from(end), position + 1)
        for position, (_, end, _) in enumerate(queue)
    ]


def _list_pairs(
    inspection: Inspection, machine: Label, queue: list[Interval], reach: list[int]
) -> None:
    for position, stop in enumerate(reach):
        for later in queue[position + 1 : stop]:
            _blame(inspection, machine, queue[position], later)


def _summarise_pairs(
    inspection: Inspection, machine: Label, queue: list[Interval], reach: list[int]
) -> None:
    """Pair each interval with the running one that ends last, which names every one at fault."""
    running: list[int] = []
    longest = 0
    for position, interval in enumerate(queue):
        while running and running[0] <= position:
            heappop(running)
        if running:
            _blame(inspection, machine, queue[longest], interval, len(running) - 1)
        if reach[position] > reach[longest]:
            longest = position
        heappush(running, reach[position])


def _blame(
    inspection: Inspection, machine: Label, first: Interval, second: Interval, unlisted: int = 0
) -> None:
    start, end = second[0], min(first[1], second[1])
    text = (
        f"factory {inspection.operations[first[2]].factory}, machine {machine}: "
        f"{inspection.name(first[2])} overlaps {inspection.name(second[2])} "
        f"by {wording.difference(end, start)}."
    )
    if unlisted:
        text += f" The latter also overlaps {wording.count(unlisted, 'unlisted operation')}."
    inspection.blame_pair("overlap", text, (first[2], second[2]), machine, unlisted)
