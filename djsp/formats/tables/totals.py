"""Rows that add up the others."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from math import isclose, nan

from ..messages import Fault, quoted
from .sheet import Column
from .steps import step_number

_ENGLISH = r"(?:grand |sub[ -]?)?totals?|sum|overall|average|makespan|σ|∑"
_OTHER = (
    r"(?:gesamt|zwischen|end)?(?:summe|ergebnis)|(?:ins)?gesamt|durchschnitt"
    r"|[合总小共累]计|汇总|总和|平均|合計|\b(?:total[ei]|totaal|somme|suma|razem)\b|итого"
)
_OF_TIME = r"time|duration|hours|minutes|work|load|zeit|dauer|stunden|时间|工时|时长"
TOTAL = re.compile(
    rf"(?:(?:{_ENGLISH}|{_OTHER})(?:(?:\b.*|\w*(?=[zds时工]))(?:{_OF_TIME})(?: \w+)?)?"
    rf"|总.*(?:{_OF_TIME}))(?: ?\(.*\))?[:：.]?",
    re.IGNORECASE,
)
"""Says nothing else. A name such as "Total station" or "Gesamtmontage" only mentions a total."""
MENTIONS_TOTAL = re.compile(rf"\b(?:{_ENGLISH})\b|{_OTHER}|^总", re.IGNORECASE)
_NO_ONE = {"", "-", "–", "—", "*", "all", "alle", "全部", "all jobs", "all machines"}


def total_rows(
    rows: Sequence[int], labels: Sequence[Sequence[str]], times: Column | None, known: set[str]
) -> Iterator[int]:
    """`labels` has the jobs, then the machines and operation numbers where there are any.

    A word for a total is not enough, since it may be a name: the row must also lack a label, or
    hold the sum of the rows above. `known` are names for certain.
    """
    jobs, machines = labels[0], labels[1] if len(labels) > 1 else [""] * len(rows)
    worded = {text for text in {*chain(*labels)} - known if MENTIONS_TOTAL.search(text)}
    uses, unnamed = Counter(machines), jobs.count("")
    if not worded and _NO_ONE.isdisjoint(map(str.lower, set(jobs))) and not (times and uses[""]):
        return
    plain = set(filter(TOTAL.fullmatch, worded))
    spacing = min((b - a for a, b in pairwise(rows)), default=1)
    names: set[str] = set()
    sums, is_total, has_totals = _Sums(), False, False
    for at, cells in enumerate(zip(*labels, strict=True)):
        job, machine, amount = jobs[at], machines[at], _amount(times, at)
        fresh = [cell for cell in cells if cell not in names]
        says = [cell for cell in cells if cell in worded]
        lacks = not machine or len(says) > 1 or not _NO_ONE.isdisjoint(map(str.lower, fresh))
        adds_up = sums.has(amount, job, machine)
        adds_several = adds_up and amount != sums.last
        apart = at > 0 and rows[at] - rows[at - 1] > spacing
        is_stray = bool(times and at and machine and uses[machine] == 1)
        below_total, is_total, doubt = is_total, False, False
        if (machine or not says) and len(cells) > 2 and step_number(cells[2]) is not None:
            pass  # A total has no operation number.
        elif not plain.isdisjoint(says):
            is_total, doubt = adds_up or lacks, machine in plain
        elif says and not machine:
            is_total = amount > 0 or times is None
        elif says:
            is_total = adds_up and (lacks or adds_several or has_totals)
            doubt = adds_up or (is_stray and not job and (apart or (unnamed == 1 and at > 1)))
        elif is_stray and not job:  # Below a total, such a row is an average or the like.
            is_total = below_total or (apart and adds_several)
            doubt = apart or (adds_several and unnamed == 1)
        elif times and not machine:  # Else it is a wait.
            doubt = adds_several or (amount > 0 and not job and (apart or unnamed == 1))
        else:
            is_total = is_stray and adds_several and lacks
        if is_total:
            has_totals = True
            yield rows[at]
        elif doubt and times:
            row = f"the row of {quoted(machine)}" if machine else "this row without a machine"
            raise Fault(
                times.place(at),
                f"{row} may be a total or {'an operation' if machine else 'a wait'}. Delete it, "
                "or name its job and number the operations.",
            )
        else:
            sums.add(amount, job, machine)
            if machine:  # They have shown themselves as names.
                worded -= {job, machine}
                names |= {job, machine} - {""}


class _Sums:
    """What the rows so far add up to: in all, for each job and for each machine."""

    def __init__(self) -> None:
        self.sums: dict[tuple[str, str], float] = {}
        self.job, self.last = "", nan

    def add(self, amount: float, job: str, machine: str) -> None:
        self.job, self.last = job or self.job, amount
        for group in (("all", ""), ("job", self.job), ("machine", machine)) if amount > 0 else ():
            self.sums[group] = self.sums.get(group, 0) + amount

    def has(self, amount: float, job: str, machine: str) -> bool:
        groups = ("all", ""), ("job", job), ("job", self.job), ("machine", machine)
        return any(isclose(amount, self.sums.get(group, nan)) for group in groups)


def _amount(times: Column | None, at: int) -> float:
    number = times and re.match(r"\d+(?:[.,]\d+)?", str(times.cells[at]).strip())
    return float(number[0].replace(",", ".")) if number else nan
