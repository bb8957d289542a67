"""Comparisons with the optimum, in words."""

from collections.abc import Sequence

from ..model import Instance
from ..validation import Comparison
from ..validation.wording import count, number, percent

_SHOWN_RUNS = 20


def title(instance: Instance) -> str:
    factories = len(instance.factories)
    return f"{instance.name}, {factories} {'factory' if factories == 1 else 'factories'}"


def rows(case: Comparison, schedule: str | None) -> list[tuple[str, str]]:
    runs = ", ".join(map(number, case.makespans[:_SHOWN_RUNS]))
    if len(case.makespans) > _SHOWN_RUNS:
        runs += f", and {len(case.makespans) - _SHOWN_RUNS:,} more"
    if len(case.makespans) > 1:
        runs += f" (best {number(min(case.makespans))})"
    optimum = f"{number(case.best_makespan)}, proven"
    if case.optimum is None:
        optimum = f"not proven: from {number(case.lower_bound)} to {number(case.best_makespan)}"
    found = [(schedule or case.method, runs), ("optimum", optimum), ("gap", gap_text(case))]
    if len(case.makespans) > 1:
        most = "at most " if case.optimum is None else ""
        found.append(("mean gap", f"{most}{percent(case.mean_gap_percent)}"))
    if case.recorded_makespan is not None:
        values = f"makespan {case.recorded_makespan}, lower bound {case.recorded_lower_bound}"
        found.append(("recorded", f"{values} (best known, not from this run)"))
    return found


def gap_text(case: Comparison) -> str:
    if case.optimum is not None:
        return percent(case.gap_percent)
    against = "recorded" if case.best_known < case.best_makespan else "best"
    return (
        f"at most {percent(case.gap_percent)} (to the bound), at least "
        f"{percent(case.least_gap_percent)} (to the {against} makespan {number(case.best_known)})"
    )


def summary(cases: Sequence[Comparison], max_gap: float | None) -> str:
    proven = sum(case.optimum is not None for case in cases)
    gaps = [case.gap_percent for case in cases if case.gap_percent is not None]
    mean = sum(gaps) / len(gaps) if len(gaps) == len(cases) else None
    text = (
        f"{count(len(cases), 'case')}, {proven:,} with a proven optimum. "
        f"Mean gap {'' if proven == len(cases) else 'at most '}{percent(mean)}."
    )
    if max_gap is None:
        return text
    return f"{text} {sum(bool(case.shortfall(max_gap)) for case in cases):,} failed --max-gap."
