"""PyJobShop's own models and solutions, as objects and as files. Every warning is an error."""

import json
import random
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import pairwise, permutations
from pathlib import Path

import pytest

import djsp
from djsp.instances import generate
from djsp.testing import assert_valid

pyjobshop = pytest.importorskip("pyjobshop")
pytestmark = pytest.mark.filterwarnings("error::djsp.DjspWarning")


def model_of(shop):
    """It has a machine for each factory and machine, and ties the modes along each job."""
    model = pyjobshop.Model()
    machines = {(f, m): model.add_machine() for f in shop.factories for m in sorted(shop.machines)}
    for job in shop.jobs:
        added = model.add_job(job.weight, job.release, due_date=job.due)
        tasks = [model.add_task(added) for _ in job.operations]
        for step, pair in zip(job.operations, pairwise(tasks), strict=False):
            model.add_end_before_start(*pair, step.wait)
        for factory in shop.factories:
            modes = [
                [model.add_mode(task, machines[factory, m], time) for m, time in step.choices]
                for task, step in zip(tasks, job.operations, strict=True)
            ]
            for before, after in pairwise(modes) if len(shop.factories) > 1 else ():
                for mode in before:
                    model.add_mode_dependency(mode, after)
    return model


def solved(model):
    result = model.solve(display=False, num_workers=1)
    assert result.status == pyjobshop.SolveStatus.OPTIMAL
    return result


def assert_same_problem(model):
    """The reading is neither stricter than the model, nor so loose that its optimum is lower."""
    result = solved(model)
    assert assert_valid(model, result).value == result.objective
    assert djsp.solve(djsp.read(model), "exact", workers=1).value == result.objective
    return result


@pytest.mark.parametrize("factories", [1, 2])
@pytest.mark.parametrize("options", [{}, {"choices": True, "release": True}])
def test_a_result_is_valid_for_its_model_and_for_the_same_shop_in_djsp(factories, options):
    shop = generate(4, 3, factories, seed=1, **options)
    model = model_of(shop)
    result = assert_same_problem(model)
    assert len(djsp.read(model.data()).factories) == factories
    for solution in result, result.best, result.best.tasks:
        assert assert_valid(shop, solution).makespan == result.objective


def test_a_wrong_solution_is_not_mended():
    model = model_of(generate(4, 3, 2, seed=1))
    first, *rest = solved(model).best.tasks

    def codes(**changes):
        return {v.code for v in djsp.validate(model, [replace(first, **changes), *rest]).violations}

    assert "wrong-duration" in codes(end=first.end - 1)
    assert "split-job" in codes(resources=[(first.resources[0] + 3) % 6])
    assert codes(present=False) == {"missing-operation"}
    assert not djsp.validate(model, pyjobshop.Solution(model.data(), []))
    with pytest.raises(djsp.InputError, match=r"tasks\[0\]: it is on resource \"6\""):
        codes(resources=[6])


def workshop():
    """Its tasks are not numbered job by job, and two jobs are joined in the middle of a route."""
    model = pyjobshop.Model()
    saw, mill = model.add_machine([(3, 6)], name="saw"), model.add_machine(name="mill")
    jobs = [model.add_job(2, due_date=5, name="A"), model.add_job(1, 1, due_date=9, name="B")]
    last = [model.add_task(job) for job in reversed(jobs)][::-1]
    first = [model.add_task(jobs[0], allow_breaks=True), model.add_task(jobs[1], earliest_start=2)]
    for task, time in zip(first, (4, 2), strict=True):
        model.add_mode(task, saw, time)
    for task in last:
        model.add_mode(task, mill, 3)
    for pair in permutations(last):
        model.add_setup_time(mill, *pair, 2)
    model.add_end_before_start(first[0], last[0])
    model.add_end_before_start(first[1], last[1])
    model.add_end_before_start(first[0], last[1])
    return model


@pytest.mark.parametrize("weight", ["makespan", "total_tardiness", "tardy_jobs"])
def test_breaks_setups_dates_and_branches_keep_their_meaning(weight):
    model = workshop()
    model.set_objective(**{f"weight_{weight}": 1})
    assert_same_problem(model)


