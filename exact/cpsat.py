"""The one module that touches OR-Tools: write a CP-SAT model, and solve it on a thread.

It uses the compiled layer under `cp_model`, which imports in a fraction of the time because it
needs no pandas. Models are written in the text form of the documented cp_model.proto.
"""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from djsp.model import SolverError
from djsp.model.problem import Solution
from djsp.model.search import Search

try:
    from ortools.sat.python import cp_model_helper as sat
except ImportError as failure:
    raise SolverError(
        f"OR-Tools could not be loaded ({failure}). Importing highspy before it is a known "
        "cause: import ortools first, or use --method hybrid."
    ) from failure

Variable: TypeAlias = int
"""An index into a solution's values. `~variable` is the negation of a Boolean one."""
Parameters: TypeAlias = Mapping[str, bool | int | float | str]

SECONDS_PER_EFFORT = 10.0
"""Roughly what a unit of CP-SAT's deterministic time takes on these models, on a slow core."""
EFFORT_PER_ITERATION = 0.001

_UNBOUNDED = 2**62
# Parsing holds the GIL, so it is done a few milliseconds' worth at a time.
_LINES_AT_ONCE = 2000
_POLL_SECONDS = 0.01
_ALWAYS: Parameters = {
    # CP-SAT's own handler would leave Ctrl-C at the system's default afterwards.
    "catch_sigint_signal": False,
    # Within a gap limit the status is OPTIMAL too, and gaps are taken in floating point.
    "absolute_gap_limit": 0,
}


class Abandoned(Exception):
    """The model stopped being of use before it was complete."""


class Model:
    """Variables and constraints. Adding to it raises `Abandoned` once `pointless()` holds."""

    def __init__(self, pointless: Callable[[], bool] = lambda: False) -> None:
        self.variables = 0
        self._constraints = 0
        self._pointless = pointless
        self._lines: list[str] = []
        self._proto = sat.CpModelProto()

    def integer(self, low: int, high: int) -> Variable:
        self._write(f"variables{{domain:[{low},{high}]}}")
        self.variables += 1
        return self.variables - 1

    def boolean(self) -> Variable:
        return self.integer(0, 1)

    def at_least(
        self, terms: Mapping[Variable, int], low: int, only_if: Sequence[Variable] = ()
    ) -> None:
        """The sum of variable × coefficient is `low` or more."""
        self._linear(terms, low, _UNBOUNDED, only_if)

    def equal(
        self, terms: Mapping[Variable, int], to: int, only_if: Sequence[Variable] = ()
    ) -> None:
        self._linear(terms, to, to, only_if)

    def precedes(
        self, first: Variable, gap: int, second: Variable, only_if: Sequence[Variable] = ()
    ) -> None:
        """first + gap ≤ second."""
        body = f"linear{{vars:[{first},{second}] coeffs:[-1,1] domain:[{gap},{_UNBOUNDED}]}}"
        self._constrain(body, only_if)

    def any_of(self, *literals: Variable) -> None:
        self._constrain(f"bool_or{{literals:{list(literals)}}}")

    def exactly_one(self, *literals: Variable) -> None:
        self._constrain(f"exactly_one{{literals:{list(literals)}}}")

    def interval(self, start: Variable, size: int, only_if: Sequence[Variable] = ()) -> int:
        point = f"vars:{start} coeffs:1"
        body = f"interval{{start{{{point}}} end{{{point} offset:{size}}} size{{offset:{size}}}}}"
        self._constrain(body, only_if)
        return self._constraints - 1

    def no_overlap(self, intervals: Iterable[int]) -> None:
        self._constrain(f"no_overlap{{intervals:{list(intervals)}}}")

    def minimise(self, variable: Variable) -> None:
        self._write(f"objective{{vars:{variable} coeffs:1}}")

    def hint(self, values: Mapping[Variable, int]) -> None:
        numbers = [int(value) for value in values.values()]
        self._write(f"solution_hint{{vars:{list(values)} values:{numbers}}}")

    def proto(self) -> sat.CpModelProto:
        if self._pointless():
            raise Abandoned
        if not self._proto.merge_text_format("\n".join(self._lines)):
            raise SolverError("internal error: CP-SAT could not read the model.")
        self._lines.clear()
        return self._proto

    def _linear(
        self, terms: Mapping[Variable, int], low: int, high: int, only_if: Sequence[Variable]
    ) -> None:
        total = f"vars:{list(terms)} coeffs:{list(terms.values())}"
        self._constrain(f"linear{{{total} domain:[{low},{high}]}}", only_if)

    def _constrain(self, body: str, only_if: Sequence[Variable] = ()) -> None:
        condition = f"enforcement_literal:{list(only_if)} " if only_if else ""
        self._write(f"constraints{{{condition}{body}}}")
        self._constraints += 1

    def _write(self, line: str) -> None:
        self._lines.append(line)
        if len(self._lines) >= _LINES_AT_ONCE:
            self.proto()


