"""Operators, tools and longest waits in tables and workbooks, as people type them."""

from dataclasses import replace

import pytest

import djsp
from djsp import Calendar, Instance, Job, Operation, Resource
from djsp.instances import generate
from support.data import DATA, needs_data
from support.files import refusal, with_notes, workbook

STAFF = "resource,count,skills\nwelder,3,\nAnn,,milling; turning\nBob,,milling\ndie 7,2,\n"
ANN, BOB = {"Ann": 1}, {"Bob": 1}


def table(header, *cells):
    rows = (f'{chr(65 + number)},saw,5,"{cell}"\n' for number, cell in enumerate(cells))
    return f"job,machine,duration,{header}\n{''.join(rows)}"


def needs(shop, job=0, place=0):
    return [dict(choice.needs) for choice in shop.jobs[job].operations[place].choices]


def counts(shop):
    return {one.name: one.count for one in shop.resources}


@needs_data
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("resources/tool", 11),
        ("resources/max_wait", 17),
        ("resources/deadline", 12),
        ("operator", 7),
    ],
)
def test_the_known_faults(name, optimum):
    shop, notes = with_notes(djsp.read, DATA / "faults" / f"{name}.csv")
    assert (djsp.solve(shop, "exact", workers=1).makespan, notes) == (optimum, "")


@pytest.mark.parametrize("header", ["operator", "tool", "needs"])
@pytest.mark.parametrize(
    ("cells", "ways"),
    [
        (["2 x welder", "2x Welder", "2 × welder", "welder x2", "welder: 2"], [{"welder": 2}]),
        (["2 welders", "welder (2)", "welder; welder", '{""welder"": 2}'], [{"welder": 2}]),
        (["Ann or Bob", "ann OR bob", "Ann/Bob", "Ann | Bob", "milling"], [ANN, BOB]),
        (["Ann; Bob", "Ann + Bob", "Ann and Bob", "['Ann', 'Bob']", "2 x milling"], [ANN | BOB]),
        (["Ann or Bob; die 7", "(Ann or Bob) + die 7"], [ANN | {"die 7": 1}, BOB | {"die 7": 1}]),
        (["Ann, Bob or 2 x welder"], [ANN, BOB, {"welder": 2}]),
        (["die 7 x 2", "2 x die 7", "2*DIE-7"], [{"die 7": 2}]),
        (["turning; milling"], [ANN | BOB]),
        (["", "-", "none", "N/A", "0", "unattended"], [{}]),
    ],
)
def test_a_cell_of_needs(exports, header, cells, ways):
    shop, notes = exports({"Routes": table(header, *cells, "Ann"), "Resources": STAFF})
    assert [needs(shop, job) for job in range(len(cells))] == [ways] * len(cells)
    assert (counts(shop), notes) == ({"welder": 3, "Ann": 1, "Bob": 1, "die 7": 2}, "")


@pytest.mark.parametrize("name", ["M8 x 1", "10 mm drill", "M8/1.25", "drill 8,5", "7", "T-1 (2)"])
def test_a_name_that_only_looks_like_more(noted, name):
    shop, notes = noted(table("tool", name))
    assert ([*map(str, needs(shop)[0])], notes) == ([name], "")


def test_a_listed_name_is_one_whatever_it_says(exports):
    shop, _ = exports({"Routes": table("tool", "nut and bolt"), "Tools": "name\nnut and bolt\n"})
    assert needs(shop) == [{"nut and bolt": 1}]


def test_spellings_of_one_person_are_one(noted):
    shop, notes = noted(table("Operator", "Ann Lee", "ann lee", "ANN  LEE "))
    assert (counts(shop), notes) == ({"Ann Lee": 1}, "")


def test_those_that_no_sheet_lists_count_once_in_each_factory(noted, exports):
    shop, notes = noted(table("operator", "Ann"), factories=2)
    assert counts(shop) == ANN and "each factory is taken to have one" in notes
    shop, notes = exports({"Routes": table("tool", "dye 7"), "Resources": STAFF})
    assert counts(shop)["dye 7"] == 1 and 'Did you mean "die 7"' in notes


def test_several_columns_add_up(noted):
    header = "job,machine,duration,Operator 1,Operator 2,Tool no.,Tool name,Fixture\n"
    shop, notes = noted(f"{header}A,saw,5,Ann or Bob,Cy,T1,blade,F2\n")
    others = {"Cy": 1, "T1": 1, "F2": 1}
    assert needs(shop) == [ANN | others, BOB | others]
    assert notes.endswith('"Tool name" is not used.')


