"""Tables as people save them give the same result as a clean one."""

import numpy as np
import pandas as pd
import pytest

import djsp
from support.files import refusal, routes, with_notes

CLEAN = "job,operation,machine,duration\nA,1,saw,1.5\nA,2,mill,2\nB,1,mill,4\n"
ROUTES = {"A": [("saw", 1.5), ("mill", 2)], "B": [("mill", 4)]}
BODY = CLEAN.partition("\n")[2]


def durations(instance):
    return [duration for route in routes(instance).values() for _, duration in route]


def with_durations(*cells, header="duration", delimiter=","):
    rows = [("job", "machine", header), *(("A", "saw", f'"{cell}"') for cell in cells)]
    return "\n".join(delimiter.join(row) for row in rows)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
        *(CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\r\r\n", "\n\n", "\n,,,\n", ",,\n"]),
        *(CLEAN.replace(",", mark) for mark in ["\t", " , ", "\xa0,\u200b", "|", "   ", " "]),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("1.5", '"1,5"'),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Job shop, week 12\nPrinted 2027-01-04,,,\n\n" + CLEAN,
        "Instance week12\n" + CLEAN,
        CLEAN.replace("\n", "\n,-,,(min)\n", 1),
        CLEAN.replace("\n", "\n,-,,-\n", 1),
        CLEAN.replace("saw", "saw\0\0"),
        f"```csv\n{CLEAN}```\n",
        "# exported\n" + CLEAN + "# end\n",
        "JOB ID,Op No.,Work Center,Processing Time (min)\n" + BODY,
        "jobName,stepNumber,resource_id,duration_hours\n" + BODY,
        "Work order,Seq,Machine #,Run time [h]\n" + BODY,
        ("工件号,工序号,机器,加工时间（分钟）\n" + BODY).encode("gbk"),
        "job,operation,machine,duration\nB,10,mill,4\nA,10,mill,2\nA,9,saw,1.5\n",
        "job,operation,machine,duration\nA,O10,mill,2\nB,O1,mill,4\nA,O2,saw,1.5\n",
        "job,order,machine,duration\nA,2,mill,2\nA,1,saw,1.5\nB,1,mill,4\n",
        *(
            f"job,op order,machine,duration\nA,{two},mill,2\nA,{one},saw,1.5\nB,1,mill,4\n"
            for one, two in [
                *(("A-9", "A-10"), ("1st", "2nd"), ("1.", "2."), ("#1", "#2"), ("'010", "'020")),
                *(("第1道", "第2道"), ("10 Sawing", "20 - Milling")),
            ]
        ),
        "工件 Job,工序/Op,Machine (required),加工时间 Duration (min)\n" + BODY,
        "job,machine,duration\nA,saw,1.5\n,mill,2\nB,mill,4\n",
        "job,machine,duration\nA,,\n,saw,1.5\n,mill,2\nB,,\n,mill,4\n",
        "job,machine 1,time 1,machine 2,time 2\nA,saw,1.5,mill,2\nB,mill,4,,\n",
        "|job|machine|duration|\n|---|---|---|\n|A|saw|1.5|\n|A|mill|2|\n|B|mill|4|\n",
        CLEAN.replace("B,", "job,operation,machine,duration\nB,"),
    ],
    ids=lambda content: ascii(content[:45]),
)
def test_the_same_as_a_clean_table(noted, content):
    instance, notes = noted(content)
    assert instance.jobs == noted(CLEAN)[0].jobs
    assert routes(instance) == ROUTES
    assert notes == "" or "GBK" in notes


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1252") for name in ["Fräse", "Größe", "Produção", "Öl", "Café", "a–b", "Süß"]),
        *((name, "gbk") for name in ["车床", "钻", "1号机", "A线", "数控车床M1"]),
        ("Пила", "cp1251"),
        ("Токарный станок с числовым управлением", "cp1251"),
    ],
)
def test_code_pages(noted, name, encoding):
    instance, notes = noted(CLEAN.replace("saw", name).encode(encoding))
    assert instance.machines[0] == name
    assert "--encoding" in notes