def test_flow_time_is_read_where_each_job_is_one_chain():
    model = model_of(djsp.Instance.from_routes([[(0, 1), (1, 6)], [(0, 5), (1, 1)]]))
    model.jobs[0].release_date, model.jobs[1].weight = 2, 3
    model.set_objective(weight_total_flow_time=1)
    assert_same_problem(model)
    branching = workshop()
    branching.set_objective(weight_total_flow_time=1)
    with pytest.warns(djsp.DjspWarning, match="its flow time is not used"):
        assert djsp.read(branching).objective is None


def test_a_deadline_keeps_its_meaning():
    model = model_of(djsp.Instance.from_routes([[(0, 1), (1, 6)], [(0, 5), (1, 1)]]))
    model.jobs[1].deadline = 6
    assert_same_problem(model)
    assert djsp.solve(djsp.read(model.data()), "exact", workers=1).value == 12


ROUTES = [[(0, 2), (1, 6)], [(0, 2), (1, 6)], [(0, 10), (2, 1)], [(2, 3), (1, 1)]]


@pytest.mark.parametrize(
    ("link", "waits"),
    [
        (lambda m, a, b: m.add_end_at_start(a, b), (0, 0)),
        (lambda m, a, b: m.add_end_at_start(a, b, 2), (2, 2)),
        (lambda m, a, b: m.add_start_at_end(b, a, -1), (1, 1)),
        (lambda m, a, b: m.add_start_before_end(b, a), (0, 0)),
        (lambda m, a, b: m.add_start_before_end(b, a, -1), (0, 1)),
        (lambda m, a, b: m.add_start_before_start(b, a, -11), (0, 9)),
        (lambda m, a, b: m.add_end_before_start(b, a, -12), (0, 4)),
        (lambda m, a, b: m.add_end_before_end(a, b, 7), (1, None)),
    ],
)
def test_timing_constraints_are_least_and_longest_waits(link, waits):
    model = model_of(djsp.Instance.from_routes(ROUTES))
    for first in (0, 2, 4, 6):
        link(model, *model.tasks[first : first + 2])
    step = djsp.read(model).jobs[0].operations[0]
    assert (step.wait, step.max_wait) == waits
    assert_same_problem(model)


def with_resources(seed):
    """Modes have up to two machines and two renewables, whose demands may be 0 or too high."""
    dice, model = random.Random(seed), pyjobshop.Model()
    resources = [
        model.add_machine(breaks, name=f"r{n}")
        if n < 3
        else model.add_renewable(n - 1, breaks, name=f"r{n}")
        for n in (range(5) if seed % 2 else dice.sample(range(5), 5))
        for breaks in [[(4, 6)] if n in (1, 3) and seed % 3 == 0 else []]
    ]
    for _ in range(3):
        job = model.add_job()
        tasks = [model.add_task(job, allow_breaks=dice.random() < 0.5) for _ in range(2)]
        (model.add_end_at_start if seed % 4 == 1 else model.add_end_before_start)(*tasks)
        for task in tasks:
            first, *others = dice.sample(resources, 5)
            for extra, held in enumerate([[first, *others[: dice.randint(0, 2)]], others[2:]]):
                demands = [
                    dice.randint(bool(one.breaks) or not place, one.capacity + extra)
                    if hasattr(one, "capacity")
                    else 0
                    for place, one in enumerate(held)
                ]
                model.add_mode(task, held, dice.randint(1, 5), demands)
    return model


@pytest.mark.parametrize("seed", range(12))
def test_modes_with_several_resources_keep_their_meaning(seed):
    assert_same_problem(with_resources(seed))


def test_workers_that_are_stated_as_machines_keep_their_names():
    model = pyjobshop.Model()
    saw, mill, ann, bob = (model.add_machine(name=n) for n in ("saw", "mill", "Ann", "Bob"))
    for machine in saw, mill:
        task = model.add_task(model.add_job())
        model.add_mode(task, [machine, ann], 2)
        model.add_mode(task, [machine, bob], 3)
    shop, tasks = djsp.read(model), assert_same_problem(model).best.tasks
    assert (shop.machines, [one.name for one in shop.resources]) == (
        ("saw", "mill"),
        ["Ann", "Bob"],
    )
    greedy = [replace(task, resources=[task.resources[0], 2], start=0, end=2) for task in tasks]
    assert [v.code for v in djsp.validate(model, greedy).violations] == ["resource-overload"]


