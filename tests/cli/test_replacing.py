"""No output loses a file by default: an input, one of another kind, or a user's own table."""

import os
from pathlib import Path

import openpyxl
import pytest

import djsp
from support.files import refusal, workbook

QUICK = "-t 0 -m milp"
ORDERS = "order,machine,duration,customer\nA,saw,3,Acme\nA,mill,2,Acme\nB,mill,4,Bolt\n"
PLAN = "job,machine,start,end\nA,saw,0,3\nA,mill,4,6\nB,mill,0,4\n"
MAKE = "generate --jobs 2 --machines 2"


@pytest.fixture(autouse=True)
def files(cli):
    Path("orders.csv").write_text(ORDERS)
    Path("theirs.csv").write_text(PLAN)
    Path("actual.csv").write_text("job,operation,start,end\nA,0,0,3\n")
    Path("book.xlsx").write_bytes(workbook(Routes=[row.split(",") for row in ORDERS.split()]))
    assert (
        cli(
            *["convert", "orders.csv", "-o", "shop.json", "-o", "shop.csv", "-o", "shop.xlsx"]
        ).status
        == 0
    )
    shop = djsp.read("shop.json")
    for suffix in ("json", "csv", "xlsx"):
        djsp.write(djsp.read_schedule("theirs.csv", shop), f"plan.{suffix}")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_needs_force(cli, line, reason):
    before = contents()
    status, out, err = cli(*line.split())
    assert (status, out, contents()) == (2, "", before)
    assert reason in err and "--force" in err and err.count("\n") == 1
    assert cli(*line.split(), "--force").status == 0
    assert contents() != before


@pytest.mark.parametrize(
    "line",
    [
        f"solve shop.json {QUICK} -o shop.json",
        f"solve book.xlsx#Routes {QUICK} -o ./book.xlsx",
        f"replan shop.json plan.csv --now 3 --actual actual.csv {QUICK} -o actual.csv",
        "convert orders.csv -o orders.csv",
        "validate shop.json plan.csv --junit plan.csv",
        "validate shop.json plan.* --junit plan.json",
        "validate shop.json plan.csv --actual actual.csv --junit actual.csv",
        "gap shop.json --schedule plan.csv --junit shop.json",
    ],
)
def test_an_output_does_not_replace_an_input(cli, line):
    assert_needs_force(cli, line, "is also an input")


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize(
    ("line", "file", "name"),
    [
        (f"solve shop.json {QUICK} -o", "shop.json", "other.csv"),
        ("gantt shop.json plan.csv --actual actual.csv -o", "actual.csv", "chart.html"),
        ("validate shop.json plan.csv --junit", "plan.csv", "report.xml"),
    ],
)
def test_nor_through_a_link(cli, link, line, file, name):
    link(file, name)
    assert_needs_force(cli, f"{line} {name}", "is also an input")


def test_a_folder_s_tables_are_inputs_but_a_plan_beside_them_is_not(cli):
    cli("example", "--plant", "-o", "plant")
    for _ in range(2):
        assert cli("solve", "plant", "-t", 0, "-o", "plant/plan.csv").status == 0
    for line in ("bench plant -o plant/", "convert plant -o plant/Orders.csv"):
        assert "is also an input" in cli(*line.split()).err
    assert_needs_force(cli, "solve plant -t 0 -o plant/../plant/Shifts.csv", "is also an input")


def test_a_study_does_not_replace_an_input_that_has_one_of_its_names(cli):
    os.rename("shop.csv", "results.csv")
    os.rename("shop.json", "study.json")
    before = contents()
    for name in ("results.csv", "study.json"):
        assert cli("bench", name, "-o", ".").status == 2
    assert contents().items() >= before.items()


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx", "theirs.csv", "with-hours.csv"])
@pytest.mark.parametrize("line", ["replan shop.json {} --now 1", "solve shop.json --start-from {}"])
def test_a_plan_is_updated_in_place(cli, line, plan):
    hours = "job,machine,start,duration\nA,saw,0,3\nA,mill,4,2\nB,mill,0,4\n"
    Path("with-hours.csv").write_text(hours)
    assert cli(*f"{line.format(plan)} {QUICK} -o {plan}".split()).status == 0


