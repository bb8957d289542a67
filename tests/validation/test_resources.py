"""The validator's rules for resources and longest waits, and its graph, case by case."""

import json
from dataclasses import replace

import pytest

import djsp
from djsp import Calendar, InputError, Instance, Job, Machine, Operation, Resource, Schedule
from djsp.model import MachineOrders
from djsp.validation import check, disjunctive_graph, timed
from djsp.validation.validator import compacted

NIGHT = {"day": Calendar(closed=[(8, 24)])}
WELDING = Instance(
    [
        Job("A", [Operation("cell", 4, needs={"welder": 2})]),
        Job("B", [Operation("bench", 3, needs={"welder": 1, "die": 1})]),
    ],
    ["North", "South"],
    resources=[Resource("welder", {"North": 2, "South": 1}), "die"],
)


def messages(instance, *rows):
    return list(map(str, check(instance, Schedule(rows)).violations))


def welding(held_a, held_b=(), start=4):
    rows = (
        ("A", 0, "North", "cell", 0, 4, held_a),
        ("B", 0, "North", "bench", start, start + 3, held_b),
    )
    return check(WELDING, Schedule(rows))


def one_step(step, *resources, **shop):
    return Instance([Job("A", [step])], resources=resources, **shop)


def test_a_unit_is_held_by_one_row_at_a_time():
    (found,) = welding(["welder#1", "welder#2"], ["die", "welder#2"], start=3).violations
    assert str(found) == (
        "resource-overload: factory North, resource welder#2: job A operation 0 (0–4) overlaps "
        "job B operation 0 (3–6) by 1."
    )
    assert (found.resource, found.machine, found.start, found.end) == ("welder#2", None, 3, 4)
    assert found.operations == (("A", 0), ("B", 0))


@pytest.mark.parametrize("held", [(), ["welder"], ["welder", "welder"], ["welder", "welder#1"]])
def test_units_may_be_left_open(held):
    named = [row.resources for row in welding(held).schedule.operations]
    assert named[0] == ("welder#1", "welder#2") and len(named[1]) == 2
    (found,) = welding(held, start=3).violations
    assert (found.code, found.resource) == ("resource-overload", "welder")
    assert found.message.endswith("cannot be assigned to the 2 units without a fault.")


@pytest.mark.parametrize(
    ("held", "fault"),
    [
        (["welder#1"], "holds welder#1, but needs 2 of welder on machine cell."),
        (["welder", "die"], "holds welder and die, but needs 2 of welder on machine cell."),
        (["welder#1", "welder#1"], "holds welder#1 twice."),
        (["welder#3"], "holds welder#3, but factory North has only welder#1 and welder#2."),
        (["eve"], "holds eve, but the instance has no such resource."),
    ],
)
def test_wrong_resources_are_one_violation_and_are_left_as_stated(held, fault):
    report = welding(held)
    assert list(map(str, report.violations)) == [f"wrong-resource: job A operation 0 (0–4) {fault}"]
    assert report.schedule.operations[0].resources == tuple(held)


@pytest.mark.parametrize(("need", "codes"), [(400, set()), (401, {"resource-overload"})])
def test_a_row_without_units_fits_among_a_thousand_that_are_named(need, codes):
    steps = [Operation(0, 2, needs={"amp": 600})] * 3
    jobs = [Job("A", steps), Job("B", [Operation(1, 6, needs={"amp": need})])]
    units = [f"amp#{number}" for number in range(201, 801)]
    rows = [("A", n, 0, 0, 2 * n, 2 * n + 2, units) for n in range(3)] + [("B", 0, 0, 1, 0, 6)]
    report = check(Instance(jobs, resources=[Resource("amp", 1000)]), Schedule(rows))
    assert {found["code"] for found in report.to_dict()["violations"]} == codes
    assert all(found["resource"] == "amp" for found in report.to_dict()["violations"])
    assert len(set(report.schedule.operations[-1].resources)) == need


