"""The problem laid out for kernels, and the working memory that each thread needs."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from djsp.model import SolverError
from djsp.model.problem import Ints, Problem

from ..jit import kernel
from .ranks import own_ranks, rest_after, row_handicap

Records: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]

NEVER = 1 << 51
ANYWHERE = -1
MAX_STEPS = 20_000_000
_CACHE_LINE_BYTES = 128

# Unsigned indexes spare numba's test for a negative one.
_STEP = np.dtype(
    [
        ("hold", np.int64),  # From its start until its machine is free.
        ("pause", np.int64),  # From its start until the job's next step may start, or NEVER.
        ("tail", np.int64),  # From its start until the job can be complete.
        ("rerank", np.int64),  # The rank of the job's next step, less its own.
        ("next_machine", np.uint32),
        ("operation", np.uint32),
    ]
)
_TERMS = np.dtype(
    [
        ("release", np.int64),
        ("rank", np.int64),
        ("load", np.float64),
        ("step", np.uint32),
        ("machine", np.uint32),
        ("home", np.int64),  # The one factory that the job is held in, or ANYWHERE.
        ("allowed", np.int64),
    ]
)
_FACTORY = np.dtype([("kind", np.int64), ("booked", np.float64)])
_SLOT = np.dtype(
    [("ready", np.int64), ("rank", np.int64), ("machine", np.uint32), ("step", np.uint32)]
)
_METER = np.dtype([("dispatched", np.int64), ("effort", np.int64), ("ticket", np.int64)])


class Shop(NamedTuple):
    """A step is an operation in one kind of factory.

    Steps of duration 0 are on an extra, last machine, which is always free.
    """

    steps: Records
    terms: Records
    """By kind and job."""
    factories: Records
    machine_ready: Ints
    """By kind and machine."""
    queue: Ints
    """By machine, and one more: where its waiting jobs are kept in `heaps`."""
    event_bits: int
    """The bits that an event's subject takes, below its time."""
    handicap: float

    # The rest is one thread's own.
    slots: Records
    """By position in the row that is being decoded: that job's next step."""
    machine_free: Ints
    heaps: Ints
    start: Ints
    """By operation: what the last decoding gave."""
    meter: Records
    """One record: operations dispatched, all work in units of about that cost, the item in hand."""

    def for_another_thread(self) -> "Shop":
        own = ("slots", "machine_free", "heaps", "start", "meter")
        arrays = {name: getattr(self, name) for name in own}
        fresh: dict[str, Any] = {name: _private(len(a), a.dtype) for name, a in arrays.items()}
        return self._replace(**fresh)


class Scratch(NamedTuple):
    """One thread's notes while it builds a chromosome."""

    factory: Ints
    """By job."""
    order: Ints
    """A list of jobs."""
    marked: Ints
    """By job."""
    rows: Ints
    """A list of factories."""
    load: Floats
    """By factory."""
    wheel: Floats
    """The weights of a roulette, over jobs or over factories."""


def new_shop(problem: Problem, home: Ints | None = None) -> Shop:
    """`home` holds some jobs in one factory each."""
    event_bits = (problem.jobs + problem.machines).bit_length()
    _refuse_if_too_large(problem, event_bits)
    machine = np.where(problem.duration > 0, problem.machine, problem.machines)
    factories = np.empty(problem.factories, _FACTORY)
    factories["kind"] = problem.kind
    factories["booked"] = problem.machine_ready.sum(axis=1, dtype=float)[problem.kind]
    visits = np.bincount(problem.machine, minlength=problem.machines)
    queue = np.cumsum([problem.jobs + problem.machines + 1, *(visits + 1)], dtype=np.int64)
    rest = rest_after(problem)
    rank = own_ranks(problem, rest)
    return Shop(
        steps=_steps(problem, machine, rest, rank),
        terms=_terms(problem, machine, rank, home),
        factories=factories,
        machine_ready=np.ascontiguousarray(np.pad(problem.machine_ready, ((0, 0), (0, 1)))),
        queue=queue,
        event_bits=event_bits,
        handicap=row_handicap(problem),
        slots=_private(problem.jobs + 1, _SLOT),
        machine_free=_private(problem.machines + 1, np.int64),
        heaps=_private(int(queue[-1]), np.int64),
        start=_private(problem.operations, np.int64),
        meter=_private(1, _METER),
    )


def new_scratch(problem: Problem) -> Scratch:
    jobs, factories = problem.jobs, problem.factories
    return Scratch(
        factory=_private(jobs, np.int64),
        order=_private(jobs, np.int64),
        marked=_private(jobs, np.int64),
        rows=_private(factories, np.int64),
        load=_private(factories, np.float64),
        wheel=_private(max(jobs, factories), np.float64),
    )


def too_large(reason: str) -> SolverError:
    return SolverError(f"the shop is too large for this method: {reason}. Use --method hybrid.")


@kernel
def may_enter(shop: Shop, job: int, row: int) -> bool:
    terms = shop.terms[shop.factories[row].kind, job]
    return bool(terms.home == row or (terms.home == ANYWHERE and terms.allowed != 0))


@kernel
def load_of(shop: Shop, job: int, row: int) -> float:
    """What a job adds to a factory's total time."""
    return float(shop.terms[shop.factories[row].kind, job].load)


def _refuse_if_too_large(problem: Problem, event_bits: int) -> None:
    if problem.duration.size > MAX_STEPS:
        raise too_large(f"operations × unlike factories is past {MAX_STEPS:,}")
    waits = max(problem.release.max(), problem.machine_ready.max())
    if int(waits + problem.work.max(axis=0).sum()) >> (63 - event_bits):
        raise too_large("it has both very many jobs and very long times")


def _steps(problem: Problem, machine: Ints, rest: Ints, rank: Ints) -> Records:
    steps = np.empty(problem.duration.shape, _STEP)
    steps["hold"] = np.where(problem.duration > 0, problem.duration, -NEVER)
    steps["pause"] = problem.duration
    steps["pause"][:, problem.first_op[1:] - 1] = NEVER
    steps["tail"] = problem.duration + rest
    steps["rerank"] = np.roll(rank, -1, axis=1) - rank
    steps["next_machine"] = np.roll(machine, -1, axis=1)
    steps["operation"] = np.arange(problem.operations)
    return steps.ravel()


def _terms(problem: Problem, machine: Ints, rank: Ints, home: Ints | None) -> Records:
    first = problem.first_op[:-1]
    terms = np.empty(problem.allowed.shape, _TERMS)
    terms["release"] = problem.release
    terms["rank"] = rank[:, first]
    # Only the extra way counts: for lateness, `delivery` also holds the due date.
    nearest = np.where(problem.allowed, problem.delivery, NEVER).min(axis=0)
    terms["load"] = problem.work + problem.delivery - nearest
    terms["step"] = first + problem.operations * np.arange(problem.kinds)[:, None]
    terms["machine"] = machine[:, first]
    terms["home"] = ANYWHERE if home is None else home
    terms["allowed"] = problem.allowed
    return terms


def _private(size: int, dtype: DTypeLike) -> Records:
    """Zeros that share no cache line with what another thread writes."""
    margin = _CACHE_LINE_BYTES // np.dtype(dtype).itemsize
    return np.zeros(size + 2 * margin, dtype)[margin:-margin]
