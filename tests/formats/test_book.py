"""The planner's workbook, and the same as a folder of CSV files."""

import csv
import io
import random
from datetime import date, datetime, time, timedelta

import pytest

import djsp
from djsp import Calendar, Clock, Instance, Job, Machine, Operation, Shift
from djsp.formats.tables.output import csv_bytes
from djsp.instances.example_week import SHEETS
from djsp.model.calendars import WEEKDAYS
from support.data import DATA, needs_data
from support.files import refusal, routes, saved, with_notes, workbook

ORDERS = "order,product,quantity\nA,shaft,10\nB,gear,4\nC,shaft,1\n"
ROUTINGS = (
    "product,operation,machine,setup time,time per piece\n"
    "shaft,10,saw,5,1\nshaft,20,mill,0,2\ngear,10,mill,30,3\nspare,10,press,1,1\n"
)
ROUTES = {"A": [("saw", 15), ("mill", 20)], "B": [("mill", 42)], "C": [("saw", 6), ("mill", 2)]}
SETTINGS = "origin,2027-01-04 00:00\ntime unit,hours\n"
MACHINES = "machine,factory,calendar\nsaw,N,day\nmill,N,day\nmill,S,day\n"
DAY = Shift(WEEKDAYS[:5], "06:00", "14:00")


@pytest.fixture
def book(tmp_path_factory):
    """Read a folder of these tables, beside the usual orders, routings and settings."""

    def read(options=None, **tables):
        folder = tmp_path_factory.mktemp("book")
        for name, text in (
            {"Orders": ORDERS, "Routings": ROUTINGS, "Settings": SETTINGS} | tables
        ).items():
            if text is not None:
                saved(folder, text, f"{name.replace('_', ' ')}.csv")
        return with_notes(djsp.read, folder, **(options or {}))

    return read


def rows(text):
    return list(csv.reader(io.StringIO(text)))


def hours(shop, machine, factory=0):
    return shop.calendars.get(shop.calendar_of(machine, factory))


def test_orders_and_routings_are_enough(noted, book):
    shop, notes = noted(workbook(Sheet1=rows(ROUTINGS), Sheet2=rows(ORDERS)))
    assert (routes(shop), notes) == (ROUTES, "")
    assert [job.family for job in shop.jobs] == ["shaft", "gear", "shaft"]
    assert book(Settings=None) == (shop, "")


def test_every_sheet(book):
    shop, notes = book(
        Orders="order,product,quantity,release,due,weight,after,family\n"
        "A,gear,2,2027-01-05,2027-01-06 12:00,3,,\nB,gear,1,,,,A,steel\n",
        Machines="machine,factory,count,calendar\nmill,North,2,day\n,South,,\n",
        Shifts="calendar,days,from,to\nday,Mon-Fri,06:00,14:00\n",
        Closed="calendar,from,to\nday,2027-01-06,2027-01-06\n",
        Changeovers="machine,from,to,time\nmill,gear,steel,2\nmill,,gear,1\npress,gear,spare,9\n",
    )
    changeovers = {("gear", "steel"): 2, (None, "gear"): 1}
    assert 'no shift is given for "mill"' in notes
    assert shop == Instance(
        [
            Job("A", [("mill", 36)], 24, 60, family="gear", weight=3),
            Job("B", [("mill", 33)], family="steel", after=["A"]),
        ],
        ["North", "South"],
        machines=[Machine("mill", {"North": 2, "South": 1}, {"North": "day"}, changeovers)],
        clock=Clock("hours", datetime(2027, 1, 4)),
        calendars={"day": Calendar([DAY], [(48, 72)])},
        objective="tardiness",
    )


