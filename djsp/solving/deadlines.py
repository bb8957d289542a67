"""Find a first solution that keeps the deadlines and longest waits, or say why there is none."""

import numpy as np

from ..bounds.heads_and_tails import NEVER, Heads
from ..core.encoding import Encoding
from ..core.problem import INFEASIBLE, Ints, Problem, Solution
from ..core.search import Search
from ..exact.decision import DecisionProblem, decide
from ..exact.size import is_small
from ..model.features import Feature
from ..model.scale import to_time
from ..validation.wording import listing, moment, number
from . import heuristics
from .conflicts import after, conflict, excess_waits, has_no_room, hopeless_jobs
from .cooperation import despite_failure, load_cp_sat

_LAST_TRY_SECONDS = 1.0
_MEETS = {
    Feature.DEADLINES: "meets the deadlines",
    Feature.LONGEST_WAITS: "keeps the longest waits",
}


def first_solution(problem: Problem) -> Solution:
    """Dispatch by the objective. If that misses a deadline, try the earliest deadline first."""
    first = heuristics.first_solution(problem)
    if first.value < INFEASIBLE or Feature.DEADLINES not in problem.features:
        return first
    urgent = heuristics.first_solution(problem.with_deadlines_as_due_dates())
    return min(first, problem.solution(*urgent[:-1]), key=lambda one: one.rank)


def give_up_if_hopeless(search: Search) -> None:
    """End a search at once if a job cannot keep its longest waits, even with the shop to itself."""
    if search.incumbent.value == INFEASIBLE:
        with despite_failure(search):
            if next(hopeless_jobs(search.problem, search.incumbent), None) is not None:
                search.raise_bound(INFEASIBLE)


def last_try(search: Search) -> None:
    """Before a search ends with nothing, let CP-SAT settle a small shop, whatever time is left."""
    problem, counted = search.problem, search.iterations is not None
    if search.proven or not is_small(problem, problem.worst_value):
        return
    with despite_failure(search):
        load_cp_sat(search)
        decision = DecisionProblem(
            problem,
            min(search.bound, problem.worst_value),
            problem.worst_value,
            search_seconds=_LAST_TRY_SECONDS if counted else None,
            hint=search.best,
        )
        late = after(_LAST_TRY_SECONDS)
        bound = decide(decision, lambda: not counted and late(), search.offer).bound
        if bound is not None:
            search.raise_bound(INFEASIBLE if bound > problem.worst_value else bound)


def why_no_schedule(encoding: Encoding, nearest: Solution, *, proven: bool) -> str:
    """Word the failure of a search whose best solution is `nearest`. It may be `proven` to fail."""
    problem = encoding.problem
    alone = Heads.of(problem).alone
    if len(jobs := np.flatnonzero((alone > problem.deadline) & (alone < NEVER))):
        return (
            "no schedule meets the deadlines. Even with the shop to itself, "
            f"{_misses(encoding, jobs, alone)} Move the deadline, or make it a due date."
        )
    if proven and (hopeless := list(hopeless_jobs(problem, nearest))):
        return _why_hopeless(encoding, hopeless)
    rules = [_MEETS[feature] for feature in _MEETS if feature in problem.features]
    overruns = bool((nearest.end > problem.horizon).any())
    if proven and rules and not (overruns and has_no_room(problem)):
        return _why_conflicting(encoding, overruns)
    if overruns or not rules:
        verdict = "no schedule fits" if proven else "no schedule was found that fits"
        fits = listing([f"{verdict} into the machines' working time", *rules * (not proven)])
        return f"{fits}. Add shifts, or let long operations pause."
    return _why_not_found(encoding, nearest)


def _why_hopeless(encoding: Encoding, jobs: list[int]) -> str:
    others = f" These cannot either: {_names(encoding, jobs[1:])}." if len(jobs) > 1 else ""
    return (
        "no schedule keeps the longest waits. Even with the shop to itself, job "
        f"{_names(encoding, jobs[:1])} cannot keep its own in the working time.{others} Lengthen "
        "a wait, or add shifts."
    )


def _why_conflicting(encoding: Encoding, overruns: bool) -> str:
    timed, linked = conflict(encoding.problem)
    if not len(linked):
        which = f"That of {_jobs(encoding, timed)} cannot be met. Move it"
        if len(timed) > 1:
            which = f"Those of {_jobs(encoding, timed)} cannot be met together. Move one"
        advice = f"{which}{', add shifts' * overruns}, or make it a due date."
        return f"no schedule meets the deadlines. {advice}"
    if not len(timed):
        return (
            f"no schedule keeps the longest waits. Those of {_jobs(encoding, linked)} cannot be "
            "kept. Lengthen one, add shifts, or shorten changeovers."
        )
    return (
        "no schedule meets the deadlines and keeps the longest waits. The "
        f"deadline{'s' * (len(timed) > 1)} of {_jobs(encoding, timed)} cannot be met with the "
        f"longest waits of {_jobs(encoding, linked)}. Move a deadline, or lengthen a wait."
    )


def _why_not_found(encoding: Encoding, nearest: Solution) -> str:
    problem = encoding.problem
    completion = problem.completions(nearest.factory, nearest.end)
    if len(late := np.flatnonzero(completion > problem.deadline)):
        rule, fault = _MEETS[Feature.DEADLINES], _misses(encoding, late, completion)
        remedy = "move the deadline, or make it a due date"
    else:
        excess = excess_waits(problem, nearest)
        worst, *others = np.argsort(-excess, kind="stable")[: np.count_nonzero(excess)]
        rule, remedy = _MEETS[Feature.LONGEST_WAITS], "or lengthen the wait"
        by = number(to_time(int(excess[worst]), encoding.scale))
        fault = f"{_jobs(encoding, [worst])} waits too long, by {by}."
        fault += f" So do these: {_names(encoding, others)}." if others else ""
    return (
        f"no schedule was found that {rule}, but one may exist. In the nearest, {fault} Give more "
        f"time, {remedy}."
    )


def _misses(encoding: Encoding, jobs: Ints, completion: Ints) -> str:
    """Word the worst miss among some jobs, and name the others."""
    jobs = jobs[np.argsort((encoding.problem.deadline - completion)[jobs], kind="stable")]
    job, clock = encoding.jobs[jobs[0]], encoding.instance.clock
    complete = moment(to_time(int(completion[jobs[0]]), encoding.scale), clock)
    others = f" These miss theirs too: {_names(encoding, jobs[1:])}." if len(jobs) > 1 else ""
    return (
        f"job {job.name} is complete at {complete}, after its deadline at "
        f"{moment(job.deadline or 0, clock)}.{others}"
    )


def _names(encoding: Encoding, jobs: Ints | list[int]) -> str:
    return listing([encoding.jobs[job].name for job in jobs])


def _jobs(encoding: Encoding, jobs: Ints | list[int]) -> str:
    return f"job{'s' * (len(jobs) > 1)} {_names(encoding, jobs)}"
