"""What a schedule's file says of its own quality. Anyone can write that, so it is only quoted."""

import json
from pathlib import Path

from ..validation.inspection import finite
from .wording import number


def file_claims(path: Path) -> tuple[str, ...]:
    """A note on the bound and status that a JSON schedule states, where it states any."""
    try:
        document = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return ()
    if not isinstance(document, dict):
        return ()
    objective = "largest lateness" if document.get("objective") == "lateness" else "makespan"
    claims = []
    if (bound := finite(document.get("lower_bound"))) is not None:
        claims.append(f"no {objective} is below {number(bound)}")
    if document.get("status") == "optimal":
        claims.append(f"its {objective} is optimal")
    if not claims:
        return ()
    return (f"The file states that {' and that '.join(claims)}. That was not checked here.",)