@pytest.mark.parametrize(
    ("tables", "options"),
    [
        (
            {
                "Aufträge": "Auftrag;Artikel;Menge;Liefertermin\nA;Welle;10;05.01.2027\n",
                "Arbeitspläne": "Artikel;Vorgang;Arbeitsplatz;Rüstzeit;Stückzeit\n"
                "Welle;10;saw;0;1,5\nWelle;20;mill;10;1\n",
            },
            {},
        ),
        (
            {
                "订单": "订单号,产品,数量,交货期\nA,轴,10,2027年1月5日\n",
                "工艺路线": "产品,工序号,设备,准备时间,单件工时\n轴,1,saw,5,1\n轴,2,mill,0,2\n",
            },
            {},
        ),
    ],
    ids=["German", "Chinese"],
)
def test_headers_in_other_languages(book, tables, options):
    options = {"origin": "2027-01-04", "time_unit": "minutes", **options}
    shop = book(options, Orders=None, Routings=None, Settings=None, **tables)[0]
    assert (routes(shop), shop.jobs[0].due) == ({"A": [("saw", 15), ("mill", 20)]}, 2880)


@pytest.mark.parametrize(
    "shifts",
    [
        "Name,Working Time/Day of Week,Working Time/Work from,Working Time/Work to,Day Period\n"
        "day,Monday,6.5,14.0,Morning\n,Monday,14.0,15.0,Break\n",
        "calendar,dayofweek,hour_from,hour_to\nday,0,6.5,14\n",
        "calendar,start time,end time,Monday,Tuesday,value\nday,06:30:00,14:00:00,true,false,1\n",
    ],
)
def test_the_shifts_of_erps(book, shifts):
    shop = book(Work_Centers="Work Center,Working Hours\nsaw,day\nmill,day\n", Shifts=shifts)[0]
    assert hours(shop, "mill").shifts == (Shift(["mon"], "06:30", "14:00"),)


def test_a_plain_duration_is_not_multiplied(book):
    shop, notes = book(Routings="product,machine,duration\nshaft,saw,5\ngear,saw,7\n")
    assert [job.operations[0].duration for job in shop.jobs] == [5, 7, 5]
    assert "--column piece_time=duration" in notes


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *((text, WEEKDAYS[:5]) for text in ["Mon-Fri", "Mo - Fr", "周一至周五", "weekdays"]),
        *((text, WEEKDAYS) for text in ["", "daily", "Monday to Sunday"]),
        *((text, ("sat", "sun", "mon")) for text in ["Sat-Mon", "Sat Sun Mon", "Sa., So., Mo."]),
        *((text, (date(2027, 1, 9),)) for text in ["09.01.2027", "Sat, 9 Jan 2027"]),
        ("Mon, 2027-01-09", ("mon", date(2027, 1, 9))),
    ],
)
def test_days(book, text, days):
    assert hours(book(Shifts=f'days,from,to\n"{text}",6,14\n')[0], "saw").shifts[0].days == days


def test_times_of_day(noted):
    cells = [time(18, 30), "18:30", "6:30 PM", "18.30 Uhr", 18.5, 1830, timedelta(hours=18.5)]
    shifts = [
        ["from", "to"],
        *([cell, timedelta(hours=24)] for cell in cells),
        [time(18, 30), "24:00"],
    ]
    sheets = {"Orders": rows(ORDERS), "Routings": rows(ROUTINGS), "Shifts": shifts}
    shop, notes = noted(
        workbook(**sheets, Settings=[["time unit", "origin"], ["h", date(2027, 1, 4)]])
    )
    assert ({*hours(shop, "saw").shifts}, notes) == ({Shift(WEEKDAYS, "18:30", "00:00")}, "")


def test_the_nearest_shifts_hold_and_closed_time_adds_up(book):
    shop, notes = book(
        Machines="machine,factory\nsaw,N\nmill,N\nsaw,S\nmill,S\n",
        Shifts="factory,machine,days,from,to\n,,Mon-Fri,6,14\nS,,,8,16\nS,saw,Sun-Wed,0,24\n"
        ",mill,2027-01-09,6,12\n",
        Holidays="date\n2027-01-06\n",
        Maintenance="machine,factory,from,to\nmill,S,3,4.5\n",
    )
    extra = Shift(["2027-01-09"], "06:00", "12:00")
    assert notes == ""
    assert hours(shop, "saw", "N") == Calendar((DAY,), ((48, 72),))
    assert hours(shop, "mill", "N") == Calendar((extra, DAY), ((48, 72),))
    assert hours(shop, "saw", "S").shifts == (Shift(["sun", *WEEKDAYS[:3]], "00:00", "24:00"),)
    south = Shift(WEEKDAYS, "08:00", "16:00")
    assert hours(shop, "mill", "S") == Calendar((extra, south), ((3, 4.5), (48, 72)))


