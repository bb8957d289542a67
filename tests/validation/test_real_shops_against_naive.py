"""The validator on real shops, against a checker that tries every tick and every assignment."""

import random
import warnings
from collections import Counter

import networkx as nx
import pytest

from djsp import DjspWarning, Instance, Job, Machine, Operation, Schedule
from djsp.model.completion import objective_value
from djsp.validation import check, disjunctive_graph, find_violations, timed
from djsp.validation.rules import with_machines_named
from djsp.validation.validator import compacted
from support.by_the_tick import TickShop, damaged, orders_of, unnamed
from support.real_shops import FEATURES, random_real_shop, real_shop_case

TICKS = (1, 1, 0.1, 1 / 6)
MISPLACED = {"wrong-machine", "barred-factory", "split-job"}


def cases(seeds, idle=0, **sizes):
    """Shops of every mix of features, each with a valid schedule in ticks."""
    for seed in seeds:
        tick = TICKS[seed % len(TICKS)]
        shop = TickShop(real_shop_case(seed, unit=tick, **sizes)[0], tick)
        if rows := shop.random_rows(seed, idle):
            yield seed, shop, rows


def later(shop, rows, weeks):
    by = shop.ticks(weeks * 168)
    return [row._replace(start=row.start + by, end=row.end + by) for row in rows]


def first_copy(shop, row):
    machine = shop.instance.machine(row.machine)
    copies = machine.copies_in(row.factory)
    return row._replace(machine=copies[0]) if copies and row.machine == machine.name else row


def test_damaged_schedules_get_the_codes_that_are_due():
    seen = Counter()
    for seed, shop, valid in cases(range(300), idle=1, jobs=4, route=3):
        draw = random.Random(seed)
        assert not find_violations(shop.instance, Schedule(shop.times(valid))), seed
        for trial in range(8):
            rows = [first_copy(shop, row) for row in damaged(shop, valid, draw)]
            rows = later(shop, rows, 10**9) if trial == 0 else rows
            due = shop.faults(rows)
            found = {v.code for v in find_violations(shop.instance, Schedule(shop.times(rows)))}
            seen.update(due or ["valid"])
            if due & MISPLACED:
                assert due & MISPLACED <= found, (seed, trial)
            else:
                assert found == due, (seed, trial)
    assert len(seen) == 10 and min(seen.values()) >= 10, seen


@pytest.mark.parametrize("share_named", [0, 0.4])
def test_rows_without_a_copy_are_valid_if_any_assignment_is(share_named):
    verdicts = Counter()
    for seed in range(120):
        draw = random.Random(seed)
        pairs = [(first, second) for first in [None, *"abc"] for second in "abc"]
        changeovers = {pair: draw.choice([0, 0, 1, 2, 9]) for pair in pairs if seed % 5}
        mill = Machine("mill", draw.choice([2, 2, 3]), changeovers=changeovers)
        jobs = [
            Job(name, [Operation("mill", draw.randint(1, 4))], family=draw.choice("abc"))
            for name in range(7 if mill.count == 2 else 5)
        ]
        shop = TickShop(Instance(jobs, machines=[mill]))
        rows = shop.random_rows(seed)
        rows = damaged(shop, rows, draw) if seed % 3 else rows
        rows = [row if draw.random() < share_named else unnamed(row) for row in rows]
        schedule = Schedule(shop.times(rows))
        valid = not find_violations(shop.instance, schedule)
        assert valid == shop.can_be_assigned(rows), seed
        assert valid == (
            not shop.faults(with_machines_named(shop.instance, schedule).operations)
        ), seed
        verdicts[valid] += 1
    assert min(verdicts.values()) > 25


def test_a_valid_schedule_stays_valid_without_its_copies():
    for seed in range(60):
        shop = TickShop(random_real_shop(seed, FEATURES, jobs=14, factories=1, route=3))
        rows, draw = shop.random_rows(seed) or [], random.Random(seed)
        stated = [row if draw.random() < seed % 3 / 4 else unnamed(row) for row in rows]
        named = with_machines_named(shop.instance, Schedule(stated)).operations
        assert not shop.faults(named), seed
        assert all(a == b for a, b in zip(stated, named, strict=True) if "#" in a.machine)


def test_the_longest_path_gives_the_earliest_times_of_the_same_orders():
    for seed, shop, rows in cases(range(200), idle=4, jobs=5, route=3):
        instance, schedule = shop.instance, Schedule(shop.times(rows))
        report, earliest = check(instance, schedule), shop.earliest(rows)
        finish = max(shop.completion(earliest, job) for job in shop.jobs)
        assert shop.ticks(report.compact_makespan) == finish, seed
        tight = compacted(report, None)
        assert shop.in_ticks(tight) == sorted(earliest), seed
        graph = disjunctive_graph(instance, schedule)
        nodes = ["source", *(row[:2] for row in report.critical_path), "sink"]
        assert nx.path_weight(graph, nodes, "weight") == pytest.approx(report.compact_makespan)
        assert nx.dag_longest_path_length(graph) == pytest.approx(report.compact_makespan)
        for name, value in report.objectives.items():
            assert value == pytest.approx(objective_value(instance, schedule, name), abs=1e-6) or (
                name == "late-jobs" and shop.tick.denominator == 6  # Due dates are rounded there.
            )


def timed_and_sure(instance, orders):
    with warnings.catch_warnings(record=True, action="always", category=DjspWarning) as doubts:
        return timed(instance, orders), not doubts


def test_orders_get_the_earliest_times_or_say_that_they_are_unclear():
    outcomes = Counter()
    features = [name for name in FEATURES if name not in ("zeros", "no-pause")]
    for seed in range(200):
        shop = TickShop(random_real_shop(seed, features, jobs=5, machines=3, route=3))
        rows = shop.random_rows(seed)
        schedule, sure = timed_and_sure(shop.instance, orders_of(rows))
        assert not shop.faults(schedule.operations), seed
        assert orders_of(schedule.operations) == orders_of(rows), seed
        assert not sure or sorted(schedule.operations) == sorted(rows), seed
        outcomes[sure] += 1
    assert min(outcomes.values()) > 30


def test_orders_may_leave_out_empty_operations_and_give_identical_machines_one_line():
    for seed, shop, rows in cases(range(200), jobs=5, route=3):
        if not all(shop.step(row).pause for row in rows):
            continue
        stated = list(map(unnamed, rows)) if seed % 2 else rows
        schedule, _ = timed_and_sure(shop.instance, orders_of(stated))
        assert not shop.faults(shop.in_ticks(schedule)), seed
        for (factory, machine), names in orders_of(schedule.operations).orders.items():
            line = orders_of(stated).orders[
                factory, machine.partition("#")[0] if seed % 2 else machine
            ]
            assert not Counter(names) - Counter(line), seed