def test_a_renewable_that_is_taken_one_at_a_time_is_a_group_of_machines():
    model = pyjobshop.Model()
    lathes = model.add_renewable(2, name="lathe")
    for duration in 3, 4, 5:
        model.add_mode(model.add_task(model.add_job()), lathes, duration, 1)
    assert djsp.read(model).machine_details == (djsp.Machine("lathe", 2),)
    assert assert_same_problem(model).objective == 7


def test_one_sequence_on_all_machines_is_a_permutation():
    model = model_of(
        djsp.Instance.from_routes([enumerate(t) for t in [(1, 4, 4, 1), (4, 1, 1, 4)]])
    )
    for pair in pairwise(model.resources):
        model.add_same_sequence(*pair)
    assert assert_same_problem(model).objective == 14
    model.constraints.same_sequence.pop()
    with pytest.raises(djsp.InputError, match="only some of the machines"):
        djsp.read(model)


def test_its_json_passes_under_strict(cli):
    model = workshop()
    tasks = [asdict(task) for task in solved(model).best.tasks]
    Path("model.json").write_text(model.data().to_json())
    Path("list.json").write_text(json.dumps(tasks))
    Path("named.json").write_text(json.dumps({"tasks": tasks}))
    status, out, err = cli("validate", "model.json", "list.json", "named.json", "--strict")
    assert (status, err) == (0, "") and "2 passed" in out


def test_the_file_of_its_command_passes_under_strict(cli):
    from pyjobshop.cli import write_solution

    djsp.write(generate(4, 3, seed=2, choices=True), "shop.fjs")
    result = pyjobshop.solve(pyjobshop.read("shop.fjs"), num_workers=1)
    write_solution(Path("shop.fjs"), Path(), result)
    status, out, err = cli("validate", "shop.fjs", "shop.sol", "--strict")
    assert (status, err) == (0, "") and f"valid, makespan {result.best.makespan}\n" in out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: m.add_consumable(2), '"consumable"'),
        (lambda m: m.add_start_before_start(*m.tasks[:2]), "a delay of"),
        (lambda m: m.add_start_before_end(m.tasks[3], m.tasks[0], -5), "next task of one route"),
        (lambda m: m.add_machine(no_idle=True), '"no_idle"'),
        (lambda m: setattr(m.tasks[0], "latest_end", 9), '"latest_end"'),
        (lambda m: setattr(m.tasks[0], "optional", True), '"optional"'),
        (lambda m: m.add_consecutive(*m.tasks[:2]), '"consecutive"'),
        (lambda m: m.add_end_before_start(m.tasks[2], m.tasks[0], -1), "a delay of"),
        (lambda m: m.add_end_before_start(m.tasks[0], m.tasks[3], 1), "a delay where"),
        (lambda m: m.add_mode(m.tasks[0], m.resources[1:3], 1), "not a factory"),
        (lambda m: m.constraints.mode_dependencies.pop(), "each job in one factory"),
    ],
)
def test_a_rule_that_cannot_be_checked_is_refused(change, words):
    model = model_of(generate(2, 2, 2))
    change(model)
    with pytest.raises(djsp.InputError, match=f"djsp cannot check .*{words}"):
        djsp.read(model)


@pytest.mark.parametrize("junk", [None, "x", -1, 1.5, [], [[]], [None], {}, True])
def test_any_damaged_field_gives_an_instance_or_a_clear_error(junk):
    for model in workshop(), model_of(generate(2, 2, 2)), with_resources(1):
        document = json.loads(model.data().to_json())
        lists = [*document.values(), *document["constraints"].values()]
        records = [one[0] for one in lists if isinstance(one, list) and one]
        for record in document, document["constraints"], *records:
            for field, value in list(record.items()):
                record[field] = junk
                with suppress(djsp.InputError, djsp.DjspWarning):
                    assert isinstance(djsp.read(document), djsp.Instance)
                record[field] = value
