"""Step 7: parents and children are merged, and the best survive.

The crossover makes something new only from parents that differ in their jobs' factories. So of
chromosomes that agree on those, all but the best count as duplicates.
"""

import numpy as np

from djsp.model.problem import Ints

from ..jit import entry
from ..rows.chromosome import Population, job_at, row_count, row_length
from ..rows.selection import ranked


def select(size: int, *groups: Population) -> Population:
    """Best first, but duplicates only fill up: those in another order, and last the exact ones."""
    merged, exact = ranked(*groups)
    digests = np.zeros(len(merged), dtype=np.int64)
    _digest_assignments(merged, digests)
    duplicate = 1 + exact
    duplicate[np.unique(digests, return_index=True)[1]] = 0
    return merged[duplicate.argsort(kind="stable")[:size]]


@entry
def _digest_assignments(population: Population, digests: Ints) -> None:
    """A sum of scrambled (job, factory) pairs, which the order within a row does not change."""
    for index in range(len(population)):
        chromosome = population[index]
        for row in range(row_count(chromosome)):
            for position in range(row_length(chromosome, row)):
                pair = (job_at(chromosome, row, position) << 20 | row) * 0x2545F4914F6CDD1D
                digests[index] += (pair ^ pair >> 32) * (pair | 1)