@pytest.mark.parametrize(
    "tables",
    [
        {"Changeovers": "machine,from,to,time\nmill,shaft,gear,2\nmill,gear,shaft,3\nmill,,gear,1"},
        {"Changeovers": "machine,from,to,time\nmill,*,*,2\nmill,gear,any,3\nmill,start,gear,1\n"},
        {"Changeovers": "mill,shaft,gear\nshaft,-,2\ngear,3,\nstart,,1\n"},
        {"Changeovers_mill": "from \\ to,shaft,gear\nshaft,0,2\ngear,3,0\n,0,1\n"},
        {"Changeovers_mill": "to \\ from,shaft,gear,start\nshaft,0,3,\ngear,2,0,1\n"},
        {
            "Changeovers": "saw,,\n,shaft,gear\nshaft,0,0\n\n"
            "mill,,\n,shaft,gear\nshaft,,2\ngear,3,\nstart,,1\n"
        },
        {
            "Setup_matrix": "machine,from,shaft,gear\nmill,shaft,,2\n,gear,3,\n,start,,1\n"
            "saw,gear,0,0\n"
        },
        {
            "Changeovers": "Changeovers: mill (min),,\n,shaft,gear\nshaft,,120\n"
            "gear,180,\nstart,,60\n"
        },
    ],
)
def test_changeovers_as_a_list_or_a_matrix(book, tables):
    shop, notes = book(**tables)
    assert shop.machine("mill").changeovers == {
        ("shaft", "gear"): 2,
        ("gear", "shaft"): 3,
        (None, "gear"): 1,
    }
    assert (shop.machine("saw").changeovers, notes) == ({}, "")


def test_the_setup_rules_of_frepple(book):
    shop = book(
        resource="name,setup matrix\nsaw,\nmill,metals\n",
        setup_rule="setup matrix,from setup,to setup,duration\nmetals,,gear,02:00:00\n",
    )[0]
    assert [m.changeovers for m in shop.machine_details] == [{("shaft", "gear"): 2}]


