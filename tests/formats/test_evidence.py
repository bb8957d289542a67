"""A word is a factory, a machine or a job only where the table shows it to be one."""

import gzip
import io
import json
import zipfile

import pytest

import djsp
from djsp import Instance, Job
from support.files import refusal, routes, saved, with_notes, workbook

ROWS = "job,machine,duration\nA,saw,10\nA,mill,20\nB,mill,5\n"
ROUTES = {"A": [("saw", 10), ("mill", 20)], "B": [("mill", 5)]}
STEPS = [["job", "O1", "O2"], ["A", "saw", "mill"], ["B", "mill"]]
TIMES = [["job", "O1", "O2"], ["A", 10, 20], ["B", 5]]


def short(value):
    return ascii(value[-50:]) if isinstance(value, str) else type(value).__name__


@pytest.mark.parametrize(
    "content",
    [
        *(
            ROWS + row
            for row in [
                *(",,\n,Total time,35", ",Gesamtzeit,35", ",总工时,35", "合计,,35", ",Σ,99"),
                *("Total,Total,35", "Summe,alle,35", "Total,2 machines,35", "B,Subtotal,5"),
                *(",Sum of all steps,35", ",,\n,Workload,35", "Total,saw,10\nTotal,mill,25"),
                *(
                    "Grand Total,-,35",
                    "ALL,ALL,35",
                    ",Total processing time,36",
                    ",Sum,35\n,Max,20",
                    ",Average,11.7",
                    ",Total (h),0.58",
                    ",Arbeitszeit gesamt,35",
                ),
                *("Totale,Totale,35", "Итого,,35", ",合計,35", "All jobs,All machines,35"),
            ]
        ),
        "job,machine,duration\nA,saw,10\n,mill,20\n,Summe A,30\nB,mill,5\nB Ergebnis,,5\n",
        "job,machine,duration\nA,saw,10\nA,mill,20\nA,Job total,30\nB,mill,5\nB,Job total,5\n",
        "job,machine,duration\nTotal,,35\nA,saw,10\nA,mill,20\nA,小计,30\nB,mill,5\n",
        "job,op,machine,duration\nA,1,saw,10\nA,2,mill,20\nA,Total,,30\nB,1,mill,5\n",
        "job,machine 1,time 1,machine 2,time 2,total time\nA,saw,10,mill,20,30\n"
        "B,mill,5,none,0,5\nTotal,,15,,20,35\n",
        workbook(
            Machines=STEPS,
            Times=[["job", "O1", "O2", "Summe"], ["A", 10, 20, 30], ["B", 5], ["Total time", 15]],
        ),
        workbook(
            Machines=STEPS, Times=[["job", "saw", "mill", "合计"], ["A", 10, 20], ["B", "", 5]]
        ),
        workbook(Machines=STEPS, Times=TIMES, Due=[["job", "due"], ["A", 9], ["Total", 9]]),
    ],
    ids=short,
)
def test_totals_are_left_out_and_named(noted, content):
    instance, notes = noted(content)
    assert routes(instance) == ROUTES
    assert "not used" in notes


@pytest.mark.parametrize(
    "name", ["Total station", "Gesamtmontage", "总装", "Lathe, large", "Cut/Weld", "X"]
)
def test_names_that_only_look_like_something_else(noted, name):
    instance, notes = noted(
        f"job,machine,duration\nA,saw,10\n,{json.dumps(name, ensure_ascii=False)},4\n"
    )
    assert (routes(instance), notes) == ({"A": [("saw", 10), (name, 4)]}, "")


def test_a_job_whose_name_mentions_a_total_keeps_a_row_that_adds_up(noted):
    rows = "".join(f"Total Oil,{step}\n" for step in ["saw,2", "mill,3", "drill,5"])
    assert (noted(ROWS + rows)[0].operation_count, noted(ROWS + rows)[1]) == (6, "")


def test_a_job_named_all_keeps_a_row_that_adds_up(read):
    assert read("job,machine,duration\nALL,saw,1\nB,saw,1\nALL,mill,2\n").operation_count == 3


def test_a_total_in_a_schedule(read, tmp_path):
    plan = "job,machine,start,end\nA,saw,0,10\nA,mill,10,30\nB,mill,0,5\n,Makespan,0,30\n"
    report, notes = with_notes(djsp.validate, read(ROWS), saved(tmp_path, plan, "plan"))
    assert report.valid
    assert "line 5" in notes


