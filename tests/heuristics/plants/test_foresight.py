"""The rents and the beam, held against recomputations on seeded real shops."""

from dataclasses import replace

import numpy as np
import pytest

from djsp import Instance, Job, Operation, solve
from djsp.heuristics.plants import foresight
from djsp.heuristics.plants.beam import new_beam, new_entrants
from djsp.heuristics.plants.costs import cost_at
from djsp.heuristics.plants.fronts import front_behind
from djsp.heuristics.plants.growth import grow
from djsp.heuristics.plants.market import Doubts, Market, softened
from djsp.heuristics.plants.options import new_options
from djsp.instances import generate
from djsp.model.plan_builder import left_shifted
from djsp.model.plant import INFEASIBLE
from djsp.validation import find_violations
from support.plant_workers import SIZES, loaded_worker
from support.plants import plant_case


def settled(worker, moment=0, cell=1, stretch=1, rounds=60):
    """The rents for all that starts from `moment` on, and the front behind the rest."""
    plant, plan, nodes = worker.plant, worker.current(), worker.graph.nodes
    root = front_behind(plant, nodes, plan.start < moment)
    options, pools = new_options(plant, plan, nodes["changeover"][: plant.operations])
    market = Market(plant, worker.shop, options, pools, root)
    period = range(moment, stretch * plan.rank.finish + 1, cell)
    list(
        market.settle(worker.state.costs, period, Doubts(0, 0, 0), np.geomspace(0.1, 0.002, rounds))
    )
    return market, root


def cost(worker, job, completion):
    return cost_at.py_func(worker.state.costs.view(np.recarray)[job], completion)


def plan_of_front(worker, beam, front, moment):
    plant, like, placed = worker.plant, worker.current(), []
    choice, unit = like.choice.copy(), like.unit.copy()
    for links in beam.trail[::-1]:
        front, chosen, place = links[front].item()
        placed.insert(0, op := plant.operation[chosen])
        choice[op], unit[op] = chosen, place
    kept = [op for op in worker.graph.order[1:].tolist() if like.start[op] < moment]
    assert sorted(kept + placed) == list(range(plant.operations))
    return left_shifted(plant, like.factory, choice, unit, kept + placed)


def test_each_front_has_the_times_and_the_value_of_its_plan():
    compared = let_go = 0
    for seed in range(80):
        _, worker = loaded_worker(*plant_case(seed, **SIZES), seed)
        plant, like, costs = worker.plant, worker.current(), worker.state.costs
        if like.value == INFEASIBLE:
            continue
        moment = int(np.quantile(like.start, seed % 3 / 4))
        market, root = settled(worker, moment, cell=1 + seed % 5)
        rents, entrants = market.rents, new_entrants(plant, root, market.queue, seed % 4 * 5)
        steps, width = int((like.start >= moment).sum()), 1 + seed % 7
        keys = worker.generator.integers(2**50, size=plant.jobs)
        beam = new_beam(root, entrants, steps, width, keys, 0, worker.tuning)
        yielding = np.zeros(len(plant.ready))
        for pool in rents.pools:
            yielding[pool["first_unit"] :][: pool["copies"]] = pool["yielding"]
        progress, by_job, unexplained = beam.progress[0], np.zeros((1, plant.jobs)), []
        for step in range(1, steps + 1):
            grow(worker.shop, rents, costs, beam, width, step)
            living, at_hand = beam.living[: progress["alive"]], beam.at_hand[: progress["at_hand"]]
            jobs, units = (rows[step % 2 * width :][: len(living)] for rows in beam.fronts)
            by_job = by_job[living["parent"]]
            by_job[:, at_hand] = jobs["cost"][:, at_hand]
            rest = by_job.sum(axis=1) + units["paid"] @ yielding - living["value"]
            unexplained += list(rest[np.isfinite(living["value"])])
        let_go += len(entrants) - len(at_hand)
        assert unexplained == pytest.approx([unexplained[0]] * len(unexplained))
        plan = plan_of_front(worker, beam, 0, moment)
        assert living["sunk"] == pytest.approx(by_job.sum(axis=1))
        if plan.value != INFEASIBLE:
            last = plant.first_op[1:] - 1
            completion = plan.end[last] + rents.options["after"][plan.choice[last]]
            for job in np.flatnonzero(like.start[last] >= moment):
                assert by_job[0, job] == pytest.approx(cost(worker, job, completion[job]))
                compared += 1
    assert compared > 300 and let_go > 100


@pytest.mark.parametrize("seed", range(12))
def test_a_wide_beam_ends_at_the_optimum_however_rough_the_rents(seed):
    shop = generate(6, 4, 1, seed, weights=True, tightness=0.9)
    _, worker = loaded_worker(shop, "tardiness", seed)
    plant, costs = worker.plant, worker.state.costs
    costs["haste"] = 0
    market, root = settled(worker, cell=40, rounds=3)
    entrants = new_entrants(plant, root, market.queue, plant.operations)
    keys, grown = worker.generator.integers(2**50, size=plant.jobs), []
    for most_kin in (0, 32):
        tuning = worker.tuning._replace(most_kin=most_kin, lead_worth=1e9)
        beam = new_beam(root, entrants, plant.operations, 5000, keys, 0, tuning)
        grow(worker.shop, market.rents, costs, beam, 5000, plant.operations)
        grown.append(beam.progress[0]["grown"])
    assert grown[1] < 0.6 * grown[0]
    front = beam.living["value"][: beam.progress[0]["alive"]].argmin()
    exact = solve(shop, "exact", objective="tardiness", workers=1)
    assert plan_of_front(worker, beam, front, 0).value == exact.value == exact.lower_bound


