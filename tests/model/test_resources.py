"""Operators, tools and longest waits, as the model states and checks them."""

import pickle
import random
from copy import deepcopy
from dataclasses import replace
from datetime import datetime

import pytest

from djsp import (
    Calendar,
    Clock,
    InputError,
    Instance,
    Job,
    Machine,
    Operation,
    Resource,
    Schedule,
    ScheduledOperation,
    Shift,
)
from djsp.model.features import Feature
from djsp.model.limits import MAX_NEEDS
from djsp.model.working_time import FOREVER, WorkingTime

SKILLS = Operation(choices=[("lathe", 5, {"Ann": 1}), ("lathe", 7, {"Bob": 1}), ("robot", 9)])


def shop(step, resources=("Ann", "Bob"), **details):
    return Instance([Job("A", [step, ("pack", 1)])], resources=resources, **details)


@pytest.mark.parametrize(
    "choice", [Operation("a", 1, max_wait=0), Operation(choices=[("a", 1), ("b", 1)])]
)
def test_nothing_that_a_choice_states_is_dropped(choice):
    with pytest.raises(InputError, match="for the whole operation"):
        Operation(choices=[choice, ("c", 1)])


def test_the_needs_of_an_operation_are_added_to_each_choice():
    step = Operation(choices=[("a", 1, {"Ann": 2}), ("b", 2)], needs={"die": 1, "Ann": 1})
    assert [one.needs for one in step.choices] == [{"die": 1, "Ann": 2}, {"die": 1, "Ann": 1}]
    assert step.needs == step.choices[0].needs
    assert not step.plain
    assert Operation(choices=[("a", 1, {"Ann": 1})], needs={"Ann": 2}).needs == {"Ann": 2}


@pytest.mark.parametrize(
    "step", [SKILLS, Operation("a", 1, needs={"Ann": 1}), Operation("a", 1, max_wait=0)]
)
def test_copies_and_printed_forms_keep_needs_and_longest_waits(step):
    assert pickle.loads(pickle.dumps(step)) == deepcopy(step) == eval(repr(step)) == step
    assert replace(step, wait=0, pause=False).choices == step.choices
    assert hash(deepcopy(step)) == hash(step)
    assert step != Operation(step.machine, step.duration)


def test_an_instance_knows_its_features_and_compares_by_them():
    assert set(shop(SKILLS).features) == {Feature.CHOICES, Feature.RESOURCES}
    assert shop(Operation("a", 1, max_wait=0), ()).features == (Feature.LONGEST_WAITS,)
    assert shop(Operation("a", 1, needs={"Ann": 0})).features == (Feature.SPARE_RESOURCES,)
    assert shop(SKILLS) == shop(SKILLS, ("Bob", "Ann")) != shop(SKILLS, [Resource("Ann", 2), "Bob"])
    assert shop(Operation("a", 1, max_wait=1)) != shop(Operation("a", 1, max_wait=2))
    assert shop(Operation("a", 1, needs={"Ann": 1})) != shop(Operation("a", 1, needs={"Bob": 1}))


def test_a_job_goes_only_where_there_is_enough_of_a_resource():
    welders = Resource("welder", {"North": 2, "South": 1})
    instance = shop(Operation("cell", 4, needs={"welder": 2}), [welders], factories=welders.count)
    assert [instance.allows(instance.jobs[0], f) for f in instance.factories] == [True, False]
    assert instance.resource("welder#2") == welders
    assert instance.names_factories


def test_a_resource_without_a_calendar_has_the_default_one():
    calendars = {"day": Calendar(closed=[(8, 24)]), "late": Calendar(closed=[(0, 4)])}
    machines = [Machine("lathe", calendar="late")]
    instance = shop(SKILLS, machines=machines, calendars=calendars, calendar="day")
    assert instance.calendars_of("lathe", ["Ann"], 0) == ("day", "late")


APART = {
    "clock": Clock("hours", datetime(2027, 1, 4)),
    "calendars": {
        "day": Calendar([Shift(["mon"], "06:00", "14:00")]),
        "late": Calendar([Shift(["mon"], "14:00", "22:00")]),
        "midday": Calendar([Shift(["mon"], "12:00", "22:00")]),
    },
    "calendar": "day",
}
MANY = [f"tool {n}" for n in range(MAX_NEEDS + 1)]


