"""Choices, counts, waits, quantities and assemblies in one table."""

import io
from dataclasses import replace

import openpyxl
import pytest

import djsp
from djsp import Instance, Job, Machine, Operation
from djsp.formats.tables.output import csv_bytes, workbook_bytes
from support.files import refusal, routes, saved, with_notes
from support.real_shops import FEATURES, random_real_shop

PLAIN = "job,machine,duration\n"
STEPS = "job,operation,machine,duration"
QUANTITY = (
    "Order,Op,Work center,Qty,Setup time (min),Run time (min)\n"
    "A,10,saw,100,15,0.5\nA,20,mill,100,30,2\nB,10,mill,5,30,4\n"
)
STEP_RELEASE = f"{STEPS},release\nA,1,saw,5,\nA,2,bench,3,20\n"
COUNTS = "job,machine,duration,machine count\nA,saw,6,2\nA,drill,1,1\nB,saw,6,2\nB,drill,1,1\n"


def choices(instance, job=-1):
    return [[tuple(one) for one in step.choices] for step in instance.jobs[job].operations]


@pytest.mark.parametrize(
    ("table", "columns", "makespan", "note"),
    [
        (PLAIN + 'A,"lathe1, lathe2",6\nB,lathe1,5\nC,lathe2,4\n', {}, 10, ""),
        (
            f"{STEPS}\nA,10,lathe1,6\nA,10,lathe2,6\nB,10,lathe1,5\nC,10,lathe2,4\n",
            {},
            10,
            "read as a choice of machines",
        ),
        (COUNTS, {}, 8, ""),
        (
            f"{STEPS}\n" + "".join(f"{j},1,booth,2\n{j},2,,10\n{j},3,pack,1\n" for j in "AB"),
            {},
            15,
            "",
        ),
        (STEP_RELEASE, {}, 28, "--column step_release=release"),
        (STEP_RELEASE, {"step_release": "release"}, 23, ""),
        (
            "job,machine,duration,predecessor\nframe,weld,5,\nwheel,lathe,4,\n"
            "cart,bench,3,frame; wheel\n",
            {},
            8,
            "",
        ),
        (QUANTITY, {"piece_time": "Run time (min)"}, 295, ""),
        (QUANTITY, {}, 66, '--column "piece_time=Run time (min)"'),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_small_shops_have_their_known_makespans(noted, table, columns, makespan, note):
    shop, notes = noted(table, columns=columns)
    assert note in notes if note else not notes
    assert djsp.solve(shop, method="exact", workers=1).makespan == makespan


def test_the_fewest_late_jobs(read):
    shop = read(
        "job,machine,duration,due\nbig,mill,10,10\n" + "".join(f"{j},mill,2,11\n" for j in "bcd")
    )
    assert djsp.solve(shop, method="exact", objective="late-jobs", workers=1).value == 1


@pytest.mark.parametrize(
    ("cell", "machines"),
    [
        *((cell, ["M1", "M2"]) for cell in ["M1 or M2", "M1 oder M2", "M1或M2", "M1/M2"]),
        *((cell, ["saw", "mill"]) for cell in ["saw, mill", "Saw/Mill", "saw (or mill)"]),
        ("M1, M2 or M3", ["M1", "M2", "M3"]),
        ("Lathe A/Lathe B", ["Lathe A", "Lathe B"]),
        *((cell, ["1", "2"]) for cell in ["[1, 2]", "[1 2]", "{1,2}"]),
        ("['saw' 'mill']", ["saw", "mill"]),
        *((cell, [cell]) for cell in ["Saw, large", "Cut/Weld", "Motor oven", "R&D"]),
    ],
)
def test_a_cell_names_a_choice_or_one_machine(read, cell, machines):
    shop = read(PLAIN + f'A,saw,1\nA,mill,2\nB,"{cell}",3\n')
    assert choices(shop) == [[(machine, 3) for machine in machines]]


def test_a_table_of_the_first_release_keeps_its_names(noted):
    shop, notes = noted(f"{STEPS}\nA,0,cut or drill,1\nA,1,saw/mill,2\nB,0,saw,1\nB,1,mill,1\n")
    assert shop.machines == ("cut or drill", "saw/mill", "saw", "mill")
    assert '"cut or drill" is read as one machine' in notes


SAW_OR_MILL = [
    STEPS.split(","),
    ["A", 0, "saw", 1],
    ["A", 1, "mill", 1],
    ["B", 0, "saw or mill", 2],
]


@pytest.mark.parametrize(
    ("content", "name"),
    [(csv_bytes(SAW_OR_MILL), "shop.csv"), (workbook_bytes({"Routes": SAW_OR_MILL}), "shop.xlsx")],
    ids=["csv", "xlsx"],
)
def test_it_keeps_a_name_that_offers_two_of_its_other_machines(noted, content, name):
    shop, notes = noted(content, name)
    assert shop.machines == ("saw", "mill", "saw or mill")
    assert '"saw or mill" is read as one machine' in notes


def test_it_means_the_same_whichever_program_saved_it_last(noted):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"Routes": SAW_OR_MILL})))
    book.properties.lastModifiedBy = "planning"
    book.save(saved := io.BytesIO())
    from_excel = csv_bytes(SAW_OR_MILL).replace(b"\n", b"\r\n")
    for shop, notes in noted(from_excel), noted(saved.getvalue(), "shop.xlsx"):
        assert choices(shop) == [[("saw or mill", 2)]]
        assert '"saw or mill" is read as one machine' in notes


