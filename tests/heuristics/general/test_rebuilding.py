"""The relaxation and the beam search, held against recomputations on seeded real shops."""

from dataclasses import replace

import numpy as np
import pytest

from djsp import Instance, Job, Operation, solve
from djsp.core.problem import INFEASIBLE
from djsp.core.timing import left_shifted
from djsp.heuristics.arrays import NEVER
from djsp.heuristics.general import rebuilding
from djsp.heuristics.general.beam import extend_beam, new_beam, new_entries, partial_schedule
from djsp.heuristics.general.costs import cost_at
from djsp.heuristics.general.lagrangian import (
    Smoothing,
    SubgradientMethod,
    Tables,
    local_modes,
    smoothed,
)
from djsp.instances import generate
from djsp.validation import find_violations
from support.general_workers import SIZES, loaded_worker
from support.real_shops import real_shop_case


def relaxed(worker, moment=0, cell=1, stretch=1, rounds=60):
    """The relaxation for all that starts from `moment` on, and the partial behind the rest."""
    problem, solution, nodes = worker.problem, worker.current(), worker.graph.nodes
    root = partial_schedule(problem, nodes, solution.start < moment)
    changeover = nodes["changeover"][: problem.operations]
    local = local_modes(problem, solution.factory[None], solution, changeover)
    tables = Tables(problem, *local, root.jobs[0], root.machines[0])
    subgradient = SubgradientMethod(worker.shop, tables)
    period = range(moment, stretch * solution.rank.finish + 1, cell)
    list(
        subgradient.run(
            worker.state.costs, period, Smoothing(0, 0, 0), np.geomspace(0.1, 0.002, rounds)
        )
    )
    return subgradient, root


def cost(worker, job, completion):
    return cost_at.py_func(worker.state.costs.view(np.recarray)[job], completion)


def solution_of_node(worker, beam, partial, moment):
    problem, base, placed = worker.problem, worker.current(), []
    mode, machine = base.mode.copy(), base.machine.copy()
    for links in beam.history[::-1]:
        partial, chosen, place = links[partial].item()
        placed.insert(0, op := problem.operation[chosen])
        mode[op], machine[op] = chosen, place
    kept = [op for op in worker.graph.order[1:].tolist() if base.start[op] < moment]
    assert sorted(np.array(kept + placed)) == list(range(problem.operations))
    return left_shifted(problem, base.factory, mode, machine, np.array(kept + placed))


def test_each_node_has_the_times_and_the_value_of_its_plan():
    compared = let_go = 0
    for seed in range(80):
        _, worker = loaded_worker(*real_shop_case(seed, **SIZES), seed)
        problem, base, costs = worker.problem, worker.current(), worker.state.costs
        if base.value == INFEASIBLE:
            continue
        moment = int(np.quantile(base.start, seed % 3 / 4))
        subgradient, root = relaxed(worker, moment, cell=1 + seed % 5)
        relaxation = subgradient.relaxation
        entries = new_entries(problem, root, subgradient.queue, seed % 4 * 5)
        steps, width = int((base.start >= moment).sum()), 1 + seed % 7
        keys = worker.generator.integers(2**50, size=problem.jobs)
        beam = new_beam(root, entries, steps, width, keys, 0, worker.parameters)
        efficiency = np.zeros(len(problem.ready))
        for centre in relaxation.centres:
            efficiency[centre["first_machine"] :][: centre["count"]] = centre["efficiency"]
        progress, by_job, unexplained = beam.progress[0], np.zeros((1, problem.jobs)), []
        for step in range(1, steps + 1):
            extend_beam(worker.shop, relaxation, costs, beam, width, step, NEVER)
            nodes, active = beam.nodes[: progress["size"]], beam.active[: progress["active"]]
            jobs, machines = (rows[step % 2 * width :][: len(nodes)] for rows in beam.partials)
            by_job = by_job[nodes["parent"]]
            by_job[:, active] = jobs["cost"][:, active]
            rest = by_job.sum(axis=1) + machines["cumulative"] @ efficiency - nodes["value"]
            unexplained += list(rest[np.isfinite(nodes["value"])])
        let_go += len(entries) - len(active)
        assert unexplained == pytest.approx([unexplained[0]] * len(unexplained))
        solution = solution_of_node(worker, beam, 0, moment)
        assert nodes["completed_cost"] == pytest.approx(by_job.sum(axis=1))
        if solution.value != INFEASIBLE:
            last = problem.first_op[1:] - 1
            completion = solution.end[last] + relaxation.modes["lag"][solution.mode[last]]
            for job in np.flatnonzero(base.start[last] >= moment):
                assert by_job[0, job] == pytest.approx(cost(worker, job, completion[job]))
                compared += 1
    assert compared > 300 and let_go > 100