def test_operator_1_is_neither_tool_1_nor_machine_1(noted):
    shop, notes = noted("job,machine,duration,operator,tool\n1,1,5,1,1\n")
    assert needs(shop) == [{"operator 1": 1, "tool 1": 1}] and "read as names" in notes


def test_numbers_count_from_0_where_the_machines_do(read):
    assert needs(read("job,machine,duration,tool\n0,0,5,0\n")) == [{0: 1}]
    assert needs(read(table("tool", 0, 1))) == [{}]
    assert needs(read(table("tool", "1,2"))) == [{1: 1, 2: 1}]


def test_a_comma_between_people_is_a_doubt(noted):
    shop, notes = noted(table("operator", "Ann, Bob"))
    assert needs(shop) == [ANN | BOB] and "If one is enough" in notes
    assert needs(noted(table("qualified operators", "Ann, Bob"))[0]) == [ANN, BOB]


def test_a_head_count(exports, read, refused):
    crew = {"Resources": "resource,count\nOperators,3\nwelder,2\n"}
    for header in ("operators", "crew size"):
        shop, notes = exports({"Routes": table(header, 2, 0), **crew})
        assert (needs(shop), needs(shop, 1), notes) == ([{"Operators": 2}], [{}], "")
        assert "how many operators there are" in refused(table(header, 1))
    named = "job,machine,duration,operator,head count\nA,saw,5,welder,2\n"
    assert needs(exports({"Routes": named, **crew})[0]) == [{"welder": 2}]
    pairs = needs(read(named.replace("welder", "Ann or Bob or Cy")))
    assert pairs == [ANN | BOB, ANN | {"Cy": 1}, BOB | {"Cy": 1}]
    assert "cannot be planned" in refused(table("Operator (min)", 12, 30))
    doubtful = {"Routes": table("operator", 1, 2), **crew}
    assert "--column operator_count=operator" in refusal(exports, doubtful)
    assert counts(read(table("operator", 1, 2), columns={"operator": "operator"})) == {1: 1, 2: 1}
    assert counts(read(table("operator no", 1, 2))) == {1: 1, 2: 1}


def test_numbers_under_operator_are_names(noted):
    shop, notes = noted(table("operator", 1, 2))
    assert needs(shop, 1) == [{2: 1}] and "For head counts" in notes


def test_a_listed_tool_may_bear_the_name_of_a_machine(exports):
    shop, _ = exports({"Routes": table("tool", "saw"), "Tools": "name,count\nsaw,2\n"})
    assert (needs(shop), counts(shop), shop.machines) == ([{"saw": 1}], {"saw": 2}, ("saw",))


PIN = "product,step,machine,duration,tool,max wait\npin,1,saw,3,crane,\npin,2,mill,4,,9\n"


def test_an_order_states_terms_for_each_of_its_steps(exports):
    orders = "order,product,operator,tool,max wait\nA,pin,Ann,die 7; crane,1\nB,pin,,,\n"
    shop, notes = exports({"Orders": orders, "Routings": PIN + "pin,3,saw,1,,\n"})
    first, second = (job.operations for job in shop.jobs)
    assert [step.needs for step in first] == [ANN | {"crane": 1, "die 7": 1}] * 3
    assert [step.max_wait for step in first[:2]] == [1, 9]
    assert [(s.needs, s.max_wait) for s in second] == [({"crane": 1}, None), ({}, 9), ({}, None)]
    assert "holds for each of its steps" in notes


def test_a_tool_beside_a_job_of_a_table_of_routes(exports):
    shop, _ = exports(
        {
            "Routes": "job,machine,duration\nA,saw,3\nB,mill,4\n",
            "Orders": "job,due,tool\nA,9,die\nB,9,2 x die\n",
            "Resources": "resource,count\ndie,2\n",
        }
    )
    assert (needs(shop), needs(shop, 1), counts(shop)) == ([{"die": 1}], [{"die": 2}], {"die": 2})


def test_what_an_order_cannot_state_for_its_steps(exports):
    tables = {"Orders": "order,product,needs\nA,pin,\nB,pin,A\n", "Routings": PIN}
    assert 'a column "after"' in refusal(exports, tables)
    tables = {"Orders": "order,product,operator\nA,pin,Ann\n"}
    tables["Routings"] = "product,machine,duration,operator\npin,saw,3,Ann or Bob\n"
    assert "Name them in one place" in refusal(exports, tables)