def test_marked_rows_are_a_choice_without_doubt(noted):
    shop, notes = noted(f"{STEPS},alternative\nA,10,saw,6,\nA,10,laser,2,x\nA,20,mill,1,\n")
    assert (choices(shop), notes) == ([[("saw", 6), ("laser", 2)], [("mill", 1)]], "")


def test_each_factory_may_have_its_own_machine(noted):
    shop, notes = noted("job,op,factory,machine,time\nA,1,N,saw,3\nA,1,S,laser,2\n")
    assert (choices(shop), notes) == ([[("saw", {"N": 3}), ("laser", {"S": 2})]], "")


@pytest.mark.parametrize("nothing", ["", "-", "none", "keine", "无"])
def test_rows_without_a_machine_are_waits(read, nothing):
    steps = [(nothing, 4), ("saw", 1), (nothing, 2), (nothing, 3)]
    rows = "".join(f"A,{n},{machine},{time}\n" for n, (machine, time) in enumerate(steps, 1))
    assert read(f"{STEPS}\n{rows}").jobs == (Job("A", (Operation("saw", 1, wait=5),), release=4),)


@pytest.mark.parametrize(
    "header",
    [
        "job,machine,quantity,setup time,time per piece,wait,weight,family,after,machine count,"
        "step release",
        "Auftrag,Maschine,Menge,Rüstzeit,Stückzeit,Liegezeit,Gewichtung,Rüstfamilie,Vorgänger,"
        "Anzahl Maschinen,Vorgangsfreigabe",
        "订单,设备,数量,准备时间,单件工时,等待时间,权重,产品族,前置订单,设备数量,工序释放时间",
    ],
    ids=["English", "German", "Chinese"],
)
def test_every_column(noted, header):
    shop, notes = noted(f"{header}\nA,saw,10,5,2,7,3,steel,,2,\nB,saw,4,,0.5,,,,A,,9\n")
    jobs = [
        Job("A", [Operation("saw", 25, wait=7)], family="steel", weight=3),
        Job("B", [Operation("saw", 2, release=9)], after=["A"]),
    ]
    assert (shop, notes) == (Instance(jobs, machines=[Machine("saw", 2)]), "")


def test_seconds_per_piece_beside_minutes(read):
    shop = read("job,machine,qty,setup (min),cycle time (s)\nA,saw,300,5,10\n")
    assert routes(shop) == {"A": [("saw", 55)]}


def test_a_priority_is_a_weight_only_if_the_user_says_so(noted):
    table = "job,machine,duration,priority\nA,saw,1,3\n"
    shop, notes = noted(table)
    assert shop.jobs[0].weight == 1
    assert "--column weight=priority" in notes
    assert noted(table, columns={"weight": "priority"})[0].jobs[0].weight == 3


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (f"{STEPS},description\nA,1,saw,1,cut\nA,1,mill,2,face\n", "under one operation number"),
        (f"{STEPS}\nA,1,saw,1\nA,1,saw,2\n", "has this operation twice"),
        ("job,machine,duration,after\nA-1,saw,1,\nB,saw,1,a1\n", 'Did you mean "A-1"?'),
        ("job,machine,duration,after\nA,saw,1,B\nB,saw,1,A\n", "in a cycle"),
        ("job,machine,duration,weight\nA,saw,1,-2\n", 'line 2, column "weight"'),
        (COUNTS.replace("B,saw,6,2", "B,saw,6,3"), "already has another count"),
        (COUNTS.replace(",2", ",0"), 'no factory has the machine "saw"'),
        (COUNTS.replace(",2", ",1.5"), "Give a whole number"),
        ("job,machine,qty,time per piece\nA,saw,,2\nB,saw,1,2\n", "but no quantity"),
    ],
)
def test_faults_are_named(refused, table, words):
    assert words in refused(table)


@pytest.mark.parametrize("seed", range(30))
def test_a_written_table_reads_back_equal(tmp_path, seed):
    features = set(FEATURES) - {"closed", "shifts"}
    drawn = random_real_shop(seed, features, jobs=5, machines=4, route=3, unit=[1, 0.1][seed % 2])
    used = {one.machine for job in drawn.jobs for step in job.operations for one in step.choices}
    shop = replace(drawn, machine_details=[Machine(name, 1 + seed % 3) for name in used])
    djsp.write(shop, tmp_path / "shop.csv")
    assert with_notes(djsp.read, tmp_path / "shop.csv")[0] == shop


def test_one_table_refuses_what_it_cannot_hold(tmp_path):
    saw = Machine("saw", {"N": 2}, changeovers={("A", "B"): 1})
    shop = Instance([Job("A", [("saw", 1)])], ["N", "S"], machines=[saw])
    path = saved(tmp_path, "old")
    assert "changeovers or machine counts by factory" in refusal(djsp.write, shop, path)
    assert path.read_text() == "old"
