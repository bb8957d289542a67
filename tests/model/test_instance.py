import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from djsp import InputError, Instance, Job, Operation


def test_an_instance_does_not_change_with_what_it_was_made_from():
    durations = {"North": 5}
    route = [("saw", durations)]
    instance = Instance([Job("A", route)], ["North", "South"])
    route.clear()
    durations["North"] = 9
    assert instance.jobs[0].operations[0].duration_in("North") == 5
    with pytest.raises(FrozenInstanceError):
        instance.name = "other"
    with pytest.raises(TypeError):
        instance.jobs[0].operations[0].duration["North"] = 1
    assert {pickle.loads(pickle.dumps(instance))} == {instance}


def test_labels_are_the_same_when_their_text_is():
    instance = Instance([Job("007", [(7, 1)]), Job(7, [("7", 1), ("07", 1)])])
    assert instance.machines == (7, "07")
    with pytest.raises(InputError, match="two jobs are named 7"):
        Instance([Job(7, []), Job("7", [])])


@pytest.mark.parametrize("step", [(True, 1), (1, True), (1.0, 1)])
def test_an_operation_is_checked_though_it_equals_a_sound_one(step):
    with pytest.raises(InputError, match="job 0 operation 1"):
        Instance.from_routes([[(1, 1), step]])


def test_numpy_numbers_become_plain_ones():
    (step,) = Instance.from_routes([[(np.int32(1), np.float64(3))]]).jobs[0].operations
    assert (type(step.machine), type(step.duration)) == (int, int)


def test_a_duration_that_leaves_a_factory_out_bars_the_job():
    job = Job("A", [Operation("saw", {"North": 5, "South": 4}), Operation("mill", {"South": 1})])
    assert [job.may_use(factory) for factory in ("North", "South")] == [False, True]


def test_a_job_that_no_factory_may_take_is_named():
    with pytest.raises(InputError, match="job A-17: no factory may take it"):
        Instance([Job("A-17", [("saw", {0: 5})], factories=[1])], 2)


@pytest.mark.parametrize("duration", [-1, float("nan"), float("inf"), "5", True, None, 10**30])
def test_a_bad_duration_names_its_operation(duration):
    with pytest.raises(InputError, match="job 0 operation 1"):
        Instance.from_routes([[(0, 1), (1, duration)]])


@pytest.mark.parametrize("factories", [0, -1, 1001, 2.5, True, "North", [], ["a", "a"]])
def test_bad_factories_are_refused(factories):
    with pytest.raises(InputError, match="factories"):
        Instance([], factories)


def test_only_identical_factories_can_be_counted_again():
    assert Instance.from_routes([[(0, 1)]]).with_factories(3).factories == (0, 1, 2)
    with pytest.raises(InputError, match="one by one"):
        Instance.from_routes([[(0, {0: 1, 1: 2})]], 2).with_factories(3)
