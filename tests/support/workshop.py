"""A small real shop with most features, and a plan for it that has no idle time."""

from datetime import datetime

from djsp import Calendar, Clock, Instance, Job, Machine, Operation, ScheduledOperation, Shift

CHANGEOVERS = {(None, "alu"): 1, ("alu", "steel"): 2}
WORKSHOP = Instance(
    [
        Job("A", [Operation("mill", 3, wait=2)], family="alu", due=10, weight=2),
        Job("B", [Operation("mill", 9)], family="steel", due=40),
        Job(
            "C",
            [Operation(choices={"saw": 3, "laser": 1}), Operation("mill", 4, pause=False)],
            family="steel",
            due=30,
            after=["A"],
        ),
    ],
    ["North", "South"],
    machines=["saw", "laser", Machine("mill", {"North": 2}, changeovers=CHANGEOVERS)],
    clock=Clock("hours", datetime(2027, 1, 4)),
    calendars={"day": Calendar([Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")])},
    calendar="day",
)
ROWS = (
    ScheduledOperation("A", 0, "North", "mill#1", 7, 10),
    ScheduledOperation("B", 0, "North", "mill#2", 6, 31),
    ScheduledOperation("C", 0, "North", "laser", 12, 13),
    ScheduledOperation("C", 1, "North", "mill#1", 30, 34),
)


def changed(index, rows=ROWS, **fields):
    return [row._replace(**fields) if place == index else row for place, row in enumerate(rows)]


def csv_text(rows=ROWS, without=(), **extra):
    """`extra` are further columns."""
    columns = dict(zip(ScheduledOperation._fields, zip(*rows, strict=True), strict=True)) | extra
    kept = [[name, *cells] for name, cells in columns.items() if name not in without]
    return "".join(",".join(map(str, line)) + "\n" for line in zip(*kept, strict=True))