def test_a_longest_wait_does_not_reach_from_a_part_to_its_assembly(noted):
    _, notes = noted("job,machine,duration,max wait,after\nA,saw,3,0,\nB,mill,4,,A\n")
    assert "make the two one job" in notes


@pytest.mark.parametrize(
    ("cell", "machines", "is_noted"),
    [("[1-3]", "1 2 3", False), ("[1, 3-4]", "1 3 4", False), ("1-3", "1-3", True)],
)
def test_a_dash_between_machines(noted, cell, machines, is_noted):
    shop, notes = noted(f'job,machine,duration\nA,"{cell}",5\nB,1,5\nC,3,5\n')
    assert [str(one.machine) for one in shop.jobs[0].operations[0].choices] == machines.split()
    assert ("its parts are machines too" in notes) == is_noted


def test_a_record_of_who_did_it_is_no_need(noted):
    shop, notes = noted(table("Last operator", "Ann"))
    assert not shop.resources and "more than a record" in notes
    shop, _ = noted("job,machine,duration,operator,status\nA,saw,1,Ann,done\nA,mill,1,,open\n")
    assert not shop.resources


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("operator", "4 x welder", 'needs 4 of "welder", but no factory has more than 3'),
        ("operator", "2 fitters", "no sheet says how many there are"),
        ("needs", "2 fitters", "no sheet says how many there are"),
        ("operator", "0.5 x welder", "Give a whole number"),
        ("operator", "TBD", "does not say what is needed"),
        ("operator", "yes", "does not say what is needed"),
        ("operator", "Ann + Bob or welder", "may be read in two ways"),
        ("tool", "#REF!", "a spreadsheet's error"),
        ("tool", "; ".join(f"T{n}" for n in range(21)), "limit of 20"),
        ("tool", "; ".join(f"T{n} or U{n}" for n in range(10)), "limit of 1,000"),
        ("needs", "saw", "is a machine"),
        ("tool", "Saw", "is a machine"),
        ("needs", '{""Ann"": -1}', "Give a whole number"),
        ("operator", "0.5", "may say how many"),
    ],
)
def test_a_bad_cell_is_told_with_its_place(exports, header, cell, words):
    message = refusal(exports, {"Routes": table(header, cell), "Resources": STAFF})
    assert f'line 2, column "{header}"' in message and words in message


def test_no_need_is_lost_on_a_row_without_a_machine(refused):
    for row in ("A,2,,30,Ann", ",,,,Ann"):
        content = f"job,step,machine,duration,operator\nA,1,saw,5,\n{row}\n"
        assert "only a step on a machine" in refused(content)


def test_rows_of_one_step_are_skills(noted, refused):
    content = "job,step,machine,duration,{}\nA,1,saw,5,Ann\nA,1,saw,{},Bob\n"
    (step,) = noted(content.format("operator", 7))[0].jobs[0].operations
    assert step == Operation(choices=[("saw", 5, ANN), ("saw", 7, BOB)])
    assert "name them in one cell" in refused(content.format("tool", 5))


def test_counts_and_calendars_by_factory(exports):
    shop, notes = exports(
        {
            "Orders": "order,product,quantity\nA,pin,2\n",
            "Routings": "product,machine,time per piece,operator\npin,saw,5,2 x welder or Bob\n",
            "Operators": "name,factory,count,calendar,active\nwelder,North,2,early,\n"
            ",South,1,,\nBob,,,,no\n",
            "Shifts": "calendar,days,from,to\nearly,Mon-Fri,06:00,14:00\n",
        }
    )
    assert shop.resources == (Resource("welder", {"North": 2, "South": 1}, {"North": "early"}),)
    assert (needs(shop), shop.calendar) == ([{"welder": 2}], None)
    assert 'no shift is given for "welder"' in notes


def test_a_sheet_resources_may_list_machines_too(exports):
    sheet = {"Resources": "resource,count,efficiency\nsaw,2,50%\nAnn,3,\n"}
    shop, notes = exports({"Routes": table("operator", "Ann"), **sheet})
    assert (shop.machines, shop.machine("saw").count, notes) == (("saw",), 2, "")
    assert (counts(shop), shop.jobs[0].operations[0].duration) == ({"Ann": 3}, 10)
    shop, _ = exports({"Routes": "job,machine,duration\nA,saw,5\n", **sheet})
    assert (shop.machines, shop.resources) == (("saw", "Ann"), ())


