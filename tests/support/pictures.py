"""Shops and schedules for the tests of pages and charts."""

from datetime import datetime

import djsp
from djsp import (
    Calendar,
    Clock,
    Instance,
    Job,
    Machine,
    Operation,
    Progress,
    Resource,
    Result,
    Schedule,
    ScheduledOperation,
    Shift,
)
from djsp.bounds import lower_bound
from djsp.core.encoding import Encoding
from djsp.solving.heuristics import first_solution

MARKUP = "</script><img src=x onerror=alert(1)>"
AWKWARD = [MARKUP, r"$\frac$", "%{x} <b>&amp;</b>", "_a\x1b\n\ud800b"]


def dispatched(instance, objective="makespan", **fields):
    """A result from the dispatching rule, with a made-up history."""
    encoding = Encoding(instance, objective)
    solution = first_solution(encoding.problem)
    value, bound = encoding.value(solution.value), lower_bound(instance, objective)
    history = (
        Progress(0.0, None, bound - 1),
        Progress(0.1, value + 5, bound - 1),
        Progress(0.4, value + 5, bound),
        Progress(0.6, value, bound),
    )
    usual = {"value": value, "lower_bound": bound, "history": history, "seconds": 1.0}
    return Result(
        instance=instance,
        schedule=encoding.schedule(solution),
        objective=objective,
        method="auto",
        seed=0,
        **usual | fields,
    )


def plant(clock=None):
    """Makespan 9, along A-17 on the saw and the mill, then B-2 on the mill. South is idle."""
    jobs = [
        Job("A-17", [Operation("saw", 3), Operation("mill", 4)]),
        Job("B-2", [Operation("saw", 2), Operation("mill", 2)], due=8),
    ]
    instance = Instance(jobs, ["North", "South"], "plant", ["saw", "mill", "paint"], clock)
    rows = [
        ("A-17", 0, "North", "saw", 0, 3),
        ("A-17", 1, "North", "mill", 3, 7),
        ("B-2", 0, "North", "saw", 3, 5),
        ("B-2", 1, "North", "mill", 7, 9),
    ]
    return Schedule([ScheduledOperation(*row) for row in rows], instance=instance)


def dated_plant():
    """The same in hours, from a Monday evening."""
    return plant(Clock("hours", datetime(2027, 1, 4, 20)))


def changed(schedule, row, **fields):
    operations = list(schedule.operations)
    operations[row] = operations[row]._replace(**fields)
    return Schedule(operations, instance=schedule.instance)


def named_shop(names):
    """Each name is a job's, a machine's and a factory's. The first is the shop's too."""
    jobs = [Job(name, [Operation(name, 10)], due=1, factories=[name]) for name in names]
    return Instance(jobs, names, names[0])


def flow_line(jobs, machines):
    """A large schedule that is quick to make: job j is on machine m from j + m, for 1."""
    instance = Instance.from_routes([[(machine, 1) for machine in range(machines)]] * jobs)
    operations = [
        ScheduledOperation(job, machine, 0, machine, job + machine, job + machine + 1)
        for job in range(jobs)
        for machine in range(machines)
    ]
    return Schedule(operations, instance=instance)


def workshop():
    """In hours from Monday 06:00, open on weekdays until 14:00. B is late by 18, and D by 15.

    On mill#1, A runs from 0 to 6. B needs a changeover of 1, and then pauses overnight.
    On mill#2, C runs on Friday and the Monday after. D is assembled from A and B on the bench.
    """
    day = Calendar([Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")])
    jobs = [
        Job("A", [Operation("mill", 6)], due=6, family="steel"),
        Job("B", [Operation("mill", 3)], due=8, family="alu"),
        Job("C", [Operation("mill", 10)], release=96, due=180, family="alu"),
        Job("D", [Operation("bench", 2), Operation("bench", 1)], due=14, after=["A", "B"]),
    ]
    machines = [Machine("mill", 2, "day", {("steel", "alu"): 1}), "bench"]
    clock = Clock("hours", datetime(2027, 1, 4, 6))
    instance = Instance(jobs, ["North"], "workshop", machines, clock, calendars={"day": day})
    rows = [
        ("A", 0, "North", "mill#1", 0, 6),
        ("B", 0, "North", "mill#1", 7, 26),
        ("C", 0, "North", "mill#2", 96, 170),
        ("D", 0, "North", "bench", 26, 28),
        ("D", 1, "North", "bench", 28, 29),
    ]
    return Schedule([ScheduledOperation(*row) for row in rows], instance=instance)


def shared_due_date(apart=0):
    """LATE misses a due date that ONTIME keeps. Theirs lie `apart`, and the makespan is optimal."""
    jobs = [
        Job("LATE", [("lathe", 360)], due=480),
        Job("ONTIME", [("lathe", 360)], due=480 + apart, weight=5),
    ]
    rows = [("ONTIME", 0, 0, "lathe", 0, 360), ("LATE", 0, 0, "lathe", 360, 720)]
    return Schedule([ScheduledOperation(*row) for row in rows], instance=Instance(jobs))


def after_a_breakdown():
    """At 2 the saw stops until 8, under job A, and the job that is on the drill is cancelled."""
    job, clock = Job("A", [("saw", 4), ("mill", 4)], due=9), Clock("hours", datetime(2027, 1, 4, 6))
    old = dispatched(Instance([job, Job(MARKUP, [("drill", 5)])], clock=clock), "tardiness")
    book = Instance([job], machines=["saw", "mill", "drill"], clock=clock)
    return djsp.replan(book, old.schedule, 2, "hybrid", time_limit=0, down={(0, "saw"): 8})


def welding_shop():
    """In hours from Monday 06:00. The machines never close, but the welders leave at 14:00.

    A has both welders until 6. B waits for them, pauses overnight, and is late. C waits for the
    die that A holds, and must go straight from the press to the oven, which D has until 12.
    """
    day = Calendar([Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")])
    jobs = [
        Job("A", [Operation("cell", 6, needs={"welder": 2, "die 7": 1})], due=6),
        Job("B", [Operation("bench", 4, needs={"welder": 1})], due=8),
        Job("C", [Operation("press", 2, needs={"die 7": 1}, max_wait=0), ("oven", 3)], due=10),
        Job("D", [Operation("oven", 12)]),
    ]
    resources, clock = (
        [Resource("welder", 2, "day"), "die 7"],
        Clock("hours", datetime(2027, 1, 4, 6)),
    )
    instance = Instance(
        jobs, ["North"], "welding", clock=clock, calendars={"day": day}, resources=resources
    )
    rows = [
        ("A", 0, "North", "cell", 0, 6, ["welder#1", "welder#2", "die 7"]),
        ("B", 0, "North", "bench", 6, 26, ["welder#1"]),
        ("C", 0, "North", "press", 10, 12, ["die 7"]),
        ("C", 1, "North", "oven", 12, 15),
        ("D", 0, "North", "oven", 0, 12),
    ]
    return Schedule(rows, instance=instance)


def pallet_shop(pallets=300):
    """Job n holds 100 pallets from n to n + 3, on a machine of its own. The rows name none."""
    jobs = [Job(n, [Operation(n, 3, needs={"pallet": 100})], due=3) for n in range(4)]
    instance = Instance(jobs, resources=[Resource("pallet", pallets)])
    return Schedule([(n, 0, 0, n, n, n + 3) for n in range(4)], instance=instance)