@pytest.mark.parametrize(
    ("row", "words"),
    [
        *((f"C,{name},1", "names no machine") for name in ["any", "(TBD)", "待定", "??"]),
        *((f"C,{name},1", "has only waits") for name in ["none", "---", "No machine needed"]),
        *((f"C,{name},1", "spreadsheet's error") for name in ["#NV", "#ÜBERLAUF!", "Err:502"]),
        *((f"C,{name},1", "spreadsheet's error") for name in ["#N/D", "#¡VALOR!"]),
        ("C,saw + mill,1", "needs several at once"),
        (",,\njob,release,due\nA,5,50", "second table"),
        (",Total needed,36", "may be a total"),
        ("#REF!,saw,1", "spreadsheet's error"),
        ("同上,saw,1", "Write the name out"),
        (",Workload,35", "may be a total"),
        (",,\n,Workload,36", "may be a total"),
        ("B,Total,36", "may be a total"),
    ],
)
def test_what_is_no_name_is_refused(refused, row, words):
    assert words in refused(ROWS + row)


def test_a_list_of_machines_vouches_for_a_name(noted):
    instance, notes = noted("job,machine,duration,all machines\nA,Cut or Drill,1,Cut or Drill\n")
    assert (instance.machines, notes) == (("Cut or Drill",), "")


@pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_our_own_tables_are_taken_to_the_letter(tmp_path, suffix):
    names = ["Total", "none", "M1 or M2", "#N/A", "?", "---", "min", "setup", "合计"]
    jobs = [Job(name, [(name, dict.fromkeys(names, 1))], due=14.01) for name in names]
    shop = Instance([*jobs, Job("Sum", [], due=5.02)], names)
    djsp.write(shop, tmp_path / f"shop.{suffix}")
    assert djsp.read(tmp_path / f"shop.{suffix}") == shop


@pytest.mark.parametrize(
    "headers",
    [
        *("Dauer Nord,Dauer Süd", "加工时间（一厂）,加工时间（二厂）", "time Plant A,time Plant B"),
        *(
            "duration Hull,duration Derby",
            "duration plant1,duration plant2",
            "time_F1,time_F2",
        ),
        *("duration North,duration South,duration Total", "North time,South time,setup time"),
    ],
)
def test_headers_that_name_factories(read, headers):
    assert len(read(f"job,machine,{headers}\nA,saw,1,2\n").factories) == 2


@pytest.mark.parametrize(
    "headers",
    [
        *(
            "Duration (run),Duration (prep)",
            "time (least),time (best)",
            "Duration (Cutting),Duration (Cooling)",
        ),
        *("Dauer Lauf,Dauer Rüsten", "工时（加工）,工时（装夹）", "duration best,duration worst"),
        *("Duration (N),Duration (S)", "duration Day,duration Night", "time P50,time P90"),
        *("Duration (Berlin),Duration (Oslo)", "Duration (Kassel),Duration (Dortmund)"),
        *("duration M1,duration M2", "Run duration,Prep duration", "duration Run,duration Prep"),
        *("duration,Duration (Hull),Duration (Derby)", "Duration,Expected Duration"),
        *("duration Cutting,duration Cooling", "duration North,duration Total,duration foo"),
    ],
)
def test_headers_that_may_not(refused, headers):
    assert "--column duration" in refused(f"job,machine,{headers}\nA,saw,1,2\n")


def test_the_table_or_the_user_confirms_factories(noted):
    content = "job,machine,Duration (Hull),Duration (Derby),factories\nA,saw,1,2,"
    assert noted(content + "Hull; Derby")[1] == ""
    assert noted(content + "Hull")[0].factories == ("Hull", "Derby")
    assert noted(content, factories=2)[0].factories == ("Hull", "Derby")


@pytest.mark.parametrize("cell", ["tbd", "yes", "#N/A"])
def test_what_is_no_factory(refused, cell):
    assert "the factory" in refused(f"job,machine,duration,plant\nA,saw,1,North\nB,saw,1,{cell}\n")


