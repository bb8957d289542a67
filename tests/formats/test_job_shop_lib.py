"""job_shop_lib's own objects and JSON. Every warning is an error.

It needs an older OR-Tools than djsp does, so .ci/check-validator runs this beside djsp-validator.
"""

import json

import pytest

import djsp
from djsp.cli import main
from djsp.instances import generate
from djsp.testing import assert_valid

lib = pytest.importorskip("job_shop_lib")
pytestmark = pytest.mark.filterwarnings("error::djsp.DjspWarning")


def dispatched(instance):
    from job_shop_lib.dispatching.rules import DispatchingRuleSolver

    return DispatchingRuleSolver()(instance)


@pytest.fixture
def ft06():
    from job_shop_lib.benchmarking import load_benchmark_instance

    return load_benchmark_instance("ft06")


@pytest.fixture
def validate_json(tmp_path, capsys):
    def run(instance, schedule):
        paths = tmp_path / "instance.json", tmp_path / "schedule.json"
        for path, value in zip(paths, (instance, schedule), strict=True):
            path.write_text(json.dumps(value.to_dict()))
        status = main(["validate", *map(str, paths), "--strict", "--json"])
        out, err = capsys.readouterr()
        return status, json.loads(out) if out else err

    return run


def test_its_optimum_is_valid_as_an_object_and_as_json(ft06, validate_json):
    from job_shop_lib.constraint_programming import ORToolsSolver

    schedule = ORToolsSolver()(ft06)
    for instance in ft06, schedule, ft06.to_dict():
        for given in schedule, schedule.to_dict():
            assert assert_valid(instance, given).makespan == 55
    status, report = validate_json(ft06, schedule)
    assert (status, report["makespan"]) == (0, 55)


def test_an_object_is_checked_with_its_own_times(ft06):
    schedule = dispatched(ft06)
    max(schedule.schedule[0], key=lambda row: row.position_in_job).start_time = 0
    assert "precedence" in {v.code for v in djsp.validate(ft06, schedule).violations}


def test_the_claim_in_its_json_may_hold_idle_time_but_not_too_little(ft06, validate_json):
    schedule = dispatched(ft06)
    for more, status in (5, 0), (-1, 1):
        schedule.metadata["makespan"] = schedule.makespan() + more
        assert validate_json(ft06, schedule)[0] == status


@pytest.mark.parametrize("seed", range(5))
def test_flexible_orders_are_read_as_it_reads_them(seed, validate_json):
    jobs = [
        [lib.Operation([m for m, _ in step.choices], step.duration) for step in job.operations]
        for job in generate(6, 4, seed=seed, choices=True).jobs
    ]
    instance = lib.JobShopInstance(jobs)
    schedule = dispatched(instance)
    assert assert_valid(instance, schedule).makespan == schedule.makespan()
    status, report = validate_json(instance, schedule)
    try:
        loaded = lib.Schedule.from_dict(**schedule.to_dict())
    except lib.exceptions.ValidationError:  # It cannot load every such file that it writes.
        assert status == 2 and "do not say which machine" in report
    else:
        assert (status, report["makespan"]) == (0, loaded.makespan())


def test_dates_and_an_unused_machine_number(validate_json):
    jobs = [[lib.Operation(0, 3, release_date=2), lib.Operation(2, 2, due_date=4)]]
    instance = lib.JobShopInstance(jobs)
    status, report = validate_json(instance, dispatched(instance))
    assert (status, report["makespan"], report["objectives"]["lateness"]) == (0, 7, 3)


def test_orders_for_other_durations_fail_under_strict(ft06, validate_json):
    changed = ft06.to_dict()
    changed["duration_matrix"] = [[time + 1 for time in row] for row in ft06.duration_matrix]
    status, err = validate_json(lib.JobShopInstance.from_matrices(**changed), dispatched(ft06))
    assert status == 2 and "other durations" in err


@pytest.mark.parametrize(("deadline", "codes"), [(5, []), (4, ["missed-deadline"])])
def test_a_deadline_is_missed_where_the_library_says_so(deadline, codes):
    from job_shop_lib.metaheuristics import compute_penalty_for_deadlines

    instance = lib.JobShopInstance([[lib.Operation(0, 2), lib.Operation(1, 3, deadline=deadline)]])
    schedule = dispatched(instance)
    assert compute_penalty_for_deadlines(schedule, 1) == len(codes)
    for shop in instance, instance.to_dict():
        assert [one.code for one in djsp.validate(shop, schedule).violations] == codes
