from itertools import pairwise

import networkx as nx
import pytest

from djsp import InputError, Instance, Schedule, ScheduledOperation
from djsp.validation import check, disjunctive_graph
from djsp.validation.validator import compacted
from support.schedules import PLAN, SHOP, changed, random_schedule
from support.shops import feature_mix, random_shop


def machine_edges(graph):
    return {(one, other) for one, other, kind in graph.edges(data="kind") if kind == "machine"}


def test_a_schedule_orients_each_factorys_machines():
    graph = disjunctive_graph(SHOP, Schedule(PLAN))
    assert set(graph) == {"source", "sink", *(row[:2] for row in PLAN)}
    assert machine_edges(graph) == {(("A", 0), ("B", 1)), (("B", 0), ("A", 1))}
    assert graph.edges[("A", 0), ("A", 1)] == {"kind": "job", "weight": 3}
    assert graph.nodes["A", 1] == {
        "machine": "mill",
        "factory": "North",
        "duration": 2,
        "start": 4,
        "end": 6,
    }


def test_without_a_schedule_rivals_are_joined_both_ways():
    edges = machine_edges(disjunctive_graph(SHOP))
    assert len(edges) == 2 * (3 + 1)
    assert {(("A", 0), ("C", 0)), (("C", 0), ("A", 0))} <= edges


def test_a_graph_with_too_many_pairs_is_refused():
    with pytest.raises(InputError, match="Give a schedule"):
        disjunctive_graph(Instance.from_routes([[(0, 1)]] * 1500))


def test_the_critical_path_crosses_from_job_to_job():
    report = check(SHOP, Schedule(PLAN))
    assert report.critical_path == (PLAN[2], PLAN[1])
    assert (report.makespan, report.compact_makespan) == (6, 6)


def test_idle_time_is_left_out_of_the_compact_makespan():
    report = check(SHOP, changed(4, start=10, end=15))
    assert (report.valid, report.makespan, report.compact_makespan) == (True, 15, 6)


def test_a_shop_without_operations_has_makespan_zero():
    report = check(Instance.from_routes([[]]), Schedule([]))
    assert (report.valid, report.makespan, report.critical_path) == (True, 0, ())


def test_times_that_contradict_the_routes_name_the_cycle():
    instance = Instance.from_routes([[(0, 1), (1, 1)], [(1, 1), (0, 1)]])
    rows = [(0, 0, 0, 0, 1, 2), (0, 1, 0, 1, 0, 1), (1, 0, 0, 1, 1, 2), (1, 1, 0, 0, 0, 1)]
    report = check(instance, Schedule([ScheduledOperation(*row) for row in rows]))
    assert [violation.code for violation in report.violations] == ["precedence"] * 2 + ["cycle"]
    assert report.violations[-1].rows == (0, 1, 2, 3)
    assert not report
    assert (report.critical_path, report.compact_makespan, report.gap_percent) == ((), None, None)


@pytest.mark.parametrize("seed", range(128))
def test_the_longest_path_is_the_makespan_of_the_same_orders_without_waiting(seed):
    instance = random_shop(seed, jobs=6, route=4, features=feature_mix(seed))
    schedule = random_schedule(instance, seed, idle=3)
    report = check(instance, schedule)
    graph, tight = disjunctive_graph(instance, schedule), check(instance, compacted(report, None))
    assert report.valid and tight.valid
    assert report.lower_bound <= report.compact_makespan == tight.makespan <= report.makespan
    assert nx.dag_longest_path_length(graph) == pytest.approx(report.compact_makespan)
    nodes = ["source", *(row[:2] for row in report.critical_path), "sink"]
    assert nx.path_weight(graph, nodes, "weight") == pytest.approx(report.compact_makespan)
    assert all(first.end == second.start for first, second in pairwise(tight.critical_path))


def test_a_path_of_thousands_of_operations_needs_no_recursion():
    instance = Instance.from_routes([[(0, 0.1)]] * 3000)
    report = check(instance, random_schedule(instance, 0))
    assert (report.makespan, len(report.critical_path)) == (300, 3000)
