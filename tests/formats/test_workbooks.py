import io
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
import xlwt

import djsp
from support.files import refusal, repacked, routes, workbook

ROWS = [
    ["Job", "Machine", "Duration"],
    ["A", "saw", 1.5],
    [None, "mill", "2\xa0"],
    ["B", "mill", 4],
]
ROUTES = {"A": [("saw", 1.5), ("mill", 2)], "B": [("mill", 4)]}
STEPS = [["job", "O1", "O2"], ["A", "saw", "mill"], ["B", "mill"]]


def test_a_title_a_margin_and_other_sheets(noted):
    rows = [["Week 12"], [], *([None, *row] for row in ROWS)]
    instance, notes = noted(workbook(Notes=[["Ask first"]], Empty=[], Routes=rows), "shop.dat")
    assert routes(instance) == ROUTES
    assert 'sheet "Notes" is not used' in notes


def test_xls_and_ods(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Routes")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(tmp_path / "shop.xls")
    sheet.write(0, 3, "due")
    sheet.row(2).set_cell_error(3, "#DIV/0!")
    book.save(tmp_path / "failed.xls")
    assert "cell D3" in refusal(djsp.read, tmp_path / "failed.xls")
    pd.DataFrame(ROWS).to_excel(tmp_path / "shop.ods", header=False, index=False)
    assert [routes(djsp.read(tmp_path / f"shop.{kind}")) for kind in ("xls", "ods")] == [ROUTES] * 2


def test_a_failed_formula_in_ods(refused):
    output = io.BytesIO()
    frame = pd.DataFrame({"job": ["A"], "machine": "saw", "duration": 1, "due": "#N/A"})
    frame.to_excel(output, engine="odf", index=False)
    failed = repacked(output.getvalue(), lambda xml: xml.replace(b'value="#N/A"', b'value=""'))
    assert 'cell D2: due date "#N/A"' in refused(failed)


def test_time_cells_date_cells_and_labels(read):
    rows = [
        ["job", "machine", "duration", "due"],
        [7, 1, time(1, 30), datetime(2027, 1, 4, 8)],
        ["007", 1, timedelta(hours=26), date(2027, 1, 5)],
    ]
    instance = read(workbook(Routes=rows), origin="2027-01-04T06:00")
    assert routes(instance) == {"7": [(1, 90)], "007": [(1, 1560)]}
    assert [job.due for job in instance.jobs] == [120, 2520]


@pytest.mark.parametrize(
    ("cell", "words"),
    [("4-6h", '"4-6h"'), (True, '"TRUE"'), ("#DIV/0!", '"#DIV/0!"'), ("=1+1", "formula")],
)
def test_a_bad_cell_is_never_taken_for_an_empty_one(refused, cell, words):
    rows = [["job", "machine", "duration", "due"], ["A", "saw", 1, 1], ["B", "saw", 1, cell]]
    message = refused(workbook(Routes=rows))
    assert 'sheet "Routes", cell D3' in message
    assert words in message


def test_a_merged_cell_holds_in_all_its_rows_unless_it_is_a_duration(read, refused):
    def merged(*ranges):
        rows = [
            ["job", "machine", "time", "due"],
            ["A", "saw", 1, 9],
            ["B", None, 2],
            ["C", "m", 3],
        ]
        book, output = openpyxl.load_workbook(io.BytesIO(workbook(Routes=rows))), io.BytesIO()
        for cells in ranges:
            book.active.merge_cells(cells)
        book.save(output)
        return output.getvalue()

    instance = read(merged("B2:B3", "D2:D3"))
    assert routes(instance) == {"A": [("saw", 1)], "B": [("saw", 2)], "C": [("m", 3)]}
    assert [job.due for job in instance.jobs] == [9, 9, None]
    assert "job B has no duration" in refused(merged("B2:B3", "C2:C3"))


def test_several_sheets_of_routes_need_a_choice(read, refused, tmp_path):
    content = workbook(Week_1=ROWS[:2], Week_2=ROWS)
    assert "--sheet" in refused(content)
    assert routes(read(content, sheet="week 2")) == ROUTES
    assert routes(djsp.read(f"{tmp_path}/shop.csv#Week 2")) == ROUTES
    assert '"Week 1", "Week 2"' in refused(content, sheet="Week 3")


def test_a_sheet_of_orders_beside_the_routes(read, refused):
    orders = [["Job", "Due date", "Plant"], ["B", 9, "North"], ["A", 7, "South"]]
    instance = read(workbook(Orders=orders, Routes=ROWS))
    assert [(job.due, job.factories) for job in instance.jobs] == [(7, ("South",)), (9, ("North",))]
    assert '"C" has no route' in refused(workbook(Orders=[*orders, ["C", 1]], Routes=ROWS))


@pytest.mark.parametrize(
    "times",
    [
        [["job", "O1", "O2"], ["A", 1.5, 2], ["B", 4]],
        [["Minutes"], [], ["job", "O2", "O1"], ["B", None, 4], ["A", 2, 1.5]],
        [["O2", "O1", "job"], [2, 1.5, "A"], [None, 4, "B"]],
        [["job", "O1", "O2"], ["A", 1.5, 2], ["B", 4], ["Total", 5.5, 2]],
        [["job", "mill", "saw"], ["A", 2, 1.5], ["B", 4]],
    ],
)
def test_two_sheets(read, times):
    assert routes(read(workbook(Times=times, Machines=STEPS))) == ROUTES


def test_two_sheets_without_labels(read, noted):
    machines, times = [[0, 1, 2], [2, 1, 0]], [[5, 6, 7], [8, 9, 3]]
    expected = {0: [(0, 5), (1, 6), (2, 7)], 1: [(2, 8), (1, 9), (0, 3)]}
    assert routes(read(workbook(Machines=machines, Times=times))) == expected
    assert noted(workbook(Machines=machines, Times=times))[1] == ""
    as_pandas_saves = {
        name: [[None, 0, 1, 2], *([job, *row] for job, row in enumerate(rows))]
        for name, rows in {"Machines": machines, "Times": times}.items()
    }
    assert routes(read(workbook(**as_pandas_saves))) == expected


def test_two_sheets_that_disagree(refused):
    times = [["job", "O1", "O2"], ["A", 1, None], ["B", 4]]
    assert 'sheet "Times", cell C2' in refused(workbook(Machines=STEPS, Times=times))
    assert "it has 1 jobs" in refused(workbook(Machines=STEPS, Times=times[:2]))


def test_a_truncated_workbook(refused):
    assert "cut short" in refused(workbook(Routes=ROWS)[:-200])