def test_a_step_may_have_a_family_of_its_own(book):
    shop = book(
        Routings="product,machine,time per piece,family\nshaft,saw,1,\n,paint,1,red\ngear,saw,1,\n"
    )[0]
    assert shop.jobs[0].operations == (Operation("saw", 10), Operation("paint", 10, family="red"))
    assert shop.jobs[0].family == "shaft"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"Machines": "machine,count\nsaw,2\n"},
            '"mill" at Routings.csv, line 3, column "machine" is not',
        ),
        ({"Shifts": "calendar,from,to\nday,6,14\n"}, "is taken for every machine"),
        ({"Shifts": "machine,from,to\nsaw,6,14\n,15,18\n"}, "continues the row above"),
        (
            {"Machines": MACHINES, "Shifts": "calendar,from,to\nday,6,14\nlate,14,22\n"},
            'calendar "late"',
        ),
        ({"Changeovers": "machine,from,to,time\nmill,shaft,gaer,1\n"}, 'Did you mean "gear"?'),
        ({"Changeovers": "mil,shaft,gear\nshaft,0,1\n"}, "holds on every machine"),
        ({"Settings": SETTINGS + "horizon,5\n"}, 'are not used: "horizon"'),
        ({"Routings": ROUTINGS.replace("shaft,20", "shaf,20")}, 'Is it a step of "shaft"?'),
        (
            {"Changeovers": "machine,from,to,time\nmill,shaft,gear,1\nTotal,,,1\n"},
            '"Total") is not',
        ),
        (
            {
                "Orders": "order,product,qty,family\nA,gear,1,red\nB,gear,1,Red\n",
                "Changeovers": "from,to,time\n,red,1\n",
            },
            "count as two families",
        ),
        ({"Machines": "factory,machine\nN,saw\n,mill\nS,saw\n,mill\n"}, "stands in every factory"),
        ({"plan": "job,machine,start,end\n"}, 'not used: "plan.csv"'),
    ],
)
def test_doubts_are_named(book, tables, words):
    assert words in book(**tables)[1]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"Orders": ORDERS + "A,gear,1\n"}, 'line 5, column "order": order A is also at'),
        ({"Orders": ORDERS + "D,,1\n"}, "the product is missing"),
        ({"Orders": ORDERS + "D,gear,\n"}, 'line 5, column "quantity"'),
        ({"Orders": "order,product\n"}, "no orders below it"),
        (
            {"Routings": "product,bom,machine,time\nshaft,1,saw,1\nshaft,2,saw,1\ngear,3,saw,1\n"},
            "has the routings",
        ),
        ({"Machines": "machine,count\nsaw,1\nsaw,2\n"}, "already has another count"),
        ({"Machines": MACHINES, "Shifts": "calendar,from,to\ndays,6,14\n"}, 'Did you mean "days"?'),
        ({"Shifts": "calendar,from,to\nearly,6,14\nlate,14,22\n"}, "no machine has the calendar"),
        ({"Shifts": "machine,from,to\nmil,6,14\n"}, 'line 2, column "machine": the machine "mil"'),
        ({"Shifts": "days,from,to\n1-5,6,14\n"}, "Write them like Mon-Fri"),
        ({"Shifts": "from,to\n6.30,14\n"}, '"6.30" is no time of day'),
        ({"Shifts": "from,to\n6,14\n", "Settings": None}, "Give --origin"),
        ({"Closed": "from,to\n12:00,12:30\n"}, "give a date too"),
        ({"Closed": "from,to\n2027-01-06,2027-01-05\n"}, "ends before it starts"),
        ({"Closed": "machine,from\nmill#2,2027-01-06\n"}, "a name of its own"),
        ({"Closed": "factory,from\nEast,2027-01-06\n"}, '"East" is unknown'),
        ({"Changeovers": "from,to,time\nshaft,Gear,1\n"}, 'is spelt "gear" elsewhere'),
        ({"Changeovers": "from,to,time\nshaft,gear,1\nshaft,gear,2\n"}, "another time"),
        ({"Changeovers": "from,to,time\nshaft,gear,-1\n"}, "negative"),
        ({"Changeovers": "from,to,time\nshaft,gear,\n"}, "the time is missing"),
        ({"Routings": ROUTINGS.replace("shaft,20", "SHAFT,20")}, '"SHAFT" is spelt "shaft" at'),
        ({"Shifts": "machine,hours\nsaw,8\n"}, 'lacks the headers "from", "to"'),
        ({"Shifts": ""}, "Shifts.csv: the file is empty"),
        ({"Settings": "format,djsp-workbook 2\n"}, "a later djsp"),
        ({"Settings": "origin,soon\n"}, "Settings.csv, line 1, column"),
        ({"Orders": None, "Routings": None}, "Name a file in it"),
    ],
)
def test_faults_are_named(book, tables, words):
    assert words in refusal(book, **tables)


def test_a_fault_in_a_workbook_is_named_with_its_cell(refused):
    sheets = {"Orders": rows(ORDERS), "Routings": rows(ROUTINGS)}
    message = refused(workbook(**sheets | {"Orders": rows(ORDERS + "D,Shaft,1")}))
    assert (
        'sheet "Orders", cell B5: order D: "Shaft" has no routing. Did you mean "shaft"?' in message
    )
    message = refused(workbook(**sheets, Machines=[["machine"], ["saw"], ["Mill"]]))
    assert 'cell C3: the machine "mill" is spelt "Mill" at sheet "Machines", cell A3' in message