@pytest.mark.parametrize("sheet", ["name,efficiency\nAnn,50%\n", "operator,machine\nAnn,saw\n"])
def test_what_a_resource_cannot_have_is_refused(exports, sheet):
    assert "cannot be planned" in refusal(
        exports, {"Routes": table("operator", "Ann"), "Operators": sheet}
    )


@pytest.mark.parametrize("sheet", ["name,sawing\nAnn,x\n", "name,trained in\nAnn,sawing\n"])
def test_a_listed_person_is_not_booked_again_under_another_name(exports, sheet):
    tables = {"Routes": table("operator", "sawing"), "Operators": sheet}
    assert "stands only in the column" in refusal(exports, tables)


def test_a_crew_may_bear_the_name_of_its_machine(exports):
    shop, _ = exports({"Routes": table("operator", "2 x saw"), "Resources": "name,count\nsaw,2\n"})
    assert (needs(shop), shop.machine_details) == ([{"saw": 2}], ())


def hours(shop, name):
    calendar = shop.calendars[shop.calendar_of(name, 0)]
    return [(one.start.hour, one.end.hour) for one in calendar.shifts], calendar.closed


@pytest.mark.parametrize(("sheet", "header"), [("Absences", "name"), ("Closed", "resource")])
def test_shifts_and_absences_of_operators(exports, sheet, header):
    tables = {
        "Routes": table("operator", "Ann or Bob"),
        "Shifts": "operator,days,from,to\n,Mon-Fri,06:00,22:00\nann,Mon-Fri,14:00,22:00\n",
        sheet: f"{header},from,to\nBob,2027-01-05,2027-01-06\n",
    }
    shop, notes = exports(tables)
    assert (hours(shop, "saw"), notes) == (([(6, 22)], ()), "")
    assert hours(shop, shop.resource("Ann")) == ([(14, 22)], ())
    assert hours(shop, shop.resource("Bob")) == ([(6, 22)], ((1440, 4320),))
    tables[sheet] = tables[sheet].replace("Bob", "Bobb")
    assert '"Bobb" is unknown' in refusal(exports, tables)
    assert "is unknown" in refusal(exports, tables, columns={"operator": "-"})


def test_a_shift_is_a_machine_s_or_an_operator_s(exports):
    tables = {"Routes": table("tool", "T"), "Shifts": "machine,operator,from,to\nsaw,Ann,6,14\n"}
    assert refusal(exports, tables).endswith("--column Shifts.operator=-.")
    assert hours(exports(tables, columns={"Shifts.operator": "-"})[0], "saw")[0] == [(6, 14)]


def test_a_roster_by_name(exports):
    roster = "name,from,to\nAnn,06:00,14:00\nBob,14:00,22:00\n"
    shop, notes = exports({"Routes": table("operator", "Ann or Bob"), "Roster": roster})
    assert [hours(shop, one)[0] for one in shop.resources] == [[(6, 14)], [(14, 22)]]
    assert (shop.calendar_of("saw", 0), notes) == (None, "")


def test_calendars_that_are_never_open_together(exports):
    shifts = "resource,from,to\nsaw,06:00,14:00\nAnn,14:00,22:00\n"
    message = refusal(exports, {"Routes": table("operator", "Ann"), "Shifts": shifts})
    assert "job A operation 0" in message and "never open together" in message


def test_a_tool_that_gets_the_usual_shifts_is_named(exports):
    tables = {
        "Routes": table("tool", "T1"),
        "Shifts": "resource,days,from,to\nall,,06:00,14:00\nsaw,,06:00,22:00\n",
    }
    assert 'the usual shifts hold for "T1"' in exports(tables)[1]
    shop, notes = exports(tables | {"Shifts": tables["Shifts"] + "T1,always,,\n"})
    assert (shop.calendars[shop.resource("T1").calendar].shifts, notes) == (None, "")


