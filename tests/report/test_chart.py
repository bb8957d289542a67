"""What a picture says of a schedule, before it is drawn."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal

import numpy as np
import pytest

import djsp
from djsp import Clock, InputError, Instance, Job, Operation, Schedule
from djsp.model import MachineOrders
from djsp.report.chart import lay_out
from djsp.report.history import search_curves
from djsp.report.page import schedule_page
from djsp.report.review import review
from djsp.report.summary import caption, facts
from djsp.report.wording import shorten, width
from support.pictures import changed, dated_plant, dispatched, plant
from support.shops import feature_mix, random_shop


def figures(value, instance=None):
    return {fact.name: fact.value for fact in facts(review(value, instance))}


def bars(value, instance=None):
    """By (job, operation)."""
    chart = lay_out(review(value, instance))
    return {
        (chart.job_names[bar.job], bar.operation): bar for row in chart.rows for bar in row.bars
    }


def test_a_result_gives_its_bound_gap_and_status():
    result = replace(dispatched(plant().instance, value=9, lower_bound=8), schedule=plant())
    assert figures(result) == {
        "Makespan": "9",
        "Lower bound": "8",
        "Gap": "12.50%",
        "Status": "Not proven optimal",
        "Late jobs": "1",
    }
    assert figures(replace(result, lower_bound=9))["Status"] == "Proven optimal for the makespan"


def test_a_proof_does_not_carry_over_to_another_instance():
    proven = replace(dispatched(plant().instance, value=9, lower_bound=9), schedule=plant())
    roomier = replace(proven.instance, factories=["North", "South", "East"])
    assert figures(proven, roomier)["Status"] == "Not proven optimal"


def test_a_tiny_gap_is_not_shown_as_none():
    result = dispatched(Instance.from_routes([[(0, 10**6)]]), lower_bound=10**6 - 1)
    assert figures(result)["Gap"] == "<0.01%"


def test_lateness_has_its_gap_in_time_units():
    result = dispatched(dated_plant().instance, "lateness")
    shown = figures(replace(result, lower_bound=result.value - 2))
    assert list(shown)[:3] == ["Largest lateness", "Lower bound", "Gap"]
    assert shown["Gap"] == "2 hours"


def test_a_claimed_makespan_is_not_believed():
    shown = figures(replace(plant(), claimed_makespan=7))
    assert (shown["Makespan"], shown["Status"]) == ("9", "Invalid")
    assert "Gap" not in shown


def test_a_schedule_without_its_instance_is_called_unchecked():
    bare = Schedule(plant().operations)
    assert figures(bare) == {"Makespan": "9", "Status": "Not checked"}
    assert [row.label for row in lay_out(review(bare)).rows] == ["saw", "mill"]


@pytest.mark.parametrize("arguments", [("plan.json",), (plant().instance,), (plant(), "ta01")])
def test_other_values_are_refused(arguments):
    with pytest.raises(InputError, match="Make one with"):
        review(*arguments)


def test_utilisation_counts_idle_machines_and_no_time_twice():
    chart = lay_out(review(plant()))
    assert [chart.utilisation(row) for row in chart.rows] == [5 / 9, 6 / 9, 0]
    chart = lay_out(review(changed(plant(), 2, start=2, end=4)))
    assert chart.utilisation(chart.rows[0]) == 4 / 9


def critical(value):
    return {name for name, bar in bars(value).items() if bar.critical}


def test_the_critical_path_is_marked():
    assert critical(plant()) == {("A-17", 0), ("A-17", 1), ("B-2", 1)}


def test_under_lateness_the_critical_path_leads_to_the_latest_job():
    jobs = [Job("long", [Operation(0, 9)], due=9), Job("urgent", [Operation(1, 2)] * 2, due=1)]
    assert critical(dispatched(Instance(jobs), "lateness")) == {("urgent", 0), ("urgent", 1)}


def test_needless_waiting_is_pointed_out():
    (note,) = review(changed(plant(), 3, start=10, end=12)).notes
    assert "would give a makespan of 9" in note


def test_a_replan_says_that_its_proof_starts_from_now():
    old = plant()
    new = djsp.replan(old.instance, old, 8)
    assert figures(new)["Status"] == "Proven optimal for the makespan from now on"
    assert review(new).now == 8


@pytest.mark.parametrize(("release", "span"), [(3, (0, 13)), (10**6, (10**6, 10**6 + 10))])
def test_work_long_after_time_0_fills_the_chart(release, span):
    result = dispatched(Instance([Job("A", [Operation("saw", 10)], release=release)]))
    assert lay_out(review(result)).span == span


def test_whatever_an_invalid_schedule_holds_is_drawn_and_marked():
    schedule = changed(plant(), 0, start=3, end=0)
    schedule = changed(schedule, 1, machine="lathe")
    schedule = changed(schedule, 2, job="ghost", factory="Mars", start=-4, end=-2)
    chart = lay_out(review(schedule))
    assert [group.title for group in chart.groups] == ["North", "South", "Mars (unknown)"]
    assert [row.label for row in chart.rows] == ["saw", "mill", "paint", "lathe (unknown)", "saw"]
    assert chart.span == (-4, 9)
    drawn = bars(schedule)
    assert all(drawn[name].faults for name in [("A-17", 0), ("A-17", 1), ("ghost", 0)])
    assert (drawn["A-17", 0].left, drawn["A-17", 0].right, drawn["A-17", 0].backwards) == (0, 3, 1)


def test_overlapping_bars_share_the_row():
    drawn = bars(changed(plant(), 2, start=2, end=4))
    assert [(bar.lane, bar.lanes) for bar in drawn.values()] == [(0, 2), (1, 2), (0, 1), (0, 1)]


def test_times_of_any_type_are_drawn_and_those_that_are_no_number_are_listed():
    schedule = changed(plant(), 0, operation=np.int64(0), start=Decimal(0), end=np.float32(3))
    schedule = changed(schedule, 3, end=float("nan"))
    assert set(bars(schedule)) == {("A-17", 0), ("A-17", 1), ("B-2", 0)}
    assert "wrong-duration" in schedule_page(review(schedule))


def test_orders_with_a_cycle_are_sketched_with_the_cycle_marked():
    shop = Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)], [(0, 2)]])
    orders = MachineOrders({(0, 0): [2, 1, 0], (0, 1): [0, 1]})
    drawn = bars(orders, shop)
    assert {name for name, bar in drawn.items() if not bar.faults} == {("2", 0)}
    assert len(drawn) == 5
    assert "Makespan" not in figures(orders, shop)


def test_an_empty_schedule_is_invalid_unless_the_shop_is_empty_too():
    assert caption(review(Schedule([]), plant().instance))[-1] == "INVALID with 4 violations"
    assert figures(Schedule([]), Instance([]))["Status"] == "Proven optimal"


def test_times_off_the_calendar_are_shown_as_numbers():
    schedule = changed(plant(Clock("days", datetime(2027, 1, 4))), 3, start=10**9, end=10**9 + 2)
    page = schedule_page(review(schedule))
    assert '"clock":null' in page
    assert "work ends at 1,000,000,002" in page


@pytest.mark.parametrize("seed", range(0, 64, 3))
def test_every_operation_of_a_random_shop_is_on_its_row(seed):
    result = dispatched(random_shop(seed, features=feature_mix(seed)))
    chart = lay_out(review(result))
    drawn = [
        (chart.job_names[bar.job], bar.operation, group.factory, row.name, bar.left, bar.right)
        for group in chart.groups
        for row in group.rows
        for bar in row.bars
    ]
    stated = result.schedule.operations
    assert sorted(drawn) == sorted((str(j), o, str(f), str(m), s, e) for j, o, f, m, s, e in stated)
    assert chart.makespan == result.makespan


def test_curves_step_at_changes_and_run_to_the_end_of_the_search():
    result = dispatched(plant().instance)
    best, bound, _ = search_curves(result)
    assert best.seconds == [0.1, 0.6, 1.0]
    assert best.values == [result.value + 5, result.value, result.value]
    assert bound.seconds == [0.0, 0.4, 1.0]


def test_long_names_keep_both_ends():
    assert shorten("Order 4711 for a gearbox, spare", 15) == "Order 4…, spare"
    assert width(shorten("齿轮箱外壳" * 9, 15)) <= 15
