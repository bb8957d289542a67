"""Our quick way to fill a sheet gives what XlsxWriter's own methods give."""

import io
from datetime import date, datetime

import openpyxl
from xlsxwriter import Workbook

from djsp.formats.tables.column_sheet import ColumnSheet
from djsp.formats.tables.output import workbook_bytes, written_as

COLUMNS = [
    ["name", "a < b & c", None, "轴", "a < b & c", "007"],
    ["value", 1, 1.0, True, -2.5e-9, 10**15 - 1],
    ["when", date(2027, 1, 4), datetime(2027, 1, 4), datetime(2027, 1, 4, 6, 7, 8), None, 0],
]


def filled(kind, fill):
    output = io.BytesIO()
    with Workbook(output) as workbook:
        sheet = workbook.add_worksheet("a", kind)
        dated, plain = (workbook.add_format({"num_format": f}) for f in ("yyyy-mm-dd", "0.0"))
        sheet.set_row(2, 45)
        sheet.write_string(8, 0, "a note below")
        fill(sheet, lambda value: (value, dated if isinstance(value, date) else plain))
    read = openpyxl.load_workbook(output)["a"]
    cells = [(c.coordinate, c.value, c.data_type, c.number_format) for row in read for c in row]
    return cells, read.dimensions, read.row_dimensions[3].height


def test_columns_give_the_same_sheet_as_cells():
    def by_column(sheet, store):
        for column in COLUMNS:
            sheet.append_column(column, store)

    def by_cell(sheet, store):
        for place, column in enumerate(COLUMNS):
            for row, value in enumerate(column):
                if value is not None:
                    sheet.write(row, place, *store(value))

    assert filled(ColumnSheet, by_column) == filled(None, by_cell)


def test_a_workbook_says_what_it_holds_until_another_program_saves_it():
    data, saved = workbook_bytes({"a": [["x"], [1]]}, holds="schedule"), io.BytesIO()
    openpyxl.load_workbook(io.BytesIO(data)).save(saved)
    assert [written_as(one) for one in (data, saved.getvalue(), data[:99])] == [
        "schedule",
        None,
        None,
    ]
