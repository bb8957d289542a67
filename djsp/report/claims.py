"""What a schedule's file says of its own quality. Anyone can write that, so it is only quoted."""

import json
from dataclasses import replace
from pathlib import Path

from ..model import Objective
from ..model.encoding import is_plain
from ..model.objectives import OBJECTIVES
from ..validation.inspection import finite
from .review import Review
from .wording import number


def with_claims(review: Review, path: Path) -> Review:
    """With a note on the bound and status that a JSON schedule states, where it states any.

    Beyond plain shops, the schedule is also measured by the objective that it names.
    """
    try:
        document = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return review
    if not isinstance(document, dict):
        return review
    objective: Objective = next(
        (o for o in OBJECTIVES if o == document.get("objective")), "makespan"
    )
    if review.has_due_dates and not is_plain(review.instance, objective):
        review = review.under(objective)
    name, claims = OBJECTIVES[objective].name, []
    if (bound := finite(document.get("lower_bound"))) is not None:
        claims.append(f"no {name} is below {number(bound)}")
    if document.get("status") == "optimal":
        claims.append(f"its {name} is optimal")
    if not claims:
        return review
    note = f"The file states that {' and that '.join(claims)}. That was not checked here."
    return replace(review, notes=(*review.notes, note))
