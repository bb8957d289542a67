"""Raise a search's lower bound, and close its gap where that is in reach.

CP-SAT refutes a fixed value far sooner than it raises a bound while minimising. So the prover
solves decision problems: a no raises the bound, and a yes gives a better schedule.

Any number of threads call `step`. Each takes the subproblem with the lowest bound and tries its
next target: from below while the best schedule is far away, and from above once it is near.
"""

import math
import threading
import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from djsp.bounds import formula_bound
from djsp.core.problem import INFEASIBLE, Solution
from djsp.core.search import Search
from djsp.model.result import Parts
from djsp.model.support import DISJUNCTIVE

from .decision import Answer, Decider, DecisionProblem, decide
from .size import fits_a_decision
from .subproblems import Leaf, Tree, narrowed, orders
from .subsets import orders_within
from .targets import DoublingStep, Target

_PROOF_SHARE = 0.9
"""A proof is in reach if it is expected to take no more than this share of the time left."""
_SUBPROBLEMS_A_TEAM = 2
# On less work than this, splitting costs more than it gains: for the whole, and then for a part.
_LEAST_SHARED_SECONDS, _SHORTEST_SPLIT_SECONDS = 12.0, 2.5
# A run that is killed, or that ends, loses the subproblems in hand.
_LONGEST_SECONDS, _LONGEST_KEPT_SECONDS, _SUBPROBLEMS_A_KEPT_RUN = 60.0, 10.0, 5
_PROBE_SECONDS = 1.5
# In a shorter decision problem, building the model on one thread takes much of the time.
_SHORTEST_PAIRED_SECONDS = 1.0
_REST_SECONDS = 0.02
_MOST_SLACK_STEPS, _TOP_MARGIN_STEPS = 2.0, 3
_CLIMBING_OVERHEAD = 1.5
# Before the last target, some of the jobs get a short try at it, unless they are nearly all.
_SUBSET_SHARE, _LEAST_SUBSET_SECONDS, _NEARLY_ALL = 0.2, 0.4, 0.65