def test_a_factory_with_too_few_is_barred_and_its_only_unit_is_its_first():
    rows = ("A", 0, "South", "cell", 0, 4), ("B", 0, "South", "bench", 0, 3, ["welder#1", "die#1"])
    assert messages(WELDING, *rows) == [
        "barred-factory: job A may not run in factory South, only in North. It needs 2 of welder, "
        "which is more than factory South has."
    ]


def test_a_choice_needs_more_than_the_factory_has():
    step = Operation(choices=[("cell", 4, {"welder": 2}), ("robot", 9)])
    shop = replace(WELDING, jobs=[Job("A", [step])])
    assert messages(shop, ("A", 0, "South", "cell", 0, 4)) == [
        "wrong-resource: job A operation 0 (0–4) needs 2 of welder on machine cell, which is more "
        "than factory South has."
    ]


def test_a_rows_length_settles_its_choice_or_leaves_a_doubt():
    choices = [("saw", 3, {"ann": 1}), ("saw", 5, {"bob": 1}), ("saw", 5, {"eve": 1})]
    shop = one_step(Operation(choices=choices), "ann", "bob", "eve")
    assert check(shop, Schedule([("A", 0, 0, "saw", 0, 3)])).schedule.operations[0].resources == (
        "ann",
    )
    assert messages(shop, ("A", 0, 0, "saw", 0, 5)) == [
        "wrong-resource: job A operation 0 (0–5) could hold bob or eve on machine saw, and the "
        "schedule does not say which. Name its resources."
    ]
    assert messages(shop, ("A", 0, 0, "saw", 0, 3, ["bob"])) == [
        "wrong-duration: job A operation 0 (0–3) lasts 3, but takes 5 on machine saw with bob."
    ]


def test_a_row_that_lists_none_takes_a_choice_that_needs_none():
    shop = one_step(Operation(choices=[("saw", 3, {"ann": 1}), ("saw", 3)]), "ann")
    report = check(shop, Schedule([("A", 0, 0, "saw", 0, 3)]))
    assert report.valid and report.schedule.operations[0].resources == ()


@pytest.mark.parametrize(("pause", "codes"), [(True, []), (False, ["interrupted"])])
def test_work_pauses_while_an_operator_is_away(pause, codes):
    step = Operation("saw", 4, needs={"ann": 1}, pause=pause)
    shop = one_step(step, Resource("ann", calendar="day"), calendars=NIGHT)
    assert [text.partition(":")[0] for text in messages(shop, ("A", 0, 0, "saw", 6, 26))] == codes
    assert messages(shop, ("A", 0, 0, "saw", 6, 10)) == [
        "wrong-duration: job A operation 0 (6–10) has 2 of the time in which its machine and its "
        "resources all work, but takes 4."
    ]


def test_a_changeover_needs_no_operator():
    step = Operation("saw", 4, needs={"ann": 1})
    saw = Machine("saw", changeovers={(None, "A"): 20})
    shop = one_step(step, Resource("ann", calendar="day"), calendars=NIGHT, machines=[saw])
    assert check(shop, Schedule([("A", 0, 0, "saw", 30, 34)])).compact_makespan == 28
    assert messages(shop, ("A", 0, 0, "saw", 19, 28))[0].startswith("short-changeover")


def two_steps(max_wait, **shop):
    steps = [Operation("oven", 4, max_wait=max_wait), Operation("press", 2, max_wait=0)]
    return Instance([Job("A", steps)], **shop)


def test_a_job_goes_on_within_its_longest_wait():
    first = "A", 0, 0, "oven", 0, 4
    assert not messages(two_steps(1), first, ("A", 1, 0, "press", 5.000001, 7.000001))
    assert messages(two_steps(1), first, ("A", 1, 0, "press", 6, 8)) == [
        "waited-too-long: job A operation 1 (6–8) begins 2 after job A operation 0 (0–4) is done, "
        "but the longest wait is 1."
    ]


