"""Find the operations that share a machine at the same time, by a sweep over each machine."""

from bisect import bisect_left
from heapq import heappop, heappush
from operator import itemgetter, lt

from . import wording
from .inspection import Inspection
from .stations import Interval, Station

MAX_LISTED_PAIRS = 100_000


def check_overlaps(inspection: Inspection) -> None:
    """List every pair, or past MAX_LISTED_PAIRS, one pair for each operation and a count."""
    start, end = itemgetter(0), itemgetter(1)
    crowded = [
        station
        for station in inspection.placement.busy
        if any(map(lt, map(start, station.queue[1:]), map(end, station.queue)))
    ]
    reaches = [_reaches(inspection, station.queue) for station in crowded]
    pairs = sum(stop - first - 1 for reach in reaches for first, stop in enumerate(reach))
    report = _list_pairs if pairs <= MAX_LISTED_PAIRS else _summarise_pairs
    for station, reach in zip(crowded, reaches, strict=True):
        report(inspection, station, reach)


def _reaches(inspection: Inspection, queue: list[Interval]) -> list[int]:
    """For each interval, the position of the first later one that is clear of it."""
    starts = [start for start, _, _ in queue]
    clear_from = inspection.tolerance.earliest
    return [
        bisect_left(starts, clear_from(end), position + 1)
        for position, (_, end, _) in enumerate(queue)
    ]


def _list_pairs(inspection: Inspection, station: Station, reach: list[int]) -> None:
    queue = station.queue
    for position, stop in enumerate(reach):
        for later in queue[position + 1 : stop]:
            _blame(inspection, station, queue[position], later)


def _summarise_pairs(inspection: Inspection, station: Station, reach: list[int]) -> None:
    """Pair each interval with the running one that ends last, which names every one at fault."""
    running: list[int] = []
    queue, longest = station.queue, 0
    for position, interval in enumerate(queue):
        while running and running[0] <= position:
            heappop(running)
        if running:
            _blame(inspection, station, queue[longest], interval, len(running) - 1)
        if reach[position] > reach[longest]:
            longest = position
        heappush(running, reach[position])


def _blame(
    inspection: Inspection, station: Station, first: Interval, second: Interval, unlisted: int = 0
) -> None:
    start, end = second[0], min(first[1], second[1])
    rows = first[2], second[2]
    machine, doubt = inspection.machine_at_fault(station, rows)
    text = (
        f"factory {inspection.operations[first[2]].factory}, machine {machine}: "
        f"{inspection.name(first[2])} overlaps {inspection.name(second[2])} "
        f"by {wording.difference(end, start)}."
    )
    if unlisted:
        text += f" The latter also overlaps {wording.count(unlisted, 'unlisted operation')}."
    inspection.blame_between("overlap", text + doubt, rows, machine, (start, end), unlisted)
