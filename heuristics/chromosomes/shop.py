"""The problem is packed here for the decoder, with the working memory that each thread needs."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints
from djsp.model import SolverError

from ..arrays import Floats, Records
from ..jit import kernel

NEVER = 1 << 51
ANYWHERE = -1
MAX_STEPS = 20_000_000
_CACHE_LINE_BYTES = 128

# Unsigned indexes spare numba's test for a negative one.
_STEP = np.dtype(
    [
        ("hold", np.int64),  # The time from its start until its machine is free.
        # The time from its start until the job's next step may start, or NEVER.
        ("pause", np.int64),
        ("tail", np.int64),  # The time from its start until the job can be complete.
        ("rank_change", np.int64),  # The rank of the job's next step, less its own.
        ("next_machine", np.uint32),
        ("operation", np.uint32),
    ]
)
_JOB = np.dtype(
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
_FACTORY = np.dtype([("kind", np.int64), ("unavailable", np.float64)])
_SLOT = np.dtype(
    [("ready", np.int64), ("rank", np.int64), ("machine", np.uint32), ("step", np.uint32)]
)
_COUNTS = np.dtype([("dispatched", np.int64), ("effort", np.int64), ("item", np.int64)])


class RowShop(NamedTuple):
    """This is the shop as the decoder reads it. A *step* is an operation in one kind of factory.

    Steps of duration 0 are on an extra, last machine, which is always free.
    """

    steps: Records
    jobs: Records
    """By kind and job."""
    factories: Records
    machine_ready: Ints
    """By kind and machine."""
    queue: Ints
    """By machine, and one more: where its waiting jobs are kept in `heaps`."""
    event_bits: int
    """An event's subject takes so many bits, below its time."""
    position_penalty: float

    # The rest is one thread's own.
    slots: Records
    """By position in the row that is being decoded: that job's next step."""
    machine_free: Ints
    heaps: Ints
    start: Ints
    """By operation: its start in the last decoding."""
    counts: Records
    """One record counts the operations dispatched, and the *effort*: all work, in units of about
    one dispatch. It also has the item of the batch that the thread is making.
    """

    def for_another_thread(self) -> "RowShop":
        own = ("slots", "machine_free", "heaps", "start", "counts")
        arrays = {name: getattr(self, name) for name in own}
        fresh: dict[str, Any] = {name: _private(len(a), a.dtype) for name, a in arrays.items()}
        return self._replace(**fresh)


class Scratch(NamedTuple):
    """A thread keeps its notes here while it builds a chromosome."""

    factory: Ints
    """By job."""
    order: Ints
    """This is a list of jobs."""
    marked: Ints
    """By job."""
    rows: Ints
    """By factory: whether a crossover exchanges its row."""
    load: Floats
    """By factory."""
    wheel: Floats
    """By job or by factory: its weight in a roulette."""


def new_shop(problem: JobShop, home: Ints | None = None) -> RowShop:
    """Pack the problem. `home` may hold some jobs in one factory each."""
    event_bits = (problem.jobs + problem.machines).bit_length()
    _refuse_if_too_large(problem, event_bits)
    machine = np.where(problem.duration > 0, problem.machine, problem.machines)
    factories = np.empty(problem.factories, _FACTORY)
    factories["kind"] = problem.kind
    factories["unavailable"] = problem.machine_ready.sum(axis=1, dtype=float)[problem.kind]
    visits = np.bincount(problem.machine, minlength=problem.machines)
    queue = np.cumsum([problem.jobs + problem.machines + 1, *(visits + 1)], dtype=np.int64)
    rest = rest_after(problem)
    rank = own_ranks(problem, rest)
    return RowShop(
        steps=_steps(problem, machine, rest, rank),
        jobs=_jobs(problem, machine, rank, home),
        factories=factories,
        machine_ready=np.ascontiguousarray(np.pad(problem.machine_ready, ((0, 0), (0, 1)))),
        queue=queue,
        event_bits=event_bits,
        position_penalty=position_penalty(problem),
        slots=_private(problem.jobs + 1, _SLOT),
        machine_free=_private(problem.machines + 1, np.int64),
        heaps=_private(int(queue[-1]), np.int64),
        start=_private(problem.operations, np.int64),
        counts=_private(1, _COUNTS),
    )


