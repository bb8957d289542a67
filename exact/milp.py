"""The paper's mixed-integer model, Eqs. 1–6 with their big M, solved by CP-SAT on whole ticks.

The equations are rebuilt from the prose of Pei and Sun (2021), section 1. They are indexed by
operation instead of by machine, so that routes may skip and revisit machines. Release, delivery
and ready times, and durations by factory, are our additions: without them the extra terms vanish.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import combinations
from typing import Any, NamedTuple, Protocol

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Solution
from djsp.core.search import Search
from djsp.model import SolverError

from . import cpsat
from .cpsat import Expression, Values, Variable
from .size import check_milp_size

# The linear relaxation of a big-M model says next to nothing, and solving it slows the search.
_CP_SAT_SETTINGS: cpsat.Parameters = {"linearization_level": 0}


class Parameters(Protocol):
    """What a run reads of `MilpParameters`, which users find beside the other methods'."""

    @property
    def cold(self) -> bool: ...


class Row(NamedTuple):
    """This says which equation a constraint is, and for which indices."""

    equation: int
    operations: tuple[int, ...]
    factory: int | None


class Milp:
    """This holds the model's variables, under the paper's letters."""

    def __init__(self, problem: JobShop, pointless: Callable[[], bool] = lambda: False) -> None:
        self.problem = problem
        self.job: list[int] = problem.job.tolist()
        self.p: list[list[int]] = problem.duration[problem.kind].T.tolist()
        """p[o][r]: the duration of operation o in factory r."""
        self.M = _horizon(problem)
        self.model = model = cpsat.Model(self.M, pointless)
        self.Cmax = model.integer(problem.least_makespan, self.M)
        self.C = [model.integer(0, self.M) for _ in range(problem.operations)]
        """C[o]: when operation o is complete."""
        self.Y = [
            {r: model.boolean() for r in np.flatnonzero(allowed).tolist()}
            for allowed in problem.allowed[problem.kind].T
        ]
        """Y[j][r]: job j is in factory r."""
        self.X = {pair: model.boolean() for pair in _rivals(problem)}
        """X[k, o]: operation k comes before operation o on their machine."""
        self.rows: list[Row] = []

    def add(self, constraint: Any, equation: int, *operations: int, r: int | None = None) -> None:
        self.model.add(constraint)
        self.rows.append(Row(equation, operations, r))

    def shared_factories(self, k: int, o: int) -> list[int]:
        """Where both operations may be, and would occupy their machine."""
        others = self.Y[self.job[k]]
        return [r for r in self.Y[self.job[o]] if r in others and self.p[k][r] and self.p[o][r]]

    def by_factory(self, j: int, times: list[int]) -> Expression:
        """Σ_r times[r]·Y[j,r], which is a constant where the factories are alike."""
        least = min(times[r] for r in self.Y[j])
        return least + sum((times[r] - least) * y for r, y in self.Y[j].items() if times[r] > least)

    def solution(self, values: Values) -> Solution:
        factory = np.array([next(r for r, y in Y.items() if values[y]) for Y in self.Y])
        start = np.array([values[C] for C in self.C]) - self.problem.durations_under(factory)
        return self.problem.left_shifted(factory, np.argsort(start, kind="stable"))

    def values(self, solution: Solution) -> dict[Variable, int]:
        end = solution.end.tolist()
        return {
            self.Cmax: self.problem.makespan(solution),
            **dict(zip(self.C, end, strict=True)),
            **{y: r == solution.factory[j] for j, Y in enumerate(self.Y) for r, y in Y.items()},
            **{x: end[k] <= end[o] for (k, o), x in self.X.items()},
        }


def eq1_minimise_makespan(milp: Milp) -> None:
    """Minimise Cmax, with Cmax ≥ C[o], plus the job's delivery time from its factory."""
    delivery = milp.problem.delivery[milp.problem.kind].T.tolist()
    for o, j in enumerate(milp.job):
        milp.add(milp.Cmax >= milp.C[o] + milp.by_factory(j, delivery[j]), 1, o)
    milp.model.minimize(milp.Cmax)


def eq2_one_factory_per_job(milp: Milp) -> None:
    """Σ_r Y[j,r] = 1."""
    for j, Y in enumerate(milp.Y):
        milp.add(sum(Y.values()) == 1, 2, milp.problem.route(j)[0])


def eq3_complete_after_duration(milp: Milp) -> None:
    """C[o] ≥ p[o], counted from when the job is released and the machine is ready."""
    problem = milp.problem
    ready = problem.machine_ready[:, problem.machine] * (problem.duration > 0)
    earliest = np.maximum(ready, problem.release[problem.job]) + problem.duration
    for o, times in enumerate(earliest[problem.kind].T.tolist()):
        milp.add(milp.C[o] >= milp.by_factory(milp.job[o], times), 3, o)


