"""Other people's files give the results that are published with them."""

import pytest

import djsp
from support.data import DATA, needs_data
from support.files import refusal, routes, with_notes

pytestmark = needs_data


def read(name, *arguments, **options):
    return with_notes(djsp.read, f"{DATA}/formats/{name}", *arguments, **options)


def standard(name):
    return djsp.read(DATA / "instances" / f"{name}.txt")


@pytest.mark.parametrize(
    ("name", "same_as"),
    [
        ("orlib_jobshop1.txt#ft06", "ft06"),
        ("orlib_jobshop1.txt#LA40", "la40"),
        ("orlib_jobshop1.txt#3", "abz7"),
        ("taillard_tai15_15.txt#1", "ta01"),
        ("taillard_tai15_15.txt#10", "ta10"),
        ("l2d_tai15x15.npy#1", "ta01"),
        ("taillard_single_dwave.txt", "ta11"),
        ("two_matrix_ta01.txt", "ta01"),
        ("job_shop_lib_ft06.json", "ft06"),
        ("scheduleopt_ft06.json", "ft06"),
        ("fjs_single_choice_mt06_sdata.txt", "ft06"),
    ],
)
def test_benchmark_formats_equal_the_standard_text(name, same_as):
    assert read(name) == (standard(same_as), "")


def test_the_last_of_a_collection_is_whole():
    instance, _ = read("orlib_jobshop1.txt#82")
    assert (instance.name, instance.operation_count) == ("yn4", 400)


@pytest.mark.parametrize(
    ("name", "same_as"), [("two_sheet_JSP_dataset.xlsx", "ft10"), ("zh_long_ta03.xlsx", "ta03")]
)
def test_workbooks_keep_their_numbers_from_one(name, same_as):
    expected = [[(m + 1, d) for m, d in route] for route in routes(standard(same_as)).values()]
    assert list(routes(read(name)[0]).values()) == expected


def test_due_dates_on_a_third_sheet():
    instance, notes = read("two_sheet_due_dates.xlsx")
    assert [(job.name, job.due) for job in instance.jobs[::9]] == [("J1", 919), ("J10", 896)]
    assert '"priority"' in notes


@pytest.mark.parametrize(
    ("name", "factories", "optimum"),
    [
        ("dwave_table_3x3.txt", 1, 14),
        ("long_jobs_small.csv", 1, 14),
        ("long_jobs_small.csv", 2, 11),
    ],
)
def test_small_tables_have_their_optima(name, factories, optimum):
    result = djsp.solve(read(name, factories)[0], "milp", workers=1)
    assert (result.makespan, result.status) == (optimum, "optimal")


def test_a_column_named_by_option():
    instance, notes = read("long_job_task_mapping.csv", columns={"machine": "task_name"})
    assert routes(instance)[12] == [("task_a", 5.5), ("task_b", 8.2), ("task_c", 3.4)]
    assert '"move_time_hours" is not used' in notes


def test_a_distributed_flow_shop():
    instance, notes = read("distributed_flowshop_1.txt")
    assert (len(instance.jobs), len(instance.factories)) == (20, 2)
    assert routes(instance)[0] == list(enumerate([54, 79, 16, 66, 58]))
    assert "flow shop" in notes


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("orlib_jobshop1.txt", ["82 instances", "abz5", "yn4"]),
        ("l2d_tai15x15.npy#0", ["10 instances", "#1"]),
        ("zh_routes_gbk.csv", ["GBK", "line 3", '"time"', "480-660min"]),
        ("long_job_task_mapping.csv", ["--column machine=", "task_name"]),
    ],
)
def test_refusals_name_the_cause(name, words):
    message = refusal(read, name)
    assert [word for word in words if word not in message] == []


def test_ragged_routes_with_revisits():
    instance = standard("bel00")
    assert (len(instance.jobs), len(instance.machines)) == (792, 48)
    assert routes(instance)[4] == [(8, 491), (8, 345), (46, 703)]


@pytest.mark.parametrize(("name", "makespan"), [("Ta01", 1231), ("Ta02", 1244)])
def test_orders_without_times(name, makespan):
    schedule = djsp.read_schedule(DATA / "schedules" / f"{name}.sol", djsp.read(name))
    assert schedule.makespan == makespan
