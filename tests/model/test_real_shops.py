"""The values that state a real shop."""

import copy
import json
import pickle
from dataclasses import asdict, replace
from datetime import date, datetime, time

import pytest

import djsp
from djsp import Calendar, Clock, DjspWarning, InputError, Instance, Job, Machine, Operation, Shift
from djsp.model.features import Feature
from support.real_shops import random_real_shop

CLOCK = Clock("hours", datetime(2027, 1, 4))
DAY = Calendar([Shift(["mon", "tue"], "06:00", "14:00")])
SAW = [Operation("saw", 3)]


def test_an_operation_with_choices_unpacks_into_its_first():
    step = Operation(choices={"saw": 30, "laser": {"North": 12}}, wait=5)
    machine, duration = step
    assert (machine, duration, step.wait, step.pause) == ("saw", 30, 5, True)
    assert dict(step.choices) == {"saw": 30, "laser": {"North": 12}}
    assert isinstance(step, Operation)


def test_one_choice_and_no_details_is_a_plain_operation():
    step = Operation(choices=[("saw", 3)], wait=0)
    assert (step.plain, step, step.choices) == (True, Operation("saw", 3), (step,))


def test_details_count_for_equality_and_survive_copies():
    step = Operation(choices=[("saw", 3), ("laser", 2)], family="alu", pause=False)
    assert step != Operation("saw", 3) != step
    assert step == pickle.loads(pickle.dumps(step)) == copy.deepcopy(step) == eval(repr(step))
    assert dict(replace(step, duration=4).choices) == {"saw": 4, "laser": 2}
    assert replace(step, duration=4).family == step.with_choices({"axe": 1}).family == "alu"
    assert replace(Operation("saw", 3), wait=2) == Operation("saw", 3, wait=2)
    with pytest.raises(AttributeError):
        step.wait = 1


def test_json_cannot_drop_the_choices_of_an_operation():
    step = Operation(choices={"saw": 3, "laser": 2})
    with pytest.raises(TypeError, match="not JSON serializable"):
        json.dumps(step)
    assert '"laser"' in json.dumps(asdict(step), default=dict)


@pytest.mark.parametrize("seed", range(10))
def test_an_instance_survives_pickling_and_replacing(seed):
    instance = random_real_shop(seed)
    for other in pickle.loads(pickle.dumps(instance)), replace(instance, name="other"):
        assert (other, hash(other), other.features) == (instance, hash(instance), instance.features)
    assert instance != random_real_shop(seed + 1)


@pytest.mark.parametrize(
    ("feature", "changes"),
    [
        (Feature.CHOICES, {"jobs": [Job("A", [Operation(choices={"saw": 3, "axe": 4})])]}),
        (Feature.WAITS, {"jobs": [Job("A", [Operation("saw", 3, wait=1)])]}),
        (Feature.STEP_RELEASES, {"jobs": [Job("A", [Operation("saw", 3, release=1)])]}),
        (Feature.NO_PAUSE, {"jobs": [Job("A", [Operation("saw", 3, pause=False)])]}),
        (Feature.FAMILIES, {"jobs": [Job("A", SAW, family="alu")]}),
        (Feature.WEIGHTS, {"jobs": [Job("A", SAW, weight=2)]}),
        (Feature.ASSEMBLIES, {"jobs": [Job("A", SAW), Job("B", SAW, after=["A"])]}),
        (Feature.COUNTS, {"machines": [Machine("saw", count=2)]}),
        (Feature.CHANGEOVERS, {"machines": [Machine("saw", changeovers={(None, "A"): 2})]}),
        (Feature.CLOSED_TIME, {"calendars": {"day": DAY}, "calendar": "day"}),
        (Feature.SPARE_CALENDARS, {"calendars": {"day": DAY}}),
    ],
)
def test_each_feature_is_noticed_and_the_papers_methods_refuse_those_that_bind(feature, changes):
    plain = Instance([Job("A", SAW)], clock=CLOCK)
    instance = replace(plain, **changes)
    assert (plain.features, instance.features) == ((), (feature,))
    assert instance != plain
    if feature.binds:
        with pytest.raises(InputError, match=f"not take {feature}. Use --method auto, exact or"):
            djsp.solve(instance, "mbga")
    else:
        assert djsp.solve(instance, "milp").value == 3


def test_the_papers_methods_refuse_the_sums():
    with pytest.raises(InputError, match="does not take the objective tardiness"):
        djsp.solve(Instance([Job("A", SAW, due=1)]), "ga", objective="tardiness")


