"""What a schedule's file says of its own quality. Anyone can write that, so it is only quoted."""

import json
from dataclasses import replace
from pathlib import Path

from ..model.objectives import OBJECTIVES
from ..validation.inspection import finite
from .review import Review
from .wording import number


def with_claims(review: Review, path: Path) -> Review:
    """Add a note on the bound and status that a JSON schedule states, where it states any."""
    try:
        document = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return review
    if not isinstance(document, dict):
        return review
    stated = (one for key, one in OBJECTIVES.items() if key == document.get("objective"))
    name, claims = next(stated, OBJECTIVES["makespan"]).name, []
    if (bound := finite(document.get("lower_bound"))) is not None:
        claims.append(f"no {name} is below {number(bound)}")
    if document.get("status") == "optimal":
        claims.append(f"its {name} is optimal")
    if not claims:
        return review
    given = ", given what had begun" if "replan" in document else ""
    note = f"The file states that {' and that '.join(claims)}{given}. That was not checked here."
    return replace(review, notes=(*review.notes, note))
