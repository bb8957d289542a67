"""The one indexed view of a schedule, and the working hours that it times rows by."""

import random
from math import inf

import pytest

from djsp import Calendar, Instance, Job, Machine, Operation, Resource, ScheduledOperation
from djsp.instances import generate
from djsp.model.schedule import Breakdown, PlanState
from djsp.model.schedule_index import ScheduleIndex
from djsp.model.working_hours import WorkingHours
from djsp.validation.calendars import MachineCalendar

MILL = Machine("mill", {0: 2, 1: 1}, changeovers={("7", "B"): 2})
SHOP = Instance(
    [Job(7, [Operation(3, 4, wait=1), Operation("mill", 2)]), Job("B", [("mill", 1)], after=[7])],
    2,
    machines=[3, MILL],
)
AS_TEXT = [
    ScheduledOperation("B", 0, "0", "mill#2", 10, 11),
    None,
    ScheduledOperation("7", 1, "0", "mill#2", 5, 7),
    ScheduledOperation(7, 0, 0, "3", 0, 4),
]


def test_rows_get_the_instances_labels_and_keep_their_numbers():
    index = ScheduleIndex(SHOP, AS_TEXT)
    assert index.rows[3] == (7, 0, 0, 3, 0, 4)
    assert index.routes == {"B": [0], 7: [3, 2]}
    assert index.queues == {(0, 3): [3], (0, "mill#2"): [2, 0]}
    assert index.completions == {7: 7, "B": 11}
    assert index.changeovers == {0: (8, 10, 2, "7", "B")}
    assert (index.machine_free(0), index.machine_ready(0)) == (7, 9)
    assert [index.lag_after(row) for row in index.route(7)] == [1, 0]


def test_two_spellings_of_an_unknown_job_are_one_job():
    rows = [ScheduledOperation(job, place, 0, 3, 0, 1) for place, job in enumerate([9, "9"])]
    assert ScheduleIndex(SHOP, rows).routes == {9: [0, 1]}


@pytest.mark.parametrize(
    ("factory", "name", "machines"),
    [
        (0, "mill", ["mill#1", "mill#2"]),
        (0, "mill#2", ["mill#2"]),
        (1, "mill#1", ["mill"]),
        (1, "mill#2", []),
        (0, "3", [3]),
        (0, "lathe", []),
    ],
)
def test_a_name_means_the_machines_that_the_factory_has(factory, name, machines):
    assert ScheduleIndex(SHOP).machines(factory, name) == machines


def welding_shop():
    """The cell closes from 4 to 6, and the welders from 5 to 10. Tool 7 is always there."""
    choices = [("cell", 6, {"welder": 2, 7: 1}), ("cell", 9, {7: 1}), ("robot", 5)]
    return Instance(
        [Job(name, [Operation(choices=choices)]) for name in "AB"],
        machines=[Machine("cell", calendar="cell"), "robot"],
        resources=[Resource("welder", 2, "crew"), 7],
        calendars={"cell": Calendar(closed=[(4, 6)]), "crew": Calendar(closed=[(5, 10)])},
    )


def test_rows_keep_their_resources_and_queue_on_each_unit():
    rows = [
        ScheduledOperation("B", 0, 0, "cell", 12, 21, ["7"]),
        ScheduledOperation("A", 0, 0, "cell", 0, 12, ["welder#1", "welder#2", "7"]),
    ]
    index = ScheduleIndex(welding_shop(), rows)
    assert index.rows[1].resources == ("welder#1", "welder#2", 7)
    assert index.units_in(0) == ["welder#1", "welder#2", 7]
    assert index.unit_queues == {(0, "welder#1"): [1], (0, "welder#2"): [1], (0, 7): [1, 0]}
    assert index.unit_predecessors[0] == {7: 1}
    assert [index.choice(row).duration for row in index.rows.values()] == [9, 6]
    assert [index.working_time(row) for row in index.rows.values()] == [9, 6]
    assert index.unit_hours(0, "welder#2").working_time(0, 12) == 7
    assert index.choice(rows[0]._replace(resources=["welder#1"])) is None


@pytest.mark.parametrize(("end", "needs"), [(12, {"welder": 2, 7: 1}), (11, {7: 1}), (0, {})])
def test_the_length_of_a_row_without_resources_tells_what_it_holds(end, needs):
    row = ScheduledOperation("A", 0, 0, "cell", 0, end)
    assert ScheduleIndex(welding_shop()).needs(row) == needs


def test_a_row_pauses_for_its_machines_breakdown_and_its_resources_closed_time():
    row = ScheduledOperation("A", 0, 0, "cell", 0, 13, ["welder#1", "welder#2", 7])
    index = ScheduleIndex(
        welding_shop(), [row], state=PlanState(2, breakdowns=(Breakdown(0, "cell", 2, 3),))
    )
    assert (index.working_time(row), index.earliest_end(0, 1)) == (6, 14)


def test_work_keeps_its_digits_forgives_noise_and_may_never_end():
    calendar = Calendar(closed=[(8, 24)])
    hours = WorkingHours([calendar])
    assert hours.end_of(9.123456789, 0) == 25.123456789
    assert hours.working_time(0, 25.123456789) == 9.123456789
    assert hours.end_of(2, 7, pause=False) == 26
    assert hours.end_of(8.000001, 0) == 24.000001
    assert WorkingHours([calendar], slack=lambda _: 1e-5).end_of(8.000001, 0) == 8.000001
    assert WorkingHours([Calendar(closed=[(8, 10**14)])]).end_of(9, 0) == inf


@pytest.mark.parametrize("seed", range(5))
def test_working_hours_agree_with_the_validators_own_arithmetic(seed):
    shop, draw = generate(4, 3, 1, seed=seed, plant=True), random.Random(seed)
    assert shop.calendars
    for calendar in shop.calendars.values():
        ours = WorkingHours([calendar], shop.clock, lambda _: 1e-5)
        theirs = MachineCalendar(calendar, shop.clock, lambda _: 1e-5)
        for _ in range(200):
            start, work = (
                round(draw.uniform(1, top), draw.choice([0, 2, 7])) for top in (3e4, 3e3)
            )
            end = ours.end_of(work, start)
            assert end == pytest.approx(theirs.after(start, work), abs=1e-9)
            assert ours.working_time(start, end) == pytest.approx(work, abs=1e-7)
