"""A pause for Python's search for cyclic garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused(*, for_good: bool = False) -> Iterator[None]:
    """For work that makes many objects and keeps them: collecting would double its time.

    With `for_good` they count as old afterwards, which spares even the one search through them.
    That suits a whole command, and not work that is repeated and leaves garbage.
    """
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if for_good:
            gc.freeze()
            gc.unfreeze()
        if was_running:
            gc.enable()