@pytest.mark.parametrize(
    ("step", "resources", "details", "words"),
    [
        (Operation("a", 1, needs={"Cy": 1}), ["Ann"], {}, "Cy, which is an unknown resource"),
        (Operation("a", 1, needs={"Ann": 2}), ["Ann"], {}, "no factory has more than 1"),
        (Operation("a", 1, needs={"Ann": -1}), ["Ann"], {}, "its need for Ann is -1"),
        (Operation("a", 1, needs=dict.fromkeys(MANY, 1)), MANY, {}, "limit of 20"),
        (Operation("a", 1, wait=3, max_wait=2), [], {}, "longest wait is 2, below the wait of 3"),
        (Operation("a", 1, max_wait=-1), [], {}, "negative"),
        (Operation(choices=[("a", 1), ("a", 2)], needs={"Ann": 1}), ["Ann"], {}, "twice"),
        (Operation("a", 1), ["Ann", "Ann"], {}, "described twice"),
        (Operation("a", 1), [Resource("Ann", 2), "Ann#2"], {}, "Rename"),
        (Operation("a", 1), [Resource("Ann", 1001)], {}, "from 0 to 1,000"),
        (Operation("a", 1), "Ann", {}, "as a list"),
        (Operation("a", 1, needs={7: 1}), [Resource(7, 1, "late")], APART, "never open together"),
        (
            Operation("a", 3, needs={7: 1}, pause=False),
            [Resource(7, 1, "midday")],
            APART,
            "no open period of its machine and resources",
        ),
        (
            Operation("a", 1, needs={"Ann": 1, "Bob": 1}),
            [Resource("Ann", {0: 1}), Resource("Bob", {1: 1})],
            {"factories": 2},
            "no factory has the machines and enough of the resources",
        ),
        (Operation("a", 1, max_wait=0), [], {"permutation": True}, "longest waits"),
    ],
)
def test_bad_input_is_refused(step, resources, details, words):
    with pytest.raises(InputError, match=words):
        shop(step, resources, **details)


def test_one_choice_whose_calendars_meet_is_enough():
    assert shop(SKILLS, [Resource("Ann", calendar="late"), "Bob"], **APART).jobs


def test_a_row_has_resources_and_unpacks_into_six_values():
    row = ScheduledOperation("A", 0, 0, "cell", 0, 4, ["welder#1", "welder#2"])
    bare = ScheduledOperation(*row)
    assert row.resources == ("welder#1", "welder#2")
    assert (len(row), bare.resources) == (6, ())
    assert bare != row == tuple(row)
    assert pickle.loads(pickle.dumps(row)) == deepcopy(row) == eval(repr(row)) == row
    assert row._replace(end=5).resources == row.resources
    assert Schedule([row, tuple(bare)]).operations[0].resources == row.resources
    assert Schedule([bare]) != Schedule([row]) == Schedule([(*row, ["welder#2", "welder#1"])])
    with pytest.raises(AttributeError):
        row.resources = ()


def random_calendar(draw):
    moments = sorted(draw.sample(range(40), 2 * draw.randrange(4)))
    periods = list(zip(moments[::2], moments[1::2], strict=True))
    begin, kind = draw.randrange(41, 60), draw.randrange(4)
    if kind < 2:
        return WorkingTime((*periods, *[(begin, FOREVER)] * kind))
    moments = sorted(draw.sample(range(begin, begin + 12), 2 * (kind - 1)))
    weekly = list(zip(moments[::2], moments[1::2], strict=True))
    return WorkingTime((*periods, *weekly), len(weekly), 12)


def test_two_calendars_are_open_together_where_each_is():
    def open_ticks(calendar):
        return {t for t in range(200) if calendar.worked(t + 1) > calendar.worked(t)}

    draw = random.Random(0)
    for _ in range(400):
        one, other = random_calendar(draw), random_calendar(draw)
        assert open_ticks(one & other) == open_ticks(one) & open_ticks(other)