def test_a_factory_has_the_machines_that_its_counts_give_it():
    mill = Machine("mill", {"North": 2, "South": 1}, {"South": "day"})
    either = Job("A", [Operation(choices={"mill": 5, "saw": {"East": 9}})])
    jobs, factories = [either, Job("B", [Operation("mill", 1)])], ["North", "South", "East"]
    calendars = {"day": DAY, "all": Calendar()}
    shop = Instance(jobs, factories, "", [mill], CLOCK, calendars=calendars, calendar="all")
    assert [mill.copies_in(f) for f in factories] == [("mill#1", "mill#2"), ("mill",), ()]
    assert shop.machine("mill#2") == shop.machine("mill") == mill
    assert [shop.calendar_of("mill", f) for f in factories] == ["all", "day", "all"]
    assert shop.choices_in(either.operations[0], "East") == {"saw": 9}
    assert [shop.allows(job, "East") for job in shop.jobs] == [True, False]
    with pytest.raises(InputError, match="one by one"):
        shop.with_factories(2)


def test_like_factories_share_counts_and_calendars():
    shop = Instance([Job("A", SAW)], machines=[Machine("saw", {0: 2})]).with_factories(3)
    assert (shop.machine("saw").count_in(2), shop.features) == (2, (Feature.COUNTS,))


def test_days_times_and_dates_may_be_given_as_people_write_them():
    shift = Shift(["Monday", "2027-01-09"], "6:00", "24:00")
    assert (shift.days, shift.start, shift.end) == (("mon", date(2027, 1, 9)), time(6), time(0))
    closed = Calendar(closed=[(date(2027, 1, 5), datetime(2027, 1, 5, 6, 30))])
    assert Instance([], clock=CLOCK, calendars={"c": closed}).calendars["c"].closed == ((24, 30.5),)


def test_a_period_that_ends_as_it_starts_gets_a_warning():
    with pytest.warns(DjspWarning, match="a whole day ends on the next"):
        Instance([], clock=CLOCK, calendars={"c": Calendar(closed=[(date(2027, 1, 5),) * 2])})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"jobs": [Job("A", SAW, after=["B"]), Job("B", SAW, after=["A"])]}, "A after B after A"),
        ({"jobs": [Job("A", SAW, after=["A"])]}, "cycle: A after A"),
        ({"jobs": [Job("A", SAW, after=["Z"])]}, "after job Z, which is unknown"),
        ({"jobs": [Job("A", SAW, after="B"), Job("B", SAW)]}, "as a list of names"),
        ({"jobs": [Job("A", SAW, after=["B"]), Job("B", [])]}, "B has no operations"),
        ({"jobs": [Job("A", SAW, weight=-1)]}, "the weight is -1, which is negative"),
        ({"jobs": [Job("A", SAW, weight=1e12)]}, "the weight is past the limit"),
        ({"jobs": [Job("A", [Operation("saw", 1, wait=-2)])]}, "the wait is -2"),
        ({"jobs": [Job("A", [Operation("saw", 1, pause="no")])]}, "Give true or false"),
        ({"jobs": [Job("A", [Operation(choices=[(7, 1), ("7", 2)])])]}, "choices twice"),
        ({"jobs": [Job("A", [Operation("saw", 9, pause=False)])]}, "fits into no open period"),
        ({"machines": [Machine("saw", count=0)]}, "0 in every factory"),
        ({"machines": [Machine("saw", count={0: 0})]}, "0 in every factory"),
        ({"machines": [Machine("saw", count=1.5)]}, "whole number from 0 to 1,000"),
        ({"machines": [Machine("saw", count={"Moon": 1})]}, "factory Moon is unknown"),
        ({"machines": [Machine("saw", 2), "saw#2"]}, "saw#2 is a machine's name"),
        ({"machines": [Machine("saw", 2), Machine("saw", 3)]}, "described twice"),
        ({"machines": [Machine("saw", calendar="night")]}, "night, which is unknown"),
        ({"machines": [Machine("saw", changeovers={("a", "b"): -1})]}, "from a to b is -1"),
        ({"machines": [Machine("saw", changeovers={"a": 1})]}, "by .family, next family"),
        ({"calendars": {"day": Calendar([])}}, "calendar day never opens"),
        ({"calendars": {"day": Calendar(closed=[(0, 10**14)])}}, "never opens"),
        ({"calendars": {"day": Calendar([Shift(date(2026, 1, 1), "6:00", "9:00")])}}, "never"),
        ({"calendars": {"day": Calendar(closed=[(5, 3)])}}, "ends before it starts"),
        ({"clock": None}, "shifts need a moment for time 0"),
        (
            {
                "jobs": [Job("A", SAW, factories=[1])],
                "factories": 2,
                "machines": [Machine("saw", {0: 1})],
            },
            "no factory has a machine for each",
        ),
    ],
)
def test_bad_input_is_named(changes, message):
    sound = {"jobs": [Job("A", SAW)], "clock": CLOCK, "calendars": {"day": DAY}, "calendar": "day"}
    with pytest.raises(InputError, match=message):
        Instance(**sound | changes)