@pytest.mark.parametrize("middle", [8, 15, 24])
def test_a_row_gains_nothing_by_reaching_into_closed_time(middle):
    shop = two_steps(0, calendars=NIGHT, calendar="day")
    (text,) = messages(shop, ("A", 0, 0, "oven", 4, middle), ("A", 1, 0, "press", middle, 26))
    assert text.endswith("Closed time is no work, so the wait is from 8 to 24.")


@pytest.mark.parametrize(("start", "valid"), [(4.000001, True), (4, False)])
def test_work_below_the_tolerance_counts_only_if_the_duration_needs_it(start, valid):
    shop = two_steps(0, calendars=NIGHT, calendar="day")
    rows = ("A", 0, 0, "oven", start, 24.000001), ("A", 1, 0, "press", 24.000001, 26.000001)
    assert check(shop, Schedule(rows)).valid == valid


def test_work_is_left_for_the_morning_where_the_next_step_cannot_wait():
    machines = [Machine("oven", calendar="day")]
    steps = [Operation("oven", 4, max_wait=0), Operation("press", 2, release=20)]
    shop = Instance([Job("A", steps)], machines=machines, calendars=NIGHT)
    report = check(shop, Schedule([("A", 0, 0, "oven", 24, 28), ("A", 1, 0, "press", 28, 30)]))
    assert [row[4:] for row in compacted(report, None).operations] == [(5, 25), (25, 27)]


NO_WAIT = Instance(
    [
        Job("A", [Operation("press", 9)]),
        Job("B", [Operation("oven", 2, max_wait=0), Operation("press", 1)]),
        Job("C", [Operation("oven", 5)]),
    ]
)


def test_the_critical_path_goes_back_along_a_longest_wait():
    orders = MachineOrders({(0, "press"): "AB", (0, "oven"): "BC"})
    report = check(NO_WAIT, orders)
    assert [row[:2] for row in report.critical_path] == [("A", 0), ("B", 1), ("B", 0), ("C", 0)]
    assert (report.makespan, report.critical_links) == (14, ("", "", "longest wait 0", ""))
    graph = disjunctive_graph(NO_WAIT, report.schedule)
    assert graph.edges[("B", 1), ("B", 0)] == {"kind": "max-wait", "weight": -2}


def test_a_schedule_that_keeps_a_longest_wait_only_by_its_noise_is_not_compacted():
    steps = [Operation("oven", 1, max_wait=0), Operation("press", 1)]
    shop = Instance([Job("A", [Operation("press", 1)] * 5), Job("B", steps)])
    rows = [("A", n, 0, "press", 0.92 * n, 0.92 * (n + 1)) for n in range(5)]
    rows += [("B", 0, 0, "oven", 3.6, 4.6), ("B", 1, 0, "press", 4.6, 5.6)]
    assert check(shop, compacted(check(shop, Schedule(rows), tolerance=0.1), 0.1), tolerance=0.1)


def test_orders_that_no_times_can_keep_name_the_cycle():
    steps = [Operation("oven", 2, max_wait=0), Operation("press", 1)]
    shop = Instance([Job("A", steps), Job("B", steps)])
    with pytest.raises(InputError, match="waited-too-long: no times keep these orders"):
        timed(shop, MachineOrders({(0, "oven"): "AB", (0, "press"): "BA"}))


def test_the_critical_path_crosses_on_a_unit():
    report = welding((), start=9)
    assert (report.compact_makespan, report.critical_links) == (7, ("", "resource welder#1"))
    assert report.to_dict()["critical_path"][1]["resources"] == ["welder#1", "die"]
    graph = disjunctive_graph(WELDING, report.schedule)
    assert graph.edges[("A", 0), ("B", 0)] == {"kind": "resource", "weight": 4}
    assert graph.nodes["A", 0]["resources"] == ("welder#1", "welder#2")
    assert disjunctive_graph(WELDING).edges[("B", 0), ("A", 0)]["kind"] == "resource"
    json.dumps(report.to_dict())


def test_orders_without_times_are_refused_where_there_are_resources():
    with pytest.raises(InputError, match="Give each operation's start"):
        djsp.validate(WELDING, MachineOrders({("North", "cell"): "A", ("North", "bench"): "B"}))