@pytest.mark.parametrize("seed", range(12))
def test_a_wide_beam_ends_at_the_optimum_however_rough_the_multipliers(seed):
    shop = generate(6, 4, 1, seed, weights=True, tightness=0.9)
    _, worker = loaded_worker(shop, "tardiness", seed)
    problem, costs = worker.problem, worker.state.costs
    costs["completion_weight"] = 0
    subgradient, root = relaxed(worker, cell=40, rounds=3)
    entries = new_entries(problem, root, subgradient.queue, problem.operations)
    keys, expanded = worker.generator.integers(2**50, size=problem.jobs), []
    for most_comparisons in (0, 32):
        parameters = worker.parameters._replace(most_comparisons=most_comparisons, lead_value=1e9)
        beam = new_beam(root, entries, problem.operations, 5000, keys, 0, parameters)
        extend_beam(
            worker.shop, subgradient.relaxation, costs, beam, 5000, problem.operations, NEVER
        )
        expanded.append(beam.progress[0]["expanded"])
    assert expanded[1] < 0.6 * expanded[0]
    partial = beam.nodes["value"][: beam.progress[0]["size"]].argmin()
    exact = solve(shop, "exact", objective="tardiness", workers=1)
    assert solution_of_node(worker, beam, partial, 0).value == exact.value == exact.lower_bound


def test_smoothed_multipliers_spread_over_working_time_and_toward_the_other_machines():
    price, ticks = np.zeros((2, 21)), np.ones((2, 21))
    price[0, 10], ticks[1] = 8, 3
    blurred = smoothed(price, ticks, 1.5, 0)
    assert blurred.sum(axis=1) == pytest.approx([8, 0])
    assert np.cov(range(21), aweights=blurred[0], bias=True) == pytest.approx(1.5**2, rel=0.01)
    assert smoothed(price, ticks, 0, 0.5)[:, 10] == pytest.approx([5, 1])
    ticks[0, 10] = 0
    assert smoothed(price, ticks, 1.5, 0.5) == pytest.approx(0 * price, abs=1e-6)


