"""Exports of Odoo, ERPNext, frePPLe and SAP, read by those systems' own formulas."""

import shutil
from datetime import date, datetime

import pytest

import djsp
from djsp import Shift
from djsp.model.calendars import WEEKDAYS
from support.data import DATA, needs_data
from support.files import makespan, modes, refusal, routes, saved, with_notes


def calendar(shop, machine):
    return shop.calendars[shop.calendar_of(machine, shop.factories[0])]


def end(shop):
    return f"{shop.clock.moment(makespan(shop)):%d %b %H:%M}"


ODOO = {
    "Manufacturing Order (mrp.production)": "Reference,Product,Quantity To Produce,Unit of Measure,"
    "Deadline,State\nMO/1,[B1] bolt,10.0,Units,2027-01-08 00:00:00,Confirmed\n"
    "MO/0,[B1] bolt,5.0,Units,2027-01-01 00:00:00,Done\n",
    "Work Center Usage (mrp.routing.workcenter)": "Operation,Bill of Material,Work Center,"
    "Manual Duration\nTurn,[B1] bolt,lathe,6.0\n",
}
ODOO_ORDERS, ODOO_STEPS = ODOO
CENTRES = "Work Center (mrp.workcenter)"
HOURS = "Name,Working Time/Name,Working Time/Day of Week,Working Time/Day Period,"
HOURS += "Working Time/Work from,Working Time/Work to"


def test_odoo_s_formula(exports):
    centres = (
        "Work Center,Time Efficiency,Capacity,Setup Time,Cleanup Time,OEE\nlathe,50,4,15,5,80\n"
    )
    shop, notes = exports(ODOO | {CENTRES: centres})
    assert routes(shop) == {"MO/1": [("lathe", 15 + 5 + 3 * 6 * 2)]}
    assert "--column" not in notes


def test_odoo_s_times_are_minutes_whatever_the_shop_counts(exports):
    assert routes(exports(ODOO, time_unit="hours")[0]) == {"MO/1": [("lathe", 1)]}
    assert exports(ODOO, time_unit=None)[0].clock.unit == "minutes"


def test_odoo_s_dozens(exports):
    orders = "Reference,Product,Quantity To Produce,Unit of Measure\nMO/1,[B1] bolt,1,Dozens\n"
    assert routes(exports(ODOO | {ODOO_ORDERS: orders})[0]) == {"MO/1": [("lathe", 72)]}


def test_odoo_s_variant_that_is_weighed(exports):
    orders = "Reference,Product,Quantity To Produce,Unit of Measure\nMO/1,[B1-R] bolt (red),2,kg\n"
    steps = ODOO[ODOO_STEPS].replace("[B1] ", "")
    shop, notes = exports({ODOO_ORDERS: orders, ODOO_STEPS: steps})
    assert (routes(shop), "one kg" in notes) == ({"MO/1": [("lathe", 12)]}, True)
    assert '"t"' in refusal(exports, {ODOO_ORDERS: orders.replace("kg", "t"), ODOO_STEPS: steps})


def test_odoo_s_alternative_work_centres(exports):
    centres = "Work Center,Time Efficiency,Alternative Workcenters\n"
    centres += "lathe,100,old\n,,new\nold,50,\nnew,200,\n"
    shop, _ = exports(ODOO | {CENTRES: centres})
    assert modes(shop) == {"MO/1": [{"lathe": 60, "old": 120, "new": 30}]}


