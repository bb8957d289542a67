"""Raise a search's bound, and close its gap where that is in reach, by yes-or-no questions.

OR-Tools is imported with the first question, not with this module.
"""

import threading
import time
from concurrent.futures import Future, wait

from djsp.bounds import problem_bound
from djsp.model.search import Search

from .ladder import Ladder, Rung
from .size import can_ask, worth_trying
from .subsets import Subsets

__all__ = ["Prover", "worth_trying"]

# How long a question waits for the next call of `run` before it is dropped.
_GRACE_SECONDS = 0.1
# Shares of the time limit: for a bound alone, and for a proof that seems to be in reach.
_BOUND_SHARE = 0.2
_PROOF_SHARE = 0.6
_USUAL_LIMIT_SECONDS = 10.0


class Prover:
    """Works on one core beside a search that finds schedules, and follows its best and bound.

    For its first `patience` seconds of work it goes on however poor the prospects are.
    """

    def __init__(self, search: Search, *, patience: float = 0.0) -> None:
        self._search = search
        self.patience = patience
        self._spent = self._granted = 0.0
        self._cut_after = 0.0
        self._wanted_until = 0.0
        self._working: Future[None] | None = None
        self._subsets: Subsets | None = None
        if can_ask(search.problem):
            search.raise_bound(problem_bound(search.problem))
            self._subsets = Subsets(search.problem, search.bound)
            self._ladder = Ladder(search.problem, search.bound)

    def run(self, seconds: float) -> bool:
        """Work for at most this long, and say whether more time is likely to pay.

        The open question survives if the next call comes at once. False is not final: a better
        schedule can bring a proof into reach, and asking again costs nothing.
        """
        end = time.monotonic() + min(seconds, 1e6)
        self._wanted_until = end + _GRACE_SECONDS
        while self._working is not None or self._next_rung() is not None:
            if self._working is None:
                self._working = Future()
                threading.Thread(target=self._climb, args=[self._working], daemon=True).start()
            if not wait([self._working], max(0, end - time.monotonic())).done:
                return True
            working, self._working = self._working, None
            working.result()
        return False

    def run_deterministic(self, effort: float) -> bool:
        """Like `run`, but `effort` is work counted to be about a second's on a slow core.

        The outcome is the same in every run, provided no other thread changes the search.
        """
        self._granted += effort
        while (rung := self._next_rung()) is not None:
            credit = self._granted - self._spent
            # A question cannot be resumed, so save up rather than cut it short again.
            if credit <= 0 or credit < min(rung.allowance, 2 * self._cut_after):
                return True
            self._ask(rung, min(rung.allowance, credit), timed=False)
        return False

    def _climb(self, done: Future[None]) -> None:
        try:
            while time.monotonic() < self._wanted_until and (rung := self._next_rung()):
                self._ask(rung, self._allowance(rung), timed=True)
        except BaseException as failure:
            done.set_exception(failure)
        else:
            done.set_result(None)

    @property
    def _limit(self) -> float:
        return self._search.time_limit or _USUAL_LIMIT_SECONDS

    def _next_rung(self) -> Rung | None:
        search, best = self._search, self._search.best
        if self._subsets is None or best is None or search.over or search.doubts_solvers:
            return None
        bound, top = search.bound, int(min(best.value - 1, self._subsets.reach))
        if top < bound:
            return None
        rung = self._ladder.next_rung(bound, top)
        if self._spent < self.patience or self._spent + rung.expected <= _BOUND_SHARE * self._limit:
            return rung
        left = min(search.remaining, self._limit - self._spent)
        return rung if self._ladder.expected(best.value - 1) <= _PROOF_SHARE * left else None

    def _allowance(self, rung: Rung) -> float:
        """The question that would end the search gets longer than the others."""
        best = self._search.best
        final = best is not None and rung.target == best.value - 1
        return max(2 * rung.allowance, 0.4 * self._limit) if final else rung.allowance

    def _ask(self, rung: Rung, allowance: float, *, timed: bool) -> None:
        from .question import ask

        assert self._subsets is not None
        search, target, began = self._search, rung.target, time.monotonic()
        subset = self._subsets.smallest_for(target)

        def settled() -> bool:
            best = search.best
            return target < search.bound or (best is not None and best.value <= target)

        def pointless() -> bool:
            late = timed and time.monotonic() > min(began + allowance, self._wanted_until)
            return late or search.over or settled()

        answer = ask(subset, target, pointless, search.seed, None if timed else allowance)
        counted = answer.search_seconds + answer.setup_seconds
        seconds = time.monotonic() - began if timed else max(counted, 1e-3)
        self._spent += seconds
        self._cut_after = 0.0
        if answer.refuted:
            search.raise_bound(target + 1)
            self._ladder.refuted(target, min(seconds, 2 * answer.search_seconds))
        elif answer.solution is not None:
            self._subsets.fits(subset, answer.solution.value)
            if subset is search.problem:
                search.offer(answer.solution)
                self._ladder.solved(answer.solution.value)
        elif not settled():
            self._cut_after = seconds
            self._ladder.stalled(target, seconds)
            if seconds >= rung.allowance / 2:
                self._subsets.stalled(subset, target)
