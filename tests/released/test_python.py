"""Programs that follow the manual of release 0.1.0 keep working."""

import inspect
import tomllib
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import djsp
from djsp.testing import assert_valid
from djsp.validation import InvalidScheduleError

RELEASED = tomllib.loads(Path(__file__).with_name("python.toml").read_text("utf-8"))
FILES = Path(__file__).with_name("v1")


def each(table):
    return pytest.mark.parametrize(
        ("name", "released"), RELEASED[table].items(), ids=RELEASED[table]
    )


def resolve_name(name):
    """As `from module import name` would: djsp.instances has a taillard.py and a taillard()."""
    module = max((one for one in RELEASED["names"] if name.startswith(f"{one}.")), key=len)
    return reduce(getattr, name.removeprefix(f"{module}.").split("."), import_module(module))


@each("names")
def test_a_module_exports_its_names(name, released):
    module = import_module(name)
    assert [one for one in released.split() if not hasattr(module, one)] == []


@each("arguments")
def test_the_shortest_and_the_longest_call_still_fit(name, released):
    signature = inspect.signature(resolve_name(name))
    positional, _, keywords = (part.split() for part in released.partition("*"))
    signature.bind(**{one: one for one in positional + keywords if not one.endswith("?")})
    positional, keywords = ([one.rstrip("?") for one in part] for part in (positional, keywords))
    given = signature.bind(*positional, **{one: one for one in keywords}).arguments
    assert given == {one: one for one in positional + keywords}


@each("attributes")
def test_a_value_keeps_its_attributes(name, released):
    kind = resolve_name(name)
    assert set(released.split()) - {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} == set()


def test_an_operation_and_a_row_unpack():
    instance = djsp.Instance([djsp.Job("A", [("saw", 3)])], ["North"])
    [(machine, duration)] = instance.jobs[0].operations
    [(job, operation, factory, _, start, end)] = djsp.solve(instance, "milp").schedule.operations
    assert (machine, duration, job, operation, factory, start, end) == (
        "saw",
        3,
        "A",
        0,
        "North",
        0,
        3,
    )


def test_the_errors_keep_their_bases():
    assert issubclass(djsp.InputError, ValueError)
    assert issubclass(djsp.InputError, djsp.DjspError) and issubclass(
        djsp.SolverError, djsp.DjspError
    )
    assert issubclass(djsp.Interrupted, KeyboardInterrupt)
    assert issubclass(djsp.GapInterrupted, KeyboardInterrupt)


def test_exceptions_carry_what_was_known():
    result = djsp.solve(djsp.read(FILES / "instance.json"), "milp")
    comparison = djsp.gap(result.instance, schedule=result)
    report = djsp.validate(result.instance, djsp.Schedule([]))
    assert djsp.Interrupted(result).result is result
    assert djsp.GapInterrupted(comparison).comparison is comparison
    assert InvalidScheduleError("the plan", report).report is report


def test_reading_takes_its_options(tmp_path):
    shop, plan = tmp_path / "shop.csv", tmp_path / "plan.csv"
    shop.write_text("job;machine;Took\nA;saw;1,5\n")
    plan.write_text("job;operation;machine;start;end\nA;0;saw;0;1,5\n")
    text = {"encoding": "cp1252", "decimal": "comma", "date_order": "dmy"}
    text |= {"format": None, "sheet": None}
    options = {"columns": {"duration": "Took"}, "origin": "04/01/2027", "time_unit": "hours"}
    instance = djsp.read(shop, **text, **options)
    assert (instance.clock.unit, instance.clock.origin.month) == ("hours", 1)
    assert djsp.read_schedule(plan, instance, **text).makespan == 1.5
    assert djsp.validate(instance, plan, **text).makespan == 1.5
    assert assert_valid(instance, plan, **text).valid


@pytest.mark.parametrize("method", ["auto", "exact", "milp", "hybrid", "mbga", "ga", "sa", "hsa"])
def test_a_method_keeps_its_name(method):
    result = djsp.solve(djsp.Instance.from_routes([]), method)
    assert (result.method, result.status) == (method, "optimal")
