"""Which models are small enough to build. Nothing here imports OR-Tools."""

import math

import numpy as np

from djsp.model import SolverError
from djsp.model.problem import Problem

MAX_MILP_ROWS = 500_000
MAX_INTERVALS = 50_000
MAX_QUESTION_PAIRS = 30_000
_MAX_PROVER_OPERATIONS = 5_000
_MAX_PROVER_FACTORIES = 20
INSTEAD = "Use --method auto or hybrid."


def machine_pairs(problem: Problem) -> int:
    """How many pairs of operations need the same machine."""
    counts = np.bincount(problem.machine)
    return int((counts * (counts - 1) // 2).sum())


def check_milp_size(problem: Problem) -> None:
    rows = (2 * machine_pairs(problem) + problem.operations) * problem.factories
    if rows > MAX_MILP_ROWS:
        raise SolverError(
            f"this shop is too large for milp: about {rows:,} constraints, where the limit is "
            f"{MAX_MILP_ROWS:,}. {INSTEAD}"
        )


def check_size(problem: Problem) -> None:
    intervals = _intervals(problem)
    if intervals > MAX_INTERVALS:
        raise SolverError(
            f"this shop is too large for exact: {intervals:,} operations × factories, where the "
            f"limit is {MAX_INTERVALS:,}. {INSTEAD}"
        )


def _intervals(problem: Problem) -> int:
    return problem.operations * int(np.minimum(np.bincount(problem.kind), problem.jobs).sum())


def can_ask(problem: Problem) -> bool:
    """Whether questions about the shop, or about its tightest jobs, are cheap to put."""
    few_factories = min(problem.factories, problem.jobs) <= _MAX_PROVER_FACTORIES
    return few_factories and 0 < problem.operations <= _MAX_PROVER_OPERATIONS


def fits_a_question(problem: Problem) -> bool:
    return max(machine_pairs(problem), math.comb(problem.jobs, 2)) <= MAX_QUESTION_PAIRS


def can_prove(problem: Problem) -> bool:
    """Whether a `Prover` would close the gap, given time."""
    return can_ask(problem) and fits_a_question(problem) and _intervals(problem) <= MAX_INTERVALS


def worth_trying(problem: Problem) -> bool:
    """Whether a `Prover` has a chance of raising the bound."""
    if not can_ask(problem):
        return False
    if machine_pairs(problem) <= MAX_QUESTION_PAIRS // 2:
        return True
    # Only some of the jobs fit in a model, and they cannot beat a bound that comes from load.
    duration = np.where(problem.allowed[:, problem.job], problem.duration, np.inf).min(axis=0)
    alone = np.where(problem.allowed, problem.release + problem.work + problem.delivery, np.inf)
    alone -= problem.release.min() + problem.delivery.min()
    load = np.bincount(problem.machine, duration).max() / problem.factories
    return bool(load <= 1.2 * alone.min(axis=0).max())
