"""The parameters were tuned on generated shops."""

from typing import NamedTuple


class NoWaitParameters(NamedTuple):
    # The tasks.
    wide_share: float = 0.6
    """This share of the work goes to the wide beams."""
    longest_task: float = 0.1
    """One of them takes up to this share of a worker's budget."""
    slack: float = 1.0
    """Its result is taken up even if it is so many typical durations worse than the best."""
    fewest_blocks: int = 10
    """A narrow beam draws between these two numbers of blocks."""
    most_blocks: int = 20
    width: float = 100
    """It is so wide."""
    pair_share: float = 0.8
    """This share of the tasks packs two factories, if there are two alike."""

    # A node's value.
    lookahead: float = 0.55
    most_power: float = 4
    """A machine's weight is its load to a random power of up to this."""
    idle_share: float = 0.85
    """The blocks' prices include this share of the time that the solution has between them."""
    price_noise: float = 0.1
