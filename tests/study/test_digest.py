import pickle
from dataclasses import replace
from datetime import date, datetime

import pytest

import djsp
from djsp import Calendar, Clock, Instance, Job, Machine, Operation, Shift
from djsp.study import read_study
from djsp.study.digest import digest
from support.data import ROOT
from support.real_shops import real_shop_case

TERMS = {"choices": [("saw", 3), ("mill", {"N": 4})], "wait": 1, "release": 2}
STEP = Operation(**TERMS)
JOB = Job("A", [STEP], due=9, family="steel", weight=2, after=["B"])
MILL = Machine("mill", {"N": 2}, "day", {("steel", "alu"): 5, (None, "alu"): 1})
DAY = Calendar([Shift(["mon", date(2027, 1, 9)], "06:00", "14:00")], [(30, 40)])
CLOCK = Clock("hours", datetime(2027, 1, 4))


def shop(job=JOB, mill=MILL, day=DAY, clock=CLOCK, calendar=None):
    return Instance(
        [job, Job("B", [("saw", 1)])],
        ["N", "S"],
        machines=["saw", mill],
        clock=clock,
        calendars={"day": day, "always": Calendar()},
        calendar=calendar,
    )


def test_a_plain_shop_keeps_the_digest_that_released_studies_hold():
    folder = ROOT / "tests/released/v1"
    (file,) = (folder / "study/instances").iterdir()
    assert digest(djsp.read(file)) == read_study(folder / "study").cases[0].digest
    assert digest(djsp.read(folder / "instance.json")) == "a5eda1ddc90f62db"


def test_every_field_of_a_real_shop_counts():
    steps = [
        {"choices": [("saw", 3)]},
        {"choices": [("saw", 3), ("mill", {"N": 5})]},
        {"wait": 2},
        {"release": 3},
        {"family": "alu"},
        {"pause": False},
    ]
    jobs = [{"operations": [Operation(**TERMS | change)]} for change in steps]
    jobs += [{"family": "alu", "due": 8}, {"family": "oak"}, {"weight": 3}, {"after": []}]
    mills = [
        {"count": {"N": 3}},
        {"count": 2},
        {"calendar": "always"},
        {"calendar": {"N": "day"}},
        {"changeovers": {("steel", "alu"): 6, (None, "alu"): 1}},
        {"changeovers": {("steel", "alu"): 5, ("None", "alu"): 1}},
    ]
    days = [
        {"closed": [(30, 41)]},
        {"shifts": None},
        {"shifts": [Shift(["mon", date(2027, 1, 10)], "06:00", "14:00")]},
        {"shifts": [Shift(["mon", date(2027, 1, 9)], "07:00", "14:00")]},
        {"shifts": [Shift(["mon", date(2027, 1, 9)], "06:00", "15:00")]},
    ]
    shops = [
        shop(),
        *(shop(job=replace(JOB, **change)) for change in jobs),
        *(shop(mill=replace(MILL, **change)) for change in mills),
        *(shop(day=replace(DAY, **change)) for change in days),
        shop(clock=replace(CLOCK, unit="minutes")),
        shop(clock=replace(CLOCK, origin=datetime(2027, 1, 5))),
        shop(calendar="day"),
    ]
    assert len(set(map(digest, shops))) == len(shops)


@pytest.mark.parametrize("change", [{"weight": 2}, {"family": "alu"}])
def test_a_weight_or_a_family_alone_counts(change):
    job = Job("A", [("saw", 1)])
    assert digest(Instance([job])) != digest(Instance([replace(job, **change)]))


def test_the_order_of_a_table_does_not_count():
    reordered = replace(MILL, changeovers=dict(reversed(MILL.changeovers.items())))
    assert digest(shop(mill=reordered)) == digest(shop())


@pytest.mark.parametrize("seed", range(8))
def test_a_shop_is_the_same_after_the_way_to_a_worker_or_to_a_file(tmp_path, seed):
    instance, _ = real_shop_case(seed)
    djsp.write(instance, tmp_path / "shop.json")
    for copy in pickle.loads(pickle.dumps(instance)), djsp.read(tmp_path / "shop.json"):
        assert (copy, copy.features) == (instance, instance.features)
        assert digest(copy) == digest(instance)