def test_what_a_job_still_costs_is_the_least_over_all_its_plans():
    shop = generate(6, 3, 1, seed=1, choices=True, weights=True, tightness=0.9)
    _, worker = loaded_worker(shop, "tardiness", 0)
    problem, relaxation = worker.problem, relaxed(worker, stretch=2)[0].relaxation
    assert relaxation.cumulative[:, -1].min() > 0
    length = relaxation.cumulative.shape[1] - 1
    for job in range(problem.jobs):
        rest = np.array([cost(worker, job, end) for end in range(2 * length)])
        for op in reversed(range(*problem.first_op[job : job + 2])):
            by_start = np.full(len(rest), np.inf)
            for local in relaxation.modes[slice(*problem.first_mode[op : op + 2])]:
                cumulative = np.interp(
                    range(len(rest)), range(length + 1), relaxation.cumulative[local["centre"]]
                )
                for start in range(len(rest) - local["duration"]):
                    end = start + local["duration"]
                    by_start[start] = min(
                        by_start[start], cumulative[end] - cumulative[start] + rest[end]
                    )
            rest = np.minimum.accumulate(by_start[::-1])[::-1]
        assert relaxation.job_to_go[job, : length // 2] == pytest.approx(rest[: length // 2])


def test_only_a_machine_that_jobs_compete_for_has_a_price():
    routes = [[Operation("lathe", 10), Operation(f"bench {n}", 10)] for n in range(6)]
    shop = Instance([Job(f"J{n}", route, due=20) for n, route in enumerate(routes)], 1)
    _, worker = loaded_worker(shop, "tardiness", 0)
    relaxation = relaxed(worker, rounds=2000)[0].relaxation
    lathe, *benches = relaxation.cumulative[:, -1]
    # Each turn is worth 10 more than the next, and the last between 0 and 10.
    assert 50 + 40 + 30 + 20 + 10 <= lathe <= 60 + 50 + 40 + 30 + 20 + 10
    assert max(benches) < lathe / 100


def test_a_part_pays_more_than_its_share_once_the_others_would_wait_for_it():
    jobs = [
        Job("short", [Operation("saw", 10)]),
        Job("long", [Operation("lathe", 50)]),
        Job("whole", [Operation("bench", 10)], due=0, after=["short", "long"]),
    ]
    _, worker = loaded_worker(Instance(jobs, 1), "tardiness", 0)
    worker.state.costs["completion_weight"] = 0
    relaxation = relaxed(worker, stretch=3)[0].relaxation
    by_delay = np.diff(relaxation.job_to_go[0]) / worker.state.costs["slope"][2]
    # The parts' mean completion is 30, which the short one reaches with a start at 20.
    assert by_delay[:20] == pytest.approx(0.5)
    assert by_delay[20:50] == pytest.approx(0.85)


def test_weighty_jobs_enter_first_and_the_others_as_the_window_moves_on():
    jobs = [Job(n, [Operation("lathe", 10)] * 2, due=0, weight=4**n) for n in range(4)]
    _, worker = loaded_worker(Instance(jobs, 1), "tardiness", 0)
    subgradient, root = relaxed(worker, stretch=2)
    entries = new_entries(worker.problem, root, subgradient.queue, 2)
    assert entries.tolist() == [(3, -2), (2, 0), (1, 2), (0, 4)]


def test_a_rebuilt_plan_is_valid_and_keeps_what_starts_before_the_moment():
    changed = moved = 0
    for seed in range(120):
        instance, objective = real_shop_case(seed, **SIZES, unit=(1, 0.001, 1, 100)[seed % 5 % 4])
        encoding, worker = loaded_worker(instance, objective, seed)
        base = worker.current()
        moment = int(np.quantile(base.start, seed % 3 / 4))
        worker.parameters = worker.parameters._replace(polish_share=0)
        worker.rebuild(base, moment, 200_000, 300_000 if seed % 4 else None)
        solution, kept = worker.current(), base.start < moment
        for column in ("mode", "machine", "start"):
            assert getattr(solution, column)[kept].tolist() == getattr(base, column)[kept].tolist()
        if solution.value != INFEASIBLE:
            assert not find_violations(encoding.instance, encoding.schedule(solution))
        changed += solution.start.tolist() != base.start.tolist()
        moved += solution.factory.tolist() != base.factory.tolist()
    assert changed > 40 and moved > 10


def test_a_beam_that_is_cut_off_keeps_what_it_has_built(monkeypatch):
    shop = generate(80, 8, 2, 1, routes="ragged", plant=True, unequal=True, tightness=0.7)
    encoding, worker = loaded_worker(shop, "tardiness", 0)
    base = worker.current()

    def grow_nearly_all(*arguments):
        extend_beam(*arguments)
        if arguments[-2] > 0.8 * worker.problem.operations:
            worker.search.stop()

    monkeypatch.setattr(rebuilding, "extend_beam", grow_nearly_all)
    worker.rebuild(base, 0, 10_000_000, 2_000_000)
    assert worker.current().factory.tolist() != base.factory.tolist()
    assert worker.search.stopped
    assert worker.current().start.tolist() != base.start.tolist()
    assert not find_violations(encoding.instance, encoding.schedule(worker.current()))


def test_long_routes_that_overrun_the_grid_keep_finite_costs():
    shop = generate(4, 10, 1, seed=2, plant=True)
    shop = replace(shop, jobs=[replace(job, operations=job.operations * 60) for job in shop.jobs])
    _, worker = loaded_worker(shop, "tardiness", 0)
    for cell in (500, 700, 1100):
        relaxation = relaxed(worker, cell=cell)[0].relaxation
        assert 0 < relaxation.job_to_go.max() < 100 * worker.current().rank.finish


def test_a_beam_alone_is_far_better_than_dispatching_on_a_loaded_real_shop():
    shop = generate(80, 8, 1, seed=1, routes="ragged", plant=True, tightness=0.7)
    _, worker = loaded_worker(shop, "tardiness", 0)
    base = worker.current()
    worker.parameters = worker.parameters._replace(polish_share=0)
    worker.rebuild(base, 0, 10_000_000)
    assert worker.current().value < 0.7 * base.value
