"""This is CP-SAT's model, and a safe way to solve it."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from djsp.core.search import Search
from djsp.model import SolverError

try:
    from ortools.sat.python import cp_model
except ImportError as failure:
    raise SolverError(
        f"OR-Tools could not be loaded ({failure}). Importing highspy before it is a known "
        "cause: import ortools first, or use --method hybrid."
    ) from failure

Variable: TypeAlias = cp_model.IntVar
Expression: TypeAlias = cp_model.LinearExpr | int
Condition: TypeAlias = cp_model.LiteralT
Interval: TypeAlias = cp_model.IntervalVar
Turn: TypeAlias = Literal["first", "next", "last"]
Parameters: TypeAlias = Mapping[str, bool | int | float | str]

SECONDS_PER_EFFORT = 10.0
"""Roughly what a unit of CP-SAT's deterministic time takes on these models, on a slow core."""
EFFORT_PER_ITERATION = 0.001

_POLL_SECONDS = 0.01
_CONSTRAINTS_BETWEEN_CHECKS = 500
_ALWAYS: Parameters = {
    # CP-SAT's own handler would leave Ctrl-C at the system's default afterwards.
    "catch_sigint_signal": False,
    # Within a gap limit the status is OPTIMAL too, and gaps are taken in floating point.
    "absolute_gap_limit": 0,
    # Presolve gives wrong optima (or-tools issues 5274 and 5293), and gains nothing here.
    "cp_model_presolve": False,
}
# Some of CP-SAT's default workers presolve all the same, which goes wrong once a constraint's
# coefficients add up to 2**31. Ours come to at most a horizon for each factory, and three more.
_LONGEST_HORIZON_TO_PRESOLVE = 2**21
_PLAIN_SEARCH: Parameters = {"num_workers": 1, "interleave_search": False}
# With presolve off and ten workers or more, CP-SAT may answer INFEASIBLE wrongly (issue 5295).
MOST_WORKERS = 8

LEAN: Parameters = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
"""Our model is already reduced by its time windows, and what this turns off only delays it."""
_REFUTING: Parameters = {
    **LEAN,
    "num_workers": 1,
    "restart_algorithms": "LUBY_RESTART",
    "restart_period": 500,
    "use_sat_inprocessing": False,
    "max_size_to_create_precedence_literals_in_disjunctive": 0,
    "auto_detect_greater_than_at_least_one_of": False,
    "transitive_precedences_work_limit": 0,
    "new_linear_propagation": False,
}
_IN_A_TEAM: Parameters = {
    "share_glue_clauses": True,
    "share_glue_clauses_dtime": 0.1,
    "minimize_shared_clauses": False,
    # These workers presolve, which goes wrong with large coefficients.
    "use_lns": False,
    "use_rins_lns": False,
    "use_feasibility_jump": False,
    "use_feasibility_pump": False,
}


class Abandoned(Exception):
    """The model stopped being of use before it was complete."""


class Model(cp_model.CpModel):
    """A model whose times end at `horizon`. `add` raises `Abandoned` once `pointless()` holds."""

    def __init__(self, horizon: int, pointless: Callable[[], bool] = lambda: False) -> None:
        super().__init__()
        self.horizon = horizon
        self._pointless = pointless
        self._added = 0
        self._integers: dict[Turn, list[Variable]] = {"first": [], "next": [], "last": []}

    def integer(self, low: int, high: int, turn: Turn = "next") -> Variable:
        """`turn` says when to branch on it, if the model is to `branch_on_earliest_times`."""
        self._integers[turn].append(variable := self.new_int_var(low, high, ""))
        return variable

    def branch_on_earliest_times(self) -> None:
        """Once all literals are decided, give the integers their least values, turn by turn.

        Times that only bound each other's differences then never clash. CP-SAT by itself would
        begin with an interval's length, and try it tick by tick.
        """
        for variables in self._integers.values():
            self.add_decision_strategy(
                variables, cp_model.CHOOSE_LOWEST_MIN, cp_model.SELECT_MIN_VALUE
            )

    def one_of(self, values: Iterable[int]) -> Variable:
        return self.new_int_var_from_domain(cp_model.Domain.from_values(list(values)), "")

    def add_within(self, term: Expression, ranges: list[list[int]]) -> cp_model.Constraint:
        return self.add_linear_expression_in_domain(term, cp_model.Domain.from_intervals(ranges))

    def boolean(self) -> Variable:
        return self.new_bool_var("")

    def any_of(self, exclusive: Sequence[Variable]) -> Variable:
        """A literal that holds if one of these does. At most one of them can."""
        if len(exclusive) == 1:
            return exclusive[0]
        literal = self.boolean()
        self.add_exactly_one(~literal, *exclusive)
        return literal

    def add(self, ct: Any) -> cp_model.Constraint:
        if self._added % _CONSTRAINTS_BETWEEN_CHECKS == 0 and self._pointless():
            raise Abandoned
        self._added += 1
        return super().add(ct)

    def hint(self, values: Mapping[Variable, int]) -> None:
        for variable, value in values.items():
            self.add_hint(variable, int(value))