class Outcome(NamedTuple):
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    values: list[int]
    """By variable, where there is a solution."""
    bound: int
    """On the objective, where there is one."""
    effort: float
    """CP-SAT's deterministic time."""


def solve(
    model: Model,
    parameters: Parameters,
    pointless: Callable[[], bool],
    on_solution: Callable[[list[int]], object] | None = None,
    on_bound: Callable[[int], object] | None = None,
) -> Outcome:
    """Solve until there is an answer, a limit in `parameters` is met, or `pointless()` holds."""
    proto = model.proto()
    solver: Any = sat.SolveWrapper()
    solver.set_parameters(_parameters({**_ALWAYS, **parameters}))
    failures: list[BaseException] = []
    responses: list[Any] = []
    finished = threading.Event()

    def guarded(task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException as failure:  # It must not unwind through CP-SAT's own threads.
            failures.append(failure)

    def work() -> None:
        guarded(lambda: responses.append(solver.solve(proto)))
        finished.set()

    if on_solution is not None:
        listener = _Listener(lambda values: guarded(lambda: on_solution(values)))
        solver.add_solution_callback(listener)
    if on_bound is not None:
        solver.add_best_bound_callback(lambda bound: guarded(lambda: on_bound(round(bound))))
    # Not a daemon: the interpreter must not shut down under a running solver.
    threading.Thread(target=work, name="djsp-cp-sat", daemon=False).start()
    try:
        while not (finished.wait(_POLL_SECONDS) or failures or pointless()):
            pass
    finally:
        while not finished.is_set():  # A request made before the search begins can be lost.
            solver.stop_search()
            finished.wait(_POLL_SECONDS)
    if failures:
        raise failures[0]
    return _outcome(responses[0])


def minimise(
    search: Search,
    model: Model,
    parameters: Parameters,
    decode: Callable[[list[int]], Solution],
    pointless: Callable[[], bool],
) -> None:
    """Solve a model of the whole problem, and pass its solutions and bounds to the search."""

    def offer(values: list[int]) -> None:
        search.offer(decode(values))

    outcome = solve(model, parameters, pointless, offer, search.raise_bound)
    if outcome.status == "infeasible":
        raise SolverError("internal error: CP-SAT found no schedule where there is one.")
    if outcome.values:
        offer(outcome.values)
        search.raise_bound(outcome.bound)


def budget(search: Search) -> Parameters:
    """A whole run's seed and workers. Only one worker under an effort limit is reproducible."""
    seed = {"random_seed": search.seed % 2**31}
    if search.iterations is None:
        return {**seed, "num_workers": search.workers}
    effort = search.iterations * EFFORT_PER_ITERATION
    return {**seed, "num_workers": 1, "max_deterministic_time": effort}


class _Listener(sat.SolutionCallback):
    def __init__(self, on_solution: Callable[[list[int]], object]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def OnSolutionCallback(self) -> None:
        response: Any = self.Response()  # type: ignore[no-untyped-call]
        self._on_solution(list(response.solution))


def _parameters(given: Parameters) -> sat.SatParameters:
    parameters = sat.SatParameters()
    if not parameters.parse_text_format(" ".join(f"{k}:{v}" for k, v in given.items())):
        raise SolverError("this release of OR-Tools lacks a parameter. Install ortools 9.15.")
    return parameters


def _outcome(response: Any) -> Outcome:
    status = response.status.name.lower()
    if status == "model_invalid":
        reason = response.solution_info.strip().partition("\n")[0][:200]
        raise SolverError(f"CP-SAT refused the model: {reason}. Use --method hybrid.")
    bound = response.inner_objective_lower_bound
    return Outcome(status, list(response.solution), bound, response.deterministic_time)