def test_choosing_the_routings_keeps_the_other_sheets(noted, refused):
    content = workbook(
        Orders=rows(ORDERS),
        Old=rows(ROUTINGS.replace("saw", "axe")),
        New=rows(ROUTINGS),
        Machines=[["machine", "count"], ["saw", 2], ["mill", 1]],
    )
    assert "--sheet NAME" in refused(content)
    shop = noted(content, sheet="New")[0]
    assert (routes(shop), shop.machine("saw").count) == (ROUTES, 2)


def test_a_product_in_a_single_table_is_the_family_of_changeovers(book):
    table = "order,product,machine,duration\nA,shaft,saw,1\nB,gear,saw,1\n"
    shop, notes = book(Orders=None, Routings=table, Changeovers="from,to,time\nshaft,gear,2\n")
    assert ([job.family for job in shop.jobs], notes) == (["shaft", "gear"], "")


def test_a_list_of_materials_is_no_table_of_jobs(noted):
    table = rows("job,machine,duration\nA,saw,1\n")
    assert "not used" in noted(workbook(Routes=table, Stock=[["item", "qty"], ["bolt", 9]]))[1]
    assert noted(workbook(Routes=table, Jobs=[["job", "weight"], ["A", 9]]))[0].jobs[0].weight == 9


def test_settings_may_have_their_names_on_the_right(book):
    assert book(Settings="value,setting\n2027-01-04,origin\nhours,time unit\n") == book()


def test_a_damaged_book_gives_an_instance_or_one_line(book):
    draw, outcomes = random.Random(0), set()
    tables = {name: rows(csv_bytes(cells).decode()) for name, cells in SHEETS.items()}
    tables["Changeovers mill"] = rows(",shaft,gear\nshaft,0,2\ngear,3,0\nstart,1,1\n")
    words = sorted({cell for table in tables.values() for row in table[:3] for cell in row})
    odd = [
        "",
        "",
        "-",
        "any",
        "#N/A",
        "-1",
        "1e99",
        "0",
        "9999-12-31",
        "24:00",
        "[]",
        "a or",
        "always",
    ]
    for _ in range(80):
        name = draw.choice(sorted(tables))
        table = [list(row) for row in tables[name]]
        for _ in range(draw.randint(1, 3)):
            row = draw.choice(table[: draw.choice([2, 99])])
            at = draw.randrange(len(row) + 1)
            row[at : at + draw.choice([1, 1, 1, 9])] = [draw.choice(draw.choice([words, odd]))]
        texts = {key: csv_bytes(cells) for key, cells in (tables | {name: table}).items()}
        try:
            outcomes.add(type(book(**texts)[0]))
        except djsp.InputError as error:
            outcomes.add(len(str(error).splitlines()))
    assert outcomes == {Instance, 1}


@needs_data
def test_the_shared_faults():
    shop, notes = with_notes(djsp.read, DATA / "faults" / "changeover.xlsx")
    assert (djsp.solve(shop, method="exact", workers=1).makespan, notes) == (35, "")
    shop, notes = with_notes(djsp.read, DATA / "faults" / "shifts.xlsx", origin="2027-01-04T08:00")
    end = shop.clock.moment(djsp.solve(shop, method="exact", workers=1).makespan)
    assert (end, notes) == (datetime(2027, 1, 5, 13), "")


def test_a_holiday_that_lost_its_format_closes_its_day(book):
    shop, notes = book(Closed="from,to\n46392,\n")
    assert hours(shop, "saw").closed == ((24, 48),)
    assert "46392 as 2027-01-05" in notes


def test_a_period_that_closes_nothing_is_named_with_its_file(book, tmp_path):
    shop, notes = book(Closed="from,to\n5,5\n30,40\n")
    assert "closes nothing" in notes and all("book" in line for line in notes.splitlines())
    djsp.write(shop, tmp_path / "shop.json")
    assert "shop.json: calendar" in with_notes(djsp.read, tmp_path / "shop.json")[1]


def test_orders_alone_ask_for_their_routings(book):
    assert "add a sheet or a file Routings" in refusal(book, Routings=None)
