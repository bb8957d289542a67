"""Any bytes give a value or a DjspError, and whatever we write reads back equal."""

import io
import json
from contextlib import suppress
from datetime import datetime

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import djsp
from djsp import Clock, Instance, Job, Operation, Schedule, ScheduledOperation
from djsp.model.clock import UNIT_SECONDS
from support.data import ROOT
from support.files import saved, workbook

pytestmark = pytest.mark.filterwarnings("ignore::djsp.DjspWarning")


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def npy():
    output = io.BytesIO()
    np.save(output, np.array([[[3, 2]], [[0, 1]]], dtype=np.int8))
    return output.getvalue()


SHOP = Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
SAMPLES = [
    b"2 2\n0 3 1 2\n1 4 0 1 -1 -1\n",
    b"2\n2\n2\n3 2\n4 1\n",
    b"Nb of jobs\n2 2 7\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n",
    b"instance a\n1 1\n0 3\n",
    b"1 2 1\n2 1 1 3 1 2 2\n",
    b"2 2 1.5\n2 2 1 3 2 4\n1 2 2\n1 1 1 5\n",
    b"1 2 2\n2 1 1 2 1 5 2 6 2 1 1 2 4 2 2 1 7 2 8\n",
    b"job,machine,duration,operator,tool,max wait\nA,saw,1,Ann or Bob,1 x T; U,no wait\nA,,1,,,2\n",
    b"1 2 2\n1 1 1\n1 2 1 3 2 4\n\n2 1 1\n1 1 2 5\n",
    b"3 2 2\n0 2 0\n1 2 0\n2 0 3 1 4\n1 1 5\n1 0 2\n",
    b"#Num of jobs: 1\n#Num of machines: 1\njob id machine dur\n0 0 3\n",
    b"job,op,factory,machine,duration,due,delivery\nA,1,N,saw,3,2027-01-05,1\nA,1,S,saw,1.5,,2\n",
    b"job;machine;duration N;duration S;release;factories\nA;saw;1:30;2h;13/01/2027;N\n",
    b"job,machine 1,time 1,machine 2,time 2\nA,saw,1,mill,2\n",
    b"job,operation,factory,machine,start,end\n0,0,0,0,0,3\n1,1,0,0,4,5\n",
    b"job,machine,start,duration,start_time\n0,0,0,3,2027-01-04\n",
    b"M0: 0 1\nM1: 1 0\n",
    b'{"jobs": [{"due": 3, "operations": [{"machine": 0, "duration": {"N": 1}}]}]}',
    b"[[0, 4], [0, 4]]",
    npy(),
]
PIECES = [
    *(bytes([byte]) for byte in b"0129-.,;:\t\n\"'#[]{} e\x00\xff"),
    *(word.encode() for word in ["nan", "1e999", "9" * 30, "²", "٣", "\xa0", "job", "total", "-1"]),
]
FIELDS = """
    jobs operations machine machines duration name release due factories delivery origin time_unit
    version format job operation factory start end makespan data duration_matrix machines_matrix
    job_sequences starts assignment metadata choices wait pause family weight after calendars
    calendar count changeovers from to time shifts days closed before precedences
    resources needs max_wait
""".split()  # noqa: SIM905
DOCUMENTS = [
    json.loads(SAMPLES[-3]),
    {"operations": [{"job": 0, "operation": 0, "machine": 0, "start": 0, "end": 3}]},
    {"duration_matrix": [[1]], "machines_matrix": [[0]]},
    {"duration_matrix": [[1, 2]], "machines_matrix": [[[0, 1], [1]]]}
    | {f"{name}_matrix": [[1, 2]] for name in ("release_dates", "due_dates", "deadlines")},
    {
        "operations": [{"operation": n, "machine": 0, "duration": 1} for n in range(2)],
        "precedences": [{"before": 0, "after": 1}],
    },
    {"data": [{"job": 0, "machine": 0, "duration": 1}]},
    {"job_sequences": [[0, 1], [1, 0]]},
    {"starts": [[0, 4], [0, 4]], "assignment": [0, 0]},
    [[0, 4], [0, 4]],
]
PLANT = json.loads((ROOT / "tests/released/v2/instance.json").read_text())
ODD_VALUES = [None, True, -1, 0, 2.5, 10**400, float("nan"), "", "x", "2027-01-04", [], [[]], {}]


def damaged(data, random):
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        at = random.randint(0, len(data))
        data[at : at + random.choice([0, 1, 1, 2, 9])] = random.choice([b"", *PIECES])
    return bytes(data)


def altered(value, random):
    if not isinstance(value, (list, dict)) or not value or random.random() < 0.1:
        odd = random.choice(ODD_VALUES)
        return random.choice([odd, odd, [odd], {"N": odd}])
    if isinstance(value, list):
        at = random.randrange(len(value))
        return [*value[:at], altered(value[at], random), *value[at + 1 :]]
    name = random.choice(FIELDS if random.random() < 0.3 else list(value))
    return value | {name: altered(value.get(name), random)}


