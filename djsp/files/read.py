"""Read instances and schedules, wherever they come from."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from ..formats import load_instance, load_schedule
from ..formats.loading import Keywords, Understood, read_options
from ..formats.source import Source
from ..instances import TAILLARD_NAMES, taillard
from ..model import InputError, Instance, Schedule


def read(
    source: Any, factories: int | None = None, *, plan: Any = None, **options: Unpack[Keywords]
) -> Instance:
    """An instance from a file or folder, `path#name`, ta01 to ta80, a DataFrame or two arrays.

    An existing file wins over a benchmark's name. `factories` defaults to what the file states,
    else 1. The options are the command line's, and are needed only where a file leaves doubt:
    `format`, `columns` (such as {"duration": "Hours"}), `sheet`, `encoding`, `decimal`, `origin`,
    `time_unit`, `time_zone` and `date_order`. With a `plan`, jobs may still come `after` those
    of its jobs that have left the order book. With `permutation`, no job of a flow shop may
    overtake another.
    """
    return understand(source, factories, [] if plan is None else [plan], **options).instance


def understand(
    source: Any,
    factories: int | None = None,
    plans: Sequence[Any] = (),
    **options: Unpack[Keywords],
) -> Understood:
    """`read`, with how the file was taken: its format, encoding, sheet and columns."""
    if not isinstance(source, (str, os.PathLike)):
        return load_instance(source, factories, plans, **options)
    name = os.fspath(source)
    if name.lower() in TAILLARD_NAMES and not os.path.isfile(name):
        instance = taillard(name.lower(), 1 if factories is None else factories)
        benchmark = Source(name, read_options(factories, options))
        with benchmark.reading():
            clock = benchmark.clock()
            instance = replace(instance, clock=clock, permutation=benchmark.options.permutation)
        return Understood(instance, {"format": "benchmark"}, {})
    if name.isalnum() and not os.path.lexists(name):
        raise InputError(f"{name}: no such file, and not a benchmark's name (ta01 to ta80).")
    return load_instance(source, factories, plans, **options)


def read_schedule(
    source: Any, instance: Instance | None = None, **options: Unpack[Keywords]
) -> Schedule:
    """A schedule from a path, a DataFrame, a matrix of starts or each machine's job sequence.

    It is returned as it is stated: `djsp.validate` tells whether it holds. Orders without times
    get the earliest times that they allow. The options are those of `read`.
    """
    stated = load_schedule(source, instance, **options)
    if isinstance(stated, Schedule):
        return stated
    if instance is None:
        raise InputError("orders without times need the instance. Pass that too.")
    from ..validation import timed

    try:
        return timed(instance, stated)
    except InputError as error:
        if isinstance(source, (str, os.PathLike)):
            raise InputError(f"{os.fspath(source)}: {error}") from None
        raise
