"""What decides whether a plan can be carried out is read, or the file is refused with a way out."""

import json
import re
import shlex

import pytest

import djsp
from djsp.formats.tables.fields import FIELDS
from djsp.formats.tables.headers import rank_of
from support.data import ROOT
from support.files import modes, refusal, routes, workbook

ROWS = [["job", "machine", "duration"], ["A", "saw", 1]]
ROUTINGS = {"Routings": "product,machine,time per piece\npin,lathe,10\n"}
REFUSED = {
    "double-book an operator": ["Setter staff", "Labour class", "Skill level"],
    "double-book a tool": ["Tool set", "Tool qty", "Spannvorrichtung"],
    "double-book a second resource": [
        "Resource",
        "Aux machine",
        "Machines needed",
        "Zweite Maschine",
    ],
    "wait too long": ["Pot life", "Must start within"],
    "deadline that must be kept": ["Latest finish"],
    "job before still holds": [
        "blocking",
        "Blocks machine",
        "Holds tank",
        "No storage",
        "Stays on machine",
    ],
    "no time for setups": [
        "Reinigung",
        "调机",
        "Duration (prep)",
        "Make ready",
        "S/U",
        "Einrichten",
    ],
    "no time for changeovers": ["Changeover", "换型时间"],
    "before what it depends on": ["Successor", "Parent", "Nachfolger", "紧前工序"],
    "faster than they are": ["OEE", "Utilisation %", "Rendement", "稼动率"],
    "wrong time for the pieces": ["Parts/hour", "Rate (pcs/h)"],
    "wrong number of pieces": ["Pack size", "Passes", "Pcs per unit"],
    "where a machine is closed": ["Calendar", "Downtime"],
    "already done": ["% complete", "Outstanding", "Shipped", "Storniert am", "Skip"],
    "make too few pieces": ["Scrap %"],
    "if that time comes on top": [
        "Inspection time",
        "Polishing (min)",
        "Run time",
        "Handling",
        "Prüfzeit",
        "Time per batch",
    ],
    "waiting or transport": ["Cooling time", "Trockenzeit"],
    "start work too early": ["Material date"],
}
WARNED = {
    "lots do not overlap": [
        "Transfer batch",
        "Overlap qty",
        "Move quantity",
        "Lot streaming",
        "Transportlos",
    ],
    "where there are several": ["Capacity", "Kapazität", "产能"],
    "overlook machines": ["Backup machine"],
    "miss due dates": ["Promised", "Need by", "Fällig am"],
    "start work too early": ["Start date", "Starttermin"],
    "for one piece": ["Qty", "lotSize", "Menge", "数量"],
}


def cases(table):
    return [(name, harm) for harm, names in table.items() for name in names]


def last_option(message):
    """The --column that a message ends in, as `columns` takes it."""
    role, _, header = shlex.split(message.rpartition("--column ")[2].removesuffix("."))[
        0
    ].partition("=")
    return {role: header}


@pytest.mark.parametrize(("name", "harm"), cases(REFUSED))
def test_a_column_that_binds_is_refused_until_it_is_left_out(noted, refused, name, harm):
    content = f"job,machine,duration,{name}\nA,saw,1,2\n"
    message = refused(content)
    assert harm in message
    shop, notes = noted(content, columns=last_option(message))
    assert (routes(shop), notes) == ({"A": [("saw", 1)]}, "")


@pytest.mark.parametrize(("name", "harm"), cases(WARNED))
def test_one_that_leaves_the_plan_possible_gets_a_warning(noted, name, harm):
    _, notes = noted(f"job,machine,duration,customer,{name}\nA,saw,1,Acme,2\n")
    (note,) = (line for line in notes.splitlines() if "so the plan may" in line)
    assert harm in note and "customer" not in note


@pytest.mark.parametrize("name", ["Transfer batch", "Capacity"])
def test_no_advice_is_given_that_would_be_wrong(noted, name):
    assert "--column" not in noted(f"job,machine,duration,{name}\nA,saw,1,20\n")[1]