def test_odoo_s_bills_with_their_operations(exports):
    bills = (
        "Reference,Product,Quantity,Operations/Operation,Operations/Sequence,"
        "Operations/Work Center,Operations/Manual Duration\n"
        "A,[B1] bolt,1.0,Face,100,mill,2.0\n,,,Cut,1,saw,1.5\n,,,Drill,100,drill,1\n"
    )
    tables = {ODOO_ORDERS: ODOO[ODOO_ORDERS], "Bill of Material (mrp.bom)": bills}
    assert routes(exports(tables)[0]) == {"MO/1": [("saw", 15), ("mill", 20), ("drill", 10)]}
    tables["Bill of Material (mrp.bom)"] += "B,[B1] bolt,1.0,Cut,1,laser,1\n"
    assert "has the routings" in refusal(exports, tables)
    tables[ODOO_ORDERS] = (
        "Reference,Product,Quantity To Produce,Bill of Material\nMO/1,[B1] bolt,10,B: [B1] bolt\n"
    )
    assert routes(exports(tables)[0]) == {"MO/1": [("laser", 10)]}


def test_odoo_s_technical_names(exports):
    tables = {
        "mrp.production": "name,product_id,product_qty,state\n"
        "MO/1,bolt,2,confirmed\nMO/2,bolt,2,cancel\n",
        "mrp.routing.workcenter": "name,bom_id,workcenter_id,time_cycle_manual\n"
        "Turn,bolt,lathe,6\n",
        "mrp.workcenter": "name,time_start,time_stop,default_capacity\nlathe,1,2,2\n",
    }
    assert routes(exports(tables)[0]) == {"MO/1": [("lathe", 9)]}


@pytest.mark.parametrize("name", ["Working Time", "Resource Working Time (resource.calendar)"])
def test_odoo_s_working_hours(exports, name):
    hours = (
        f"{HOURS}\nday,Monday Morning,Monday,Morning,8.0,12.0\n"
        ",Monday Lunch,Monday,Break,12.0,13.0\n"
        ",Monday Afternoon,Monday,Afternoon,13.0,23.983333333333334\n"
        "office,Early,Friday,Morning,7,9\n"
    )
    shop, notes = exports(ODOO | {name: hours, CENTRES: "Work Center,Working Hours\nlathe,day\n"})
    assert calendar(shop, "lathe").shifts == (
        Shift(["mon"], "08:00", "12:00"),
        Shift(["mon"], "13:00", "23:59"),
    )
    assert "calendar" not in notes


def test_odoo_s_calendars_by_work_centre(exports):
    shop, _ = exports(
        {
            "Manufacturing Orders": "Reference,Product,Quantity To Produce\nMO-1,p,2\n",
            "Operations": "Bill of Material,Work Center,Manual Duration\np,kiln,720\np,bench,240\n",
            "Work Centers": "Work Center,Working Hours\nkiln,Always\nbench,Days\n",
            "Working Time": "Name,Day of Week,Work from,Work to\nAlways,Monday,0,24\n"
            "Always,Tuesday,0,24\nDays,Monday,8,16\nDays,Tuesday,8,16\n",
        }
    )
    assert end(shop) == "05 Jan 16:00"


def test_odoo_s_calendar_of_two_weeks(exports):
    rows = ["two,First week,Monday,Morning,0,0", ",Early,Monday,Morning,6,14"]
    rows += [",Second week,Monday,Morning,0,0", ",Late,Monday,Afternoon,14,22"]
    assert "Week Number" in refusal(exports, ODOO | {"Working Time": "\n".join([HOURS, *rows])})
    weeks = ["Working Time/Week Number", "First", "First", "Second", "Second"]
    hours = "\n".join(map(",".join, zip([HOURS, *rows], weeks, strict=True)))
    early, late = calendar(exports(ODOO | {"Working Time": hours})[0], "lathe").shifts
    first_week = (
        date(2027, 1, 4) if (date(2027, 1, 4).toordinal() - 1) // 7 % 2 == 0 else date(2027, 1, 11)
    )
    assert (early.days[0], early.start.hour) == (first_week, 6)
    assert sorted([*early.days[:2], *late.days[:2]]) == [
        date(2027, 1, day) for day in (4, 11, 18, 25)
    ]


