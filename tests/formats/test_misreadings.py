"""Small files that invite a wrong reading give the right one, or a refusal with the way out."""

import pytest

import djsp
from support.data import DATA, needs_data
from support.files import refusal, with_notes

pytestmark = needs_data
FAULTS = DATA / "faults"


@pytest.mark.parametrize(
    ("name", "durations", "note"),
    [
        ("merged_across_factories.xlsx", [{"North": 5, "South": 5}, {"North": 6, "South": 7}], ""),
        ("total_row.csv", [10, 20, 5], '"Total time") is not used'),
        ("unit_in_cell_format.xlsx", [90, 45], ""),
        ("unit_column.csv", [15, 120], ""),
        ("minutes_and_seconds.csv", [120], ""),
        ("expected_and_real.csv", [60, 90, 30], '"Real Duration" are not used'),
        ("three_sheets.xlsx", [10, 20, 3, 4], '"Setup Time" is not used'),
    ],
)
def test_durations(name, durations, note):
    shop, notes = with_notes(djsp.read, FAULTS / name)
    assert [step.duration for job in shop.jobs for step in job.operations] == durations
    assert note in notes if note else not notes


@pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
@pytest.mark.parametrize(
    ("name", "options", "due"),
    [
        ("day_month_due.csv", {"origin": "2027-01-04"}, [11 * 24, 33 * 24]),
        ("table_beside.csv", {}, [50, 70, 100]),
    ],
)
def test_due_dates(name, options, due):
    assert [job.due for job in djsp.read(FAULTS / name, **options).jobs] == due


@pytest.mark.parametrize(
    ("name", "words"),
    [("filtered_rows.xlsx", "1 hidden row")],
)
def test_warnings(name, words):
    assert words in with_notes(djsp.read, FAULTS / name)[1]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("uncalculated_formulas.xlsx", "Open the workbook and save it first"),
        ("error_as_machine.xlsx", '"#SPILL!" is a spreadsheet\'s error'),
        ("run_and_prep.csv", "--column duration=HEADER"),
        ("two_parts.csv", '--column "job=Order+Part"'),
        ("shop.dzn", "MiniZinc data is not read"),
        ("job_across_plants.csv", 'two factories, "North", "South", and a job stays in one'),
    ],
)
def test_refusals(name, words):
    assert words in refusal(djsp.read, FAULTS / name)


@pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
@pytest.mark.parametrize(
    ("shop", "plan", "makespan"),
    [
        ("minutes_shop.csv", "hours_plan_wrong.csv", None),
        ("minutes_shop.csv", "hours_plan_right.csv", 90),
        ("orders_shop.txt", "orders_plan.json", 6),
    ],
)
def test_plans(shop, plan, makespan):
    report = djsp.validate(djsp.read(FAULTS / shop), FAULTS / plan)
    assert (report.makespan if report.valid else None) == makespan
