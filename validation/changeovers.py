"""The time that a machine needs between two operations, and before its first."""

from . import wording
from .inspection import Inspection
from .placement import ABSENT
from .stations import Station


def check_changeovers(inspection: Inspection) -> None:
    placement = inspection.placement
    families, worked_from, worked_to = placement.family, placement.worked_from, placement.worked_to
    for station in placement.busy:
        if needs := station.changeovers:
            before, family, free = ABSENT, None, 0.0
            for _, _, row in station.queue:
                if worked_from[row] - free < needs.get((family, families[row]), 0):
                    _check(inspection, station, before, row)
                before, family, free = row, families[row], worked_to[row]


def _check(inspection: Inspection, station: Station, before: int, row: int) -> None:
    placement, operations = inspection.placement, inspection.operations
    needed = placement.changeover(station, before, row)
    free = 0 if before == ABSENT else operations[before].end
    start = operations[row].start
    # A start before `free` is reported as an overlap, or as a negative start.
    if placement.has_room(before, row, needed) or inspection.tolerance.exceeds(free, start):
        return
    gap = wording.length(max(0, placement.gap(before, row)), start)
    since, change = "time 0", f"first changeover, to {placement.family[row]},"
    if before != ABSENT:
        since = f"{inspection.name(before)} ends"
        change = f"changeover from {placement.family[before]} to {placement.family[row]}"
    rows = (row,) if before == ABSENT else (before, row)
    machine, doubt = inspection.machine_at_fault(station, rows)
    text = (
        f"factory {operations[row].factory}, machine {machine}: {inspection.name(row)} starts "
        f"{gap}{' of open time' if station.hours else ''} after {since}, but the {change} takes "
        f"{wording.number(needed)}.{doubt}"
    )
    inspection.blame_between("short-changeover", text, rows, machine, (free, start))