@pytest.mark.parametrize(
    "name",
    [
        *("Customer", "Prepared by", "Kunde", "客户名称", "Notes", "Weight (kg)", "Sales person"),
        *("Created time", "Total time", "Actual duration", "Lead time (days)", "Sachbearbeiter"),
    ],
)
def test_a_harmless_column(noted, name):
    assert noted(f"job,machine,duration,{name}\nA,saw,1,2\n")[1].endswith(f'"{name}" is not used.')


@pytest.mark.parametrize(("name", "cell"), [("Tool set", ""), ("blocking", "no"), ("Scrap", "0")])
def test_a_column_that_says_nothing_changes_no_plan(noted, name, cell):
    assert noted(f"job,machine,duration,{name}\nA,saw,1,{cell}\n")[1].endswith("is not used.")


def test_a_longest_wait_of_nothing_says_much(refused):
    assert "wait too long" in refused("job,machine,duration,pot life\nA,saw,1,0\n")


def test_a_column_is_left_out_by_its_role_too(noted):
    assert noted("job,machine,duration,Worker\nA,saw,1,Ann\n", columns={"operator": "-"})[1] == ""


def test_a_sheet_of_people_is_refused_until_it_is_left_out(noted, refused, exports):
    content = workbook(Routes=ROWS, Operators=[["name", "count"], ["welder", 2]])
    assert noted(content, columns=last_option(refused(content)))[1] == ""
    tables = {"Orders": "order,product,qty\nA,pin,1\n", "Tools": "name\ndie\n", **ROUTINGS}
    assert "double-book a tool" in refusal(exports, tables)


def test_another_sheet_or_a_json_field_is_named_with_its_harm(noted, refused):
    assert "no time for setups" in noted(workbook(Routes=ROWS, More=[["name", "Cleaning"]]))[1]
    job = {"operations": [{"machine": 0, "duration": 1, "Cleaning": 2}]}
    assert "no time for setups" in refused(json.dumps({"jobs": [job]}))


@pytest.mark.parametrize(
    ("done", "cancelled", "is_open"),
    [("Completed", "Cancelled", "Open"), ("erledigt", "storniert", ""), ("TECO", "On hold", "REL")],
)
def test_only_open_orders_are_made(exports, done, cancelled, is_open):
    orders = (
        f"order,product,quantity,after,status\nOLD,gone,48,,{done}\nGONE,pin,48,,{cancelled}\n"
        f"A,pin,48,OLD,{is_open}\n"
    )
    shop, notes = exports({"Orders": orders, **ROUTINGS})
    assert (routes(shop), shop.jobs[0].after) == ({"A": [("lathe", 480)]}, ())
    assert '"OLD"' in notes and '"GONE"' in notes


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ("A,pin,1,,Z3\n", "--column status=-"),
        ("A,pin,1,,done\n", "none of its orders is open"),
        ("A,pin,1,,cancelled\nB,pin,1,A,open\n", '"A", which is cancelled'),
    ],
)
def test_statuses_that_leave_no_plan(exports, orders, words):
    tables = {"Orders": f"order,product,quantity,after,status\n{orders}", **ROUTINGS}
    assert words in refusal(exports, tables)


def test_statuses_in_a_single_table(read, refused):
    def table(first, second):
        return f"job,machine,duration,status\nA,saw,1,{first}\n,mill,2,{second}\nB,saw,3,\n"

    assert routes(read(table("done", "open"))) == {"A": [("mill", 2)], "B": [("saw", 3)]}
    assert [job.name for job in read(table("done", "done")).jobs] == ["B"]
    assert [job.name for job in read(table("cancelled", "")).jobs] == ["B"]
    assert "or only its first step" in refused(table("done", ""))


@pytest.mark.parametrize(
    ("header", "cells", "minutes"),
    [
        *(("quantity,Qty produced", "10,4", 60), ("quantity,open quantity", "10,3", 30)),
        *(
            ("quantity,unit", "1,Dozens", 120),
            ("Menge,ME", "3,Stück", 30),
            ("qty,UoM", "2,pair", 40),
            ("qty,Order unit", "2,Box of 10", 200),
        ),
    ],
)
def test_the_pieces_that_are_still_to_make(exports, read, header, cells, minutes):
    shop, notes = exports({"Orders": f"order,product,{header}\nA,pin,{cells}\n", **ROUTINGS})
    assert (routes(shop), notes) == ({"A": [("lathe", minutes)]}, "")
    assert routes(read(f"job,machine,time per piece,{header}\nA,lathe,10,{cells}\n")) == routes(
        shop
    )


