import pickle
from collections import defaultdict

import pytest

from djsp import InputError, Instance, Job, Operation
from djsp.model import MachineOrders
from djsp.validation import check, timed
from support.schedules import PLAN, SHOP, random_schedule
from support.shops import feature_mix, random_shop

ORDERS = {("North", "saw"): "AB", ("North", "mill"): "BA", ("South", "saw"): "C"}


def test_orders_get_the_earliest_times():
    assert timed(SHOP, MachineOrders(ORDERS)).operations == PLAN
    assert check(SHOP, MachineOrders(ORDERS)).makespan == 6


def test_a_deadlock_names_its_cycle_and_its_lines():
    orders = ORDERS | {("North", "saw"): "BA", ("North", "mill"): "AB"}
    locked = MachineOrders(orders, lines=dict(zip(orders, [4, 5, 6], strict=True)))
    report = check(SHOP, locked)
    (cycle,) = report.violations
    assert (cycle.code, cycle.factory, cycle.lines) == ("cycle", "North", (4, 5))
    assert cycle.operations == (("A", 0), ("A", 1), ("B", 0), ("B", 1))
    assert (report.makespan, report.schedule) == (None, None)
    with pytest.raises(InputError, match=r"cycle.*job A operation 1 \(machine mill\) -> job B"):
        timed(SHOP, locked)


def test_each_deadlock_is_reported():
    instance = Instance.from_routes([[(0, 1), (1, 1)], [(1, 1), (0, 1)]] * 2, factories=2)
    orders = MachineOrders({(0, 0): [1, 0], (0, 1): [0, 1], (1, 0): [3, 2], (1, 1): [2, 3]})
    assert [v.jobs for v in check(instance, orders).violations] == [(0, 1), (2, 3)]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({("South", "saw"): ""}, "missing-operation"),
        ({("South", "saw"): "CC"}, "duplicate-operation"),
        ({("South", "saw"): "CZ"}, "unknown-operation"),
        ({("South", "mill"): "C"}, "wrong-machine"),
        ({("South", "saw"): "", ("West", "saw"): "C"}, "unknown-factory"),
        ({("North", "saw"): "A", ("South", "saw"): "CB"}, "split-job"),
    ],
)
def test_faults_in_orders_have_the_usual_codes(change, code):
    orders = MachineOrders(ORDERS | change)
    assert [violation.code for violation in check(SHOP, orders).violations] == [code]
    with pytest.raises(InputError, match=code):
        timed(SHOP, orders)


def test_orders_may_not_use_a_barred_factory():
    instance = Instance([Job("A", [Operation(0, {0: 1})])], 2)
    (violation,) = check(instance, MachineOrders({(1, 0): ["A"]})).violations
    assert violation.code == "barred-factory"


def test_a_claimed_makespan_is_checked():
    assert check(SHOP, MachineOrders(ORDERS, 6)).valid
    assert [v.code for v in check(SHOP, MachineOrders(ORDERS, 5)).violations] == ["wrong-makespan"]


@pytest.mark.parametrize("on_machine_0", [[0], [0, 1], ["1", "0"]])
def test_a_zero_duration_may_be_named_or_left_out(on_machine_0):
    instance = Instance.from_routes([[(0, 10)], [(1, 2), (0, 0), (1, 3)]])
    assert timed(instance, MachineOrders({(0, 0): on_machine_0, ("0", "1"): [1, 1]})).makespan == 10


def test_orders_survive_pickling():
    orders = MachineOrders(ORDERS, lines={("North", "saw"): 1})
    assert {pickle.loads(pickle.dumps(orders))} == {orders}


@pytest.mark.parametrize("seed", range(128))
def test_the_orders_of_a_schedule_without_idle_time_give_it_back(seed):
    instance = random_shop(seed, jobs=6, route=4, features=feature_mix(seed))
    schedule = random_schedule(instance, seed)
    orders = defaultdict(list)
    for operation in schedule.operations:
        orders[operation.factory, operation.machine].append(operation.job)
    again = timed(instance, MachineOrders(orders))
    starts = {row[:3]: row.start for row in schedule.operations}
    assert {row[:3]: row.start for row in again.operations} == pytest.approx(starts)
    assert check(instance, again).valid
