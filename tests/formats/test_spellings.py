"""Other spellings of statuses, units, versions and exports give the same shop, or a refusal."""

import pytest

from support.files import refusal, routes

ROUTINGS = "product,machine,time per piece\npin,lathe,10\n"
ORDERS = "order,product,quantity\nA,pin,2\n"
ODOO_ORDERS = "Reference,Product,Quantity To Produce\nMO1,bolt,10\n"
DEMAND = "name,item,location,quantity\nD1,chair,plant,10\n"
FREPPLE = "name,type,item,location,duration,duration per unit,owner,resource,available,posttime\n"


def two_orders(header, first, second):
    orders = f"order,product,quantity,{header}\nA,pin,2,{first}\nB,pin,2,{second}\n"
    return {"Orders": orders, "Routings": ROUTINGS}


@pytest.mark.parametrize(
    "column",
    [
        ("System Status", "REL  PRT  PCNF", "REL  CNF  DLV"),
        ("STTXT", "FREI VOKL", "TABG RÜCK"),
        ("Status", "10 - Open", "90 - Closed"),
        ("Status", "Not completed", "Blocked"),
        ("État", "En cours", "Annulée"),
        ("Cancelled", "not cancelled", "cancelled"),
        ("On hold", "Non", "Oui"),
        ("Löschkennzeichen", "", "X"),
        ("Delivered", "no", "yes"),
    ],
)
def test_only_the_open_order_is_planned(exports, column):
    assert routes(exports(two_orders(*column))[0]) == {"A": [("lathe", 20)]}


def test_the_way_to_plan_every_marked_order_works(exports):
    tables = two_orders("Cancelled", "x", "x")
    assert "--column deleted=-" in refusal(exports, tables)
    assert len(exports(tables, columns={"deleted": "-"})[0].jobs) == 2


@pytest.mark.parametrize(
    "column", [("U/M", "EA", "DZ"), ("Einheit", "Stck.", "Dtzd."), ("UoM", "pc", "Box (12)")]
)
def test_a_dozen_is_twelve(exports, column):
    assert routes(exports(two_orders(*column))[0]) == {"A": [("lathe", 20)], "B": [("lathe", 240)]}


@pytest.mark.parametrize("header", ["Setup cost", "Spindle speed", "Parent company"])
def test_what_changes_no_plan_is_only_named(noted, header):
    assert "plan may" not in noted(f"job,machine,duration,{header}\nA,saw,1,20\n")[1]


@pytest.mark.parametrize("cell", ["30 min", "per lot"])
def test_a_column_whose_cells_change_the_times_is_refused(refused, cell):
    assert "--column Extra=-" in refused(f"job,machine,qty,unit time,Extra\nA,saw,2,1,{cell}\n")


@pytest.mark.parametrize("header", ["Version", "Group Counter", "Alt. routing"])
def test_two_versions_of_a_routing_are_not_run_together(exports, header):
    steps = f"product,{header},operation,machine,time per piece\npin,1,10,saw,1\npin,2,15,mill,4\n"
    tables = {"Orders": ORDERS, "Routings": steps}
    assert 'has the routings "1", "2"' in refusal(exports, tables)
    assert routes(exports(tables, columns={header: "-"})[0]) == {"A": [("saw", 2), ("mill", 8)]}


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Machines", "Work Center,Time Efficiency\nlathe,50\n"),
        ("Shifts", "day,from,to\nMon,08:00,16:00\n"),
        ("Closed", "machine,from,to\nlathe,2027-01-04,2027-01-05\n"),
        ("Changeovers", "machine,from,to,time\nlathe,pin,pin,5\n"),
    ],
)
def test_a_file_of_another_name_is_judged_by_its_headers(exports, name, table):
    tables = {"Orders": ORDERS, "Routings": ROUTINGS, "export": table}
    assert f"headers of a sheet {name}" in refusal(exports, tables)
    assert exports(tables, columns={"export": "-"})[1] == ""
    assert "export.csv" in exports({**tables, name: table})[1]


@pytest.mark.parametrize("cell", ["tank et capper", "tank与capper", "tank (with capper)"])
def test_two_machines_at_once_are_refused(refused, cell):
    assert "several at once" in refused(f"job,machine,duration\nA,tank,15\nA,{cell},1\n")


def test_names_in_two_orders_are_a_choice(read):
    shop = read("job,machine,duration\nA,[saw mill],5\nB,[mill saw],5\n")
    assert set(shop.machines) == {"saw", "mill"}


@pytest.mark.parametrize(
    "steps",
    [
        "Bill of Material/Product/Name,Work Center/Name,Manual Duration\nbolt,lathe,6\n",
        "Product,Reference,Work Center,Manual Duration\nbolt,,lathe,6\n",
        "Product,Reference,Work Center,Manual Duration\nnut,N1,saw,1\nbolt,,lathe,6\n",
    ],
)
def test_odoo_s_related_names_and_empty_references(exports, steps):
    shop, _ = exports({"Manufacturing Orders": ODOO_ORDERS, "Operations": steps})
    assert routes(shop) == {"MO1": [("lathe", 60)]}


def test_erpnext_s_report_view_and_cancelled_documents(exports):
    orders = "ID,Docstatus,Item To Manufacture,Qty To Manufacture\nW1,1,bolt,200\nW2,2,bolt,200\n"
    bills = "ID,Item,Qty,Workstation (BOM Operation),Operation Time (BOM Operation)\n"
    shop, _ = exports({"Work Order": orders, "BOM": bills + "B1,bolt,100,lathe,30\n"})
    assert routes(shop) == {"W1": [("lathe", 60)]}


def frepple(kind, calendar="", wait=""):
    rows = f"make,{kind},chair,plant,,,,,{calendar},{wait}\n"
    rows += "a,Fixed Time,,plant,600,60,make,saw,,\nb,TIME_PER,,plant,600,60,make,mill,,\n"
    return {"demand": DEMAND, "operation": FREPPLE + rows}


def test_frepple_s_types_in_any_spelling(exports):
    assert routes(exports(frepple("Routing"))[0]) == {"D1": [("saw", 10), ("mill", 20)]}
    assert len(exports(frepple("Alternate"))[0].jobs[0].operations) == 1


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (frepple("Split"), "does not split"),
        (frepple("other"), 'the type "other" is unknown'),
        (frepple("routing", calendar="hours"), "calendar only from steps"),
        (frepple("routing", wait=600), "time only from steps"),
        (frepple("routing") | {"resource": "name,type\nsaw,Buckets_Day\n"}, "by the day"),
    ],
)
def test_what_frepple_says_is_not_dropped(exports, tables, cause):
    assert cause in refusal(exports, tables)
