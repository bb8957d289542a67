"""What a plan gets wrong without a column, sheet or field that is not read."""

import re
import unicodedata
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .source import Source
    from .tables.fields import Lookalike

WRONG_UNIT = "count its times in the wrong unit"

_GAPS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")


def words(name: str) -> str:
    """Spell a name such as "setupTime_min" as "setup time min"."""
    return _GAPS.sub(" ", unicodedata.normalize("NFKC", name[:200])).strip().lower()


@lru_cache(maxsize=4096)
def lookalike(name: str) -> "Lookalike | None":
    """Return what a name may stand for."""
    from .tables.fields import LOOKALIKES  # JSON that has no unknown field never needs them.

    text = words(name)
    return next((one for one in LOOKALIKES if text and re.search(one.sign, text)), None)


def risk(name: str) -> str | None:
    """Return what a plan may do if it ignores what has this name."""
    found = lookalike(name)
    return found.harm if found else None


def is_left_out(source: "Source", *names: str) -> bool:
    """Whether --column NAME=- is given for one of these names."""
    given = (source.options.columns or {}).items()
    unwanted = {_key(str(key)) for key, text in given if text == "-"} - {""}
    return bool(unwanted) and not unwanted.isdisjoint(map(_key, names))


def _key(name: str) -> str:
    return words(name).replace(" ", "").casefold()


def column_option(role: str, header: str) -> str:
    """Spell --column as a shell takes it."""
    if re.fullmatch(r"[\w.:-]{1,40}=[\w-]{1,40}", entry := f"{role}={header}"):
        return f"--column {entry}"
    if entry.isprintable() and re.fullmatch(r'[^"$`\\!]{1,100}', entry):
        return f'--column "{entry}"'
    return "--column HEADER=-" if header == "-" else f"--column {role}=HEADER"


def binding(subject: str, harm: str, advice: str, name: str) -> str:
    """Say why something is refused, and how --column leaves it out by its `name`."""
    return (
        f"{subject} cannot be planned with, and without it the plan may {harm}.{advice} "
        f"To plan without it, give {column_option(name, '-')}."
    )


def unused(subject: str, harm: str | None) -> str:
    return f"{subject} is not used" + (f", so the plan may {harm}." if harm else ".")