class ProverBudget(NamedTuple):
    """What the prover may use. Seconds are summed over its workers, and count from its making."""

    workers: int = 1
    seconds: float = math.inf
    bound_workers: int = 1
    bound_seconds: float = math.inf
    """These two are for the bound alone, while no proof is in reach."""
    counted: bool = False
    """Whether work is counted and not timed, so that one thread has the same outcome each run."""
    in_pairs: bool = True
    """Whether two workers may share a decision problem, for which they must be in one process."""
    doublings: float = 16
    """How often a refutation's cost is first taken to double between the bound and the best value.
    With few, the prover goes for the whole proof at once."""

    @property
    def teams(self) -> int:
        """How many long decision problems can be solved at once."""
        return max(1, self.workers // 2) if self.in_pairs else self.workers


@dataclass(eq=False)
class _Attempt:
    """A decision problem that is being solved."""

    leaf: Leaf
    target: Target
    decision: DecisionProblem
    from_above: bool
    allowance: float
    began: float = field(default_factory=time.monotonic)
    found: Solution | None = None
    called_off: bool = False

    @property
    def age(self) -> float:
        """In seconds of one worker."""
        return (time.monotonic() - self.began) * self.decision.threads


class Prover:
    """Follows a search's best schedule and bound, and gives it better ones.

    `decider` solves a decision problem, in this process or on a cluster.
    """

    def __init__(
        self, search: Search, budget: ProverBudget | None = None, decider: Decider = decide
    ) -> None:
        search.raise_bound(formula_bound(search.problem))
        self.budget = budget or ProverBudget()
        self.spent = self._climbed = 0.0
        self._search, self._decide = search, decider
        step = DoublingStep(search.problem, (self._to_beat - search.bound) / self.budget.doublings)
        self._tree = Tree(search.problem, search.bound, step, list(search.refutations))
        self._inherited = len(search.refutations)
        self._running: list[_Attempt] = []
        self._resting = 0
        self._lock = threading.Lock()
        self._longest = _LONGEST_SECONDS
        if search.keeps_proof:
            fitting = max(1.0, search.remaining / _SUBPROBLEMS_A_KEPT_RUN)
            self._longest = min(fitting, _LONGEST_KEPT_SECONDS)
        self._update()

    def step(self) -> bool:
        """Solve one decision problem, if any is likely to pay.

        False is not final: a better schedule, or another thread's answer, can change that.
        """
        if self._rest():
            return True
        with self._lock:
            attempt = self._choose()
        if attempt is None:
            return False
        answer = Answer()
        try:
            answer = self._decide(
                attempt.decision,
                lambda: self._pointless(attempt),
                lambda solution: self._found(attempt, solution),
            )
        finally:
            with self._lock:
                self._learn(attempt, answer)
        return True

    def run(self) -> None:
        """Solve decision problems on this thread for as long as any is likely to pay."""
        while self.step():
            pass

    # Choosing the next decision problem

    def _choose(self) -> _Attempt | None:
        search, budget, top = self._search, self.budget, self._update()
        if search.over or search.doubts_solvers or self._seconds_left() <= 0:
            return None
        in_reach = self._work_left() <= _PROOF_SHARE * self._seconds_left()
        workers = budget.workers if in_reach else budget.bound_workers
        climbing = sum(one.target.seconds for one in self._running if not one.from_above)
        for_bound = budget.bound_seconds - self._climbed - climbing
        teams = budget._replace(workers=workers).teams
        while self._busy < workers:
            taken = {attempt.leaf for attempt in self._running}
            idle = (leaf for leaf in self._tree.open if leaf not in taken and leaf.bound <= top)
            leaf = min(idle, key=lambda one: (one.bound, -one.costs.expected(top)), default=None)
            if leaf is None:
                return self._probe(for_bound)
            leap = in_reach and (teams > 1 or leaf.costs.is_measured)
            target = leaf.costs.next_target(leaf.bound, top, leap=leap)
            too_long = leaf.can_split and target.seconds > self._split_above(target.value, teams)
            # Where a proof is kept, the subproblems that do not fit this run are left for the next.
            worth_splitting = too_long and search.keeps_proof
            if not in_reach and target.seconds > for_bound and not worth_splitting:
                if self.spent or leaf.costs.is_measured:
                    self._avoid_repeating(leaf)
                break
            if not too_long:
                from_above = in_reach and target.value == top
                return self._begin(leaf, target, workers - self._busy, from_above=from_above)
            self._split(leaf)
        return None

    def _probe(self, seconds: float) -> _Attempt | None:
        """A short attempt from below, beside a lone one from above.

        It shows whether that one was a good guess, and leaves a bound if time runs out.
        """
        if len(self._running) != 1 or not (above := self._running[0]).from_above:
            return None
        leaf, top = above.leaf, above.target.value
        target = leaf.costs.next_target(leaf.bound, top)
        short = target.seconds <= min(seconds, _PROBE_SECONDS)
        worth_it = short and target.value < top and leaf in self._tree.open
        return self._begin(leaf, target, 1, from_above=False) if worth_it else None

    def _begin(self, leaf: Leaf, target: Target, free: int, *, from_above: bool) -> _Attempt:
        search, budget = self._search, self.budget
        problem = narrowed(search.problem, leaf.subproblem)
        jobs = leaf.subsets.jobs_for(target.value)
        if from_above and jobs.mean() >= _NEARLY_ALL and fits_a_decision(problem):
            jobs = np.ones_like(jobs)
        allowance, low = target.allowance, leaf.bound
        if not jobs.all():
            low = target.value
            if from_above and leaf.subsets.has_larger(jobs.sum()):
                allowance = max(_LEAST_SUBSET_SECONDS, _SUBSET_SHARE * target.seconds)
        elif from_above:
            allowance = max(allowance, min(self._seconds_left(), 2 * self._longest))
        allowance = min(allowance, budget.seconds - self.spent)
        long = target.seconds >= _SHORTEST_PAIRED_SECONDS or from_above
        hinted = jobs.all() and not DISJUNCTIVE.covers(problem.features, problem.objective)
        decision = DecisionProblem(
            problem.with_jobs(jobs),
            low,
            target.value,
            orders_within(problem, jobs, orders(leaf.subproblem)),
            seed=search.seed + len(leaf.costs.timeouts),
            search_seconds=allowance if budget.counted else None,
            threads=2 if long and free > 1 and budget.in_pairs else 1,
            hint=search.best if hinted else None,
        )
        self._running.append(_Attempt(leaf, target, decision, from_above, allowance))
        return self._running[-1]

    def _split(self, leaf: Leaf) -> None:
        self._search.refutations += [child.refutation for child in self._tree.split(leaf)]

    def _split_above(self, target: int, teams: int) -> float:
        """The seconds that a subproblem may be expected to take before it is split."""
        if teams == 1 or (self._tree.is_whole and self._work_left() < _LEAST_SHARED_SECONDS):
            return self._longest
        work = sum(leaf.costs.expected(target) for leaf in self._tree.open if leaf.bound <= target)
        share = work / (_SUBPROBLEMS_A_TEAM * teams)
        return min(max(share, _SHORTEST_SPLIT_SECONDS), self._longest)

    def _avoid_repeating(self, leaf: Leaf) -> None:
        """If a run adds nothing to a kept proof, the next would try the same targets in vain."""
        added = len(self._search.refutations) > self._inherited
        if self._search.keeps_proof and not (added or self._running) and leaf in self._tree.open:
            self._split(leaf)

    # While a decision problem is being solved

    def _found(self, attempt: _Attempt, solution: Solution) -> None:
        if attempt.found is None or solution.value < attempt.found.value:
            attempt.found = solution
        if self._has_all_jobs(attempt):
            self._search.offer(solution)

    def _pointless(self, attempt: _Attempt) -> bool:
        if self._search.over or attempt.called_off or self._overtaken(attempt):
            return True
        # Subproblems have to begin anew, which pays only if they find many workers idle.
        wanted = self.budget.workers >= 3 * self._busy and attempt.leaf.can_split
        allowance = (
            min(attempt.allowance, attempt.target.allowance) if wanted else attempt.allowance
        )
        return not self.budget.counted and attempt.age > allowance

    def _overtaken(self, attempt: _Attempt) -> bool:
        """Whether the search knows what the attempt could tell, or allows a better target."""
        best, bound = self._search.outcome()
        sought, slack = attempt.target.value, 0.0
        if self._has_all_jobs(attempt):
            sought = sought if attempt.found is None else attempt.found.value - 1
            # What an older attempt has learnt outweighs a slightly lower target.
            slack = min(attempt.age, _MOST_SLACK_STEPS) * attempt.leaf.costs.step.size
        return sought < max(bound, attempt.leaf.bound) or sought - best.value >= slack

    def _rest(self) -> bool:
        """Leave this worker's core for a moment to a decision problem that runs on two."""
        with self._lock:
            if self._resting >= self._busy - len(self._running):
                return False
            self._resting += 1
        time.sleep(_REST_SECONDS)
        with self._lock:
            self._resting -= 1
        return True

    # Learning from an answer

    def _learn(self, attempt: _Attempt, answer: Answer) -> None:
        leaf, target, jobs = attempt.leaf, attempt.target.value, attempt.decision.problem.jobs
        counted = max(answer.search_seconds + answer.setup_seconds, 1e-3)
        seconds = counted if self.budget.counted else attempt.age
        self.spent += seconds
        self._climbed += 0 if attempt.from_above else seconds
        self._running.remove(attempt)
        # A set of jobs that only just fails is harder to refute than a larger one.
        margin = leaf.costs.step.size * (_TOP_MARGIN_STEPS if attempt.from_above else 1)
        overtaken = attempt.called_off or self._overtaken(attempt)
        raised = answer.bound is not None and answer.bound > leaf.bound
        if attempt.found is not None and not self._has_all_jobs(attempt):
            leaf.subsets.give_up(jobs, attempt.found.value - margin * leaf.subsets.has_larger(jobs))
        elif answer.settled or (raised and self._has_all_jobs(attempt)):
            leaf.bound = max(leaf.bound, answer.bound or 0)
            if answer.settled:
                leaf.costs.refuted(leaf.bound - 1, min(seconds, 2 * answer.search_seconds))
            self._search.refutations.append(leaf.refutation)
        if not (answer.settled or attempt.found or overtaken):
            if seconds >= attempt.target.allowance / 2 or not leaf.subsets.has_larger(jobs):
                leaf.costs.timed_out(target, seconds)
            if leaf.subsets.has_larger(jobs):
                leaf.subsets.give_up(jobs, target - margin)
        for other in self._running:
            if other.leaf is leaf and other.from_above:
                other.called_off |= self._was_misjudged(other)
        if self._seconds_left() <= 0:
            self._avoid_repeating(leaf)
        self._update()

    def _was_misjudged(self, attempt: _Attempt) -> bool:
        expected = attempt.leaf.costs.expected(attempt.target.value)
        return expected > max(_LEAST_SHARED_SECONDS, 2 * attempt.target.seconds, 5 * attempt.age)

    def _update(self) -> int:
        """Trade bounds with the search, and return the highest target that is worth trying."""
        search, tree = self._search, self._tree
        search.raise_bound(INFEASIBLE if tree.bound > search.problem.worst_value else tree.bound)
        to_beat = self._to_beat
        tree.update(search.bound, to_beat)
        seconds = _CLIMBING_OVERHEAD * self._work_left() / max(1, self.budget.workers)
        search.parts = Parts(tree.done, tree.done + len(tree.open), seconds)
        reaches = (max(leaf.subsets.reach, leaf.bound - 1) for leaf in tree.open)
        return int(min([to_beat - 1, *reaches]))

    # The state of the proof

    @property
    def _to_beat(self) -> int:
        """The best value. Until a schedule fits into the working time, any value would do."""
        return min(self._search.incumbent.value, self._search.problem.worst_value + 1)

    @property
    def _busy(self) -> int:
        return sum(attempt.decision.threads for attempt in self._running)

    def _work_left(self) -> float:
        return sum(leaf.costs.expected(self._to_beat - 1) for leaf in self._tree.open)

    def _seconds_left(self) -> float:
        return min(self.budget.seconds - self.spent, self._search.remaining * self.budget.workers)

    def _has_all_jobs(self, attempt: _Attempt) -> bool:
        return attempt.decision.problem.jobs == self._search.problem.jobs