@pytest.mark.parametrize(
    ("line", "name", "reason"),
    [
        *(
            (f"solve ta01 {QUICK}", f"shop.{s}", "holds an instance")
            for s in ("json", "csv", "xlsx")
        ),
        *(("convert ta01", f"plan.{s}", "holds a schedule") for s in ("json", "csv", "xlsx")),
        (MAKE, "theirs.csv", "holds a schedule"),
        (MAKE, "shop.xlsx", "is a workbook"),
        *(
            (line, name, "djsp did not write")
            for line in (f"solve shop.json {QUICK}", "convert shop.json", MAKE)
            for name in ("book.xlsx", "orders.csv")
        ),
        ("example", "orders.csv", "may hold your orders"),
    ],
)
def test_an_output_does_not_replace_a_file_of_another_kind(cli, line, name, reason):
    assert_needs_force(cli, f"{line} -o {name}", reason)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("typo.csv", ORDERS.replace("3", "3-4h").encode()),
        ("needs-options.csv", "Nr;Wo;Wie lang\nA;Säge;3\n".encode("utf-16")),
        ("typo.json", b'{"jobs": [{"operations": [[0, 3]]},]}'),
        ("other.json", b'{"duration_matrix": [[3]], "machines_matrix": [[0]]}'),
        ("both.xlsx", workbook(Plan=[r.split(",") for r in PLAN.split()], Orders=[["order"], [7]])),
        ("notes.xlsx", workbook(Notes=[["call Bolt"]])),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_orders_are_kept_even_if_they_cannot_be_read(cli, name, data):
    Path(name).write_bytes(data)
    assert_needs_force(cli, f"solve shop.json {QUICK} -o {name}", f"{name} holds")


def test_like_replaces_like_without_a_word(cli):
    Path("empty.xlsx").touch()
    Path("scrap.json").write_text("old")
    openpyxl.load_workbook("plan.xlsx").save("edited.xlsx")
    plans = "plan.json plan.csv plan.xlsx theirs.csv edited.xlsx empty.xlsx scrap.json plan.csv"
    for line, names in [
        (f"solve shop.json {QUICK}", plans),
        ("convert ta01", "shop.json shop.csv shop.xlsx"),
        (f"{MAKE} --choices --unequal -f 2", "shop.json shop.csv"),
        (MAKE, "shop.json shop.csv"),
    ]:
        status, _, err = cli(*line.split(), *(f"-o{name}" for name in names.split()))
        assert (status, err) == (0, "")


def test_a_converted_workbook_is_the_user_s_once_it_was_edited(cli):
    openpyxl.load_workbook("shop.xlsx").save("shop.xlsx")
    assert_needs_force(cli, "convert shop.json -o shop.xlsx", "edited since")


def test_two_formats_do_not_go_to_one_file(cli):
    os.symlink("new.json", "new.csv")
    status, _, err = cli("convert", "ta01", "-o", "new.json", "-o", "new.csv", "--force")
    assert status == 2 and "are one file" in err


def test_python_keeps_the_same_files_unless_it_wrote_them():
    for name in ("shop.json", "plan.csv"):
        Path(name).write_bytes(Path(name).read_bytes() + b"\n")
    shop = djsp.read("shop.json")
    plan, before = djsp.read_schedule("plan.csv", shop), contents()
    for value, name in [(plan, "shop.json"), (shop, "plan.csv"), (shop, "book.xlsx")]:
        assert "force=True" in refusal(djsp.write, value, name)
    assert contents() == before
    djsp.write(plan, "shop.json", force=True)
    assert djsp.read_schedule("shop.json", shop) == plan
    djsp.write(shop, "shop.json")
    assert djsp.read("shop.json") == shop