def test_odoo_s_step_that_waits_for_a_later_one_is_refused(exports):
    steps = "Operation,Bill of Material,Work Center,Manual Duration,Blocked By\n"
    turn, cut = "Turn,[B1] bolt,lathe,6,Cut\n", "Cut,[B1] bolt,saw,1,\n"
    assert exports(ODOO | {ODOO_STEPS: steps + cut + turn})[0].operation_count == 2
    assert "which is not before it" in refusal(exports, ODOO | {ODOO_STEPS: steps + turn + cut})


@needs_data
@pytest.mark.parametrize(
    ("orders", "route"),
    [
        (
            "Referenz,Produkt,Stückliste/ID,Menge\nA,Oberrohr,2,4\n",
            [("Sägen", 60), ("Schleifen", 40), ("Oberflächenbehandlung", 20)],
        ),
        (
            "order,product,quantity\nA,Rahmen produzieren,2\n",
            [("Schweissen", t) for t in (40, 20, 30)],
        ),
    ],
)
def test_odoo_s_german_routings(tmp_path, orders, route):
    folder = shutil.copytree(DATA / "erp" / "odoo-de", tmp_path / "odoo")
    folder.chmod(0o700)
    saved(folder, orders, "Orders.csv")
    shop, notes = with_notes(djsp.read, folder, origin="2027-01-04")
    assert routes(shop) == {"A": route}
    assert len(calendar(shop, route[0][0]).shifts) == 7 and "Standard 40 hours/week" in notes


WORK_ORDER = {
    "Work Order": "ID,Status,Item To Manufacture,BOM No,Qty To Manufacture,Manufactured Qty,"
    "Stock UOM,Expected Delivery Date\nWO-1,In Process,bolt,BOM-1,250.0,50.0,Kg,2027-01-08\n"
    "WO-2,Stopped,bolt,BOM-1,9,0,Kg,\n"
}


def bom(headers, *rows):
    listed = ",".join(f"{header} (Operations)" for header in headers.split(","))
    return {"BOM": f"ID,Item,Quantity,{listed}\nBOM-1,bolt,100.0," + "\n,,,".join(rows) + "\n"}


def test_erpnext_s_formula(exports):
    steps = bom(
        "Operation,Workstation,Operation Time ,Fixed Time,Batch Size",
        "Turn,lathe,30,0,1",
        "Harden,oven,120,1.0,1",
        "Wash,tub,5,0,10",
    )
    shop, _ = exports(WORK_ORDER | steps)
    assert routes(shop) == {"WO-1": [("lathe", 60), ("oven", 120), ("tub", 100)]}
    assert shop.jobs[0].due == 5 * 1440


@pytest.mark.parametrize(("ids", "machines"), [("00", "ab"), ("21", "ba"), ("11", "ab")])
def test_erpnext_s_sequence(exports, ids, machines):
    steps = bom("ID,Sequence ID,Workstation,Operation Time", f"x,{ids[0]},a,1", f"y,{ids[1]},b,1")
    shop, notes = exports(WORK_ORDER | steps)
    assert [machine for machine, _ in routes(shop)["WO-1"]] == list(machines)
    assert ("one after the other" in notes) == (ids == "11")


def test_erpnext_s_workstations(exports):
    tables = WORK_ORDER | bom("Workstation Type,Workstation,Operation Time", "Lathe,,150")
    tables["Workstation"] = (
        "Workstation Name,Workstation Type,Job Capacity,Holiday List,Status,"
        "Start Time (Working Hours),End Time (Working Hours),Enabled (Working Hours)\n"
        "L1,Lathe,2,2027,Off,9:00:00,13:00:00,1\n,,,,,14:00:00,18:00:00,1\n,,,,,20:00:00,22:00:00,0\n"
        "L2,Lathe,1,2027,Idle,9:00:00,10:00:00,1\n"
    )
    assert "holiday list" in refusal(exports, tables)
    tables["Holiday List"] = (
        "Holiday List Name,From Date,To Date,Date (Holidays)\n"
        "2027,2027-01-01,2027-12-31,2027-01-04\n,,,2027-01-09\n"
    )
    shop, _ = exports(tables)
    assert (modes(shop), shop.machine("L1").count) == ({"WO-1": [{"L1": 300, "L2": 300}]}, 2)
    assert end(shop) == "05 Jan 15:00"