def test_an_accent_stored_apart_is_the_same_letter(read):
    content = CLEAN.replace("mill", "é", 1).replace("mill", "e\u0301")
    assert read(content).machines == ("saw", "é")


def test_the_encoding_option(noted):
    instance, notes = noted(CLEAN.replace("saw", "piła").encode("cp1250"), encoding="cp1250")
    assert (instance.machines[0], notes) == ("piła", "")


def test_labels_stay_as_typed(read):
    names = ["NA", "007", "7", "7.0", "1e3", "null", "nan", "TRUE", "#1", "'tis", "1-2"]
    instance = read("job,machine,duration\n" + "".join(f"{name},01,1\n" for name in names))
    assert ([job.name for job in instance.jobs], instance.machines) == (names, ("01",))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("job,machine,duration,queue duration,move duration\nA,saw,1,5,6\n", '"move duration"'),
        ("job,machine,duration,\nA,saw,1,5\n", "column D is not used"),
        ("job,operation,machine,duration\nA,Cutting,saw,1\n", '"operation" is not used'),
        ("job,machine,duration\nA,saw,1\nTotal,,1\n", 'line 3 ("Total") is not used'),
        ("job,machine,duration\nA,saw,1\n,Total,1\n", 'line 3 ("Total") is not used'),
        ("job,machine,duration\nA,saw,1\nA Total,,1\n", 'line 3 ("A Total") is not used'),
        ("job,operation,machine,duration\nA,CUT-01,saw,1\n", '"operation" is not used'),
        ("job,machine,duration\nA,saw,1\n,,\nPrinted today,,\n", '("Printed today") is not used'),
    ],
)
def test_nothing_vanishes_quietly(noted, content, words):
    instance, notes = noted(content)
    assert routes(instance) == {"A": [("saw", 1)]}
    assert words in notes


def test_machines_that_differ_only_in_case_are_pointed_out(noted):
    instance, notes = noted(CLEAN.replace("B,1,mill", "B,1,Mill"))
    assert len(instance.machines) == 3
    assert "differ only in case" in notes


@pytest.mark.parametrize(
    ("machine", "words"),
    [
        ("s aw", "count as two machines"),
        ("saw.", "count as two machines"),
        ("outsourced", "name of a machine"),
        ("Total", "name of a machine"),
        ("Press 1/2", "not as a choice"),
        ("saw/lathe", "not as a choice"),
    ],
)
def test_a_doubtful_name_is_kept_and_pointed_out(noted, machine, words):
    instance, notes = noted(CLEAN.replace("B,1,mill", f"B,1,{machine}"))
    assert routes(instance)["B"] == [(machine, 4)]
    assert words in notes


