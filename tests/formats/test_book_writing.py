"""Any instance can be written as a workbook, and the example is one to fill in."""

from dataclasses import replace
from datetime import UTC, datetime

import openpyxl
import pytest

import djsp
from djsp import Calendar, Clock, Instance, Job, Machine, Operation, Shift
from support.data import DATA, needs_data
from support.files import with_notes
from support.real_shops import real_shop_case


def read_back(shop, folder):
    djsp.write(shop, folder / "book.xlsx")
    return with_notes(djsp.read, folder / "book.xlsx")


@pytest.mark.parametrize("seed", range(24))
def test_a_random_real_shop_reads_back_equal(tmp_path, seed):
    unit = [1, 0.1, 1 / 3][seed % 3]
    shop, _ = real_shop_case(seed, jobs=6, machines=4, factories=3, route=3, unit=unit)
    found, notes = read_back(shop, tmp_path)
    assert (found, found.machines) == (shop, shop.machines)
    assert all(
        "no machine has the calendar" in n or "only part of" in n for n in notes.splitlines()
    )


@needs_data
@pytest.mark.parametrize("name", ["tiny0", "tiny1", "tiny2", "tiny3", "t2-ps05", "plant40"])
def test_a_shared_real_shop_reads_back_equal(tmp_path, name):
    shop = djsp.read(DATA / "plants" / f"{name}.json")
    assert read_back(shop, tmp_path)[0] == shop


@pytest.mark.parametrize(
    "names",
    [
        ["=1+1", "@SUM(A1)", "+x", "-", " padded ", "a\nb", "#N/A", "'quoted", "_x000D_"],
        ["Total", "none", "any", "all", "*", "start", "M1 or M2", "M1", "a; b", "min", "always"],
        ["007", "7", "1e3", "TRUE", "2027-01-04", "0", "machine", "order", "factory", "from"],
    ],
    ids=["formulas", "words", "numbers and headers"],
)
def test_labels_stay_text_in_every_cell(tmp_path, names):
    pairs = list(zip(names, [*names[1:], names[0]], strict=True))
    jobs = [
        Job(
            name,
            [Operation(choices={name: {name: 1}, other: 2}, family=name)],
            factories=[name],
            delivery={name: 1},
            family=other,
            after=names[:place],
        )
        for place, (name, other) in enumerate(pairs)
    ]
    shop = Instance(
        jobs,
        names,
        machines=[Machine(a, {a: 2}, {a: b}, {(a, b): 1, (None, a): 2}) for a, b in pairs],
        calendars={name: Calendar(closed=[(1, 2)]) for name in names},
        calendar=dict(pairs),
    )
    assert read_back(shop, tmp_path)[0] == shop
    cells = [cell for s in openpyxl.load_workbook(tmp_path / "book.xlsx") for r in s for cell in r]
    assert {cell.data_type for cell in cells if cell.value is not None} == {"s", "n"}


@pytest.mark.parametrize("zone", [None, UTC])
def test_rare_calendars_read_back_equal(tmp_path, zone):
    shifts = [Shift(["sun", "mon", "2027-01-09", "tue", "wed"], "22:00:30", "24:00")]
    calendars = {"night": Calendar(shifts, [(-1, 0.123456789), (5, 9000)]), "open": Calendar()}
    shop = Instance(
        [Job(1, [(2, 0.5)], release=0.25, due=-3), Job(3, [])],
        3,
        machines=[Machine(2, 2, "night"), Machine(9, 3)],
        clock=Clock("days", datetime(2027, 1, 4, 6, tzinfo=zone)),
        calendars=calendars,
        calendar="open",
    )
    found = read_back(shop, tmp_path)[0]
    assert (found, found.machines, found.factories) == (shop, (2, 9), (0, 1, 2))


def test_the_example_is_a_week_with_a_note_on_each_column(cli, tmp_path):
    assert cli("example", "--plant").status == cli("example", "--plant", "-o", "week").status == 0
    shop, notes = with_notes(djsp.read, "orders.xlsx")
    assert (with_notes(djsp.read, "week"), notes) == ((shop, ""), "")
    assert (shop.factories, shop.clock) == (
        ("North", "South"),
        Clock("minutes", datetime(2027, 1, 4, 6)),
    )
    assert all(cell.comment.text for s in openpyxl.load_workbook("orders.xlsx") for cell in s[1])
    assert read_back(shop, tmp_path) == (replace(shop, name="book"), "")


def test_no_file_of_a_folder_is_written_over(cli):
    cli("example", "--plant", "-o", "week")
    assert "exists" in cli("example", "--plant", "-o", "week").err
    assert "is also an input" in cli("convert", "week", "-o", "week/Orders.csv").err
    assert "folder of CSV files" in cli("example", "--plant", "-o", "week.csv").err


def test_an_order_for_the_example_s_tank_needs_its_operators(cli):
    cli("example", "--plant", "-o", "week")
    with open("week/Orders.csv", "a") as orders:
        orders.write("T-1,tank,5,,,,\n")
    shop, notes = with_notes(djsp.read, "week")
    bend, weld, paint = shop.jobs[-1].operations
    assert (bend.needs, weld.needs) == ({"Ann": 1, "die 7": 1}, {"welder": 2})
    assert (weld.max_wait, len(paint.choices), notes) == (120, 2, "")


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_a_start_that_is_no_number_has_no_date(suffix, tmp_path):
    shop = Instance([Job("A", [("saw", 3)])], clock=Clock("minutes", datetime(2027, 1, 4)))
    plan = djsp.Schedule([djsp.ScheduledOperation("A", 0, 0, "saw", float("nan"), 3)], None, shop)
    with pytest.raises(djsp.InputError, match="nan, which has no date"):
        djsp.write(plan, tmp_path / f"plan.{suffix}")
