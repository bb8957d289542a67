"""Step 5, section 2.4: artificial chromosomes, by the two combination mechanisms in turn.

Mechanism 1 draws jobs, which bring their blocks. Mechanism 2 places the blocks first.
"""

from djsp.model.problem import Ints

from ..jit import entry
from ..random import Random
from ..rows.chromosome import Population, fill
from ..rows.decoder import evaluate
from ..rows.shop import NEVER, Scratch, Shop
from ..rows.team import Team
from ..rows.tickets import GENES_PER_EFFORT, draw_ticket
from .assignment import assign
from .blocks import Libraries
from .matrices import Matrices
from .ordering import order_row
from .roulette import Model


def artificial_chromosomes(
    team: Team, matrices: Matrices, libraries: Libraries, floor: float, count: int
) -> Population:
    """`floor` is added to every probability, so that any job can get any place."""
    counts = matrices.by_factory.counts, matrices.by_position.counts
    model = Model(*counts, floor * matrices.chromosomes, *libraries)
    made = team.blank(count)
    return made[: team.share(_combine, count, model, made)]


@entry
def _combine(
    shop: Shop, scratch: Scratch, tickets: Ints, randoms: Random, model: Model, made: Population
) -> None:
    jobs = len(scratch.order)
    while draw_ticket(shop, tickets):
        item = shop.meter[0].ticket
        child, random, blocks_first = made[item], randoms[item], item % 2 == 1
        assign(shop, scratch, model, blocks_first, random)
        for job in range(jobs):
            scratch.order[job] = job
        fill(child, scratch.order, scratch.factory)
        for row in range(len(scratch.load)):
            order_row(scratch, model, child, row, blocks_first, random)
        evaluate(shop, child, NEVER)
        shop.meter[0].effort += jobs * (jobs + len(scratch.load)) // GENES_PER_EFFORT