def test_an_order_that_is_made_in_full_is_left_out(exports):
    shop, notes = exports({"Orders": "order,product,qty,made\nA,pin,5,5\nB,pin,5,\n", **ROUTINGS})
    assert ([job.name for job in shop.jobs], '"A"' in notes) == (["B"], True)


def test_a_unit_of_measure_must_be_that_of_the_times(exports):
    orders = {"Orders": "order,product,quantity,unit\nA,pin,2,t\n"}
    assert "--column quantity_unit=-" in refusal(exports, orders | ROUTINGS)
    by_mass = {"Routings": "product,machine,time per piece,base quantity,unit\npin,mill,6,100,kg\n"}
    assert routes(exports(orders | by_mass)[0]) == {"A": [("mill", 120)]}


@pytest.mark.parametrize("efficiency", ["50", "50%", "0.5"])
def test_a_machine_s_efficiency_setup_and_cleanup(exports, efficiency):
    shop, notes = exports(
        {
            "Orders": "order,product,quantity\nMO-1,p,2\n",
            "Routings": "product,operation,machine,time per piece\np,10,press,60\n",
            "Work Centers": "Work Center,Time Efficiency,Setup Time,Cleanup Time\n"
            f"press,{efficiency},10,10\n",
        }
    )
    assert (routes(shop), notes) == ({"MO-1": [("press", 260)]}, "")


def test_they_may_differ_by_factory(exports):
    machines = "machine,factory,efficiency,pieces per cycle\nlathe,N,100,4\nlathe,S,50,\n"
    shop, _ = exports({"Orders": "order,product,qty\nA,pin,5\n", "Machines": machines, **ROUTINGS})
    assert modes(shop) == {"A": [{"lathe": {"N": 20, "S": 100}}]}


def test_a_step_s_own_cycles_and_cleanup(read):
    content = "job,machine,qty,cycle time,pieces per cycle,teardown\nA,press,10,3,4,5\n"
    assert routes(read(content)) == {"A": [("press", 14)]}


def test_a_routing_s_own_quantity_is_a_question(exports):
    tables = {
        "Orders": "order,product,quantity\nA,pin,10\n",
        "Routings": "product,machine,time per piece,quantity\npin,lathe,100,100\n",
    }
    message = refusal(exports, tables)
    assert "--column base_quantity=quantity" in message
    assert routes(exports(tables, columns=last_option(message))[0]) == {"A": [("lathe", 1000)]}
    assert routes(exports(tables, columns={"base_quantity": "quantity"})[0]) == {
        "A": [("lathe", 10)]
    }


def test_a_time_per_piece_needs_a_quantity(refused):
    assert "there is no quantity" in refused(
        "job,machine,Time per unit,Time per order\nA,saw,3,120\n"
    )


def test_a_duration_that_may_be_the_product_beside_it_is_a_question(read, refused):
    content = "job,machine,quantity,duration,time per piece\nA,saw,1,60,60\n"
    assert routes(read(content, columns=last_option(refused(content)))) == {"A": [("saw", 120)]}
    assert routes(read(content, columns={"duration": "-"})) == {"A": [("saw", 60)]}


@pytest.mark.parametrize(
    "cell",
    ["tank + capper", "Tank & capper", "capper and tank", "tank+1", "tank (+capper)", "2 x tank"],
)
def test_two_machines_at_once_are_refused(refused, cell):
    assert "several at once" in refused(f"job,machine,duration\nale,tank,15\nale,{cell},1\n")


@pytest.mark.parametrize(
    "cells",
    [
        ["[1 2]", "[2 1]", "[1]", "[2]"],
        ["[1. 2.]", "[2. 1.]", "[1.]", "[2.]"],
        ["(1, 2)", "(2, 1)", "(1,)", "(2,)"],
        ["{saw mill}", "{mill saw}", "{saw}", "{mill}"],
        ["1 2", "2 1", "1", "2"],
    ],
)
def test_lists_of_machines_as_programs_print_them(read, cells):
    rows = (f'{job},"{cell}",60\n' for job, cell in zip("ABCD", cells, strict=True))
    shop = read("job,machine,duration\n" + "".join(rows))
    assert [len(job.operations[0].choices) for job in shop.jobs] == [2, 2, 1, 1]
    assert len(shop.machines) == 2


