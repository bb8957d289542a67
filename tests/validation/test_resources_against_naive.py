"""Resources and longest waits, against a checker that tries every tick and every assignment."""

import random
from collections import Counter
from itertools import chain

import networkx as nx
import pytest

from djsp import Instance, Job, Operation, Resource, Schedule
from djsp.validation import check, disjunctive_graph, find_violations
from djsp.validation.rules import with_machines_named
from djsp.validation.tolerance import Tolerance
from djsp.validation.validator import compacted
from support.by_the_tick import NoRoomError, TickShop, bare, damaged, orders_of, unnamed
from support.real_shops import EXTRAS, random_real_shop, real_shop_case

TICKS = (1, 1, 0.1, 1 / 6)
MISPLACED = {"wrong-machine", "barred-factory", "split-job", "wrong-resource"}


def cases(seeds, extras=EXTRAS, idle=0, **sizes):
    """Shops of every mix of old and new features, each with a valid schedule in ticks."""
    for seed in seeds:
        tick = TICKS[seed % len(TICKS)]
        instance, _ = real_shop_case(seed, extras[seed % len(extras)], unit=tick, **sizes)
        shop = TickShop(instance, tick)
        if rows := shop.random_rows(seed, idle):
            yield seed, shop, rows


def hurried_cases(seeds):
    """Longer routes in one factory, where a longest wait often holds up another job."""
    for seed in seeds:
        others = random.Random(seed).sample(["resources", "closed", "no-pause", "zeros"], seed % 3)
        sizes = {"jobs": 7, "machines": 4, "factories": 1, "route": 4}
        shop = TickShop(random_real_shop(seed, ["max-waits", *others], **sizes))
        if rows := shop.random_rows(seed, idle=4):
            yield seed, shop, rows


def codes(shop, rows):
    return {found.code for found in find_violations(shop.instance, Schedule(shop.times(rows)))}


def with_other_units(shop, rows, draw):
    """One row takes another way on its machine, or swaps, drops or gains a unit."""
    rows, place = list(rows), draw.randrange(len(rows))
    row = rows[place]
    ways = [way for way in shop.ways(shop.step(row), row.factory) if way[0] == row.machine]
    units = [unit for one in shop.instance.resources for unit in one.copies_in(row.factory)]
    other = draw.choice([*units, "welder#9"])
    held = [draw.choice(ways)[1], row.resources[1:], (*row.resources[1:], other)]
    held = draw.choice([*held, held[0], (*row.resources, other)])
    if units and held and row.end > row.start:  # A row that lists none leaves them open.
        rows[place] = row._replace(resources=held)
    return rows


def reaching_into_closed_time(shop, rows):
    """Each row is stretched over the closed time on both its sides."""

    def stretched(row):
        start = next(t for t in range(row.start, -1, -1) if not t or shop.is_open(row, t - 1))
        end = next((t for t in range(row.end, row.end + 99) if shop.is_open(row, t)), row.end)
        return row._replace(start=start, end=end) if row.end > row.start else row

    return list(map(stretched, rows))


def is_plainly_stated(shop, row, old):
    """The naive checker takes a row to the letter, where the validator looks for its choice."""
    if row == unnamed(old)._replace(factory=row.factory):
        return False
    choices = shop.step(row).choices
    empty = any(c.runs_in(row.factory) and not c.duration_in(row.factory) for c in choices)
    return not any(c.needs for c in choices) or (row.resources and not empty)


def test_damaged_schedules_get_the_codes_that_are_due():
    seen = Counter()
    for seed, shop, valid in cases(range(150), idle=1, jobs=4, route=3):
        draw = random.Random(seed)
        assert not codes(shop, valid), seed
        for trial in range(9):
            rows = (with_other_units if trial % 3 == 0 else damaged)(shop, valid, draw)
            changed = [pair for pair in zip(rows, valid, strict=True) if pair[0] != pair[1]]
            if not all(is_plainly_stated(shop, *pair) for pair in changed):
                report = check(shop.instance, Schedule(shop.times(rows)))
                assert not report or not shop.faults(shop.in_ticks(report.schedule)), (seed, trial)
                continue
            rows = reaching_into_closed_time(shop, rows) if trial % 4 == 1 else rows
            due, found = shop.faults(rows), codes(shop, rows)
            seen.update(due or ["valid"])
            assert found & MISPLACED if due & MISPLACED else found == due, (seed, trial)
    new = ("resource-overload", "wrong-resource", "waited-too-long", "valid")
    assert all(seen[code] >= 5 for code in new), seen


