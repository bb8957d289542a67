"""Raise a search's bound, and close its gap where that is in reach, by questions to CP-SAT.

Any number of threads call `step`. Each takes the part with the lowest bound and asks about that
part's next target: from below while the top is far, and from above once it is near.
"""

import math
import threading
import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from djsp.bounds import problem_bound
from djsp.model.problem import Solution
from djsp.model.proof import Parts
from djsp.model.search import Search

from .ladder import Rung
from .parts import orders, placed
from .question import Answer, Asker, Question, ask
from .size import fits_a_question
from .subsets import restricted, restricted_orders
from .tree import Leaf, Tree

_PROOF_SHARE = 0.9
"""A proof is in reach if it is expected to take no more than this share of the time left."""
_PARTS_A_TEAM = 2
# On less work than this, splitting costs more than it gains: for the whole, and then for a part.
_LEAST_SHARED_SECONDS, _SHORTEST_SPLIT_SECONDS = 12.0, 2.5
# A run that is killed, or that ends, loses the parts in hand.
_LONGEST_PART_SECONDS, _LONGEST_KEPT_PART_SECONDS, _PARTS_A_KEPT_RUN = 60.0, 10.0, 5
_SOUNDING_SECONDS = 1.5
# In a shorter question, building the model on one thread takes much of the time.
_SHORTEST_PAIRED_SECONDS = 1.0
_REST_SECONDS = 0.02
_MOST_SLACK_STEPS, _TOP_MARGIN_STEPS = 2.0, 3
_CLIMBING_OVERHEAD = 1.5
# Before the last question, some of the jobs get a short try at it, unless they are nearly all.
_SUBSET_SHARE, _LEAST_SUBSET_SECONDS, _NEARLY_ALL = 0.2, 0.4, 0.65