@pytest.mark.parametrize(
    "header",
    [
        "Manufacturing Order,Work Order,Work Center,Expected Duration,Real Duration",
        "Fertigungsauftrag,Arbeitsauftrag,Arbeitsplatz,Erwartete Dauer,Tatsächliche Dauer",
        "Auftrag,Vorgang,Maschine,Soll-Zeit,Ist-Zeit",
        "制造订单,工单,工作中心,预计时长,实际时长",
        "job,task,machine,Duration (planned),Duration (actual)",
    ],
)
def test_planned_times_win_over_real_ones(read, header):
    assert routes(read(f"{header}\nA,Cut,saw,10,0\nA,Mill,mill,20,0\nB,Mill,mill,5,3\n")) == ROUTES


@pytest.mark.parametrize("header", ["Real Duration", "Ist-Dauer", "实际工时", "Duration (shifts)"])
def test_another_time_is_not_the_duration(refused, header):
    assert "--column duration=" in refused(ROWS.replace("duration", header))


@pytest.mark.parametrize(
    ("order", "part"),
    [
        ("Order", "Part"),
        ("Order", "Part description"),
        ("Auftragsnummer", "Teilenummer"),
        ("Auftrag", "Bauteil"),
        ("订单号", "零件名称"),
    ],
)
def test_two_parts_of_one_order(read, refused, order, part):
    content = f"{order},{part},machine,duration\n1,shaft,saw,10\n,,lathe,20\n,cover,saw,5\n"
    assert f'--column "job={order}+{part}"' in refused(content)
    assert routes(read(content, columns={"job": f"{order}+{part}"})) == {
        "1 shaft": [("saw", 10), ("lathe", 20)],
        "1 cover": [("saw", 5)],
    }
    assert len(read(content, columns={"job": order}).jobs) == 1


def test_any_column_may_split_an_order(noted):
    rows = "Order,Line,machine,duration\nS,1,saw,10\nS,1,lathe,20\nS,2,saw,5\nS,2,mill,7\n"
    assert '--column "job=Order+Line"' in noted(rows)[1]
    assert "seems to split" not in noted(rows.replace("2,saw", "2,drill"))[1]


@pytest.mark.parametrize(
    "content",
    [
        "job,machine,duration,material\nA,saw,10,steel\nA,mill,20,oil\nB,mill,5,oil\n",
        "Customer,Work order,machine,duration\nX,Ant,saw,10\nX,Ant,mill,20\nY,Bee,mill,5\n",
        workbook(Machines=[["Details", "Values"], *STEPS], Times=TIMES),
        workbook(Machines=[STEPS[0], ["", "-", "-"], *STEPS[1:]], Times=TIMES),
    ],
    ids=short,
)
def test_everyday_tables_raise_no_doubt(read, content):
    assert list(routes(read(content)).values()) == list(ROUTES.values())


def test_machines_in_json_that_differ_only_in_case(noted):
    steps = [{"machine": name, "duration": 1} for name in ("mill", "MILL")]
    assert "count as two machines" in noted(json.dumps({"jobs": [{"operations": steps}]}))[1]


@pytest.mark.parametrize("one", ["1.00", "1E+00", "１"])
def test_a_job_number_as_a_spreadsheet_shows_it(tmp_path, one):
    plan = saved(tmp_path, f"job,machine,start,end\n0,0,0,3\n{one},0,3,7\n")
    assert djsp.validate(Instance.from_routes([[(0, 3)], [(0, 4)]]), plan).valid


@pytest.mark.parametrize("header", ["operation", "Arbeitsgang", "工序名称", "Step description"])
def test_like_named_rows_may_be_a_choice(read, refused, header):
    content = f"job,{header},machine,duration\nA,Turn,lathe1,6\nA,Turn,lathe2,6\n"
    assert "choice of machines" in refused(content)
    assert read(content, columns={"operation": "-"}).operation_count == 2


@pytest.mark.parametrize(
    "content",
    [
        "job,machine,duration,,order,due\nA,saw,10,,B,70\nA,mill,20,,A,50\nB,mill,5,,,\n",
        "job,machine,duration,,,job,due\nA,saw,10,,,B,70\nA,mill,20,,,A,50\nB,mill,5\n",
        "job,machine,duration,order,due\nA,saw,10,B,70\nA,mill,20,A,50\nB,mill,5,,\n",
        "订单,交期,,工件,机器,工时\nB,70,,A,saw,10\nA,50,,A,mill,20\n,,,B,mill,5\n",
        "job,machine,duration,,customer,order,due\nA,saw,10,,x,B,70\nA,mill,20,,y,A,50\nB,mill,5\n",
        "job,machine,duration,,due,order\nA,saw,10,,70,B\nA,mill,20,,50,A\nB,mill,5\n",
        "job,machine,duration,,order,due\nA,saw,10,,SO-1,50\nA,mill,20,,,\nB,mill,5,,SO-2,70\n",
    ],
    ids=short,
)
def test_a_table_beside_the_routes(read, content):
    instance = read(content)
    assert (routes(instance), [job.due for job in instance.jobs]) == (ROUTES, [50, 70])