@pytest.mark.parametrize(
    ("header", "cell", "limit"),
    [
        *(("max wait", "0", 0), ("Max. wait", "No wait", 0), ("no-wait", "yes", 0)),
        *(("max wait", "1h 30m", 90), ("Maximum waiting time (h)", "1.5", 90)),
        *(("max_wait", "unlimited", None), ("max wait", "-", None), ("no wait", "no", None)),
    ],
)
def test_a_longest_wait(noted, header, cell, limit):
    content = f"job,machine,duration (min),{header}\nA,saw,5,{cell}\nA,mill,5,\n"
    shop, notes = noted(content)
    assert ([step.max_wait for step in shop.jobs[0].operations], notes) == ([limit, None], "")


def test_longest_waits_around_other_waits(noted, refused):
    content = "job,machine,duration,wait,max wait,tool\nA,saw,5,2,{},T\nA,,30,,{},\nA,mill,5,,,\n"
    for own, outside, limit in [(40, "", 40), ("", 4, 36), (34, 4, 34)]:
        step = noted(content.format(own, outside))[0].jobs[0].operations[0]
        assert (step.wait, step.max_wait) == (32, limit)
    assert 'line 2, column "max wait": the longest wait is 1' in refused(content.format(1, ""))
    assert "line 3: this step has no machine" in refused(content.format(10, ""))
    assert "move each up" in noted("job,machine,duration,max wait\nA,saw,5,\nA,mill,5,0\n")[1]


def test_a_workbook_that_djsp_wrote_may_be_typed_into(read):
    content = workbook(
        Routes=[["job", "machine", "duration", "needs"], ["A", "saw", 1, "Ann or 2 x Bob"]],
        Resources=[["resource", "count"], ["Ann", 1], ["Bob", 2]],
        Settings=[["setting", "value"], ["format", "djsp-workbook 1"]],
    )
    assert needs(read(content, "shop.xlsx")) == [ANN, {"Bob": 2}]


def read_back(shop, path):
    djsp.write(shop, path)
    return with_notes(djsp.read, path)


@pytest.mark.parametrize("seed", range(4))
def test_a_generated_shop_reads_back_equal(tmp_path, seed):
    options = {"operators": True, "tools": True, "max_waits": True, "unequal": seed > 1}
    shop = generate(8, 7, 2, seed, routes="ragged", plant=True, **options)
    for suffix in ("xlsx", "json"):
        assert read_back(shop, tmp_path / f"shop.{suffix}") == (shop, "")
    assert "cannot hold" in refusal(djsp.write, shop, tmp_path / "shop.csv")


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize(
    "names",
    [
        ["die 7", "Ann", "ann", "saw", "none", "any", "2 x a", "a x2", "a or b", "a; b", "a/b"],
        ["=1+1", "-", " padded ", "a\nb", "#N/A", "'q", "{}", "[x]", "Total", "é", "x", "a b"],
        [1, 2, 0],
        ["a", "b"],
    ],
)
def test_names_stay_as_they_are(tmp_path, names, suffix):
    steps = [Operation(choices=[("saw", 1, {n: 1}), ("saw", 2)], max_wait=0) for n in names]
    steps.append(Operation("mill", 1, needs=dict.fromkeys(names, 1)))
    shop = Instance([Job("A", steps)], 2, resources=names)
    assert read_back(shop, tmp_path / f"shop.{suffix}") == (shop, "")
    counted = replace(
        shop,
        jobs=[Job("A", [Operation("saw", 1, needs={name: 2}) for name in names[1:]])],
        resources=[Resource(name, {0: 2, 1: 1}, {1: "day"}) for name in names],
        calendars={"day": Calendar(closed=[(1, 2)])},
    )
    if suffix == "xlsx":
        assert read_back(counted, tmp_path / "shop.xlsx") == (counted, "")


@pytest.mark.parametrize(
    "sheet",
    [
        {"Resources": "resource,count North\nwelder,3\n"},
        {"Resources": "resource,Count (Hull),Count (Leeds)\nwelder,3,0\n"},
        {"Machines": "machine,Anzahl Nord,Anzahl Süd\nsaw,2,1\n"},
    ],
)
def test_a_count_for_each_factory_is_not_passed_over(exports, sheet):
    message = refusal(exports, {"Routes": table("operator", "welder"), **sheet})
    assert "Give each factory a row of its own" in message


def test_a_count_of_something_else_is_only_unused(exports):
    sheets = {"Routes": table("operator", "Ann"), "Machines": "machine,count of spindles\nsaw,2\n"}
    assert "is not used" in exports(sheets)[1]
