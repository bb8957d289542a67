import json
import math
import shutil
from dataclasses import replace
from functools import partial

import pytest

import djsp
from djsp import Clock, Instance, Job, Machine, Operation, Schedule, ScheduledOperation
from djsp.exact.size import is_small
from djsp.instances import generate, taillard
from djsp.model.completion import objective_value
from djsp.model.features import Feature
from djsp.model.objectives import OBJECTIVES
from djsp.model.support import JOB_SHOP
from djsp.solving.methods import Method
from djsp.solving.settings import Settings
from djsp.study import read_study
from djsp.study.design import gather_configurations
from djsp.study.warm_up import warm_up, warm_up_cases
from support.data import ROOT
from support.real_shops import random_real_shop
from support.studies import SHOP, appended, dispatched

bench = partial(djsp.bench, processes=1, report=False, iterations=1)

LATHES = Instance(
    [
        Job("A", [Operation(choices=[("saw", 9), ("lathe", 4)])], due=3, weight=2.5),
        Job("B", [Operation("lathe", 5, wait=1)], due=6),
    ],
    name="lathes",
    machines=["saw", Machine("lathe", 2)],
)


def on_lathes(first, second):
    rows = [("A", 0, 0, first, 0, 4), ("B", 0, 0, second, 0, 5)]
    return lambda instance: Schedule(map(ScheduledOperation._make, rows))


def test_a_functions_rows_get_their_units_for_a_study_a_gap_and_a_start(tmp_path):
    jobs = [Job(name, [Operation(name, 4, needs={"welder": 1})]) for name in "ABC"]
    shop = Instance(jobs, name="welding", resources=[djsp.Resource("welder", 2)])
    rows = [("A", 0, 0, "A", 0, 4, ["welder#2"]), ("B", 0, 0, "B", 1, 5), ("C", 0, 0, "C", 6, 10)]
    (run,) = bench(shop, tmp_path, methods={"own": lambda instance: rows}).runs
    saved = djsp.read_schedule(tmp_path / run.schedule, shop).operations
    assert [row.resources for row in saved[:2]] == [("welder#2",), ("welder#1",)]
    best = djsp.gap(shop, schedule=rows, exact_time_limit=0).best_schedule
    started = djsp.solve(shop, "exact", start_from=Schedule(rows), workers=1).schedule
    for plan in best, started:
        assert plan.makespan == 8 and all(row.resources for row in plan.operations)


def test_a_function_is_validated_and_scored_on_the_machines_that_it_chose(tmp_path):
    methods = {
        "named": on_lathes("lathe#2", "lathe#1"),
        "unnamed": on_lathes("lathe", "lathe"),
        "clashing": on_lathes("lathe#1", "lathe#1"),
    }
    with pytest.warns(djsp.DjspWarning, match="1 of 3 runs failed"):
        *good, bad = bench(LATHES, tmp_path, methods=methods, objective="tardiness").runs
    assert "overlaps" in bad.error
    for run in good:
        assert (run.makespan, run.value, run.status) == (6, 2.5, "optimal")
        assert djsp.validate(LATHES, tmp_path / run.schedule).valid


def test_a_study_keeps_every_feature_and_goes_on_only_with_the_same(tmp_path):
    shops = [replace(random_real_shop(seed, jobs=5), name=f"shop{seed}") for seed in range(3)]
    run_study = partial(
        bench, folder=tmp_path, methods=["hybrid", dispatched], objective="late-jobs"
    )
    study = run_study(shops)
    kept = {shop.name: shop for shop in map(djsp.read, sorted(tmp_path.glob("instances/*")))}
    assert list(kept.values()) == shops and len(study.runs) == 6
    for run in study.runs:
        report = djsp.validate(kept[run.instance], tmp_path / run.schedule)
        assert (report.valid, report.makespan) == (True, run.makespan)
        assert run.value == objective_value(report.instance, report.schedule, "late-jobs")
    assert run_study(shops).runs == study.runs
    assert read_study(tmp_path).unit == "weighted late jobs"
    first, *others = shops[0].jobs
    shops[0] = replace(shops[0], jobs=[replace(first, weight=7), *others])
    with pytest.raises(djsp.InputError, match=r"shop0 with f=. had other data"):
        run_study(shops)


