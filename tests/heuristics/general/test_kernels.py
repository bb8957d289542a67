"""Every incremental update and estimate, held against a recomputation, on seeded real shops."""

import math
from bisect import bisect
from collections import Counter

import numpy as np

from djsp.core.problem import INFEASIBLE
from djsp.core.timing import left_shifted
from djsp.heuristics.general.annealing import anneal
from djsp.heuristics.general.tabu import tabu_search
from djsp.validation import find_violations
from support.general_workers import SIZES, loaded_worker
from support.real_shops import FEATURES, random_real_shop, real_shop_case


def assert_as_if_rebuilt(worker):
    solution, graph, problem = worker.current(), worker.graph, worker.problem
    order = graph.order[1:].tolist()
    assert sorted(order) == list(range(problem.operations))
    assert graph.position[order].tolist() == list(range(1, problem.operations + 1))
    rebuilt = left_shifted(
        problem, solution.factory, solution.mode, solution.machine, np.asarray(order)
    )
    assert (solution.start.tolist(), solution.end.tolist()) == (
        rebuilt.start.tolist(),
        rebuilt.end.tolist(),
    )
    assert graph.order.tolist() == graph.committed_order.tolist()
    assert not graph.stale[1:].any()
    return solution


def test_annealing_keeps_the_graph_exact_and_the_best_plan_valid():
    changed = 0
    for seed in range(60):
        encoding, worker = loaded_worker(*real_shop_case(seed, **SIZES), seed)
        before = worker.current()
        for _ in range(15):
            anneal(worker.shop, worker.graph, worker.state, 1500, 30.0, 3.0)
            solution = assert_as_if_rebuilt(worker)
            changed += solution.start.tolist() != before.start.tolist()
            before = solution
        best = worker.best()
        assert best.value == worker.state.best_rank[0]
        if best.value != INFEASIBLE:
            assert best.rank == tuple(worker.state.best_rank)
            assert not find_violations(encoding.instance, encoding.schedule(best))
    assert changed > 450


def latest_starts(worker, deadline):
    """In working time, by bisection from the last operation back. None where it is below 0."""
    problem, nodes, latest = worker.problem, worker.graph.nodes, {}
    for op in reversed(worker.graph.order[1:].tolist()):
        node, job = nodes[op], problem.job[op]
        hours = problem.calendars[node["calendar"]]
        after = node["machine_after"]
        duration = node["duration"]
        needing = [
            problem.first_op[other]
            for other, parts in sorted(problem.parts.items())
            if job in parts
        ]
        following = needing if node["ends_job"] else [op + 1]
        latest[op] = None
        if any(latest.get(one, 0) is None for one in (*following, after)):
            continue
        starts = [
            problem.calendars[nodes[one]["calendar"]].start_at(latest[one]) for one in following
        ]
        leave = min(starts + [deadline] * int(node["ends_job"])) - node["lag"]
        room = latest[after] - nodes[after]["changeover"] if after in latest else math.inf

        def too_late(start, hours=hours, duration=int(duration), leave=leave, room=room):
            end = hours.end_at(start + duration) if duration else start
            return end > leave or start + duration > room

        if count := bisect(range(deadline + 2), False, key=too_late):
            latest[op] = count - 1
    return {op: start for op, start in latest.items() if start is not None}


def test_tabu_moves_leave_times_and_latest_starts_as_if_rebuilt():
    compared = 0
    for seed in range(40):
        instance, _ = real_shop_case(seed, **SIZES)
        _, worker = loaded_worker(instance, "makespan", seed)
        for _ in range(8):
            tabu_search(worker.shop, worker.graph, worker.state, 2000)
            assert_as_if_rebuilt(worker)
            if (best := int(worker.state.best_rank[0])) != INFEASIBLE:
                expected = latest_starts(worker, best - 1)
                assert worker.state.latest["start"][list(expected)].tolist() == [*expected.values()]
                compared += len(expected)
    assert compared > 1500


def estimate(worker, before, latest_times, op):
    """The long way: time the reordered operations between the old times and latest starts."""
    nodes, problem = worker.graph.nodes, worker.problem

    def queue(nodes):
        ring, found = problem.operations + worker.graph.nodes[op]["machine"], []
        while (at := nodes[found[-1] if found else ring]["machine_after"]) != ring:
            found.append(at)
        return found

    new, old = queue(nodes), queue(before)
    moved = [one for one, was in zip(new, old) if one != was] if op in old else [op]  # noqa: B905
    moved = new[new.index(moved[0]) : new.index(moved[-1]) + 1]
    hours = problem.calendars[nodes[op]["calendar"]]
    free = before[nodes[moved[0]]["machine_before"]]["free"]
    worst = -math.inf
    for one in moved:
        parts = problem.parts[problem.job[one]] if nodes[one]["has_parts"] else ()
        earlier = [nodes[one]["job_before"], *(problem.first_op[part + 1] - 1 for part in parts)]
        ready = hours.worked(int(max(problem.release[one], *before["done"][earlier])))
        free = max(ready, free + nodes[one]["changeover"]) + nodes[one]["duration"]
        leave = int(latest_times[one]["end_moment"])
        worst = max(worst, free - (hours.worked(leave) if leave > 0 else leave))
    after = nodes[moved[-1]]["machine_after"]
    return max(worst, free + nodes[after]["changeover"] - latest_times[after]["start"])


def test_the_estimate_of_each_tabu_move_is_the_long_one():
    kinds = Counter()
    features = [name for name in FEATURES if name != "zeros"]
    for seed in range(40):
        _, worker = loaded_worker(
            random_real_shop(seed, features[seed % 6 :], **SIZES), "makespan", seed
        )
        shop, graph, state = worker.shop, worker.graph, worker.state
        worker.state.parameters["tabu_load"] = 0
        for _ in range(25):
            tabu_search(shop, graph, state, 0)
            before, latest_times = graph.nodes.copy(), state.latest.copy()
            tabu_search(shop, graph, state, 1)
            op, score = state.move[0]["op"], worker.status["score"]
            place = ["machine", "machine_before"]
            if score < 2**60 and graph.nodes[op][place] != before[op][place]:
                excess = before[op]["free"] - before[op]["duration"] - latest_times[op]["start"]
                assert score == estimate(worker, before, latest_times, op) - excess
                kinds[graph.nodes[op]["machine"] == before[op]["machine"]] += 1
    assert min(kinds[True], kinds[False]) > 60
