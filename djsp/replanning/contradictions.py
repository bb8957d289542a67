"""Decide which of an old plan's violations replanning may mend, and on whose word."""

import warnings
from collections.abc import Collection

from ..model import DjspWarning, InputError, Instance, Label, Schedule, Time
from ..validation import Violation, find_violations
from ..validation.wording import moment

_BEYOND_REPAIR = ("duplicate-operation", "unknown-factory", "negative-start")


class Contradictions:
    """Jobs that are only in the plan, or only in the book, contradict nothing."""

    def __init__(
        self,
        book: Instance,
        plan: Schedule,
        begun: Collection[tuple[Label, int]],
        interrupted: Collection[tuple[Label, int]],
        *,
        has_history: bool,
    ) -> None:
        """A plan `has_history` if work that it does not show may have come before its rows.

        Its `interrupted` rows have lost working time to an operator's absence.
        """
        self._interrupted = interrupted
        self._book, self._plan, self._begun = book, plan, begun
        self._pins = {key for key in plan.pinned if key not in begun}
        self._places: dict[Label, list[int]] = {}
        for row in plan.operations:
            self._places.setdefault(row.job, []).append(row.operation)
        both = self._places.keys() & {job.name for job in book.jobs}
        self._has_gaps = has_history or len(both) < len(self._places)
        self.found = find_violations(book, plan)
        self._of_both = [one for one in self.found if one.jobs[0] in both]

    def accepted(self, now: Time, *, accept_edits: bool, has_actuals: bool) -> list[Violation]:
        """Refuse the plan, or give the violations which show that its past was edited."""
        edits = [one for one in self._of_both if not self._is_explained(one, has_actuals)]
        in_the_past = [one for one in edits if self._touches_the_past(one)]
        for violation in edits:
            if not self._is_edit(violation):
                raise self._refusal(violation, "Correct the plan or the instance.")
        # A late start or a changed book may bring clashes with it, but alone they are a mistake.
        if edits and not in_the_past and all(map(self._is_clash, edits)):
            raise self._refusal(edits[0], "Correct the plan, or pin the row that is to stay.")
        if in_the_past and not accept_edits:
            advice = (
                f"That work began before {moment(now, self._book.clock)}. If the plan has its real "
                "times, give --accept-edits, or give those with --actual."
            )
            raise self._refusal(in_the_past[0], advice)
        if edits and not accept_edits:
            advice = "If the instance is right, give --accept-edits to plan that work again."
            raise self._refusal(edits[0], advice)
        if edits:
            lead = "the plan's times are taken as the real ones, and " * bool(in_the_past)
            more = f" It is one of {len(edits):,} differences." if edits[1:] else ""
            text = f"{lead}work that has not begun now follows the instance: {edits[0].message}"
            warnings.warn(text + more, DjspWarning, stacklevel=5)
        return in_the_past

    def _is_explained(self, violation: Violation, has_actuals: bool) -> bool:
        if violation.code in (*_BEYOND_REPAIR, "missing-operation", "unknown-operation"):
            return False
        if violation.code in ("missed-deadline", "waited-too-long"):  # It is a reason to replan.
            return True
        is_short = violation.code in ("wrong-duration", "interrupted")
        if is_short and violation.operations[0] in self._interrupted:
            return True
        # Work that has left a machine, or moved on it, gives others new neighbours.
        if violation.code == "short-changeover" and (self._has_gaps or self._pins or has_actuals):
            return True
        if has_actuals and self._touches_the_past(violation):
            return True
        # Other work gives way to a pin, and pins are held against each other later.
        return violation.code != "wrong-duration" and not self._pins.isdisjoint(
            violation.operations
        )

    def _is_edit(self, violation: Violation) -> bool:
        """A route may have gained or lost operations at its end."""
        places = self._places[violation.jobs[0]]
        if violation.code == "missing-operation":
            return violation.operations[0][1] > max(places)
        if violation.code == "unknown-operation":
            in_order = sorted(places) == list(range(len(places)))
            return in_order and not self._touches_the_past(violation)
        return violation.code not in _BEYOND_REPAIR

    def _is_clash(self, violation: Violation) -> bool:
        """Tell whether the rows contradict each other, whatever the book says."""
        if violation.code == "precedence":
            first, second = (self._plan.operations[row] for row in violation.rows)
            return round(first.end - second.start, 5) > 0
        return violation.code in ("overlap", "split-job")

    def _touches_the_past(self, violation: Violation) -> bool:
        return any(key in self._begun for key in violation.operations)

    def _refusal(self, violation: Violation, advice: str) -> InputError:
        line = f" in line {violation.lines[0]}" if violation.lines else ""
        return InputError(f"the old plan contradicts the instance{line}: {violation} {advice}")