def new_scratch(problem: JobShop) -> Scratch:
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
def may_enter(shop: RowShop, job: int, row: int) -> bool:
    about = shop.jobs[shop.factories[row].kind, job]
    return bool(about.home == row or (about.home == ANYWHERE and about.allowed != 0))


@kernel
def load_of(shop: RowShop, job: int, row: int) -> float:
    """Return what a job adds to a factory's total time."""
    return float(shop.jobs[shop.factories[row].kind, job].load)


def _refuse_if_too_large(problem: JobShop, event_bits: int) -> None:
    if problem.duration.size > MAX_STEPS:
        raise too_large(f"operations × unlike factories is past {MAX_STEPS:,}")
    waits = max(problem.release.max(), problem.machine_ready.max())
    if int(waits + problem.work.max(axis=0).sum()) >> (63 - event_bits):
        raise too_large("it has both very many jobs and very long times")


def _steps(problem: JobShop, machine: Ints, rest: Ints, rank: Ints) -> Records:
    steps = np.empty(problem.duration.shape, _STEP)
    steps["hold"] = np.where(problem.duration > 0, problem.duration, -NEVER)
    steps["pause"] = problem.duration
    steps["pause"][:, problem.first_op[1:] - 1] = NEVER
    steps["tail"] = problem.duration + rest
    steps["rank_change"] = np.roll(rank, -1, axis=1) - rank
    steps["next_machine"] = np.roll(machine, -1, axis=1)
    steps["operation"] = np.arange(problem.operations)
    return steps.ravel()


def _jobs(problem: JobShop, machine: Ints, rank: Ints, home: Ints | None) -> Records:
    first = problem.first_op[:-1]
    about = np.empty(problem.allowed.shape, _JOB)
    about["release"] = problem.release
    about["rank"] = rank[:, first]
    # Only the extra way counts: for lateness, `delivery` also holds the due date.
    nearest = np.where(problem.allowed, problem.delivery, NEVER).min(axis=0)
    about["load"] = problem.work + problem.delivery - nearest
    about["step"] = first + problem.operations * np.arange(problem.kinds)[:, None]
    about["machine"] = machine[:, first]
    about["home"] = ANYWHERE if home is None else home
    about["allowed"] = problem.allowed
    return about


def _private(size: int, dtype: DTypeLike) -> Records:
    """Allocate zeros that share no cache line with what another thread writes."""
    margin = _CACHE_LINE_BYTES // np.dtype(dtype).itemsize
    return np.zeros(size + 2 * margin, dtype)[margin:-margin]


# The ranks by which the decoder chooses.


def rest_after(problem: JobShop) -> Ints:
    """Return, by kind and operation, the job's work after it plus its delivery."""
    done = np.cumsum(problem.duration, axis=1)
    complete = done[:, problem.first_op[1:] - 1] + problem.delivery
    rest: Ints = complete[:, problem.job] - done
    return rest


def own_ranks(problem: JobShop, rest: Ints) -> Ints:
    """Rank short operations, and those with much to do after them, first. Lower is more urgent.

    The weights here and in `position_penalty` were measured on generated shops.
    """
    return 2 * problem.duration - rest


def position_penalty(problem: JobShop) -> float:
    """Return what the way from the front of a row to its end adds to a rank.

    Own ranks keep the jobs abreast. Where routes run alike that leaves the later machines idle, so
    there the row's order counts for more.
    """
    row_length = problem.jobs / problem.factories
    return (3 + 0.4 * _flow(problem) * row_length) * mean_duration(problem)


def mean_duration(problem: JobShop) -> float:
    """Return a unit of time that, unlike the makespan, releases and due dates do not shift."""
    operations = (problem.allowed * np.diff(problem.first_op)).sum()
    return float(problem.work[problem.allowed].sum(dtype=float) / operations)


def _flow(problem: JobShop) -> float:
    """Measure how alike the routes run: about 0 if they are random, and 1 in a flow shop."""
    step = np.arange(problem.operations) - problem.first_op[problem.job]
    along = (step + 0.5) / np.diff(problem.first_op)[problem.job]
    visits = np.bincount(problem.machine)[problem.machine]
    usual = np.bincount(problem.machine, along)[problem.machine] / visits
    return float(12 * usual.var())  # An even spread from 0 to 1 has a variance of 1/12.