def read_both_ways(path, **options):
    with suppress(djsp.DjspError):
        assert isinstance(djsp.read(path, **options), Instance)
    with suppress(djsp.DjspError):
        assert isinstance(djsp.read_schedule(path, SHOP, **options), Schedule)


@seeded(60)
@given(st.binary() | st.text().map(str.encode))
def test_any_bytes(tmp_path, data):
    read_both_ways(saved(tmp_path, data))


@seeded(300)
@given(st.sampled_from(SAMPLES), st.randoms(use_true_random=True))
def test_damaged_files(tmp_path, sample, random):
    read_both_ways(saved(tmp_path, damaged(sample, random)), origin="2027-01-04")


@seeded(150)
@given(st.sampled_from(DOCUMENTS), st.randoms(use_true_random=True))
def test_json_with_odd_values(tmp_path, document, random):
    read_both_ways(saved(tmp_path, json.dumps(altered(document, random))))


@seeded(200)
@given(st.randoms(use_true_random=True))
def test_real_shops_with_odd_values(tmp_path, random):
    with suppress(djsp.DjspError):
        instance = djsp.read(saved(tmp_path, json.dumps(altered(PLANT, random))))
        djsp.write(instance, tmp_path / "again.json")
        assert djsp.read(tmp_path / "again.json") == instance


@seeded(6)
@given(st.randoms(use_true_random=True))
def test_workbooks_with_odd_cells(tmp_path, random):
    cells = [None, 1, 2, 2.5, -1, "job", "O1", "M1", "x", True, datetime(2027, 1, 4)]

    def grid():
        return [random.choices(cells, k=random.randint(1, 3)) for _ in range(random.randint(1, 3))]

    read_both_ways(saved(tmp_path, workbook(Machines=grid(), Times=grid())))


labels = (
    st.integers(-2, 10**17)
    | st.text(min_size=1, max_size=4)
    | st.text("=-'\" ,;/#[]_07a", min_size=1, max_size=4)
    | st.sampled_from(
        ["NA", "any", "min", "job", "setup", "h", "1.0", "1e3", "2027-01-04", "a", "A"]
    )
)
times = st.integers(0, 5000) | st.floats(0, 1e4) | st.sampled_from([1.125, 0.1 + 0.2])
origins = st.none() | st.datetimes(datetime(1990, 1, 1), datetime(2090, 1, 1))
clocks = st.none() | st.builds(Clock, st.sampled_from(list(UNIT_SECONDS)), origins)


@st.composite
def instances(draw):
    def names(most):
        return draw(st.lists(labels, min_size=1, max_size=most, unique_by=str))

    factories, machines = names(3), names(3)
    some = st.lists(st.sampled_from(factories), min_size=1, unique=True)

    def job(name):
        allowed = draw(some)
        duration = times | st.fixed_dictionaries(dict.fromkeys(allowed, times))
        return Job(
            name,
            draw(st.lists(st.tuples(st.sampled_from(machines), duration), max_size=3)),
            release=draw(st.just(0) | times),
            due=draw(st.none() | times | st.just(-3)),
            factories=draw(st.sampled_from([None, allowed])),
            delivery=draw(st.just(0) | duration),
        )

    return Instance(list(map(job, names(3))), factories, machines=machines, clock=draw(clocks))


def check_round_trips(folder, instance, suffix):
    path = folder / f"file.{suffix}"
    djsp.write(instance, path)
    again = djsp.read(path)
    assert again == instance
    assert list(map(str, again.machines)) == list(map(str, instance.machines))
    rows = [
        ScheduledOperation(job.name, place, factory, step.machine, job.release, end)
        for job in instance.jobs
        for factory in [next(filter(job.may_use, instance.factories))]
        for place, step in enumerate(job.operations)
        for end in [job.release + step.duration_in(factory)]
    ]
    djsp.write(Schedule(rows, instance=instance), path)
    assert djsp.read_schedule(path, instance) == Schedule(rows)


@seeded(70)
@given(instances())
def test_json_and_csv_read_back_equal(tmp_path, instance):
    for suffix in ("json", "csv"):
        check_round_trips(tmp_path, instance, suffix)


@seeded(8)
@given(instances())
def test_workbooks_read_back_equal(tmp_path, instance):
    check_round_trips(tmp_path, instance, "xlsx")


@seeded(60)
@given(
    st.lists(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3) | times))), st.integers(1, 3)
)
def test_standard_text_reads_back_equal(tmp_path, routes, factories):
    instance = Instance(Instance.from_routes(routes).jobs, factories, machines=range(4))
    djsp.write(instance, tmp_path / "shop.txt")
    assert djsp.read(tmp_path / "shop.txt") == instance


choices = st.dictionaries(st.integers(0, 3), st.integers(0, 3) | times, min_size=1)


@seeded(60)
@given(st.lists(st.lists(choices, max_size=4), max_size=4), st.integers(1, 3))
def test_flexible_text_reads_back_equal(tmp_path, routes, factories):
    jobs = [Job(n, [Operation(choices=one) for one in route]) for n, route in enumerate(routes)]
    instance = Instance(jobs, factories, machines=range(4))
    djsp.write(instance, tmp_path / "shop.fjs")
    assert djsp.read(tmp_path / "shop.fjs") == instance