@pytest.mark.parametrize("towns", [("Kassel", "Dortmund"), ("Leeds", "Oslo"), ("Berlin", "Paris")])
def test_no_town_is_known_by_its_name(read, refused, towns):
    content = "job,machine,Duration ({}),Duration ({})\nA,saw,10,12\n".format(*towns)
    assert "--column duration:FACTORY=HEADER" in refused(content)
    assert read(content, factories=2).factories == towns


def test_a_route_that_needs_two_factories_says_so(exports):
    tables = {
        "Orders": "order,product,quantity\nA,pin,6\n",
        "Routings": "product,machine,time per piece\npin,lathe,10\npin,paint,10\n",
        "Machines": "machine,factory\nlathe,East\npaint,West\n",
    }
    assert 'lie in two factories, "East", "West"' in refusal(exports, tables)


def test_a_machine_that_is_out_of_service_gets_no_work(exports):
    tables = {
        "Orders": "order,product,quantity\nA,pin,1\n",
        "Routings": "product,machine,time per piece\npin,lathe or mill,10\n",
    }
    shop, _ = exports(tables | {"Machines": "machine,active\nlathe,no\nmill,yes\n"})
    assert modes(shop) == {"A": [{"mill": 10}]}
    assert "out of service" in refusal(
        exports, tables | {"Machines": "machine,status\nlathe,down\n"}
    )


def test_shifts_that_hold_only_for_a_time_are_refused(exports):
    shifts = "days,from,to,valid from\nMon-Fri,6,14,2027-03-01\n"
    tables = {"Orders": "order,product,quantity\nA,pin,1\n", "Shifts": shifts, **ROUTINGS}
    assert "a machine is closed" in refusal(exports, tables)


def test_midnight_in_a_workbook_that_counts_from_1904(tmp_path):
    import openpyxl
    from openpyxl.utils.datetime import MAC_EPOCH

    book = openpyxl.Workbook()
    book.epoch = MAC_EPOCH
    for row in ROWS:
        book.active.append(row)
    shifts = book.create_sheet("Shifts")
    shifts.append(["from", "to"])
    shifts.append([0.25, 1])
    for cell in shifts[2]:
        cell.number_format = "hh:mm"
    book.save(tmp_path / "shop.xlsx")
    shop = djsp.read(tmp_path / "shop.xlsx", origin="2027-01-04", time_unit="minutes")
    (shift,) = shop.calendars[shop.calendar].shifts
    assert (shift.start.hour, shift.end.hour) == (6, 0)


def test_the_release_of_a_later_step(noted):
    header = "job,op,machine,duration,release\n"
    assert "holds up the whole job" in noted(header + "A,2,mill,3,20\nA,1,saw,5,\n")[1]
    assert noted(header + "A,2,mill,3,\nA,1,saw,5,20\nB,1,saw,1,4\nB,2,mill,1,4\n")[1] == ""


def test_the_manual_lists_the_table_of_fields():
    manual = (ROOT / "docs" / "tables.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| (`.+?) \| (.+?) \| .+ \|$", manual.split("\n## ")[1])
    listed = {
        role: headers.split(", ")
        for roles, headers in rows
        for role in re.findall(r"`(\w+)`", roles)
    }
    assert listed.keys() == {
        n for n, f in FIELDS.items() if {"job", "step", "shop"} & {*f.levels.split()}
    }
    for roles, headers in rows:
        fields = [FIELDS[role] for role in re.findall(r"`(\w+)`", roles)]
        for header in (header for header in headers.split(", ") if "North" not in header):
            assert any(rank_of(header, field.headers) for field in fields), header


def test_an_order_s_status_beside_that_of_its_steps(read):
    rows = "A,saw,1,open,done\n,mill,2,,open\nB,saw,3,closed,open\n,mill,4,,open\n"
    for headers in ["Order status,Status", "Status,Operation status"]:
        assert routes(read(f"job,machine,duration,{headers}\n{rows}")) == {"A": [("mill", 2)]}


