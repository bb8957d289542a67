"""Kernels draw random numbers by SplitMix64 (Steele, Lea and Flood, 2014), a state to a thread."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .jit import kernel

Random: TypeAlias = NDArray[np.uint64]

# Only the first word is used. The rest keeps two threads' states off one cache line.
_WORDS = 16


def new_random(seed: int, stream: int = 0) -> Random:
    return (
        np.random.SeedSequence([seed, stream]).generate_state(_WORDS, np.uint64).astype(np.uint64)
    )


@kernel
def _draw(random: Random) -> int:
    """Draw 32 random bits."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@kernel
def below(random: Random, count: int) -> int:
    """Draw a whole number from 0 to count − 1."""
    return (_draw(random) * count) >> 32


@kernel
def uniform(random: Random) -> float:
    """Draw a number strictly between 0 and 1."""
    return (_draw(random) + 0.5) / 2.0**32