def test_the_column_option(read, refused):
    content = CLEAN.replace("duration", "Hours")
    assert "--column duration=HEADER" in refused(content)
    assert routes(read(content, columns={"duration": "hours"})) == ROUTES
    assert '"Hourz"' in refused(CLEAN, columns={"duration": "Hourz"})
    assert 'no role "length"' in refused(CLEAN, columns={"length": "duration"})
    names = {"job": "a", "operation": "b", "machine": "c", "duration": "d"}
    assert routes(read("a,b,c,d\n1,1,2,3\n", columns=names)) == {1: [(2, 3)]}


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (with_durations("1:30", "0:05:30", "26:00"), {}, [90, 5.5, 1560]),
        (with_durations("1:30", "2"), {"time_unit": "hours"}, [1.5, 2]),
        (with_durations("1:30", "2", header="Duration (h)"), {}, [1.5, 2]),
        (with_durations("1:30", header="Duration (mm:ss)"), {"time_unit": "seconds"}, [90]),
        (with_durations("1.5", header="Duration (h)"), {"time_unit": "minutes"}, [90]),
        (with_durations("4h", "0.2 h"), {}, [4, 0.2]),
        (with_durations("1h 30m", "20 min", "1 day, 0:00:00"), {}, [90, 20, 1440]),
        (with_durations("1h30", "2:05 h"), {}, [90, 125]),
        (with_durations("1.250"), {}, [1.25]),
        (with_durations("1,250", delimiter=";"), {}, [1.25]),
        (with_durations("1,250", "2.5"), {}, [1250, 2.5]),
        (with_durations("1.250", "2,5", delimiter=";"), {}, [1250, 2.5]),
        (with_durations("1,250"), {"decimal": "."}, [1250]),
        (with_durations("1,250"), {"decimal": "comma"}, [1.25]),
        (with_durations("1,250.5", "1.250,5", "1\xa0250", "１２"), {}, [1250.5, 1250.5, 1250, 12]),
    ],
)
def test_durations(read, content, options, expected):
    assert durations(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (with_durations("1,250"), "--decimal"),
        (with_durations("1.250", delimiter=";"), "--decimal"),
        (with_durations("1:30", "45"), "--time-unit"),
        (with_durations("1", "4-6h"), 'line 3, column "duration": duration "4-6h" is not a number'),
        (with_durations("-1"), "negative"),
        (with_durations("inf"), "not a number"),
        (with_durations("1e999"), "past the limit"),
        (with_durations(""), "has no duration"),
        (with_durations("2027-01-04"), "is a date"),
        (CLEAN.replace("1.5", "1,5"), "line 2: found 5 cells under 4 headers"),
        (CLEAN[:-3], "line 4: found 3 cells"),
        (CLEAN.replace("saw", '"saw'), "line 2: a quote is not closed"),
        (CLEAN.replace("saw,1.5", ","), "the machine is missing"),
        (CLEAN.replace("A,1", ",1"), "the job is missing"),
        (CLEAN.replace("A,2", "A,"), "operation number is missing"),
        (CLEAN.replace("A,2", "A,two"), '"two" is not a number'),
        ("job,machine,duration\n", "no jobs"),
        ("job,machine,duration,processing time\nA,saw,1,2\n", "--column duration="),
        ("job,machine,duration,duration\nA,saw,1,2\n", "Rename one"),
        ("job,machine,cutting time,cooling time\nA,saw,1,2\n", "--column duration:FACTORY="),
        ("part,order,machine,duration\nA,1,saw,1\nA,2,mill,1\n", "--column job="),
        ('工件,可选机器,工时\n1,"1,2","3,4"\n', "a time for each machine"),
        ("工件,工序数,机器,工时\n1,2,1,3\n", "said to have 2 operations"),
    ],
)
def test_doubts_and_faults_are_named(refused, content, words):
    assert words in refused(content)


def test_a_data_frame():
    frame = pd.DataFrame(
        {
            "Job": ["A", None, "B"],
            "Machine": ["saw", "mill", "mill"],
            "Duration": pd.to_timedelta([1.5, 2, 4], unit="min"),
            "Due": [pd.Timestamp("2027-01-04 07:00"), pd.NaT, pd.NaT],
        }
    )
    for given in (frame, frame.set_index("Job")):
        instance, notes = with_notes(djsp.read, given, origin="2027-01-04T06:00")
        assert (routes(instance), notes) == (ROUTES, "")
        assert [job.due for job in instance.jobs] == [60, None]


def test_single_precision_adds_no_digits():
    times = np.array([[0.1, 2.7]], "float32")
    frame = pd.DataFrame({"job": "A", "machine": [0, 1], "duration": times[0]})
    assert durations(djsp.read(frame)) == durations(djsp.read((times, [[0, 1]]))) == [0.1, 2.7]


def test_two_routes_are_not_taken_for_two_matrices():
    given = [[(0, 3), (1, 2), (2, 5)], [(2, 4), (1, 1), (0, 7)]]
    assert djsp.read(np.array(given)) == djsp.Instance.from_routes(given)
    for lists in (given, np.array(given).tolist(), [[(0, 3), (0, 2)], [(1, 4), (0, 1)]]):
        assert "from_routes" in refusal(djsp.read, lists)
