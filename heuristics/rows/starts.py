"""First chromosomes: built by NEH (Nawaz, Enscore and Ham), at random, or partly each way."""

import numpy as np

from djsp.model.problem import Ints, Problem

from ..jit import entry, kernel
from ..random import Random
from .chromosome import Chromosome, Population, fill, job_at, put, row_count, row_length
from .decoder import evaluate
from .insertion import insert_at_best
from .moves import random_row_for, shuffle
from .shop import NEVER, Scratch, Shop
from .team import Team
from .tickets import SLICE, draw_ticket

_NEH_EFFORT = 20 * SLICE


def longest_first(problem: Problem) -> Ints:
    """The jobs by total time, each timed in the factory where it is quickest."""
    work = np.where(problem.allowed, problem.work, NEVER).min(axis=0)
    return np.argsort(-work, kind="stable")


def insert_by_neh(team: Team, chromosome: Chromosome, jobs: Ints) -> None:
    """Insert the jobs in turn, each where its row finishes earliest, until the search is over."""
    effort = min(SLICE, _NEH_EFFORT // max(1, len(jobs)))
    for job in jobs.tolist():
        if team.search.over:
            return
        insert_at_best(team.shop, team.scratch.load, chromosome, job, effort)


def complete_at_random(team: Team, partial: Chromosome, size: int) -> Population:
    """Chromosomes with the jobs of `partial` in their rows and order, and the rest anywhere."""
    population = team.blank(size)
    return population[: team.share(_scatter, size, partial, population)]


@entry
def _scatter(
    shop: Shop,
    scratch: Scratch,
    tickets: Ints,
    randoms: Random,
    partial: Chromosome,
    population: Population,
) -> None:
    while draw_ticket(shop, tickets):
        item = shop.meter[0].ticket
        _complete(shop, scratch, partial, population[item], randoms[item])
        evaluate(shop, population[item], NEVER)


@kernel
def _complete(
    shop: Shop, scratch: Scratch, partial: Chromosome, whole: Chromosome, random: Random
) -> None:
    for job in range(len(scratch.order)):
        scratch.order[job], scratch.marked[job] = job, False
        scratch.factory[job] = random_row_for(shop, job, random)
    for row in range(row_count(partial)):
        for position in range(row_length(partial, row)):
            job = job_at(partial, row, position)
            scratch.factory[job], scratch.marked[job] = row, True
    shuffle(scratch.order, len(scratch.order), random)
    fill(whole, scratch.order, scratch.factory)
    # The jobs of `partial` keep the places that they drew, but take them in their old order.
    for row in range(row_count(whole)):
        restored = 0
        for position in range(row_length(whole, row)):
            if scratch.marked[job_at(whole, row, position)]:
                put(whole, row, position, job_at(partial, row, restored))
                restored += 1
