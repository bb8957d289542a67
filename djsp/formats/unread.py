"""What a plan gets wrong without a column, sheet or field that is not read."""

import re
import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .tables.fields import Lookalike

WRONG_UNIT = "count its times in the wrong unit"

_GAPS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")


def words(name: str) -> str:
    """Spell a name such as "setupTime_min" as "setup time min"."""
    return _GAPS.sub(" ", unicodedata.normalize("NFKC", name[:200])).strip().lower()


def lookalike(name: str) -> "Lookalike | None":
    """Return what a name may stand for."""
    from .tables.fields import LOOKALIKES  # JSON that has no unknown field never needs them.

    text = words(name)
    return next((one for one in LOOKALIKES if text and re.search(one.sign, text)), None)


def risk(name: str) -> str | None:
    """Return what a plan may do if it ignores what has this name."""
    found = lookalike(name)
    return found.harm if found else None


def column_option(role: str, header: str) -> str:
    """Spell --column as a shell takes it."""
    if re.fullmatch(r"[\w.:-]{1,40}=[\w-]{1,40}", entry := f"{role}={header}"):
        return f"--column {entry}"
    if entry.isprintable() and re.fullmatch(r'[^"$`\\!]{1,100}', entry):
        return f'--column "{entry}"'
    return "--column HEADER=-" if header == "-" else f"--column {role}=HEADER"


def unused(subject: str, harm: str | None) -> str:
    return f"{subject} is not used" + (f", so the plan may {harm}." if harm else ".")
