"""Step 6, before the crossover: who mates with whom. The paper leaves it open."""

from ..jit import kernel
from ..random import Random, below
from ..rows.chromosome import Population, job_at, row_count, row_length
from ..rows.shop import Scratch

_SUITORS = 4


@kernel
def draw_parents(scratch: Scratch, parents: Population, random: Random) -> tuple[int, int]:
    """The better of two, and of a few others the one most like it, but not alike, in its jobs'
    factories. Unlike parents have a large pool, and leave their children little of their rows.
    """
    count, jobs = len(parents), len(scratch.factory)
    first = min(below(random, count), below(random, count))
    for row in range(row_count(parents[first])):
        for position in range(row_length(parents[first], row)):
            scratch.factory[job_at(parents[first], row, position)] = row
    second, fewest = first, jobs + 2
    for _ in range(_SUITORS):
        index = (first + 1 + below(random, count - 1)) % count
        suitor, elsewhere = parents[index], 0
        for row in range(row_count(suitor)):
            for position in range(row_length(suitor, row)):
                elsewhere += scratch.factory[job_at(suitor, row, position)] != row
        distance = elsewhere if elsewhere else jobs + 1
        if distance < fewest:
            second, fewest = index, distance
    return first, second