class Values:
    """A solution, by variable."""

    def __init__(self, response: cp_model.CpSolverResponse) -> None:
        self._values: Sequence[int] = list(response.solution)

    def __getitem__(self, variable: Variable) -> int:
        return self._values[variable.index]


class Outcome(NamedTuple):
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    values: Values | None
    bound: int
    """On the objective, where there is one."""
    effort: float
    """CP-SAT's deterministic time."""


def solve(
    model: Model,
    parameters: Parameters,
    pointless: Callable[[], bool],
    on_solution: Callable[[Values], object] | None = None,
    on_bound: Callable[[int], object] | None = None,
) -> Outcome:
    """Solve until there is an answer, a limit in `parameters` is met, or `pointless()` holds."""
    risky = model.horizon > _LONGEST_HORIZON_TO_PRESOLVE and "subsolvers" not in parameters
    # No number of workers, or 0, would mean one for each CPU.
    workers = {"num_workers": min(int(parameters.get("num_workers") or 1), MOST_WORKERS)}
    solver = _solver({**parameters, **_ALWAYS, **workers, **(_PLAIN_SEARCH if risky else {})})
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded(task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException as failure:  # It must not unwind through CP-SAT's own threads.
            failures.append(failure)

    def work() -> None:
        guarded(lambda: solver.solve(model, listener))
        finished.set()

    listener = None
    if on_solution is not None:
        listener = _Listener(lambda values: guarded(lambda: on_solution(values)))
    if on_bound is not None:
        solver.best_bound_callback = lambda bound: guarded(lambda: on_bound(_whole(bound)))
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
    return _outcome(solver.response_proto)


def for_refuting(workers: int, seed: int, *, erwa: bool) -> dict[str, bool | int | float | str]:
    """The parameters for a decision problem.

    `erwa` chooses one of CP-SAT's two ways to rank variables. Either may be several times quicker
    than the other, and little in a shop tells which. So a team uses both, and trades clauses.
    """
    parameters = {**_REFUTING, "random_seed": seed % 2**31, "use_erwa_heuristic": erwa}
    if workers == 1:
        return parameters
    team = {f'"search{n}"': n % 2 == 0 for n in range(min(workers, MOST_WORKERS))}
    searches = (f"{{name: {name} use_erwa_heuristic: {uses}}}" for name, uses in team.items())
    return {
        **parameters,
        **_IN_A_TEAM,
        "num_workers": len(team),
        "num_full_subsolvers": len(team),
        "subsolvers": f"[{', '.join(team)}]",
        "subsolver_params": f"[{', '.join(searches)}]",
    }


def budget(search: Search) -> Parameters:
    """A whole run's seed and workers. Only one worker under an effort limit is reproducible."""
    seed = {"random_seed": search.seed % 2**31}
    if search.iterations is None:
        return {**seed, "num_workers": search.workers}
    effort = search.iterations * EFFORT_PER_ITERATION
    return {**seed, "num_workers": 1, "max_deterministic_time": effort}


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Values], object]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(Values(self.response_proto))


def _whole(bound: float) -> int:
    """Past 2**53 the float may have been rounded up."""
    return round(bound if abs(bound) < 2**53 else math.nextafter(bound, -math.inf))


def _solver(parameters: Parameters) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    text = " ".join(f"{name}:{value}" for name, value in parameters.items())
    if not solver.parameters.parse_text_format(text):
        raise SolverError("this release of OR-Tools lacks a parameter. Install ortools 9.15.")
    return solver


def _outcome(response: Any) -> Outcome:
    status = response.status.name.lower()
    if status == "model_invalid":
        reason = response.solution_info.strip().partition("\n")[0][:200]
        raise SolverError(f"CP-SAT refused the model: {reason}. Use --method hybrid.")
    values = Values(response) if status in ("optimal", "feasible") else None
    return Outcome(
        status, values, response.inner_objective_lower_bound, response.deterministic_time
    )