def test_a_table_beside_that_is_not_understood_is_not_used(noted):
    instance, notes = noted("job,machine,duration,,ref,due\nA,saw,1,,B,70\nB,saw,1,,A,50\n")
    assert [job.due for job in instance.jobs] == [None, None]
    assert "miss due dates" in notes


@pytest.mark.parametrize(
    "content",
    [
        "job,op,plant,machine,duration\nA,10,North,saw,10\nA,20,South,paint,20\n",
        "job,plant,machine,duration\nA,North,saw,10\nA,South,paint,20\n",
        "job,machine,duration North,duration South\nA,saw,10,\nA,paint,,20\n",
    ],
    ids=short,
)
def test_a_job_across_factories(refused, content):
    assert 'lie in two factories, "North", "South", and a job stays in one' in refused(content)


@pytest.mark.parametrize(
    "third",
    ["Setup_Time", "Rüstzeit", "准备时间", "Actual_time", "Machine_capacity", "Machine_notes"],
)
def test_a_third_sheet_does_not_hide_the_two(noted, third):
    rows = (
        [["machine", "note"], ["saw", 2]]
        if "Machine" in third
        else [TIMES[0], ["A", 1, 1], ["B", 1]]
    )
    instance, notes = noted(workbook(**{third: rows}, Maschinenfolge=STEPS, Zeiten=TIMES))
    assert routes(instance) == ROUTES
    assert f'sheet "{third.replace("_", " ")}" is not used' in notes


def test_the_only_sheet_of_times_is_read_whatever_its_name(noted):
    instance, notes = noted(workbook(Machines=STEPS, Standard_times=TIMES))
    assert routes(instance) == ROUTES
    assert '"Standard times" is read as the durations' in notes


def test_work_orders_that_may_be_steps(refused):
    assert "--column job=" in refused("Reference,Work Order,machine,duration\nMO/1,Cut,saw,1\n")


def test_an_error_in_a_schedule(read, tmp_path):
    plan = saved(tmp_path, "job,machine,start,end\nA,#REF!,0,10\n", "plan")
    assert "spreadsheet's error" in refusal(djsp.read_schedule, plan, read(ROWS))


def test_two_sheets_of_durations_need_a_choice(read, refused):
    content = workbook(Machines=STEPS, Cutting_time=TIMES, Grinding_time=TIMES)
    assert "--column duration=SHEET" in refused(content)
    assert routes(read(content, columns={"duration": "Cutting time"})) == ROUTES


@pytest.mark.parametrize(
    "fields",
    [
        *({name: [[0, 1], [1, 0]]} for name in ["orders", "machine_sequences", "solution"]),
        {"orders": {"M1": [1, 0], "M0": [0, 1]}},
        {"start_times": [[0, 4], [0, 4]]},
    ],
    ids=lambda fields: next(iter(fields)),
)
def test_a_matrix_under_any_name(fields):
    shop = Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
    report = djsp.validate(shop, fields | {"makespan": 6})
    assert (report.valid, report.makespan) == (True, 6)
    assert not djsp.validate(shop, fields | {"makespan": 5}).valid


def zipped(content):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("shop", content)
    return output.getvalue()


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("n = 2;\nd = array2d(J, T, [\n3, 2,\n4, 1\n]);\n", "a.dzn", "MiniZinc data is not read"),
        ("% jobs\nd = [| 3, 2 | 4, 1 |];\n", "a.txt", "MiniZinc, OPL or AMPL data is not read"),
        (zipped(ROWS), "a.zip", "zip archive is not read"),
        (zipped(workbook(Routes=STEPS)), "a.xlsx", "zip archive is not read"),
        (gzip.compress(ROWS.encode()), "a.csv", "archive is not read"),
        ("<html><table>", "a.xls", "HTML"),
    ],
    ids=short,
)
def test_formats_that_are_not_read_are_named(tmp_path, content, name, words):
    for read in (djsp.read, djsp.read_schedule):
        assert words in refusal(read, saved(tmp_path, content, name))
