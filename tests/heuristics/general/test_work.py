"""Kernels count their work and return in time, on shapes that make single steps costly."""

import numpy as np

from djsp import Instance, Job, Machine
from djsp.heuristics.general import rebuilding
from djsp.heuristics.general.annealing import anneal
from djsp.heuristics.general.beam import extend_beam
from djsp.heuristics.general.tabu import tabu_search
from djsp.heuristics.parallel import MOST_MOVE_WORK
from support.general_workers import loaded_worker


def jobs_on(count, machines):
    """Make jobs that are all late, each with the route `machines(job)`."""
    draw = np.random.default_rng(0)
    return [
        Job(job, [(name, int(draw.integers(1, 100))) for name in machines(job)], due=0)
        for job in range(count)
    ]


def beam_visits(shop, monkeypatch):
    """Rebuild with the least work. Return that, and the machines that the beam looked at."""
    _, worker = loaded_worker(shop, "tardiness", 0)
    work, visits = rebuilding.least_work(worker.problem, worker.parameters), []

    def counted(shop, relaxation, costs, beam, *arguments):
        extend_beam(shop, relaxation, costs, beam, *arguments)
        visits.append(beam.progress[0]["visits"])
        if sum(visits) > 20 * work:
            worker.search.stop()

    monkeypatch.setattr(rebuilding, "extend_beam", counted)
    worker.parameters = worker.parameters._replace(polish_share=0)
    worker.rebuild(worker.current(), 0, work)
    return work, sum(visits)


def test_the_beam_s_work_grows_no_faster_than_the_number_of_identical_machines(monkeypatch):
    jobs = jobs_on(500, lambda job: "AB")
    (_, few), (work, many) = (
        beam_visits(Instance(jobs, machines=[Machine(m, count=count) for m in "AB"]), monkeypatch)
        for count in (40, 400)
    )
    assert many < 12 * few
    assert many < 10 * work


def test_the_beam_keeps_near_its_budget_where_all_jobs_compete_for_one_machine(monkeypatch):
    work, visits = beam_visits(Instance(jobs_on(1000, lambda job: ["oven", job])), monkeypatch)
    assert visits < 20 * work


def test_the_move_of_a_very_long_route_is_cut_short():
    _, worker = loaded_worker(Instance(jobs_on(2, lambda job: "AB" * 5000)), "tardiness", 0)
    worker.state.parameters["part_share"] = 0
    work = anneal(worker.shop, worker.graph, worker.state, 100_000, 1.0, 1.0)
    assert MOST_MOVE_WORK < work < 1.2 * MOST_MOVE_WORK


def test_the_tabu_search_does_not_try_every_move_of_a_huge_block():
    oven = Machine("oven", changeovers={(0, 1): 5, (1, 0): 5})
    jobs = [Job(job, [("oven", 10)], family=job % 2) for job in range(10_000)]
    _, worker = loaded_worker(Instance(jobs, machines=[oven]), "makespan", 0)
    work = tabu_search(worker.shop, worker.graph, worker.state, 1)
    assert MOST_MOVE_WORK < work < 1.2 * MOST_MOVE_WORK


def test_timing_an_assembly_counts_each_of_its_parts():
    def work_of_loading(parts):
        jobs = jobs_on(1000, lambda job: "A")
        wholes = [Job(-1 - n, [("B", 1)], after=range(parts)) for n in range(50)]
        _, worker = loaded_worker(Instance([*jobs, *wholes]), "tardiness", 0)
        return worker.graph.tally[0]["work"]

    assert work_of_loading(1000) - work_of_loading(100) > 50 * 900 / 4
