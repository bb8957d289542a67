"""In step 7, parents and children are merged, and the best survive.

The crossover makes something new only from parents that differ in their jobs' factories. So of
chromosomes that agree on those, all but the best count as duplicates.
"""

import numpy as np

from djsp.core.problem import Ints

from ..chromosomes.chromosome import Population, job_at, row_count, row_length
from ..chromosomes.selection import ranked
from ..jit import entry


def select(size: int, *groups: Population) -> Population:
    """Keep the best `size`. Duplicates only fill up: first those in another order, then copies."""
    merged, exact = ranked(*groups)
    digests = np.zeros(len(merged), dtype=np.int64)
    _digest_assignments(merged, digests)
    duplicate = 1 + exact
    duplicate[np.unique(digests, return_index=True)[1]] = 0
    return merged[duplicate.argsort(kind="stable")[:size]]


@entry
def _digest_assignments(population: Population, digests: Ints) -> None:
    """Hash each chromosome's (job, factory) pairs by a sum, which ignores the order in a row."""
    for index in range(len(population)):
        chromosome = population[index]
        for row in range(row_count(chromosome)):
            for position in range(row_length(chromosome, row)):
                pair = (job_at(chromosome, row, position) << 20 | row) * 0x2545F4914F6CDD1D
                digests[index] += (pair ^ pair >> 32) * (pair | 1)
