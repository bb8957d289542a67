"""A made-up week of a workshop with two plants, as the sheets of a planner's workbook."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import TypeAlias

_Row: TypeAlias = Sequence[str | float | datetime | None]


def _at(day: int, hour: int = 0) -> datetime:
    """The 4th is a Monday."""
    return datetime(2027, 1, day, hour)


_ORDERS: list[_Row] = [
    ("order", "product", "quantity", "release", "due", "weight", "after"),
    ("WO-101", "shaft", 120, None, _at(5, 14), 2, None),
    ("WO-102", "housing", 40, None, _at(6, 14), 2, None),
    ("WO-103", "gear", 80, None, _at(6, 14), 2, None),
    ("WO-104", "gearbox", 40, None, _at(7, 14), 4, "WO-101; WO-102; WO-103"),
    ("WO-105", "bracket", 300, None, _at(5, 14), 1, None),
    ("WO-106", "frame", 12, None, _at(6, 14), 1, None),
    ("WO-107", "flange", 150, None, _at(5, 22), 1, None),
    ("WO-108", "cover", 200, None, _at(6, 14), 1, None),
    ("WO-109", "shaft", 80, None, _at(6, 22), 1, None),
    ("WO-110", "housing", 30, _at(5, 6), _at(7, 14), 1, None),
    ("WO-111", "gear", 60, None, _at(7, 14), 1, None),
    ("WO-112", "gearbox", 25, None, _at(8, 14), 3, "WO-109; WO-110; WO-111"),
    ("WO-113", "frame", 16, _at(5, 6), _at(8, 14), 2, None),
    ("WO-114", "bracket", 400, _at(6, 6), _at(8, 14), 1, None),
    ("WO-115", "flange", 200, _at(5, 10), _at(7, 22), 1, None),
    ("WO-116", "shaft", 150, _at(6, 6), _at(8, 14), 1, None),
    ("WO-117", "cover", 120, _at(6, 10), _at(8, 14), 1, None),
    ("WO-118", "housing", 24, None, _at(8, 14), 1, None),
]
_ROUTINGS: list[_Row] = [
    ("shaft", 10, "saw", 10, 0.8, None, None),
    ("shaft", 20, "lathe", 30, 4, None, "steel"),
    ("shaft", 30, "mill", 25, 1.5, None, None),
    ("shaft", 40, "grinder", 20, 2, None, None),
    ("gear", 10, "saw", 10, 1, None, None),
    ("gear", 20, "lathe", 30, 3.5, None, "steel"),
    ("gear", 30, "mill", 45, 5, 480, None),
    ("gear", 40, "grinder", 25, 2.5, None, None),
    ("housing", 10, "mill or machining centre", 60, 14, None, None),
    ("housing", 20, "drill", 20, 4, None, None),
    ("housing", 30, "paint booth", 10, 2, 240, "grey"),
    ("gearbox", 10, "assembly", 30, 9, None, None),
    ("gearbox", 20, "paint booth", 10, 1.5, 240, "blue"),
    ("flange", 10, "saw", 10, 0.5, None, None),
    ("flange", 20, "lathe", 25, 2.5, None, "aluminium"),
    ("flange", 30, "drill or machining centre", 15, 1.2, None, None),
    ("bracket", 10, "laser", 15, 0.6, None, None),
    ("bracket", 20, "press brake", 25, 0.5, None, None),
    ("bracket", 30, "paint booth", 10, 0.3, 240, "black"),
    ("cover", 10, "laser", 15, 1, None, None),
    ("cover", 20, "press brake", 30, 0.8, None, None),
    ("cover", 30, "paint booth", 10, 0.5, 240, "blue"),
    ("frame", 10, "saw", 15, 8, None, None),
    ("frame", 20, "welding", 30, 35, None, None),
    ("frame", 30, "drill", 20, 6, None, None),
    ("frame", 40, "paint booth", 10, 6, 240, "black"),
]
_STEP_HEADERS = (
    "product",
    "operation",
    "machine",
    "setup time",
    "time per piece",
    "wait",
    "family",
)
_OPTIONAL_HEADERS = ("operator", "tool", "max wait")
_TANK: list[_Row] = [
    ("tank", 10, "press brake", 25, 6, None, None, "Ann or Bob", "die 7", None),
    ("tank", 20, "welding", 30, 20, None, None, "2 x welder", None, 120),
    ("tank", 30, "paint booth", 10, 4, 240, "grey", "painting", None, None),
]
"""No order is for this product, so the week itself is planned without operators and tools."""
_RESOURCES: list[_Row] = [
    ("resource", "factory", "count", "calendar", "skills"),
    ("Ann", "South", 1, "day", "painting"),
    ("Bob", "South", 1, "day", "painting"),
    ("welder", "South", 3, "day", None),
    ("die 7", "South", 1, None, None),
]
_MACHINES: list[_Row] = [
    ("machine", "factory", "count", "calendar"),
    ("saw", "North", 1, "two shifts"),
    ("lathe", "North", 2, "two shifts"),
    ("mill", "North", 1, "two shifts"),
    ("machining centre", "North", 1, "two shifts"),
    ("grinder", "North", 1, "two shifts"),
    ("drill", "North", 1, "two shifts"),
    ("assembly", "North", 1, "day"),
    ("paint booth", "North", 1, "day"),
    ("saw", "South", 1, "day"),
    ("lathe", "South", 1, "day"),
    ("mill", "South", 1, "day"),
    ("drill", "South", 1, "day"),
    ("laser", "South", 1, "day"),
    ("press brake", "South", 1, "day"),
    ("welding", "South", 2, "day"),
    ("paint booth", "South", 1, "day"),
]
_SHIFTS: list[_Row] = [
    ("calendar", "days", "from", "to"),
    ("two shifts", "Mon-Fri", "06:00", "14:00"),
    ("two shifts", "Mon-Thu", "14:00", "22:00"),
    ("day", "Mon-Fri", "07:00", "12:00"),
    ("day", "Mon-Fri", "12:30", "15:30"),
]
_CLOSED: list[_Row] = [
    ("factory", "machine", "resource", "from", "to", "reason"),
    ("North", "mill", None, _at(6, 6), _at(6, 10), "spindle service"),
    ("South", None, None, _at(7, 7), _at(7, 9), "stocktaking"),
]
_CHANGEOVERS: list[_Row] = [
    ("machine", "from", "to", "time"),
    ("lathe", "steel", "aluminium", 30),
    ("lathe", "aluminium", "steel", 15),
    ("paint booth", "grey", "blue", 15),
    ("paint booth", "grey", "black", 10),
    ("paint booth", "blue", "grey", 30),
    ("paint booth", "blue", "black", 10),
    ("paint booth", "black", "grey", 45),
    ("paint booth", "black", "blue", 35),
]
_SETTINGS: list[_Row] = [
    ("setting", "value"),
    ("origin", _at(4, 6)),
    ("time unit", "minutes"),
    ("objective", "tardiness"),
]

SHEETS: Mapping[str, Sequence[_Row]] = {
    "Orders": _ORDERS,
    "Routings": [
        (*_STEP_HEADERS, *_OPTIONAL_HEADERS),
        *((*row, *[None] * len(_OPTIONAL_HEADERS)) for row in _ROUTINGS),
        *_TANK,
    ],
    "Machines": _MACHINES,
    "Resources": _RESOURCES,
    "Shifts": _SHIFTS,
    "Closed": _CLOSED,
    "Changeovers": _CHANGEOVERS,
    "Settings": _SETTINGS,
}

NOTES: Mapping[str, Mapping[str, str]] = {
    "Orders": {
        "order": "A name of its own for each order.",
        "product": "As on the sheet Routings, which gives the order its steps.",
        "quantity": "The number of pieces. An order runs as one batch, in one factory.",
        "release": "The earliest start, such as when the material comes. Empty: at once.",
        "due": "When it should be complete. A date without a time is the end of that day.",
        "weight": "How much lateness counts: 2 is twice as bad as 1. Empty: 1.",
        "after": "Orders that must be complete before this one starts, with semicolons between.",
    },
    "Routings": {
        "product": "A row for each step of the product. Only Orders and Routings are needed.",
        "operation": "A number that gives the steps their order.",
        "machine": 'A machine, or a choice such as "mill or drill". Empty: the step is a wait.',
        "setup time": "Counts once for each order, in the time unit of the sheet Settings.",
        "time per piece": "Multiplied by the order's quantity.",
        "wait": "Time after the step, round the clock and on no machine: drying, hardening.",
        "family": "What this step's changeovers go by, such as a colour. Empty: the product.",
        "operator": "Who works it from start to end, as in the last rows, for the tank. "
        "Empty: nobody.",
        "tool": 'What else the step holds, such as "die 7; crane". Empty: nothing.',
        "max wait": "The next step starts within so long after this one ends. Empty: no limit.",
    },
    "Machines": {
        "machine": "As on the sheet Routings. A row for each factory that has it.",
        "factory": "Where it stands. Empty: in every factory.",
        "count": "How many identical machines there are. Empty: 1.",
        "calendar": "One from the sheet Shifts. Empty: always open.",
    },
    "Resources": {
        "resource": "An operator, a group of like ones or a tool, as on the sheet Routings.",
        "factory": "Where it is. Empty: each factory has its own.",
        "count": "How many there are. Empty: 1.",
        "calendar": "One from the sheet Shifts. Empty: whenever the machine works.",
        "skills": 'Such as "welding; milling". A step that names one may take any who has it.',
    },
    "Shifts": {
        "calendar": "A name for the sheets Machines and Resources. Its rows add up.",
        "days": 'Such as "Mon-Fri" or "Sat, Sun", or a date for one extra shift. Empty: daily.',
        "from": "The time of day at which the shift starts.",
        "to": "When it ends, perhaps on the next day. Work pauses until the next shift.",
    },
    "Closed": {
        "factory": "Empty: in every factory.",
        "machine": "Empty: every machine, unless the row names a resource.",
        "resource": "An operator who is absent, or a tool that is away.",
        "from": "A date, with a time or without.",
        "to": 'The last closed day, or the time when it opens. Empty: the day under "from".',
        "reason": "For you. It does not change the plan.",
    },
    "Changeovers": {
        "machine": 'The machine that changes over, or "all".',
        "from": 'The family before, or "any". Empty: before the machine\'s first step.',
        "to": 'The next family, or "any". Pairs that are not listed take no time.',
        "time": "It comes on top of the setup time, and may be done before the order arrives.",
    },
    "Settings": {
        "setting": "origin is the moment at which the plan starts, time unit is what times count, "
        "and objective is what the plan keeps low. A row time zone may name one: Europe/Berlin.",
        "value": "A date and time for origin. For time unit: seconds, minutes, hours or days. "
        "For objective: tardiness, late-jobs, lateness, flow-time or makespan.",
    },
}