@pytest.mark.parametrize(
    "tables",
    [
        {
            "BOM": "ID,Item,Quantity\nBOM-1,bolt,100\n",
            "BOM Operation": "ID,Parent,Workstation,Operation Time\nx1,BOM-1,lathe,30\n",
        },
        {
            "BOM": "name,item,quantity,operations.workstation,operations.time_in_mins\n"
            "BOM-1,bolt,100,lathe,30\n"
        },
        {
            "BOM": "ID,Item,Quantity,Item Code (Items),Qty (Items),Workstation (Operations),"
            "Operation Time (Operations)\nBOM-1,bolt,100,steel,5,lathe,30\n,,,oil,1,,\n"
        },
    ],
    ids=["operations apart", "technical names", "with items"],
)
def test_erpnext_s_ways_to_export_a_bom(exports, tables):
    assert routes(exports(WORK_ORDER | tables)[0]) == {"WO-1": [("lathe", 60)]}


def test_erpnext_s_workstation_that_is_down(exports):
    tables = WORK_ORDER | bom("Workstation,Operation Time", "lathe,30")
    tables["Workstation"] = "Workstation Name,Status\nlathe,Maintenance\n"
    assert "--column Workstation.Status=-" in refusal(exports, tables)
    assert exports(tables, columns={"Workstation.Status": "-"})[0].operation_count == 1


def test_erpnext_s_order_without_a_bom_has_the_default(exports):
    tables = {
        "Work Order": "ID,Item To Manufacture,Qty\nWO-1,bolt,2\n",
        "BOM": "ID,Item,Is Default,Workstation,Operation Time\nB1,bolt,0,axe,9\nB2,bolt,1,saw,3\n",
    }
    assert routes(exports(tables)[0]) == {"WO-1": [("saw", 6)]}


def test_erpnext_s_orders_with_their_own_operations(exports):
    orders = (
        "ID,Status,Item To Manufacture,Qty To Manufacture,Workstation (Operations),"
        "Time (Operations),Status (Operations)\n"
        "WO-1,In Process,bolt,10,saw,30,Completed\n,,,,mill,40,Pending\n"
        "WO-2,Cancelled,bolt,10,saw,30,Pending\n"
    )
    assert routes(exports({"Work Order": orders})[0]) == {"WO-1": [("mill", 40)]}


def test_erpnext_s_parts_with_operations_are_refused(exports):
    boms = "ID,Item,BOM No (Items),Workstation,Operation Time\n"
    boms += "BOM-1,bolt,BOM-2,saw,1\nBOM-2,head,,press,1\n"
    assert 'operations of "BOM-2"' in refusal(exports, WORK_ORDER | {"BOM": boms})


DEMAND = {
    "sales orders": "Name,Item,Location,Status,Quantity,Due\nD1,chair,plant,open,10,2027-01-08\n"
}
OPERATION = "Name,Type,Item,Location,Duration,Duration Per Unit,Owner,Priority,Resource\n"
CUT = DEMAND | {"operations": OPERATION + "cut,time_per,chair,plant,00:00:00,01:00:00,,1,saw\n"}
BUCKET = "Calendar,Start Date,End Date,Value,Priority,Monday,Tuesday,Wednesday,Thursday,Friday,"
BUCKET += "Saturday,Sunday,Start Time,End Time\n"
WEEK, DAILY = "True," * 5 + "False,False", "True," * 6 + "True"
WORKDAYS = f"hours,2000-01-01 00:00:00,2030-12-31 00:00:00,1.00000000,10,{WEEK},08:00:00,16:00:00\n"


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        ("time_per,chair,plant,01:00:00,00:06:00", 120),
        ("time_per,chair,plant,3600,360", 120),
        ("time_per,chair,plant,1 d 02:00:00,0E-8", 1560),
        ("fixed_time,chair,plant,01:00:00,01:00:00", 60),
    ],
)
def test_frepple_s_durations(exports, cells, minutes):
    shop, notes = exports(DEMAND | {"operations": f"{OPERATION}cut,{cells},,1,saw\n"})
    assert (routes(shop), notes) == ({"D1": [("saw", minutes)]}, "")


