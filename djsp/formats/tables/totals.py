"""Rows that add up the others."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import isclose, nan

from ..messages import Fault, quoted
from .sheet import Column
from .steps import step_number

_ENGLISH = r"(?:grand |sub[ -]?)?totals?|sum|overall|average|makespan|σ|∑"
_OTHER = (
    r"(?:gesamt|zwischen|end)?(?:summe|ergebnis)|(?:ins)?gesamt|durchschnitt"
    r"|[合总小共累]计|汇总|总和|平均"
)
_OF_TIME = r"time|duration|hours|minutes|work|load|zeit|dauer|stunden|时间|工时|时长"
TOTAL = re.compile(
    rf"(?:(?:{_ENGLISH}|{_OTHER})(?: of)? ?(?:{_OF_TIME})?|总(?:{_OF_TIME}))(?: ?\(.*\))?[:：.]?",
    re.IGNORECASE,
)
"""Says nothing else. A name such as "Total station" or "Gesamtmontage" only mentions a total."""
MENTIONS_TOTAL = re.compile(rf"\b(?:{_ENGLISH})\b|{_OTHER}|^总", re.IGNORECASE)
_NO_ONE = {"", "-", "–", "—", "*", "all", "alle", "全部"}


def total_rows(
    rows: Sequence[int], labels: Sequence[Sequence[str]], times: Column | None, known: set[str]
) -> Iterator[int]:
    """`labels` has the jobs, then the machines and operation numbers where there are any.

    A word for a total is not enough, since it may be a name: the row must also lack a label, or
    hold the sum of the rows above. `known` are names for certain.
    """
    texts = {text for column in labels for text in column}
    worded = {text for text in texts - known if MENTIONS_TOTAL.search(text)}
    if not worded and all(labels[0]):
        return
    plain = set(filter(TOTAL.fullmatch, worded))
    machines = labels[1] if len(labels) > 1 else [""] * len(rows)
    uses, unnamed = Counter(machines), labels[0].count("")
    spacing = min((b - a for a, b in pairwise(rows)), default=1)
    sums: dict[tuple[str, str], float] = {}
    job, last = "", nan
    for at, cells in enumerate(zip(*labels, strict=True)):
        amount, machine = _amount(times, at), machines[at]
        groups = [("all", ""), ("job", cells[0] or job), ("machine", machine), ("last job", job)]
        adds_up = any(isclose(amount, sums.get(group, nan)) for group in groups)
        says = [cell for cell in cells if cell in worded]
        lacks = not machine or len(says) > 1 or not _NO_ONE.isdisjoint(map(str.lower, cells))
        if machine and len(cells) > 2 and step_number(cells[2]) is not None:
            is_total = False
        elif not plain.isdisjoint(says):
            is_total = adds_up or lacks
            if times and not is_total and machine in plain:
                raise Fault(
                    times.place(at),
                    f"the row of {quoted(machine)} may be a total, but is not the sum of those "
                    "above. Delete it, or give the machine another name.",
                )
        elif says:
            is_total = (adds_up and (amount != last or lacks)) or (not machine and amount > 0)
        elif times and at and machine and not cells[0] and uses[machine] == 1:
            apart, adds_up = rows[at] - rows[at - 1] > spacing, adds_up and amount != last
            if not (is_total := apart and adds_up) and (apart or (adds_up and unnamed == 1)):
                raise Fault(
                    times.place(at),
                    f"the row of {quoted(machine)} has no job, and may be a total or an operation "
                    f"of job {job}. Delete it, or name its job.",
                )
        else:
            is_total = False
        if is_total:
            yield rows[at]
            continue
        job, last = cells[0] or job, amount
        for group in groups[:3] if amount > 0 else ():
            sums[group] = sums.get(group, 0) + amount
        sums["last job", job] = sums.get(("job", job), nan)


def _amount(times: Column | None, at: int) -> float:
    number = times and re.match(r"\d+(?:[.,]\d+)?", str(times.cells[at]).strip())
    return float(number[0].replace(",", ".")) if number else nan
