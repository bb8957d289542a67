"""Step 3, section 2.2: how often the elite had each job in each factory and at each position."""

import numpy as np

from djsp.model.problem import Ints, Problem

from ..jit import entry
from ..rows.chromosome import Population, job_at, row_length
from ..rows.shop import Floats, too_large

# A row can be as long as there are jobs, so the position matrix is jobs × jobs.
MAX_JOBS = 6_000


def check_size(problem: Problem) -> None:
    if problem.jobs > MAX_JOBS:
        raise too_large(
            f"its job × position matrix takes up to {MAX_JOBS:,} jobs, not {problem.jobs:,}"
        )


class Matrices:
    """Counts accumulated over the generations. Kernels read them a factory or position at a time,
    so jobs are the columns here.
    """

    def __init__(self, problem: Problem) -> None:
        self.by_factory = np.zeros((problem.factories, problem.jobs), dtype=np.int64)
        self.by_position = np.zeros((problem.jobs, problem.jobs), dtype=np.int64)
        self.chromosomes = 0
        self.longest_row = 1

    def count(self, elite: Population) -> None:
        longest_row = _count(elite, self.by_factory, self.by_position)
        self.longest_row = max(self.longest_row, longest_row)
        self.chromosomes += len(elite)

    def factory_probabilities(self) -> Floats:
        """By job and factory."""
        return self.by_factory.T / max(1, self.chromosomes)

    def position_probabilities(self) -> Floats:
        """By job and position, up to the longest row that was counted."""
        return self.by_position[: self.longest_row].T / max(1, self.chromosomes)


@entry
def _count(elite: Population, by_factory: Ints, by_position: Ints) -> int:
    longest_row = 0
    for index in range(len(elite)):
        chromosome = elite[index]
        for row in range(len(by_factory)):
            longest_row = max(longest_row, row_length(chromosome, row))
            for position in range(row_length(chromosome, row)):
                job = job_at(chromosome, row, position)
                by_factory[row, job] += 1
                by_position[position, job] += 1
    return longest_row