def test_frepple_s_routings(exports):
    operations = OPERATION + (
        "Make,routing,chair,plant,,,,1,\nPaint,time_per,,plant,,00:02:00,Make,2,paint\n"
        "Dry,fixed_time,,plant,600,,Make,3,\nSaw,time_per,,plant,,00:01:00,Make,1,saw\n"
    )
    shop, _ = exports(DEMAND | {"operations": operations})
    assert routes(shop) == {"D1": [("saw", 10), ("paint", 20)]}
    assert shop.jobs[0].operations[1].wait == 10


def test_frepple_s_alternatives(exports):
    rows = [
        f"{m},time_per,chair,plant,,{60 * n},,{p},{m}\n"
        for m, n, p in [("a", 1, 1), ("b", 3, 2), ("c", 1, 0)]
    ]
    shop, _ = exports(DEMAND | {"operations": OPERATION + "".join(rows)})
    assert modes(shop) == {"D1": [{"a": 10, "b": 30}]}


def test_frepple_s_alternate_of_routings_plans_the_first(exports):
    operations = OPERATION + (
        "Make,alternate,chair,plant,,,,1,\nOld,time_per,,plant,,600,Make,2,axe\n"
        "New,routing,,plant,,,Make,1,\nA,time_per,,plant,,60,New,1,saw\n"
        "B,time_per,,plant,,120,New,2,mill\n"
    )
    shop, notes = exports(DEMAND | {"operations": operations})
    assert routes(shop) == {"D1": [("saw", 10), ("mill", 20)]}
    assert 'of "New", "Old", only the first' in notes


def test_frepple_s_locations(exports):
    tables = {
        "sales orders": "Name,Item,Location,Quantity\nD1,chair,North,1\nD2,chair,South,1\n",
        "operations": OPERATION
        + "a,time_per,chair,North,,60,,1,saw\nb,time_per,chair,South,,120,,1,axe\n",
    }
    shop, _ = exports(tables)
    assert routes(shop) == {"D1": [("saw", 1)], "D2": [("axe", 2)]}
    assert [job.factories for job in shop.jobs] == [("North",), ("South",)]


def test_frepple_s_effective_dates(exports):
    def tables(end):
        header = "Name,Type,Item,Location,Duration Per Unit,Resource,Effective End\n"
        rows = f"a,time_per,chair,plant,60,axe,{end}\nb,time_per,chair,plant,120,saw,2030-12-31\n"
        return DEMAND | {"operations": header + rows}

    assert modes(exports(tables("2026-06-01"))[0]) == {"D1": [{"saw": 20}]}
    assert "only for a time" in refusal(exports, tables("2027-06-01"))


def test_frepple_s_sizes(exports):
    header = (
        "Name,Type,Item,Location,Duration,Duration Per Unit,Resource,Size Multiple,Size Maximum\n"
    )
    shop, _ = exports(DEMAND | {"operations": header + "cut,time_per,chair,plant,600,60,saw,4,8\n"})
    assert routes(shop) == {"D1": [("saw", 2 * 10 + 12)]}