@pytest.mark.parametrize("share_named", [0, 0.4])
def test_rows_without_units_are_valid_if_any_assignment_is(share_named):
    verdicts = Counter()
    for seed in range(100):
        draw = random.Random(seed)
        steps = [
            Operation(name, draw.randint(1, 4), needs={"welder": draw.choice([1, 1, 2])})
            for name in range(4)
        ]
        jobs = [Job(name, [step]) for name, step in enumerate(steps)]
        shop = TickShop(Instance(jobs, resources=[Resource("welder", 3)]))
        rows = shop.random_rows(seed)
        sooner = [max(0, row.start - draw.choice([0, 0, 0, 1, 9])) for row in rows]
        rows = [
            row._replace(
                start=start,
                end=start + row.end - row.start,
                resources=[u if draw.random() < share_named else "welder" for u in row.resources],
            )
            for row, start in zip(rows, sooner, strict=True)
        ]
        valid = not codes(shop, rows)
        named = with_machines_named(shop.instance, Schedule(rows)).operations
        assert valid == shop.can_be_assigned(rows), seed
        assert shop.faults(named) == (set() if valid else {"resource-overload"}), seed
        verdicts[valid] += 1
    assert min(verdicts.values()) > 20


def test_a_valid_schedule_stays_valid_without_its_units_or_says_what_is_in_doubt():
    outcomes = Counter()
    for seed, shop, rows in cases(range(60), EXTRAS[::2], jobs=6, factories=1, route=3):
        draw = random.Random(seed)
        stated = [draw.choice([row, unnamed(row), bare(row)]) for row in rows]
        report = check(shop.instance, Schedule(shop.times(stated)))
        assert all("does not say which" in found.message for found in report.violations), seed
        assert not any(stated[found.rows[0]].resources for found in report.violations), seed
        if report.valid:
            assert not shop.faults(shop.in_ticks(report.schedule)), seed
        outcomes[report.valid] += 1
    assert outcomes[True] > 40 and outcomes[False], outcomes


def longest_path_length(graph):
    """networkx finds shortest paths only. The allowance keeps noise from making a cycle."""
    return -nx.bellman_ford_path_length(graph, "source", "sink", lambda *e: 1e-7 - e[2]["weight"])


def test_the_longest_path_gives_the_earliest_times_of_the_same_orders():
    links = Counter()
    mixed = cases(range(90), idle=4, jobs=4, route=3)
    for seed, shop, rows in chain(mixed, hurried_cases(range(60))):
        instance, schedule = shop.instance, Schedule(shop.times(rows))
        report = check(instance, schedule)
        tight = compacted(report, None)
        assert not find_violations(instance, tight), seed
        assert tight.makespan == pytest.approx(report.compact_makespan), seed
        # Work that must outlast a closed time does so by the shop's least step, not by a tick.
        if not instance.calendars or shop.ticks(Tolerance(instance).least_work) == 1:
            assert shop.in_ticks(tight) == sorted(map(in_order, shop.earliest(rows))), seed
        graph = disjunctive_graph(instance, schedule)
        nodes = ["source", *(row[:2] for row in report.critical_path), "sink"]
        assert nx.path_weight(graph, nodes, "weight") == pytest.approx(tight.makespan), seed
        assert longest_path_length(graph) == pytest.approx(tight.makespan, abs=1e-4), seed
        links.update(link.partition(" ")[0] for link in report.critical_links)
    assert links["resource"] > 20 and links["longest"] > 3, links


def in_order(row):
    return row._replace(resources=sorted(row.resources))


def test_orders_get_times_that_keep_the_longest_waits_if_there_are_any():
    outcomes = Counter()
    for seed in range(150):
        features = ["max-waits", "changeovers", "waits", "after", "release", "no-pause"]
        features += ["closed"] * (seed % 2)
        shop = TickShop(random_real_shop(seed, features, jobs=4, machines=3, route=3))
        turns = shop.random_turns(random.Random(seed), hurry=0.3)
        in_turn = [row._replace(start=n, end=n + 1) for n, row in enumerate(turns)]
        report = check(shop.instance, orders_of(in_turn))
        try:
            assert sorted(shop.earliest(turns)) == shop.in_ticks(report.schedule), seed
        except NoRoomError:
            assert [found.code for found in report.violations] == ["waited-too-long"], seed
        outcomes[report.valid] += 1
    assert min(outcomes.values()) > 20