class Effort(NamedTuple):
    """What the prover may use. Seconds are summed over its workers, and count from its making."""

    workers: int = 1
    seconds: float = math.inf
    bound_workers: int = 1
    bound_seconds: float = math.inf
    """These two are for the bound alone, while no proof is in reach."""
    counted: bool = False
    """Work is counted and not timed, so that one thread has the same outcome in every run."""
    in_pairs: bool = True
    """Whether two workers may share a question, for which they must be in one process."""

    @property
    def teams(self) -> int:
        """How many long questions can be asked at once."""
        return max(1, self.workers // 2) if self.in_pairs else self.workers


@dataclass(eq=False)
class _Task:
    leaf: Leaf
    rung: Rung
    question: Question
    from_above: bool
    allowance: float
    began: float = field(default_factory=time.monotonic)
    found: Solution | None = None
    called_off: bool = False

    @property
    def age(self) -> float:
        """In seconds of one worker."""
        return (time.monotonic() - self.began) * self.question.threads


class Prover:
    """Follows the search's best schedule and bound, and gives it better ones."""

    def __init__(self, search: Search, effort: Effort | None = None, asker: Asker = ask) -> None:
        search.raise_bound(problem_bound(search.problem))
        self.effort = effort or Effort()
        self.spent = self._climbed = 0.0
        self._search, self._ask = search, asker
        self._tree = Tree(search.problem, search.bound, list(search.refutations))
        self._inherited = len(search.refutations)
        self._running: list[_Task] = []
        self._resting = 0
        self._lock = threading.Lock()
        self._longest_part = _LONGEST_PART_SECONDS
        if search.keeps_proof:
            fitting = max(1.0, search.remaining / _PARTS_A_KEPT_RUN)
            self._longest_part = min(fitting, _LONGEST_KEPT_PART_SECONDS)
        self._update()

    def step(self) -> bool:
        """Put one question, if any is likely to pay.

        False is not final: a better schedule, or another thread's answer, can change that.
        """
        if self._rest():
            return True
        with self._lock:
            task = self._take()
        if task is None:
            return False
        answer = Answer()
        try:
            answer = self._ask(
                task.question, lambda: self._pointless(task), lambda one: self._found(task, one)
            )
        finally:
            with self._lock:
                self._give(task, answer)
        return True

    @property
    def _busy(self) -> int:
        return sum(task.question.threads for task in self._running)

    def _rest(self) -> bool:
        """Leave this worker's core for a moment to a question that runs on two."""
        with self._lock:
            if self._resting >= self._busy - len(self._running):
                return False
            self._resting += 1
        time.sleep(_REST_SECONDS)
        with self._lock:
            self._resting -= 1
        return True

    def _take(self) -> _Task | None:
        search, effort = self._search, self.effort
        top = self._update()
        if top is None or search.over or search.doubts_solvers or self._seconds_left() <= 0:
            return None
        in_reach = self._work_left() <= _PROOF_SHARE * self._seconds_left()
        workers = effort.workers if in_reach else effort.bound_workers
        climbing = sum(task.rung.expected for task in self._running if not task.from_above)
        for_bound = effort.bound_seconds - self._climbed - climbing
        teams = effort._replace(workers=workers).teams
        while self._busy < workers:
            asked = {task.leaf for task in self._running}
            idle = (leaf for leaf in self._tree.open if leaf not in asked and leaf.bound <= top)
            leaf = min(idle, key=lambda one: (one.bound, -one.ladder.expected(top)), default=None)
            if leaf is None:
                return self._sounding(for_bound)
            leap = in_reach and (teams > 1 or leaf.ladder.is_measured)
            rung = leaf.ladder.next_rung(leaf.bound, top, leap=leap)
            too_long = leaf.can_split and rung.expected > self._part_seconds(rung.target, teams)
            # Where a proof is kept, the parts that do not fit this run are left for the next.
            if not in_reach and rung.expected > for_bound and not (too_long and search.keeps_proof):
                if self.spent or leaf.ladder.is_measured:
                    self._avoid_repeating(leaf)
                break
            if not too_long:
                from_above = in_reach and rung.target == top
                return self._begin(leaf, rung, workers - self._busy, from_above=from_above)
            self._split(leaf)
        return None

    def _split(self, leaf: Leaf) -> None:
        self._search.refutations += [child.refutation for child in self._tree.split(leaf)]

    def _avoid_repeating(self, leaf: Leaf) -> None:
        """If a run adds nothing to a kept proof, the next would put the same questions in vain."""
        added = len(self._search.refutations) > self._inherited
        if self._search.keeps_proof and not (added or self._running) and leaf in self._tree.open:
            self._split(leaf)

    def _sounding(self, seconds: float) -> _Task | None:
        """A short question from below, beside a lone one from above.

        It shows whether that one was a good guess, and leaves a bound if time runs out.
        """
        if len(self._running) != 1 or not (above := self._running[0]).from_above:
            return None
        leaf, top = above.leaf, above.rung.target
        rung = leaf.ladder.next_rung(leaf.bound, top)
        short = rung.expected <= min(seconds, _SOUNDING_SECONDS)
        worth_it = short and rung.target < top and leaf in self._tree.open
        return self._begin(leaf, rung, 1, from_above=False) if worth_it else None

    def _update(self) -> int | None:
        """Trade bounds with the search. Returns the highest target that is worth asking about."""
        search, tree = self._search, self._tree
        search.raise_bound(tree.bound)
        best, bound = search.outcome()
        if best is None:
            return None
        tree.update(bound, best.value)
        seconds = _CLIMBING_OVERHEAD * self._work_left() / max(1, self.effort.workers)
        search.parts = Parts(tree.done, tree.done + len(tree.open), seconds)
        reaches = (max(leaf.subsets.reach, leaf.bound - 1) for leaf in tree.open)
        return int(min([best.value - 1, *reaches]))

    def _work_left(self) -> float:
        assert self._search.best is not None
        return sum(leaf.ladder.expected(self._search.best.value - 1) for leaf in self._tree.open)

    def _seconds_left(self) -> float:
        return min(self.effort.seconds - self.spent, self._search.remaining * self.effort.workers)

    def _part_seconds(self, target: int, teams: int) -> float:
        """A part is split if it is expected to take longer than this."""
        if teams == 1:
            return self._longest_part
        if self._tree.is_whole and self._work_left() < _LEAST_SHARED_SECONDS:
            return self._longest_part
        work = sum(leaf.ladder.expected(target) for leaf in self._tree.open if leaf.bound <= target)
        share = work / (_PARTS_A_TEAM * teams)
        return min(max(share, _SHORTEST_SPLIT_SECONDS), self._longest_part)

    def _begin(self, leaf: Leaf, rung: Rung, free: int, *, from_above: bool) -> _Task:
        problem, jobs = placed(self._search.problem, leaf.part), leaf.subsets.jobs_for(rung.target)
        if from_above and len(jobs) >= _NEARLY_ALL * problem.jobs and fits_a_question(problem):
            jobs = np.arange(problem.jobs)
        allowance, low = rung.allowance, leaf.bound
        if len(jobs) < problem.jobs:
            low = rung.target
            if from_above and leaf.subsets.has_larger(len(jobs)):
                allowance = max(_LEAST_SUBSET_SECONDS, _SUBSET_SHARE * rung.expected)
        elif from_above:
            allowance = max(allowance, min(self._seconds_left(), 2 * self._longest_part))
        allowance = min(allowance, self.effort.seconds - self.spent)
        long = rung.expected >= _SHORTEST_PAIRED_SECONDS or from_above
        question = Question(
            restricted(problem, jobs),
            low,
            rung.target,
            restricted_orders(problem, jobs, orders(leaf.part)),
            self._search.seed + len(leaf.ladder.stalls),
            allowance if self.effort.counted else None,
            2 if long and free > 1 and self.effort.in_pairs else 1,
        )
        self._running.append(_Task(leaf, rung, question, from_above, allowance))
        return self._running[-1]

    def _has_all_jobs(self, task: _Task) -> bool:
        return task.question.problem.jobs == self._search.problem.jobs

    def _found(self, task: _Task, solution: Solution) -> None:
        if task.found is None or solution.value < task.found.value:
            task.found = solution
        if self._has_all_jobs(task):
            self._search.offer(solution)

    def _pointless(self, task: _Task) -> bool:
        if self._search.over or task.called_off or self._overtaken(task):
            return True
        # Parts have to begin anew, which pays only if they find many workers idle.
        wanted = self.effort.workers >= 3 * self._busy and task.leaf.can_split
        allowance = min(task.allowance, task.rung.allowance) if wanted else task.allowance
        return not self.effort.counted and task.age > allowance

    def _overtaken(self, task: _Task) -> bool:
        """Whether the search knows what the question could tell, or can put a better one."""
        best, bound = self._search.outcome()
        assert best is not None
        sought, slack = task.rung.target, 0.0
        if self._has_all_jobs(task):
            sought = sought if task.found is None else task.found.value - 1
            # What an older question has learnt outweighs a slightly lower target.
            slack = min(task.age, _MOST_SLACK_STEPS) * task.leaf.ladder.growth.step
        return sought < max(bound, task.leaf.bound) or best.value <= sought - slack

    def _give(self, task: _Task, answer: Answer) -> None:
        leaf, target, jobs = task.leaf, task.rung.target, task.question.problem.jobs
        counted = max(answer.search_seconds + answer.setup_seconds, 1e-3)
        seconds = counted if self.effort.counted else task.age
        self.spent += seconds
        self._climbed += 0 if task.from_above else seconds
        self._running.remove(task)
        # A set of jobs that only just fails is harder to refute than a larger one.
        margin = leaf.ladder.growth.step * (_TOP_MARGIN_STEPS if task.from_above else 1)
        if task.found is not None and not self._has_all_jobs(task):
            useless_from = task.found.value - margin * leaf.subsets.has_larger(jobs)
            leaf.subsets.give_up(jobs, useless_from)
        elif answer.bound is not None:
            leaf.bound = max(leaf.bound, answer.bound)
            leaf.ladder.refuted(leaf.bound - 1, min(seconds, 2 * answer.search_seconds))
            self._search.refutations.append(leaf.refutation)
        elif task.found is None and not (task.called_off or self._overtaken(task)):
            if seconds >= task.rung.allowance / 2 or not leaf.subsets.has_larger(jobs):
                leaf.ladder.stalled(target, seconds)
            if leaf.subsets.has_larger(jobs):
                leaf.subsets.give_up(jobs, target - margin)
        for other in self._running:
            if other.leaf is leaf and other.from_above:
                other.called_off |= self._was_misjudged(other)
        if self._seconds_left() <= 0:
            self._avoid_repeating(leaf)
        self._update()

    def _was_misjudged(self, task: _Task) -> bool:
        expected = task.leaf.ladder.expected(task.rung.target)
        return expected > max(_LEAST_SHARED_SECONDS, 2 * task.rung.expected, 5 * task.age)