@pytest.mark.parametrize(
    ("bucket", "done"),
    [
        (
            f"2027-12-25 00:00:00,2027-12-26 00:00:00,0E-8,1,{DAILY},00:00:00,23:59:59",
            "05 Jan 10:00",
        ),
        (
            f"2027-01-05 00:00:00,2027-01-06 00:00:00,0E-8,1,{DAILY},00:00:00,23:59:59",
            "06 Jan 10:00",
        ),
        (f"2027-01-05 00:00:00,2027-01-06 00:00:00,0,99,{DAILY},00:00:00,23:59:59", "05 Jan 10:00"),
        (f"2000-01-01 00:00:00,2030-12-31 00:00:00,0,9,{WEEK},12:00:00,13:00:00", "05 Jan 11:00"),
        (f"2027-01-04 00:00:00,2027-01-05 00:00:00,1,1,{DAILY},16:00:00,20:00:00", "04 Jan 18:00"),
    ],
    ids=["a far holiday", "a holiday", "a bucket that loses", "lunch", "overtime"],
)
def test_frepple_s_calendars(exports, bucket, done):
    tables = {"calendar buckets": f"{BUCKET}{WORKDAYS}hours,{bucket}\n"}
    shop, _ = exports(
        CUT | tables | {"resources": "Name,Location,Maximum,Available\nsaw,plant,1,hours\n"}
    )
    assert end(shop) == done


def test_frepple_s_calendars_must_all_be_open(exports):
    mornings = f"mornings,2000-01-01,2030-12-31,0,1,{DAILY},12:00:00,23:59:59\n"
    tables = {
        "resources": "Name,Location,Available\nsaw,plant,mornings\n",
        "locations": "Name,Available\nplant,hours\n",
        "calendar buckets": BUCKET + WORKDAYS + mornings,
    }
    assert "is never open" in refusal(exports, CUT | tables)
    shop, _ = exports(CUT | tables | {"calendars": "Name,Default Value\nmornings,1\nhours,0\n"})
    assert calendar(shop, "saw").shifts == (Shift(WEEKDAYS[:5], "08:00", "12:00"),)


def test_frepple_s_setup_rules(exports):
    tables = {
        "sales orders": "Name,Item,Location,Quantity\nD1,red,plant,1\nD2,green,plant,1\n",
        "operations": "Name,Item,Location,Duration Per Unit,Resource\n"
        "A,red,plant,60,paint\nB,green,plant,60,paint\n",
        "resources": "Name,Location,Maximum,Setup Matrix,Setup\npaint,plant,1,colour,red\n",
        "setup rules": "Setup Matrix,Priority,From Setup,To Setup,Duration\n"
        "colour,2,,green,00:10:00\ncolour,1,red,,04:00:00\n",
    }
    assert 'change from "green" to "red"' in refusal(exports, tables)
    tables["setup rules"] += "colour,3,.*green,.*red,02:00:00\n"
    changeovers = {("red", "green"): 240, ("green", "red"): 120, (None, "green"): 240}
    assert exports(tables)[0].machine("paint").changeovers == changeovers


POOLS = DEMAND | {
    "operation": "Name,Type,Item,Location,Duration Per Unit\ncut,time_per,chair,plant,60\n",
    "operation resource": "Operation,Resource,Quantity\ncut,crew,1\ncut,saws,1\n",
}
RESOURCES = "Name,Owner,Efficiency %\nsaws,,\nold,saws,50\nnew,saws,\ncrew,,\nAnn,crew,\n"


def test_frepple_s_further_loads_are_needs(exports):
    shop, notes = exports(POOLS | {"resource": RESOURCES + "Bo,crew,\n"})
    found = [(*choice, *choice.needs) for choice in shop.jobs[0].operations[0].choices]
    assert found == [("old", 20, "Ann"), ("old", 20, "Bo"), ("new", 10, "Ann"), ("new", 10, "Bo")]
    assert notes == ""
    assert "second resource" in refusal(exports, POOLS | {"resource": RESOURCES + "Bo,crew,50\n"})