def test_softened_prices_spread_over_open_time_and_toward_the_other_machines():
    price, ticks = np.zeros((2, 21)), np.ones((2, 21))
    price[0, 10], ticks[1] = 8, 3
    blurred = softened(price, ticks, 1.5, 0)
    assert blurred.sum(axis=1) == pytest.approx([8, 0])
    assert np.cov(range(21), aweights=blurred[0], bias=True) == pytest.approx(1.5**2, rel=0.01)
    assert softened(price, ticks, 0, 0.5)[:, 10] == pytest.approx([5, 1])
    ticks[0, 10] = 0
    assert softened(price, ticks, 1.5, 0.5) == pytest.approx(0 * price, abs=1e-6)


def test_what_a_job_still_costs_is_the_least_over_all_its_plans():
    shop = generate(6, 3, 1, seed=1, choices=True, weights=True, tightness=0.9)
    _, worker = loaded_worker(shop, "tardiness", 0)
    plant, rents = worker.plant, settled(worker, stretch=2)[0].rents
    assert rents.paid[:, -1].min() > 0
    length = rents.paid.shape[1] - 1
    for job in range(plant.jobs):
        rest = np.array([cost(worker, job, end) for end in range(2 * length)])
        for op in reversed(range(*plant.first_op[job : job + 2])):
            by_start = np.full(len(rest), np.inf)
            for option in rents.options[slice(*plant.first_choice[op : op + 2])]:
                paid = np.interp(range(len(rest)), range(length + 1), rents.paid[option["pool"]])
                for start in range(len(rest) - option["duration"]):
                    end = start + option["duration"]
                    by_start[start] = min(by_start[start], paid[end] - paid[start] + rest[end])
            rest = np.minimum.accumulate(by_start[::-1])[::-1]
        assert rents.whole[job, : length // 2] == pytest.approx(rest[: length // 2])


def test_only_a_machine_that_jobs_compete_for_has_a_rent():
    routes = [[Operation("lathe", 10), Operation(f"bench {n}", 10)] for n in range(6)]
    shop = Instance([Job(f"J{n}", route, due=20) for n, route in enumerate(routes)], 1)
    _, worker = loaded_worker(shop, "tardiness", 0)
    rents = settled(worker, rounds=2000)[0].rents
    lathe, *benches = rents.paid[:, -1]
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
    worker.state.costs["haste"] = 0
    rents = settled(worker, stretch=3)[0].rents
    by_delay = np.diff(rents.whole[0]) / worker.state.costs["slope"][2]
    # The parts' mean completion is 30, which the short one reaches with a start at 20.
    assert by_delay[:20] == pytest.approx(0.5)
    assert by_delay[20:50] == pytest.approx(0.85)


def test_weighty_jobs_enter_first_and_the_others_as_the_window_moves_on():
    jobs = [Job(n, [Operation("lathe", 10)] * 2, due=0, weight=4**n) for n in range(4)]
    _, worker = loaded_worker(Instance(jobs, 1), "tardiness", 0)
    market, root = settled(worker, stretch=2)
    entrants = new_entrants(worker.plant, root, market.queue, 2)
    assert entrants.tolist() == [(3, -2), (2, 0), (1, 2), (0, 4)]


def test_a_rebuilt_plan_is_valid_and_keeps_what_starts_before_the_moment():
    changed = 0
    for seed in range(120):
        instance, objective = plant_case(seed, **SIZES, unit=(1, 0.001, 1, 100)[seed % 5 % 4])
        encoding, worker = loaded_worker(instance, objective, seed)
        like = worker.current()
        moment = int(np.quantile(like.start, seed % 3 / 4))
        worker.tuning = worker.tuning._replace(polish_share=0)
        worker.rebuild(like, moment, 200_000)
        plan, kept = worker.current(), like.start < moment
        for column in ("choice", "unit", "start"):
            assert getattr(plan, column)[kept].tolist() == getattr(like, column)[kept].tolist()
        if plan.value != INFEASIBLE:
            assert not find_violations(encoding.instance, encoding.schedule(plan))
        changed += plan.start.tolist() != like.start.tolist()
    assert changed > 40


def test_a_beam_that_is_cut_off_keeps_what_it_has_built(monkeypatch):
    shop = generate(80, 8, 1, seed=1, routes="ragged", plant=True, tightness=0.7)
    encoding, worker = loaded_worker(shop, "tardiness", 0)
    like = worker.current()

    def grow_nearly_all(*arguments):
        grow(*arguments)
        if arguments[-1] > 0.8 * worker.plant.operations:
            worker.search.stop()

    monkeypatch.setattr(foresight, "grow", grow_nearly_all)
    worker.rebuild(like, 0, 10_000_000)
    assert worker.search.stopped
    assert worker.current().start.tolist() != like.start.tolist()
    assert not find_violations(encoding.instance, encoding.schedule(worker.current()))


def test_long_routes_that_overrun_the_grid_keep_finite_costs():
    shop = generate(4, 10, 1, seed=2, plant=True)
    shop = replace(shop, jobs=[replace(job, operations=job.operations * 60) for job in shop.jobs])
    _, worker = loaded_worker(shop, "tardiness", 0)
    for cell in (500, 700, 1100):
        rents = settled(worker, cell=cell)[0].rents
        assert 0 < rents.whole.max() < 100 * worker.current().rank.finish


def test_a_beam_alone_is_far_better_than_dispatching_on_a_loaded_plant():
    shop = generate(80, 8, 1, seed=1, routes="ragged", plant=True, tightness=0.7)
    _, worker = loaded_worker(shop, "tardiness", 0)
    like = worker.current()
    worker.tuning = worker.tuning._replace(polish_share=0)
    worker.rebuild(like, 0, 10_000_000)
    assert worker.current().value < 0.7 * like.value
