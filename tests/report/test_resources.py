"""Operators, tools and longest waits in charts, summaries and workbooks."""

from dataclasses import replace
from itertools import pairwise

import openpyxl
import pytest
from matplotlib.figure import Figure

import djsp
from djsp import Calendar, Instance, Job, Operation, Resource, Schedule, report
from djsp.cli.replan_text import changes
from djsp.cli.summary import summary, timetable
from djsp.instances import generate
from djsp.report import resource_rows
from djsp.report.chart import lay_out
from djsp.report.delays import Cause
from djsp.report.page import schedule_page
from djsp.report.review import review
from djsp.report.text_chart import text_chart
from support.pictures import MARKUP, changed, dispatched, pallet_shop, welding_shop, workshop


def rows_of(plan):
    return {row.label: row for row in lay_out(review(plan)).rows}


def causes(plan, job):
    spent = review(plan).delays_of(job)
    return {spent.words(cause): spent.total(cause) for cause in spent.causes}


def sheets_of(plan, tmp_path):
    djsp.write(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    return {
        sheet.title: [dict(zip(header, row, strict=True)) for row in rows if any(row[1:])]
        for sheet in book
        for header, *rows in [list(sheet.values)]
    }


def cells(rows, *headers):
    return [tuple(row[header] for header in headers) for row in rows]


def test_each_unit_has_a_row_below_the_machines_and_only_real_work_counts():
    chart = lay_out(review(welding_shop()))
    assert [(row.label, chart.utilisation(row)) for row in chart.rows] == [
        *[("cell", 6 / 26), ("bench", 4 / 26), ("press", 2 / 26), ("oven", 15 / 26)],
        *[("welder#1", 1), ("welder#2", 0.6), ("die 7", 8 / 26)],
    ]
    assert chart.bottleneck(chart.groups[0]) == "welder, with a load of 80%"


def test_a_resource_that_is_no_busier_than_its_machine_is_not_the_bottleneck():
    shop = Instance([Job("A", [Operation(1, 5, needs={1: 1})])], resources=[1])
    chart = lay_out(review(dispatched(shop)))
    assert [(row.label, row.is_resource) for row in chart.rows] == [("1", False), ("1", True)]
    assert chart.bottleneck(chart.groups[0]) == ""


def test_a_tool_that_never_closes_is_the_bottleneck_if_it_is_never_free_in_a_shift():
    jobs = [Job(name, [Operation(name, 8, needs={"die": 1})]) for name in "AB"]
    machines = [djsp.Machine(name, calendar="day") for name in "AB"]
    calendars = {"day": Calendar(closed=[(8, 100)])}
    plan = dispatched(Instance(jobs, machines=machines, calendars=calendars, resources=["die"]))
    chart = lay_out(review(plan))
    assert chart.bottleneck(chart.groups[0]) == "die, with a load of 100% while it can work"


def test_a_machine_pauses_while_its_operator_is_away():
    bench = rows_of(welding_shop())["bench"]
    assert bench.pauses(bench.bars[0]) == [(8, 24)]
    assert bench.load((0, 26)) == [(26, 4, 0, 16)]
    strips = {name: strip for _, name, strip, _ in text_chart(lay_out(review(welding_shop())))}
    assert "#" + "-" * 37 + "#" in strips["bench"] and "." * 36 in strips["welder#2"]


@pytest.mark.parametrize("names", [lambda row: (), lambda row: {u.split("#")[0] for u in row}])
def test_rows_that_name_no_units_are_assigned_some(names):
    plan = welding_shop()
    bare = [row._replace(resources=names(row.resources)) for row in plan.operations]
    rows = rows_of(Schedule(bare, instance=plan.instance))
    assert sorted(len(rows[unit].bars) for unit in ("welder#1", "welder#2", "die 7")) == [1, 2, 2]
    assert len(rows) == 7


def test_a_plan_without_its_instance_still_has_rows_for_its_units():
    assert [*rows_of(Schedule(welding_shop().operations))][4:] == ["die 7", "welder#1", "welder#2"]


def test_operators_that_the_shop_does_not_know_of_delay_nothing():
    assert causes(changed(workshop(), 1, resources=["Ann"]), "B") == causes(workshop(), "B")


def test_an_overload_is_marked_on_its_own_unit_alone():
    rows = rows_of(changed(welding_shop(), 1, start=4, end=8))
    marked = [label for label, row in rows.items() if any(bar.faults for bar in row.bars)]
    assert marked == ["cell", "bench", "welder#1"]
    assert [bar.lanes for bar in rows["welder#1"].bars] == [2, 2]


def test_an_unknown_unit_and_too_long_a_wait_are_drawn():
    plan = changed(changed(welding_shop(), 2, start=6, end=8), 1, resources=["welder#9"])
    assert rows_of(plan)["welder#9 (unknown)"].bars[0].faults
    ax = report.plot_gantt(plan, ax=Figure().add_subplot())
    (line,) = [one for one in ax.collections if one.get_gid() == "long waits"]
    assert line.get_segments()[0].tolist() == [[8, 3], [12, 4]]


def test_a_large_resource_has_one_row_with_its_use_and_its_overloads():
    row = rows_of(pallet_shop(250))["pallet (all 250)"]
    assert row.pool.profile == [(0, 100), (1, 200), (2, 300), (4, 200), (5, 100), (6, 0)]
    assert row.pool.overloads == [(2, 3), (3, 4)]
    assert row.load((0, 6)) == [(1500, 1200, 0, 0)]


def test_past_many_bars_every_resource_has_one_row(monkeypatch):
    monkeypatch.setattr(resource_rows, "_MOST_COPIES", 4)
    assert [*rows_of(welding_shop())][4:] == ["welder (all 2)", "die 7"]


def test_where_room_is_short_the_faulty_and_the_busiest_resources_stay():
    chart = lay_out(review(welding_shop())).abridged(1)
    assert [row.label for row in chart.groups[0].resources] == ["welder#1"]
    assert chart.resource_heading(chart.groups[0]) == (
        "Operators and tools, the 1 busiest of 3 · the bottleneck is welder, with a load of 80%"
    )
    overloaded = lay_out(review(changed(welding_shop(), 2, start=0, end=2))).abridged(1)
    assert [row.label for row in overloaded.groups[0].resources] == ["die 7"]


def test_lateness_is_put_down_to_an_operator_a_tool_or_a_longest_wait():
    assert causes(welding_shop(), "B") == {"operator or tool welder": 22, "its own length": 4}
    assert causes(welding_shop(), "C") == {
        "operator or tool die 7": 6,
        "its own length": 5,
        "held back for the longest wait before oven": 4,
    }


def test_an_operators_closed_time_is_told_from_the_machines():
    job = Job("A", [Operation("mill", 2, needs={"Ann": 1})], due=2)
    calendars = {"mill": Calendar(closed=[(0, 1)]), "Ann": Calendar(closed=[(2, 9)])}
    shop = Instance(
        [job],
        machines=[djsp.Machine("mill", calendar="mill")],
        calendars=calendars,
        resources=[Resource("Ann", calendar="Ann")],
    )
    expected = {"closed time of Ann": 7, "its own length": 2, "closed time": 1}
    assert causes(dispatched(shop), "A") == expected


@pytest.mark.parametrize(
    ("first", "blamed"), [("saw", "operator or tool Ann"), ("mill", "queue at mill")]
)
def test_of_a_machine_and_an_operator_the_one_with_less_free_time_is_blamed(first, blamed):
    routes = {"A": (first, 8), "B": ("mill", 1), "C": ("mill", 1)}
    jobs = [Job(n, [Operation(*step, needs={"Ann": 1})], due=1) for n, step in routes.items()]
    rows = [("A", 0, 0, first, 0, 8), ("B", 0, 0, "mill", 8, 9), ("C", 0, 0, "mill", 9, 10)]
    plan = Schedule(rows, instance=Instance(jobs, resources=["Ann"]))
    assert causes(plan, "C") == {blamed: 9, "its own length": 1}


def test_a_busy_unit_is_not_blamed_while_another_is_free():
    jobs = [Job(name, [Operation(name, 4, needs={"crew": 1})], due=4) for name in "AB"]
    rows = [("A", 0, 0, "A", 0, 4, ["crew#1"]), ("B", 0, 0, "B", 4, 8, ["crew#1"])]
    plan = Schedule(rows, instance=Instance(jobs, resources=[Resource("crew", 2)]))
    assert causes(plan, "B") == {"held back at B": 4, "its own length": 4}


def test_the_path_to_a_late_job_goes_through_units_and_back_over_longest_waits():
    assert review(welding_shop(), objective="tardiness").critical_path == [0, 1]
    jobs = [
        Job("A", [("oven", 9)]),
        Job("B", [Operation("press", 2, max_wait=0), ("oven", 1)]),
        Job("C", [("press", 3)], due=3),
    ]
    rows = [("A", 0, 0, "oven", 0, 9), ("B", 0, 0, "press", 7, 9), ("B", 1, 0, "oven", 9, 10)]
    plan = Schedule([*rows, ("C", 0, 0, "press", 9, 12)], instance=Instance(jobs))
    assert review(plan, objective="tardiness").critical_path == [0, 2, 1, 3]


@pytest.mark.parametrize("seed", range(4))
def test_the_causes_add_up_and_no_unit_does_two_things_at_once(seed):
    shop = generate(25, 4, 1, seed=seed, plant=True, operators=True, tools=True, max_waits=True)
    shop = replace(shop, jobs=[replace(job, due=job.release) for job in shop.jobs])
    reviewed = review(dispatched(shop, "tardiness"))
    spent = {late: reviewed.delays_of(late.job) for late in reviewed.late_jobs}
    for late, delays in spent.items():
        assert sum(map(delays.total, Cause)) == pytest.approx(late.lateness)
    assert any(Cause.RESOURCE in delays.times for delays in spent.values())
    for row in lay_out(reviewed).groups[0].resources:
        assert all(first.right <= then.left for first, then in pairwise(row.bars))


def test_the_terminal_names_the_bottleneck_and_who_does_what():
    result = dispatched(welding_shop().instance)
    lines = [" ".join(line.split()) for line in summary(result) + timetable(result)]
    assert "bottleneck welder, with a load of 80%" in lines
    assert any(line.endswith("welder#1, welder#2, die 7") for line in lines)
    assert any(line.startswith("North die 7 C 0 press") for line in lines)


def test_a_replan_shows_an_absent_operator_and_who_stands_in(tmp_path):
    jobs = [Job(name, [Operation(name, 4, needs={"crew": 1})], due=5) for name in "AB"]
    shop = Instance(jobs, resources=[Resource("crew", 2)])
    rows = [("A", 0, 0, "A", 0, 4, ["crew#1"]), ("B", 0, 0, "B", 4, 8, ["crew#2"])]
    result = djsp.replan(shop, Schedule(rows), 0, "exact", workers=1, down={(0, "crew#2"): 50})
    assert rows_of(result)["crew#2"].breakdowns == [(0, 50)]
    assert causes(result, "B") == {"operator or tool crew": 4, "its own length": 4}
    assert " ".join(changes(result)[-1].split()) == "B 0 0/B at 4 with crew#2 0/B at 4 with crew#1"
    moves = sheets_of(result, tmp_path)["Moves"]
    assert cells(moves, "old resources", "new resources") == [("crew#2", "crew#1")]


def test_the_workbook_has_lists_and_loads_and_reads_back(tmp_path):
    plan = welding_shop()
    sheets = sheets_of(plan, tmp_path)
    assert cells(sheets["Work lists"], "machine", "resources")[:2] == [
        ("cell", "welder#1; welder#2; die 7"),
        ("bench", "welder#1"),
    ]
    assert cells(sheets["Resource lists"], "operator or tool", "machine", "order", "with") == [
        ("welder#1", "cell", "A", "welder#2, die 7"),
        ("welder#1", "bench", "B", None),
        ("welder#2", "cell", "A", "welder#1, die 7"),
        ("die 7", "cell", "A", "welder#1, welder#2"),
        ("die 7", "press", "C", None),
    ]
    load = cells(
        sheets["Load"], "machine", "operator or tool", "work (hours)", "held in pauses (hours)"
    )
    assert (load[1], load[4]) == (("bench", None, 4, 16), (None, "welder#1", 10, 0))
    assert djsp.read_schedule(tmp_path / "plan.xlsx", plan.instance) == plan


def test_a_resource_that_is_taken_in_bulk_has_one_list(tmp_path):
    sheets = sheets_of(pallet_shop(), tmp_path)
    assert cells(sheets["Resource lists"], "operator or tool", "units") == [("pallet", 100)] * 4
    assert cells(sheets["Work lists"], "resources") == [("pallet",)] * 4


def test_a_resources_name_stays_text(tmp_path):
    names = [MARKUP, "=1+1", r"$\frac$"]
    jobs = [Job(n, [Operation(n, 5, needs=dict.fromkeys(names, 1))], due=1) for n in "AB"]
    result = dispatched(Instance(jobs, resources=names))
    assert "<img" not in schedule_page(review(result))
    report.save(result, tmp_path / "plan.svg")
    sheets_of(result, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert djsp.read_schedule(tmp_path / "plan.xlsx", result.instance) == result.schedule
