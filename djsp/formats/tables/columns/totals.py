"""Rows that add up the others.

A word for a total is not enough, since it may be a name. The row must also lack a label, or hold
the sum of the rows above. One that has only some of these signs is refused as being in doubt.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from math import isclose, nan
from typing import NamedTuple

from ...messages import Fault, quoted
from ..cells import step_number
from .table import Table

_ENGLISH = r"(?:grand |sub[ -]?)?totals?|sum|overall|average|makespan|σ|∑"
_OTHER = (
    r"(?:gesamt|zwischen|end)?(?:summe|ergebnis)|(?:ins)?gesamt|durchschnitt"
    r"|[合总小共累]计|汇总|总和|平均|合計|\b(?:total[ei]|totaal|somme|suma|razem)\b|итого"
)
_OF_TIME = r"time|duration|hours|minutes|work|load|zeit|dauer|stunden|时间|工时|时长"
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_ENGLISH})\b|{_OTHER}|^总", re.IGNORECASE)
_ONLY_A_TOTAL = (
    rf"(?i)(?:(?:{_ENGLISH}|{_OTHER})(?:(?:\b.*|\w*(?=[zds时工]))(?:{_OF_TIME})(?: \w+)?)?"
    rf"|总.*(?:{_OF_TIME}))(?: ?\(.*\))?[:：.]?"
)
_NO_ONE = {"", "-", "–", "—", "*", "all", "alle", "全部", "all jobs", "all machines"}


def says_total(text: str) -> bool:
    """Whether it says nothing else. "Total station" and "Gesamtmontage" only mention one."""
    return bool(_MENTIONS_TOTAL.search(text) and re.fullmatch(_ONLY_A_TOTAL, text))


class _Signs(NamedTuple):
    """What speaks for one row being a total."""

    says_total: bool
    mentions_total: bool
    lacks_a_label: bool
    adds_up: bool
    """Whether its time is the sum of the rows above: of all, of its job's or of its machine's."""
    adds_up_several: bool
    has_stray_machine: bool
    """Whether no other row names its machine."""
    stands_apart: bool
    is_the_only_nameless: bool
    follows_a_total: bool
    is_among_totals: bool


def total_rows(
    table: Table, labels: Sequence[str], time: str | None, known: Collection[str]
) -> list[int]:
    """Return their positions. The arguments are those of `data_rows`."""
    jobs, machines, steps = (table.texts(field) for field in [*labels, "", ""][:3])
    texts = {text for field in labels for text in table[field].distinct}.difference(known)
    worded, uses = set(filter(_MENTIONS_TOTAL.search, texts)), Counter(machines)
    if not worded and _NO_ONE.isdisjoint(map(str.lower, set(jobs))) and not (time and uses[""]):
        return []
    spacing = min((b - a for a, b in pairwise(table.rows)), default=1)
    nameless, amounts = jobs.count(""), list(map(_amount, table.texts(time or "")))
    names: set[str] = set()
    sums = _Sums()
    totals: list[int] = []
    for at, (job, machine, step) in enumerate(zip(jobs, machines, steps, strict=True)):
        cells = (job, machine, step)[: len(labels)]
        words = [cell for cell in cells if cell in worded]
        fresh = (cell.lower() for cell in cells if cell not in names)
        adds_up = sums.has(amounts[at], job, machine)
        signs = _Signs(
            says_total=any(map(says_total, words)),
            mentions_total=bool(words),
            lacks_a_label=not machine or len(words) > 1 or not _NO_ONE.isdisjoint(fresh),
            adds_up=adds_up,
            adds_up_several=adds_up and amounts[at] != sums.last,
            has_stray_machine=bool(time and at and machine and uses[machine] == 1),
            stands_apart=at > 0 and table.rows[at] - table.rows[at - 1] > spacing,
            is_the_only_nameless=not job and nameless == 1,
            follows_a_total=totals[-1:] == [at - 1],
            is_among_totals=bool(totals),
        )
        # A total has no operation number.
        is_step = (machine or not words) and step and step_number(step) is not None
        amount = amounts[at] if time else None
        verdict = False if is_step else _is_total(signs, job, machine, amount, at)
        if verdict:
            totals.append(at)
        elif verdict is None and time:
            row = f"the row of {quoted(machine)}" if machine else "this row without a machine"
            raise Fault(
                table[time].place(at),
                f"{row} may be a total or {'an operation' if machine else 'a wait'}. Delete it, "
                "or name its job and number the operations.",
            )
        else:
            sums.add(amounts[at], job, machine)
            if machine:  # They have shown themselves as names.
                worded -= {job, machine}
                names |= {job, machine} - {""}
    return totals


def _is_total(row: _Signs, job: str, machine: str, time: float | None, at: int) -> bool | None:
    """Return None where it is in doubt."""
    is_odd = not job and (row.stands_apart or row.is_the_only_nameless)
    if row.says_total:
        is_total, doubt = row.adds_up or row.lacks_a_label, says_total(machine)
    elif row.mentions_total and not machine:
        is_total, doubt = time is None or time > 0, False
    elif row.mentions_total:
        is_total = row.adds_up and (row.lacks_a_label or row.adds_up_several or row.is_among_totals)
        doubt = row.adds_up or (row.has_stray_machine and is_odd and (at > 1 or row.stands_apart))
    elif row.has_stray_machine and not job:  # Below a total, such a row is an average or the like.
        is_total = row.follows_a_total or (row.stands_apart and row.adds_up_several)
        doubt = row.stands_apart or (row.adds_up_several and row.is_the_only_nameless)
    elif time is not None and not machine:  # It is a wait, if nothing speaks against that.
        is_total, doubt = False, row.adds_up_several or (time > 0 and is_odd)
    else:
        is_total, doubt = row.has_stray_machine and row.adds_up_several and row.lacks_a_label, False
    return is_total or (None if doubt else False)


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


def _amount(text: str) -> float:
    number = re.match(r"\d+(?:[.,]\d+)?", text)
    return float(number[0].replace(",", ".")) if number else nan
