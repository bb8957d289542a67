"""Small files that claim to be huge, and large ones, are refused before they are parsed."""

import io
import re
import subprocess
import sys

import pandas as pd
import pytest

import djsp
from djsp.model.limits import MAX_FILE_BYTES, MAX_OPERATIONS
from support.files import refusal, repacked, workbook

ROWS = [["job", "machine", "duration"], ["A", "saw", 1]]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: "2000000000 2\n0 1 1 1\n", "2,000,000,000 jobs is past the limit"),
        (lambda: "1 2000000000\n0 1\n", "machines is past the limit"),
        (lambda: "# factories: 2000000000\n1 1\n0 1\n", "number of factories"),
        (lambda: '{"factories": 2000000000, "jobs": []}', "number of factories"),
        (lambda: "[" * 200_000 + "]" * 200_000, "nested too deeply"),
        (lambda: '{"jobs": ' * 200_000, "nested too deeply"),
        (lambda: '{"jobs": [' + "9" * 100_000 + "]}", "thousands of digits"),
        (lambda: "job,machine,duration\n" + "1,1,1\n" * (MAX_OPERATIONS + 2000), "past the limit"),
        (lambda: "1 1\n" + "0 1 " * 3 * MAX_OPERATIONS, "past the limit"),
        (lambda: '{"jobs": [' + "[]," * 4 * MAX_OPERATIONS, "past the limit"),
    ],
)
def test_past_a_limit(refused, make, words):
    assert words in refused(make())


def test_a_file_past_the_limit(tmp_path):
    with open(tmp_path / "sparse", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert "200 MB" in refusal(djsp.read, tmp_path / "sparse")


def test_a_workbook_that_unpacks_to_gigabytes(refused):
    data = bytearray(workbook(Routes=ROWS))
    entry = data.index(b"PK\x01\x02")
    data[entry + 24 : entry + 28] = (3 * 2**30).to_bytes(4, "little")  # The unpacked size.
    assert "unpacks to 3,072 MB" in refused(bytes(data))


def test_a_workbook_with_a_cell_in_its_far_corner(refused):
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    data = repacked(workbook(Routes=ROWS), lambda xml: xml.replace(b"</sheetData>", far))
    assert "stray cells" in refused(data)


def test_an_ods_row_repeated_a_billion_times(refused):
    output = io.BytesIO()
    pd.DataFrame(ROWS).to_excel(output, engine="odf")
    many = rb'<table:table-\1 table:number-\2s-repeated="1000000000"'
    data = repacked(
        output.getvalue(),
        lambda xml: re.sub(rb"<table:table-((row))\b", many, xml).replace(
            b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="500" '
        ),
    )
    assert "limit" in refused(data)


def test_json_and_csv_need_no_heavy_library(tmp_path):
    code = """if True:
        import sys, djsp
        shop = djsp.Instance.from_routes([[(0, 1)]])
        for suffix in ("json", "csv"):
            djsp.write(shop, "shop." + suffix)
            djsp.write(djsp.read_schedule([[3]], shop), "plan." + suffix)
            djsp.read_schedule("plan." + suffix, djsp.read("shop." + suffix))
        print(*{"pandas", "openpyxl", "python_calamine", "chardet"} & set(sys.modules))
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout.strip()) == (0, b"")
