import os
import signal
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import djsp
from djsp.bounds import lower_bound
from djsp.heuristics.parameters import MbgaParameters
from djsp.study import read_study
from support.studies import SHOP, appended, rows

bench = partial(djsp.bench, processes=1, report=False, iterations=1)


def test_our_methods_give_what_solve_gives(tmp_path):
    small = MbgaParameters(population=10)
    seen = []
    study = bench(
        "ta11",
        tmp_path,
        factories=[2, 3],
        methods={"small": "mbga"},
        parameters={"small": small},
        runs=2,
        seed=5,
        iterations=3,
        progress=seen.append,
    )
    assert [(run.factories, run.seed) for run in study.runs] == [(2, 5), (2, 6), (3, 5), (3, 6)]
    for run, row in zip(study.runs, rows(tmp_path), strict=True):
        shop = djsp.read("ta11", run.factories)
        alone = djsp.solve(shop, "mbga", seed=run.seed, iterations=3, workers=1, parameters=small)
        assert djsp.read_schedule(tmp_path / row["schedule"], shop) == alone.schedule
        assert (int(row["makespan"]), row["status"]) == (alone.makespan, alone.status)
        assert run.evaluations == alone.details["evaluations"]
        assert 0 <= run.seconds_to_best <= run.seconds
    assert [(step.done, step.total) for step in seen] == [(done, 4) for done in range(5)]
    assert seen[-1].seconds_left == 0
    assert study.environments[0]["djsp"] == djsp.__version__
    assert read_study(tmp_path) == study


def test_each_way_to_fail_is_recorded_and_the_rest_go_on(tmp_path):
    def overlapping(instance):
        steps = appended(instance).operations
        return djsp.Schedule([step._replace(start=0, end=step.end - step.start) for step in steps])

    methods = {
        "raises": lambda instance: 1 / 0,
        "exits": lambda instance: sys.exit(4),
        "crashes": lambda instance: os._exit(7),
        "forgets": lambda instance: None,
        "cheats": overlapping,
        "boasts": lambda instance: replace(appended(instance), claimed_makespan=1),
        "works": appended,
    }
    with pytest.warns(djsp.DjspWarning, match="6 of 7 runs failed"):
        bench(SHOP, tmp_path, methods=methods)
    errors = {row["method"]: row["error"] for row in rows(tmp_path) if row["status"] == "failed"}
    assert errors.pop("raises").startswith("ZeroDivisionError: division by zero (in <lambda>, line")
    assert errors.pop("exits").startswith("SystemExit: 4")
    assert errors.pop("crashes") == "the worker process ended with exit status 7."
    assert "returned None" in errors.pop("forgets")
    assert errors.pop("cheats").startswith("invalid schedule")
    assert errors.pop("boasts").startswith("invalid schedule")
    assert not errors
    assert len(list((tmp_path / "schedules").iterdir())) == 1


def test_a_run_that_hangs_is_stopped_at_the_timeout(tmp_path):
    with pytest.warns(djsp.DjspWarning, match="stopped at the timeout of 0.2 s"):
        bench(SHOP, tmp_path, methods=lambda instance: time.sleep(600), timeout=0.2)


def test_a_run_killed_from_outside_is_made_again(tmp_path):
    def killed_once(instance):
        if not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGTERM)
        return appended(instance)

    with pytest.warns(djsp.DjspWarning, match="made again"):
        (run,) = bench(SHOP, tmp_path, methods=killed_once).runs
    assert run.makespan == appended(SHOP).makespan


def test_functions_of_every_kind_take_part(tmp_path, capfd):
    schedule = appended(SHOP)

    def claims_a_proof(instance, **told):
        print("chatter")
        assert told == {"iterations": 1, "seed": 0, "workers": 1, "objective": "makespan"}
        claims = {"value": 1, "lower_bound": schedule.makespan, "method": "exact", "seconds": 0}
        return djsp.Result(
            instance=instance, schedule=schedule, objective="makespan", seed=9, **claims
        )

    def matrix(instance):
        starts = np.zeros((4, 2), dtype=np.int64)
        for step in schedule.operations:
            starts[step.job, step.operation] = step.start
        return starts

    def numpy_numbers(instance):
        steps = schedule.operations
        return djsp.Schedule(
            [type(s)(*map(np.int64, s[:4]), np.float32(s.start), np.int32(s.end)) for s in steps]
        )

    methods = [claims_a_proof, matrix, numpy_numbers, partial(appended, seed=0), lambda _: schedule]
    study = bench(SHOP, tmp_path, methods=methods, processes=2)
    labels = ["claims_a_proof", "matrix", "numpy_numbers", "appended", "lambda"]
    assert [run.method for run in study.runs] == labels
    expected = schedule.makespan, lower_bound(SHOP), "feasible"
    assert {(run.value, run.lower_bound, run.status) for run in study.runs} == {expected}
    printed = capfd.readouterr()
    assert (printed.out, printed.err) == ("", "chatter\n")


def test_lateness_is_worked_out_for_a_function(tmp_path):
    shop = djsp.Instance([djsp.Job("A", [(0, 2.5)], release=1, due=10, delivery=2)])
    (run,) = bench(shop, tmp_path, methods=appended, objective="lateness", report=True).runs
    assert (run.makespan, run.value, run.status) == (5.5, -4.5, "optimal")
    assert "Excess by method" in (tmp_path / "tables.md").read_text("utf-8")


def test_labels_become_neither_paths_nor_formulas(tmp_path):
    labels = ["../../up", "=1+1", "a/b", "a_b", "A_b", "长" * 300]
    shop = replace(SHOP, name="@../x")
    study = bench(shop, tmp_path / "study", methods=dict.fromkeys(labels, appended))
    assert [run.method for run in read_study(study.folder).runs] == labels
    assert len({file.name.lower() for file in (study.folder / "schedules").iterdir()}) == 6
    assert [file.name for file in tmp_path.iterdir()] == ["study"]
    cells = [cell for row in rows(study.folder) for cell in row.values()]
    assert not any(cell.startswith(("=", "@")) for cell in cells)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "tabu"}, "'tabu' is unknown"),
        ({"methods": []}, "needs a method"),
        ({"methods": [lambda i: 1, lambda i: 2]}, "two methods are called lambda"),
        ({"methods": lambda instance, alpha: 1}, "cannot be called.*alpha"),
        ({"methods": partial(appended, seed=(n for n in ()))}, "cannot be sent"),
        ({"parameters": {"mbga": MbgaParameters()}}, "parameters for mbga"),
        ({"runs": 0}, "number of runs"),
        ({"runs": 10**6, "factories": [1, 2]}, "2,000,000 runs"),
        ({"factories": 0}, "number of factories"),
        ({"processes": 0}, "number of processes"),
        ({"timeout": -1}, "timeout"),
        ({"objective": "lateness"}, "no job has a due date"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(djsp.InputError, match=message):
        bench(SHOP, tmp_path / "study", **options)
    assert not (tmp_path / "study").exists()
