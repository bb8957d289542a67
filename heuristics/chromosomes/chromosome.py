"""A chromosome is f rows of jobs, one to a factory, each with the time at which it finishes.

It is one flat array, so that a population is a matrix and a copy is one loop:

    f + 1 indexes where the rows begin and end | f finish times | the jobs, row after row

A row that changes becomes `STALE`, and only stale rows are decoded again.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from djsp.core.problem import Ints

from ..jit import kernel

Chromosome: TypeAlias = Ints
Population: TypeAlias = Ints

STALE = -1


def empty_population(size: int, jobs: int, factories: int) -> Population:
    head = 2 * factories + 1
    population = np.zeros((size, head + jobs), dtype=np.int64)
    population[:, : factories + 1] = head
    return population


def from_rows(rows: Sequence[Sequence[int]], jobs: int) -> Chromosome:
    """Make a chromosome with room for `jobs` jobs. The rows may hold fewer."""
    factories = len(rows)
    chromosome: Chromosome = empty_population(1, jobs, factories)[0]
    chromosome[1 : factories + 1] += np.cumsum([len(row) for row in rows])
    chromosome[factories + 1 : chromosome[0]] = STALE
    chromosome[chromosome[0] : chromosome[factories]] = [job for row in rows for job in row]
    return chromosome


def to_rows(chromosome: Chromosome) -> list[list[int]]:
    limits = chromosome[: chromosome[0] // 2 + 1].tolist()
    return [chromosome[begin:end].tolist() for begin, end in pairwise(limits)]


def finish_times(population: Population) -> Ints:
    """Return a view by chromosome and factory. The population must not be empty."""
    head = population[0, 0]
    return population[:, head // 2 + 1 : head]


@kernel
def row_count(chromosome: Chromosome) -> int:
    return int(chromosome[0] >> 1)


@kernel
def row_length(chromosome: Chromosome, row: int) -> int:
    return int(chromosome[row + 1] - chromosome[row])


@kernel
def job_at(chromosome: Chromosome, row: int, position: int) -> int:
    return int(chromosome[chromosome[row] + position])


@kernel
def finish_of(chromosome: Chromosome, row: int) -> int:
    return int(chromosome[row_count(chromosome) + 1 + row])


@kernel
def set_finish(chromosome: Chromosome, row: int, finish: int) -> None:
    chromosome[row_count(chromosome) + 1 + row] = finish


@kernel
def put(chromosome: Chromosome, row: int, position: int, job: int) -> None:
    """Overwrite one gene."""
    chromosome[chromosome[row] + position] = job
    set_finish(chromosome, row, STALE)


@kernel
def insert(chromosome: Chromosome, row: int, position: int, job: int) -> None:
    rows = row_count(chromosome)
    for gene in range(chromosome[rows], chromosome[row] + position, -1):
        chromosome[gene] = chromosome[gene - 1]
    for later in range(row + 1, rows + 1):
        chromosome[later] += 1
    put(chromosome, row, position, job)


@kernel
def remove(chromosome: Chromosome, row: int, position: int) -> None:
    rows = row_count(chromosome)
    for gene in range(chromosome[row] + position + 1, chromosome[rows]):
        chromosome[gene - 1] = chromosome[gene]
    for later in range(row + 1, rows + 1):
        chromosome[later] -= 1
    set_finish(chromosome, row, STALE)


@kernel
def copy(source: Chromosome, target: Chromosome) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]


@kernel
def fill(chromosome: Chromosome, order: Ints, factory: Ints) -> None:
    """Put every job into the row that `factory` gives it. Rows keep the jobs' `order`."""
    rows = row_count(chromosome)
    for row in range(rows):
        chromosome[row + 1] = 0
        set_finish(chromosome, row, STALE)
    for job in range(len(factory)):
        chromosome[factory[job] + 1] += 1
    # A row's end starts out at its beginning, and moves on as its jobs arrive.
    begin = chromosome[0]
    for row in range(rows):
        chromosome[row + 1], begin = begin, begin + chromosome[row + 1]
    for index in range(len(order)):
        end = factory[order[index]] + 1
        chromosome[chromosome[end]] = order[index]
        chromosome[end] += 1


@kernel
def latest_row(chromosome: Chromosome) -> int:
    latest = 0
    for row in range(1, row_count(chromosome)):
        if finish_of(chromosome, row) > finish_of(chromosome, latest):
            latest = row
    return latest


@kernel
def makespan_of(chromosome: Chromosome) -> int:
    return finish_of(chromosome, latest_row(chromosome))