def test_a_job_s_count_of_operations_is_checked(read, refused):
    content = "job,machine,duration,number of operations\nA,saw,1,2\nA,mill,1,\n"
    assert read(content).operation_count == 2
    assert "2 operations, but 3 are listed" in refused(content + "A,saw,1,\n")


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Stage", "Open,Done"), ("Statut", "ouvert,annulé"), ("Done", ",x"), ("Is void", "no,yes")],
)
def test_other_spellings_of_a_status(exports, header, cells):
    orders = "order,product,qty,{}\nA,pin,1,{}\nB,pin,1,{}\n".format(header, *cells.split(","))
    assert [job.name for job in exports({"Orders": orders, **ROUTINGS})[0].jobs] == ["A"]


def test_a_step_that_is_marked_as_done(read):
    content = "job,machine,duration,done\nA,saw,1,x\nA,mill,2,\n"
    assert routes(read(content)) == {"A": [("mill", 2)]}


@pytest.mark.parametrize(
    ("cells", "field", "left"),
    [
        ("open,Completed", "status", {"A": [("saw", 10)]}),
        ("pcs,dozen", "quantity_unit", {"A": [("saw", 10)], "B": [("mill", 120)]}),
    ],
)
def test_cells_show_what_a_column_holds(read, refused, cells, field, left):
    content = "job,machine,qty,cycle time,Z\nA,saw,2,5,{}\nB,mill,2,5,{}\n".format(
        *cells.split(",")
    )
    assert f"--column {field}=Z" in refused(content)
    assert routes(read(content, columns={field: "Z"})) == left


def test_a_column_of_other_machines_may_be_a_second_machine(noted, refused):
    content = "job,machine,duration,Z\nA,saw,1,mill\nA,mill,1,\n"
    assert "double-book a second machine" in refused(content)
    assert noted(content.replace("Z", "Next"))[1].endswith("is not used.")


def test_a_time_for_each_order_beside_one_for_each_piece(read):
    content = "job,machine,qty,min/pc,min/order\nA,saw,2,3,120\n"
    assert routes(read(content)) == {"A": [("saw", 126)]}


def test_a_sheet_of_closed_time_is_read_or_refused(exports):
    tables, closed = {"Orders": "order,product,qty\nA,pin,1\n", **ROUTINGS}, "date\n2027-01-05\n"
    (calendar,) = exports(tables | {"Bank holidays": closed})[0].calendars.values()
    assert calendar.closed == ((1440, 2880),)
    message = refusal(exports, tables | {"Holidays of the saw": closed})
    assert "name it Shifts or Closed" in message
    assert exports(tables | {"Holidays of the saw": closed}, columns=last_option(message))[1] == ""


@pytest.mark.parametrize("cell", ["", "NaN"])
def test_a_setup_time_does_not_hide_a_missing_duration(noted, cell):
    content = "job,machine,duration,setup time\nA,saw,{},5\n"
    assert "line 2 has no duration" in noted(content.format(cell))[1]
    assert noted(content.format(0))[1] == ""


def test_a_machine_that_is_missing_from_a_wide_row_is_named(noted):
    shop, notes = noted("job,machine 1,time 1,machine 2,time 2\nA,saw,1,,5\n")
    assert shop.jobs[0].operations[0].wait == 5
    assert 'column "machine 2" names no machine' in notes


def test_an_origin_that_lost_its_format(exports):
    tables = {"Orders": "order,product,qty\nA,pin,1\n", "Settings": "origin,46391.25\n", **ROUTINGS}
    assert str(exports(tables, origin=None)[0].clock.origin) == "2027-01-04 06:00:00"


def test_json_in_a_markdown_fence_is_told(refused):
    assert "Markdown fence" in refused('```json\n{"jobs": []}\n```\n')


def test_predecessors_that_only_restate_the_route(read):
    content = (
        "job,op,machine,duration,predecessor\n1,1,saw,1,\n1,2,mill,1,1\n2,1,saw,1,\n2,2,mill,1,1\n"
    )
    assert [job.after for job in read(content).jobs] == [(), ()]
