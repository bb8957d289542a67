"""Open hours, changeovers and the causes of lateness, before they are drawn."""

from dataclasses import replace

import pytest

import djsp
from djsp import Calendar, Instance, Job, Machine, Operation, Schedule, ScheduledOperation
from djsp.cli.summary import summary, timetable
from djsp.report.chart import lay_out
from djsp.report.page import schedule_page
from djsp.report.review import review
from djsp.report.summary import facts, path_name
from djsp.report.text_chart import text_chart
from support.pictures import changed, dispatched, workshop
from support.real_shops import real_shop_case


def test_identical_machines_stand_together_and_in_the_order_of_their_numbers():
    shop = Instance([Job("A", [("saw", 1)])], machines=[Machine("mill", 11), "saw"])
    rows = lay_out(review(dispatched(shop))).rows
    assert [row.label for row in rows] == [*(f"mill#{n}" for n in range(1, 12)), "saw"]


def test_rows_that_name_no_copy_are_assigned_to_the_identical_machines():
    plan = workshop()
    bare = [row._replace(machine=row.machine.partition("#")[0]) for row in plan.operations]
    rows = lay_out(review(Schedule(bare), plan.instance)).rows
    assert [row.label for row in rows] == ["mill#1", "mill#2", "bench"]
    assert sum(len(row.bars) for row in rows) == 5


def test_utilisation_counts_working_time():
    chart = lay_out(review(workshop()))
    assert [chart.utilisation(row) for row in chart.rows] == [9 / 42, 10 / 42, 3 / 170]
    assert [chart.changeover_share(row) for row in chart.rows] == [1 / 42, 0, 0]


def test_a_bar_knows_its_pauses_and_its_changeover():
    first, second = lay_out(review(workshop())).rows[0].bars
    assert (first.paused, first.changeover) == (0, None)
    assert (second.paused, second.changeover) == (16, (6, 7, 1, "steel", "alu"))


def test_too_short_a_changeover_is_drawn_in_the_room_that_there_is():
    reviewed = review(changed(workshop(), 1, start=6.5, end=25.5))
    assert lay_out(reviewed).rows[0].bars[1].changeover[:2] == (6, 6.5)
    assert "short-changeover" in schedule_page(reviewed)


@pytest.mark.parametrize(
    ("objective", "name", "value"),
    [("tardiness", "Weighted tardiness", "33 hours"), ("late-jobs", "Weighted late jobs", "2")],
)
def test_a_sum_heads_the_figures_and_its_path_leads_to_the_costliest_job(objective, name, value):
    reviewed = review(workshop(), objective=objective)
    assert facts(reviewed)[0][:2] == (name, value)
    assert (path_name(reviewed), reviewed.critical_path) == ("critical path of job B", [0, 1])


def late_for(start, end, ahead=0, closed=(), changeover=0, step_release=0, **terms):
    """Why job J is late, which takes 10 on the saw. Job K has the saw first, for `ahead`."""
    jobs = [Job("J", [Operation("saw", 10, release=step_release)], **{"due": 10} | terms)]
    jobs.append(Job("K", [Operation("saw", ahead)]))
    saw = Machine("saw", calendar="own", changeovers={("K", "J"): changeover})
    shop = Instance(jobs, machines=[saw], calendars={"own": Calendar(closed=closed)})
    rows = [("J", 0, 0, "saw", start, end), ("K", 0, 0, "saw", 0, ahead)]
    return review(Schedule([ScheduledOperation(*row) for row in rows]), shop).delays_of("J").main


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ({"start": 3, "end": 13, "ahead": 3}, "queue at saw"),
        ({"start": 3, "end": 13, "ahead": 3, "due": 4}, "its own length"),
        ({"start": 6, "end": 16, "ahead": 1, "changeover": 5}, "changeover at saw"),
        ({"start": 1, "end": 61, "ahead": 1, "closed": [(5, 55)]}, "closed time"),
        # Without the queue it would have been done before closing time.
        ({"start": 1, "end": 61, "ahead": 1, "closed": [(10, 60)]}, "queue at saw"),
        ({"start": 3, "end": 13, "ahead": 3, "after": ["K"]}, "part K"),
        ({"start": 4, "end": 14, "step_release": 4}, "a step's release"),
        ({"start": 4, "end": 14}, "held back at saw"),
        ({"start": 50, "end": 60, "release": 50}, "due before its release"),
    ],
)
def test_what_a_late_job_mostly_waited_for(case, cause):
    assert late_for(**case) == cause


@pytest.mark.parametrize("seed", range(60))
def test_the_causes_add_up_and_a_plan_without_needless_waiting_holds_nothing_back(seed):
    shop, objective = real_shop_case(seed, jobs=6, route=3, unit=[1, 0.1, 0.25][seed % 3])
    reviewed = review(dispatched(shop, objective))
    for late in reviewed.late_jobs:
        spent, job = reviewed.delays_of(late.job), reviewed.index.jobs[late.job]
        assert sum(map(spent.total, spent.causes)) == pytest.approx(late.completion - job.release)
        assert "held back" not in spent.causes
    index = reviewed.index
    for row in index.rows.values():
        durations = shop.choices_in(index.operation(*row[:2]), row.factory)
        assert index.working_time(row) == pytest.approx(durations[shop.machine(row.machine).name])
    assert "Gantt chart" in schedule_page(reviewed)


def test_the_terminal_has_a_strip_of_time_for_each_machine():
    saw = Machine("saw", calendar="own", changeovers={(None, "A"): 5})
    jobs = [Job("A", [("saw", 20)], due=10), Job("B", [("saw", 5)], release=55, due=60)]
    shop = Instance(
        jobs, ["N"], "", [saw], calendars={"own": Calendar(closed=[(15, 25), (40, 50)])}
    )
    work = "~" * 5 + "#" * 10 + "-" * 10 + "#" * 10 + " " * 5 + "." * 10 + " " * 5 + "#" * 5
    assert text_chart(lay_out(review(dispatched(shop)))) == [
        ("N", "saw", f"|{work}|", " 62%"),
        ("N", "due dates", f"|{'!':>11}{'^':>49}|", ""),
    ]


def test_a_year_of_single_shifts_is_not_all_pauses():
    shop = replace(workshop().instance, jobs=[Job("A", [("mill", 2400)])])
    busy, idle = (line[2] for line in text_chart(lay_out(review(dispatched(shop))))[:2])
    assert (busy, idle) == (f"|{'#' * 60}|", f"|{' ' * 60}|")


def test_the_printed_summary_of_a_real_shop():
    plan = workshop()
    result = dispatched(plan.instance, "tardiness", value=33, lower_bound=30)
    result = replace(result, schedule=plan)
    lines = [" ".join(line.split()) for line in summary(result) + timetable(result)]
    assert "weighted tardiness 33 hours" in lines
    assert "status feasible, gap at most 3 hours (10.00%)" in lines
    assert "D 14 (2027-01-04 20:00) 29 (2027-01-05 11:00) 15 hours part B" in lines
    assert "North mill#1 B 0 7 (2027-01-04 13:00) 26 (2027-01-05 08:00) 1 hour 16 hours" in lines


def test_gantt_measures_a_file_by_the_objective_that_it_names(cli):
    plan = workshop()
    djsp.write(plan.instance, "shop.json")
    djsp.write(replace(dispatched(plan.instance, "tardiness"), schedule=plan), "plan.json")
    outcome = cli("gantt", "shop.json", "plan.json", "-o", "plan.html")
    assert outcome.out.startswith("workshop: weighted tardiness 33 hours,")
