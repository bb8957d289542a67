"""Steps 2 and 3 (section 2.2) count how often the elite has a job in each factory and position."""

from typing import NamedTuple

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints

from ..arrays import Floats
from ..chromosomes.chromosome import Population, job_at, row_count, row_length
from ..chromosomes.shop import too_large
from ..jit import entry, kernel


def elite(population: Population, share: float) -> Population:
    """Return the best share, and at least one, of a population that is sorted best first."""
    return population[: max(1, round(share * len(population)))]


# A row can be as long as there are jobs, so the position matrix is jobs × jobs.
MAX_JOBS = 6_000


def check_size(problem: JobShop) -> None:
    if problem.jobs > MAX_JOBS:
        raise too_large(
            f"its job × position matrix takes up to {MAX_JOBS:,} jobs, not {problem.jobs:,}"
        )


class Matrix(NamedTuple):
    """A matrix counts how often each job had each *place*, which is a factory or a position."""

    counts: Ints
    """By place and job, since kernels read it a place at a time."""
    likeliest: Ints
    """By job: the place with its highest count."""


class Matrices:
    """The two matrices accumulate their counts over the generations."""

    def __init__(self, problem: JobShop) -> None:
        self.by_factory = _empty_matrix(problem.factories, problem.jobs)
        self.by_position = _empty_matrix(problem.jobs, problem.jobs)
        self.chromosomes = 0
        self._longest_row = 1

    def count(self, elite: Population) -> None:
        longest_row = _count(elite, self.by_factory, self.by_position)
        self._longest_row = max(self._longest_row, longest_row)
        self.chromosomes += len(elite)

    def certainty(self, matrix: Matrix) -> Floats:
        """Return the probability of each job's likeliest place."""
        return matrix.counts[matrix.likeliest, np.arange(len(matrix.likeliest))] / self.chromosomes

    def factory_probabilities(self) -> Floats:
        """Return the probabilities by job and factory."""
        return self.by_factory.counts.T / max(1, self.chromosomes)

    def position_probabilities(self) -> Floats:
        """Return the probabilities by job and position, up to the longest row that was counted."""
        return self.by_position.counts[: self._longest_row].T / max(1, self.chromosomes)


def _empty_matrix(places: int, jobs: int) -> Matrix:
    return Matrix(np.zeros((places, jobs), dtype=np.int64), np.zeros(jobs, dtype=np.int64))


@entry
def _count(elite: Population, by_factory: Matrix, by_position: Matrix) -> int:
    longest_row = 0
    for index in range(len(elite)):
        chromosome = elite[index]
        for row in range(row_count(chromosome)):
            longest_row = max(longest_row, row_length(chromosome, row))
            for position in range(row_length(chromosome, row)):
                job = job_at(chromosome, row, position)
                _tally(by_factory, row, job)
                _tally(by_position, position, job)
    return longest_row


@kernel
def _tally(matrix: Matrix, place: int, job: int) -> None:
    matrix.counts[place, job] += 1
    if matrix.counts[place, job] > matrix.counts[matrix.likeliest[job], job]:
        matrix.likeliest[job] = place