def test_frepple_s_further_load_has_a_count_and_a_calendar(exports):
    shop, _ = exports(
        POOLS
        | {
            "operation resource": "Operation,Resource,Quantity\ncut,hands,2\ncut,saws,1\n",
            "resource": "Name,Maximum,Available\nsaws,5,\nhands,3,day\n",
            "calendar bucket": "Calendar,Value,Start Time,End Time\nday,1,08:00,16:00\n",
        }
    )
    assert shop.jobs[0].operations[0] == djsp.Operation("saws", 10, needs={"hands": 2})
    assert shop.resources == (djsp.Resource("hands", 3, "day"),)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"resources": "Name,Type,Maximum\nsaw,buckets_week,40\n"}, "hour by hour"),
        ({"resources": "Name,Maximum Calendar\nsaw,crew\n"}, "capacity that is not there"),
        ({"operation dependency": "Operation,Blocked By\ncut,buy\n"}, "dependencies"),
        ({"operations": OPERATION + "cut,time_per,chair,plant,,60,,1,\n"}, "load no resource"),
        ({"operations": OPERATION + "cut,time_per,chairs,plant,,60,,1,saw\n"}, 'mean "chairs"'),
        ({"operations": OPERATION + "cut,split,chair,plant,,60,,1,saw\n"}, "does not split"),
    ],
)
def test_what_frepple_can_say_and_djsp_cannot_plan(exports, tables, words):
    assert words in refusal(exports, CUT | tables)


@needs_data
def test_frepple_s_own_examples():
    def example(name):
        return with_notes(djsp.read, DATA / "erp" / f"frepple-{name}.xlsx")

    shop, notes = example("resource-efficiency")  # Its page gives 8 days 18 hours, and 14 days.
    assert modes(shop)["Demand 01"] == [{"new machine": 210 * 60, "old machine": 336 * 60}]
    assert shop.clock.origin == datetime(2019, 8, 1) and "purchasing" in notes
    shop, _ = example("resource-alternate")
    assert modes(shop)["Demand 03"] == [{"machine A": 85 * 60, "machine B": 102 * 60}]
    assert example("calendar-working-hours")[0].jobs[0].delivery == 2 * 1440
    assert "load no resource" in refusal(example, "operation-routing")


PLPO = (
    "PLNNR;PLNAL;VORNR;ARBPL;BMSCH;VGE02;VGW02;LOEKZ\n50000001;01;0010;saw;1;MIN;1;\n"
    "50000001;01;0020;mill;1;MIN;2;X\n50000001;02;0015;laser;1;MIN;4;\n"
)


def test_sap_s_standard_values(exports):
    tables = {
        "AFKO": "AUFNR;PLNBEZ;GAMNG;GMEIN;GLTRP\n"
        "A;4711;10,000;ST;05.01.2027\nB;4711;10;ST;00.00.0000\n",
        "PLPO": "MATNR;VORNR;ARBPL;BMSCH;VGE01;VGW01;VGE02;VGW02\n"
        "4711;0020;mill;100;MIN;0;MIN;200\n4711;0010;saw;1;H;0,2;S;18\n",
    }
    shop, _ = exports(tables)
    assert routes(shop)["A"] == [("saw", 15), ("mill", 20)]
    assert [job.due for job in shop.jobs] == [2880, None]


@pytest.mark.parametrize("group", ["50000001", "0050000001", "50000001.0", "5.0000001E+07"])
def test_sap_s_group_counter_and_deleted_steps(exports, group):
    shop, _ = exports({"AFKO": f"AUFNR;PLNNR;PLNAL;GAMNG\nA;{group};1;10\n", "PLPO": PLPO})
    assert routes(shop) == {"A": [("saw", 10)]}


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        (PLPO, "may follow any of the routings"),
        ("PLNNR;VORNR;ARBPL;VGW02\n50000001;10;saw;1\n50000001;10;laser;1\n", "listed twice"),
        ("PLNNR;VORNR;ARBPL;VGW02;VGW03\n50000001;10;saw;1;5\n", "comes on top"),
    ],
)
def test_what_sap_s_export_does_not_tell_apart(exports, steps, words):
    assert words in refusal(exports, {"AFKO": "AUFNR;PLNNR;GAMNG\nA;50000001;10\n", "PLPO": steps})
