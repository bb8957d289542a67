"""Programs written against release 0.1.0 keep working: all of python.toml is still there."""

import dataclasses
import inspect
import tomllib
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import djsp
from djsp.study import read_study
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
    module = max(
        (one for one in ["builtins", *RELEASED["names"]] if name.startswith(f"{one}.")), key=len
    )
    return reduce(getattr, name.removeprefix(f"{module}.").split("."), import_module(module))


def by_position(parameters):
    return [p.name for p in parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]


@each("names")
def test_a_module_exports_its_names(name, released):
    module = import_module(name)
    assert [one for one in released if one not in module.__all__ or not hasattr(module, one)] == []


@each("signatures")
def test_every_call_that_was_allowed_means_the_same(name, released):
    then = inspect.signature(eval(f"(lambda {released}: None)")).parameters
    now = inspect.signature(resolve_name(name)).parameters
    assert by_position(now)[: len(by_position(then))] == by_position(then)
    for old in then.values():
        if old.kind is old.VAR_KEYWORD:
            continue  # The options of reading, which are tried below.
        assert old.name in now
        if old.default is ...:
            assert now[old.name].default is not old.empty, f"{old.name} has become required"
        elif old.default is not old.empty:
            assert now[old.name].default == old.default, f"{old.name} has another default"
    for new in now.values():
        if new.name not in then and new.kind not in (new.VAR_KEYWORD, new.VAR_POSITIONAL):
            assert new.default is not new.empty, f"{new.name} is new, and required"


@each("fields")
def test_a_dataclass_keeps_its_fields_in_their_order(name, released):
    now = [field.name for field in dataclasses.fields(resolve_name(name))]
    assert [field for field in now if field in released] == released


@each("properties")
def test_a_class_keeps_its_properties(name, released):
    kind = resolve_name(name)
    fields = getattr(kind, "__dataclass_fields__", {})
    values = {one for one in dir(kind) if not callable(getattr(kind, one))}
    assert set(released) - values - set(fields) == set()


@each("bases")
def test_a_class_keeps_its_bases(name, released):
    assert [
        base for base in released if not issubclass(resolve_name(name), resolve_name(base))
    ] == []


def test_tuples_unpack_into_the_same_values():
    instance = djsp.Instance([djsp.Job("A", [djsp.Operation("saw", 3)], due=1)], ["North"])
    result = djsp.solve(instance, "milp")
    replanned = djsp.replan(instance, result.schedule, 0, "milp", down={("North", "saw"): 2})
    row = {"job": "A", "operation": 0, "factory": "North", "machine": "saw", "start": 0, "end": 3}
    late = {"job": "A", "due": 1, "completion": 3, "lateness": 2}
    before, after = ("A", 0, "North", "saw", 0, 3), ("A", 0, "North", "saw", 2, 5)
    report, case = djsp.validate(instance, result.schedule), read_study(FILES / "study").cases[0]
    sizes = {"factories": 2, "jobs": 3, "machines": 2}
    for value, fields in [
        (instance.jobs[0].operations[0], {"machine": "saw", "duration": 3}),
        (result.schedule.operations[0], row),
        (report.critical_path[0], row),
        (result.late_jobs[0], late),
        (report.late_jobs[0], late),
        (replanned.moved[0], {"job": "A", "operation": 0, "before": before, "after": after}),
        (case, {"name": "random-3x2-seed0", **sizes, "digest": case.digest}),
    ]:
        assert value == (*value,) == (*fields.values(),)
        assert {name: getattr(value, name) for name in fields} == value._asdict() == fields
        assert value._replace() == type(value)(*value) == value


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
