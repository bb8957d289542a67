"""What a workbook says beside its values: formats, merged and hidden cells, and formulas."""

import io

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import djsp
from support.files import repacked, routes, saved, workbook

HEADER = ["job", "machine", "duration"]
PLANTS = ["job", "machine", "duration North", "duration South"]


def xlsx(rows, merged=None, hidden=None):
    """A cell that is a pair shows a word after its number. `hidden` is a row and a column."""
    book, output = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    for row, column, value, word in cells(rows):
        cell = sheet.cell(row + 1, column + 1, value)
        cell.number_format = f'0.0 "{word}"' if word else "General"
    if merged:
        top, bottom, left, right = (number + 1 for number in merged)
        sheet.merge_cells(start_row=top, end_row=bottom, start_column=left, end_column=right)
    if hidden:
        sheet.row_dimensions[hidden[0] + 1].hidden = True
        sheet.column_dimensions["ABCD"[hidden[1]]].hidden = True
    book.save(output)
    return output.getvalue()


def xls(rows, merged=None, hidden=None):
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    if merged:
        sheet.merge(*merged)
    for row, column, value, word in cells(rows):
        code = f'0.0 "{word}"' if word else "General"
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    if hidden:
        sheet.row(hidden[0]).hidden = sheet.col(hidden[1]).hidden = True
    book.save(output)
    return output.getvalue()


def ods(rows, merged=None, hidden=None):
    book, output = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    sheet, (unseen_row, unseen_column) = table.Table(name="Sheet"), hidden or (None, None)
    for column in range(4):
        look = "collapse" if column == unseen_column else "visible"
        sheet.addElement(table.TableColumn(visibility=look))
    lines = [
        table.TableRow(visibility="filter" if row == unseen_row else "visible")
        for row in range(len(rows))
    ]
    for row, column, value, word in cells(rows):
        fields = (
            {"valuetype": "string"}
            if isinstance(value, str)
            else {"valuetype": "float", "value": value}
        )
        if merged and (row, column) == merged[::2]:
            fields |= {"numberrowsspanned": merged[1] - row + 1}
            fields |= {"numbercolumnsspanned": merged[3] - column + 1}
        cell = table.TableCell(**fields)
        cell.addElement(text.P(text=f"{value} {word}".strip()))
        lines[row].addElement(cell)
    for line in lines:
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.write(output)
    return output.getvalue()


def cells(rows):
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            yield row, column, *(value if isinstance(value, tuple) else (value, ""))


each_kind = pytest.mark.parametrize("book", [xlsx, xls, ods])


@each_kind
def test_units_in_cell_formats(read, refused, book):
    rows = [HEADER, ["A", (7, "M"), (1.5, "Std.")], ["A", 8, (45, "分钟")]]
    assert routes(read(book(rows))) == {"A": [(7, 90), (8, 45)]}
    assert 'the unit "shifts"' in refused(book([HEADER, ["A", "saw", (2, "shifts")]]))
    alike = read(book([[*PLANTS, "due"], ["A", "saw", (1, "h"), (2, "h"), 8]]))
    assert (alike.clock.unit, alike.jobs[0].due) == ("hours", 8)


@each_kind
def test_units_in_a_schedule(read, tmp_path, book):
    plan = book([["job", "machine", "start", "end"], ["A", "saw", (1, "h"), (1.5, "h")]])
    shop = read("job,machine,duration (min)\nA,saw,30\n")
    assert djsp.read_schedule(saved(tmp_path, plan), shop).makespan == 90


@each_kind
def test_a_duration_merged_across_factories(read, refused, book):
    rows = [PLANTS, ["A", "saw", 5], ["B", "saw", 6, 7]]
    first = read(book(rows, merged=(1, 1, 2, 3))).jobs[0].operations[0]
    assert first.duration == {"North": 5, "South": 5}
    rows = [PLANTS, ["A", "saw", 5, 6], ["B", "saw", 7]]
    assert "merged over several rows" in refused(book(rows, merged=(1, 2, 3, 3)))


@each_kind
def test_hidden_rows_and_columns_are_read_and_named(noted, book):
    instance, notes = noted(book([HEADER, ["A", "saw", 1], ["B", "saw", 2]], hidden=(2, 2)))
    assert len(instance.jobs) == 2
    assert "1 hidden row" in notes
    assert notes.endswith("hidden columns, read like the others: C.")


def test_a_hidden_sheet_that_is_read_is_named(noted):
    content = workbook(Notes=[["x"]], Routes=[HEADER, ["A", "saw", 1]])
    hidden = repacked(
        content, lambda xml: xml.replace(b'"2" state="visible"', b'"2" state="hidden"')
    )
    assert '"Routes" is hidden' in noted(hidden)[1]


@pytest.mark.parametrize("column", range(5))
def test_a_formula_whose_result_is_a_stand_in(read, refused, column):
    row = [1, 1, 1, 1, 1]
    row[column] = "=1-1"
    content = workbook(Routes=[[*HEADER, "operation", "due"], row])
    zero = repacked(
        content,
        lambda xml: (
            xml.replace(b"<v />", b"<v>0</v>")
            .replace(b"<v/>", b"<v>0</v>")
            .replace(b"<v></v>", b"<v>0</v>")
        ),
    )
    assert "Open the workbook and save it" in refused(zero)
    assert read(repacked(zero, lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))).jobs


def test_formulas_in_xls_that_were_never_calculated(refused):
    rows = [[*HEADER, "due"], ["A", "saw", 1, xlwt.Formula("2*3")]]
    assert "Open the workbook and save it" in refused(xls(rows))


def test_an_error_that_calamine_does_not_know(refused):
    content = workbook(Routes=[HEADER, ["A", "#N/A", 1]])
    assert "cell B2" in refused(repacked(content, lambda xml: xml.replace(b"#N/A", b"#SPILL!")))


def test_a_time_cell_of_more_than_a_day_in_ods(read):
    def cell(shown, **value):
        made = table.TableCell(**(value or {"valuetype": "string"}))
        made.addElement(text.P(text=shown))
        return made

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Routes")
    long = cell("26:30", valuetype="time", timevalue="PT26H30M00S")
    for cells in (map(cell, ["job", "machine", "duration"]), [cell("A"), cell("saw"), long]):
        sheet.addElement(row := table.TableRow())
        for one in cells:
            row.addElement(one)
    book.spreadsheet.addElement(sheet)
    book.save(saved := io.BytesIO())
    assert read(saved.getvalue(), time_unit="minutes").jobs[0].operations[0].duration == 1590
