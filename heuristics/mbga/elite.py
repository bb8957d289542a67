"""Step 2: the elite, from which the matrices learn."""

from ..rows.chromosome import Population


def elite(population: Population, share: float) -> Population:
    """The best share, and at least the very best, of a population that is sorted best first."""
    return population[: max(1, round(share * len(population)))]