@pytest.mark.parametrize("unread_then", [{}, {"weight": 2, "family": "steel"}])
def test_a_released_study_goes_on(tmp_path, unread_then):
    shutil.copytree(ROOT / "tests/released/v1/study", tmp_path, dirs_exist_ok=True)
    before = read_study(tmp_path).runs
    (file,) = tmp_path.glob("instances/*")
    shop = djsp.read(file)

    def resume(**changes):
        changed = replace(shop, jobs=[replace(job, **changes) for job in shop.jobs])
        return bench(changed, tmp_path, methods="milp", runs=2, iterations=50).runs

    assert resume(**unread_then) == before
    with pytest.raises(djsp.InputError, match="had other data"):
        resume(weight=3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            ["-m", "hybrid,sa"],
            "lathes: method sa keeps to the paper's problem, and does not take m",
        ),
        (["-m", "ga", "--objective", "tardiness"], "shop: no job has a due date"),
        (["--objective", "cost"], "late-jobs"),
    ],
)
def test_a_case_that_cannot_be_run_is_refused_before_any_other_is(cli, tmp_path, options, message):
    djsp.write(SHOP, "shop.json")
    djsp.write(LATHES, "lathes.json")
    status, out, err = cli("bench", "shop.json", "lathes.json", *options, "-o", "out")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err and not (tmp_path / "out").exists()


def test_json_says_what_its_figures_are_in(cli):
    djsp.write(Instance([Job("A", [(0, 2)], due=5)], clock=Clock("hours")), "early.json")
    arguments = "-m", "hybrid", "--objective", "tardiness", "--no-report", "--processes", 1
    document = json.loads(cli("bench", "early.json", *arguments, "-o", "out", "--json").out)
    (summary,) = document["rpd"]["optimum"]
    assert (document["objective"], summary["mean"], summary["unit"]) == ("tardiness", 0, "hours")


def test_differences_in_two_units_get_a_warning(tmp_path):
    job = Job("A", [(0, 2)], due=1)
    shops = [Instance([job], name=unit, clock=Clock(unit)) for unit in ("hours", "days")]
    with pytest.warns(djsp.DjspWarning, match="count time in days and hours"):
        assert bench(shops, tmp_path, methods=appended, objective="lateness").unit == "time units"


def test_a_benchmark_under_another_objective_has_no_record(cli):
    shop = taillard("ta11", 2)
    dated = replace(shop, jobs=[replace(job, due=900) for job in shop.jobs])
    (run,) = bench(dated, "out", methods=appended, objective="tardiness").runs
    assert (run.best_known, run.best_known_bound) == (None, None)
    status, _, err = cli("record", "--study", "out", "--folder", "book")
    assert status == 2 and "is on tardiness" in err


@pytest.mark.parametrize(
    ("cases", "objective", "real"),
    [
        ([SHOP], "lateness", [False]),
        ([SHOP], "tardiness", [True]),
        ([LATHES], "makespan", [True]),
        ([SHOP, LATHES], "makespan", [False, True]),
    ],
)
def test_a_worker_practises_only_the_searches_that_its_cases_need(cases, objective, real):
    small_cases = warm_up_cases(cases, objective)
    assert [
        not JOB_SHOP.covers(one.instance.features, one.objective) for one in small_cases
    ] == real


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_warm_up_for_real_shops_reaches_the_search_on_any_machine(monkeypatch, objective):
    searches = []

    def method(search):
        searches.append(
            (
                search.problem.objective,
                search.over,
                search.remaining,
                is_small(search.problem, search.best.value),
            )
        )

    monkeypatch.setattr(Method, "load", lambda _: method)
    configurations = gather_configurations({"auto": "auto"}, {}, Settings(time_limit=0), objective)
    warm_up(configurations, warm_up_cases([LATHES], objective))
    assert set(searches) == {(objective, False, math.inf, False)}


def test_the_practice_shop_has_every_feature():
    (small_cases,) = warm_up_cases([LATHES], "makespan")
    lacking = set(Feature) - set(small_cases.instance.features)
    spare = {Feature.SPARE_CALENDARS, Feature.SPARE_RESOURCES}
    own_cases = {Feature.PERMUTATION, Feature.RESOURCES, Feature.LONGEST_WAITS}
    assert lacking == {*spare, *own_cases, Feature.DEADLINES}


def test_shops_with_resources_or_longest_waits_warm_up_on_one_of_their_own():
    tiny, small, large = (generate(jobs, 8, operators=True) for jobs in (2, 20, 40))
    waiting = generate(20, 8, max_waits=True)
    found = warm_up_cases([large, tiny, small, waiting], "makespan")
    assert {case.instance for case in found} == {small, waiting}