def eq4_follow_the_route(milp: Milp) -> None:
    """C[o] ≥ C[u] + p[o], where u comes directly before o on its job's route."""
    for j in range(milp.problem.jobs):
        for o in milp.problem.route(j)[1:]:
            milp.add(milp.C[o] >= milp.C[o - 1] + milp.by_factory(j, milp.p[o]), 4, o)


def eq5_wait_for_the_earlier_job(milp: Milp) -> None:
    """C[o] ≥ C[k] + p[o] − M(1 − X[k,o]) − M(2 − Y[job of o, r] − Y[job of k, r])."""
    C, Y, M, p, job = milp.C, milp.Y, milp.M, milp.p, milp.job
    for (k, o), X in milp.X.items():
        for r in milp.shared_factories(k, o):
            apart = 2 - Y[job[o]][r] - Y[job[k]][r]
            milp.add(C[o] >= C[k] + p[o][r] - M * (1 - X) - M * apart, 5, k, o, r=r)


def eq6_wait_for_the_later_job(milp: Milp) -> None:
    """C[k] ≥ C[o] + p[k] − M·X[k,o] − M(2 − Y[job of o, r] − Y[job of k, r])."""
    C, Y, M, p, job = milp.C, milp.Y, milp.M, milp.p, milp.job
    for (k, o), X in milp.X.items():
        for r in milp.shared_factories(k, o):
            apart = 2 - Y[job[o]][r] - Y[job[k]][r]
            milp.add(C[k] >= C[o] + p[k][r] - M * X - M * apart, 6, k, o, r=r)


EQUATIONS = (
    eq1_minimise_makespan,
    eq2_one_factory_per_job,
    eq3_complete_after_duration,
    eq4_follow_the_route,
    eq5_wait_for_the_earlier_job,
    eq6_wait_for_the_later_job,
)


def build(problem: JobShop, pointless: Callable[[], bool] = lambda: False) -> Milp:
    milp = Milp(problem, pointless)
    for equation in EQUATIONS:
        equation(milp)
    return milp


def run(search: Search, parameters: Parameters | None = None) -> None:
    """Solve the model, and record its own value and bound apart from those of the search.

    A warm run starts from the search's schedule, and ends once the search has a proof from any
    source. A cold run gets no hint, and only its own proof or the budget ends it.
    """
    check_milp_size(search.problem)
    cold = parameters is not None and parameters.cold
    own, shift = search.value_details, search.job_shop.shift
    own.update(model_value=None, model_bound=None)

    def pointless() -> bool:
        return (search.stopped or search.remaining == 0) if cold else search.over

    def found(values: Values) -> None:
        own["model_value"] = values[milp.Cmax] - shift
        search.offer(milp.solution(values))

    def proved(bound: int) -> None:
        own["model_bound"] = bound - shift
        search.raise_bound(bound - shift)

    with suppress(cpsat.Abandoned):
        milp = build(search.job_shop, pointless)
        if search.best is not None and not cold:
            milp.model.hint(milp.values(search.best))
        settings = {**_CP_SAT_SETTINGS, **cpsat.budget(search)}
        outcome = cpsat.solve(milp.model, settings, pointless, found, proved)
        if outcome.values is not None:
            found(outcome.values)
            proved(outcome.bound)
        elif outcome.status == "infeasible":  # It never is. The search warns of the false bound.
            search.raise_bound(milp.M + 1 - shift)
    if cold and search.best is None and not search.stopped:
        raise SolverError(
            "the model found no schedule from a cold start. Give it more time or iterations, "
            "or leave out cold=true."
        )


def _horizon(problem: JobShop) -> int:
    """Time enough for the jobs one after another, and for one more operation: a safe M."""
    wait = max(problem.release.max(), problem.machine_ready.max()) + problem.delivery.max()
    work = problem.work.max(axis=0).sum() + problem.duration.max()
    return max(problem.least_makespan, int(wait + work))


def _rivals(problem: JobShop) -> list[tuple[int, int]]:
    """The pairs k < o of operations of different jobs on one machine."""
    on_machine, job = defaultdict(list), problem.job.tolist()
    for o, machine in enumerate(problem.machine.tolist()):
        on_machine[machine].append(o)
    pairs = (pair for ops in on_machine.values() for pair in combinations(ops, 2))
    return [(k, o) for k, o in pairs if job[k] != job[o]]
