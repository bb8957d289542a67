"""Every incremental update, held against a recomputation, on seeded ragged shops."""

from itertools import pairwise

import numpy as np
import pytest

from djsp.heuristics.arrays import NEVER
from djsp.heuristics.job_shop.annealing import anneal, new_current, new_state
from djsp.heuristics.job_shop.dispatch import first_solution
from djsp.heuristics.job_shop.parameters import JobShopParameters
from djsp.heuristics.job_shop.shop import new_shop
from djsp.heuristics.job_shop.surrogate import new_surrogate, no_surrogate
from djsp.heuristics.job_shop.tabu import improve, new_tabu
from djsp.heuristics.random import new_random
from support.chromosomes import job_shop
from support.shops import feature_mix, random_shop


def ragged_problem(seed, factories):
    features = feature_mix(seed)
    shop = random_shop(seed, jobs=10, machines=4, factories=factories, route=6, features=features)
    ready = {(shop.factories[0], shop.machines[0]): seed % 7}
    return job_shop(shop, "lateness" if "due" in features else "makespan", ready)


def tails(problem, order):
    """Duration + tail of each operation, with one factory."""
    behind_job, behind_machine, rest = problem.delivery[0].copy(), {}, {}
    for op in reversed(order):
        job, machine, duration = problem.job[op], problem.machine[op], problem.duration[0, op]
        rest[op] = duration + max(behind_job[job], behind_machine.get(machine, 0) * (duration > 0))
        behind_job[job] = rest[op]
        if duration:
            behind_machine[machine] = rest[op]
    return rest


def estimate(before, early, late, forward):
    """Balas and Vazacopoulos's, the long way, from the nodes as they were before the move."""
    ops = [early]
    while ops[-1] != late:
        ops.append(before[ops[-1]]["machine_after"])
    ops = [*ops[1:], early] if forward else [late, *ops[:-1]]
    end, longest = before[before[early]["machine_before"]]["end"], 0
    for node in before[ops]:
        end = max(end, before[node["job_before"]]["end"]) + node["duration"]
        longest = max(longest, end + before[node["job_after"]]["rest"])
    return max(longest, end + before[before[late]["machine_after"]]["rest"])


def test_each_tabu_move_leaves_the_graph_as_if_rebuilt():
    moves = 0
    for seed in range(64):
        problem = ragged_problem(seed, factories=1)
        solution, shop = first_solution(problem.problem), new_shop(problem, no_surrogate())
        tabu = new_tabu(problem, new_random(seed), tenure=3)
        row = np.argsort(solution.start, kind="stable").astype(np.uint32)
        arguments = tabu, shop.steps[0], shop.resources[0], row, len(row)
        best, nodes = improve(*arguments, 0, 0, False), tabu.graph.nodes
        for _ in range(40):
            before, found = nodes.copy(), improve(*arguments, 1, 0, True)
            selection, order = tabu.selection[0], tabu.graph.order.tolist()
            if selection["ties"] == 0:
                break
            moves += 1
            if selection["estimate"] != NEVER:
                move = selection["early"], selection["late"], selection["forward"]
                assert selection["estimate"] == estimate(before, *move)
            assert nodes["position"][order].tolist() == list(range(problem.operations))
            for job in range(problem.jobs):
                assert (np.diff(nodes["position"][problem.route(job)].astype(int)) > 0).all()
            for machine in range(problem.machines):
                on_it = [op for op in order if problem.machine[op] == machine]
                for one, other in pairwise(op for op in on_it if problem.duration[0, op]):
                    assert nodes[one]["machine_after"] == other
                    assert nodes[other]["machine_before"] == one
            rebuilt = problem.left_shifted(solution.factory, np.array(order))
            ends = rebuilt.start + problem.duration[0]
            assert nodes["end"][: len(order)].tolist() == ends.tolist()
            assert {op: nodes[op]["rest"] for op in order} == tails(problem, order)
            best = min(best, problem.makespan(rebuilt))
            assert found == best == problem.makespan(problem.left_shifted(solution.factory, row))
    assert moves > 500


def assert_same_totals(updated, rebuilt):
    assert updated.job_conflict == pytest.approx(rebuilt.job_conflict, abs=1e-9)
    assert updated.products == pytest.approx(rebuilt.products, rel=1e-9)
    for name in ("conflict", "work"):
        assert updated.sums[name] == pytest.approx(rebuilt.sums[name], abs=1e-9)
    assert updated.sums["weight"] == pytest.approx(rebuilt.sums["weight"], rel=1e-2)


def test_each_annealing_step_leaves_the_plan_as_if_rebuilt():
    exchanges = 0
    for seed in range(64):
        problem = ragged_problem(seed, factories=4)
        if problem.factories == 1:
            continue
        solution = first_solution(problem.problem)
        shop = new_shop(problem, new_surrogate(problem, solution, problem.makespan(solution)))
        current = new_current(problem, shop, solution)
        state = new_state(problem, JobShopParameters())
        tabu, annealer = new_tabu(problem, new_random(seed), tenure=3), state.annealer[0]
        annealer["makespan"] = annealer["best"] = best = problem.makespan(solution)
        state.stages["moves"][1:] = 20
        annealer["temperature"] = problem.typical_duration
        for _ in range(60):
            before = current.factory.copy()
            anneal(shop, current, state, tabu, int(annealer["work"]) + 1)
            if (before == current.factory).all():
                continue
            exchanges += 1
            order = current.sequence[: problem.operations]
            assert sorted(order) == list(range(problem.operations))
            assert problem.allowed[problem.kind[current.factory], range(problem.jobs)].all()
            rebuilt = problem.left_shifted(current.factory, order)
            expected = new_current(problem, shop, rebuilt)
            for name in ("offset", "start", "makespan", "key"):
                assert getattr(current, name).tolist() == getattr(expected, name).tolist(), name
            expected.totals.scale[:] = current.totals.scale
            anneal(shop, expected, state, tabu, 0)  # This only fills in what a new current lacks.
            assert_same_totals(current.totals, expected.totals)
            assert current.through.tolist() == expected.through.tolist()
            for factory in set(current.factory):
                assert (
                    current.through[current.factory[problem.job] == factory].max()
                    == current.makespan[factory]
                )
            best = min(best, problem.makespan(rebuilt))
            assert (annealer["makespan"], annealer["best"]) == (problem.makespan(rebuilt), best)
        if best < problem.makespan(solution):
            assert problem.makespan(problem.solution(state.best_factory, state.best_start)) == best
    assert exchanges > 300
