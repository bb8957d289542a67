"""Put comparisons with the optimum into words."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from ..model import Instance, Time
from ..model.objectives import OBJECTIVES
from ..model.result import is_weak
from ..validation import Comparison
from ..validation.units import amount, value_unit
from ..validation.wording import count, number, percent

_SHOWN_RUNS = 20


def title(instance: Instance) -> str:
    factories = len(instance.factories)
    return f"{instance.name}, {factories} {'factory' if factories == 1 else 'factories'}"


def rows(case: Comparison, schedule: str | None) -> list[tuple[str, str]]:
    """Return a case's lines, each as a heading and a text."""
    runs = ", ".join(map(number, case.values[:_SHOWN_RUNS]))
    if len(case.values) > _SHOWN_RUNS:
        runs += f", and {len(case.values) - _SHOWN_RUNS:,} more"
    if len(case.values) > 1:
        runs += f" (best {number(min(case.values))})"
    optimum = f"{number(case.best_value)}, proven"
    if case.optimum is None:
        optimum = f"not proven: from {number(case.lower_bound)} to {number(case.best_value)}"
    found = [(schedule or case.method, runs), ("optimum", optimum), ("gap", gap_text(case))]
    if OBJECTIVES[case.objective].dated:
        unit = value_unit([case.instance], case.objective)
        found.insert(0, ("objective", f"{case.objective}, in {unit}"))
    if len(case.values) > 1:
        most = "at most " if case.optimum is None else ""
        mean = _to_bound([case], case.mean_gap_percent, round(case.mean_gap, 6))
        found.append(("mean gap", f"{most}{mean}"))
    if case.recorded_makespan is not None:
        values = f"makespan {case.recorded_makespan}, lower bound {case.recorded_lower_bound}"
        found.append(("recorded", f"{values} (best known, not from this run)"))
    return found


def gap_text(case: Comparison) -> str:
    """Return the gap, or the range that it lies in if the optimum is not proven."""
    most = _to_bound([case], case.gap_percent, case.gap)
    if case.optimum is not None:
        return most
    least = _distance([case], case.least_gap_percent, case.least_gap)
    bound = "the bound, which is weak" if _has_weak_bound(case) else "the bound"
    against = "recorded" if case.best_known < case.best_value else "best"
    noun = "value" if OBJECTIVES[case.objective].dated else "makespan"
    return (
        f"at most {most} (to {bound}), "
        f"at least {least} (to the {against} {noun} {number(case.best_known)})"
    )


def summary(cases: Sequence[Comparison], failures: Mapping[str, int]) -> str:
    """`failures` counts the cases past each limit that was set, by the limit's name."""
    proven = sum(case.optimum is not None for case in cases)
    shares = [case.gap_percent for case in cases if case.gap_percent is not None]
    share = fmean(shares) if len(shares) == len(cases) else None
    mean = _to_bound(cases, share, round(fmean(case.gap for case in cases), 6))
    weak = sum(map(_has_weak_bound, cases))
    return (
        f"{count(len(cases), 'case')}, {proven:,} with a proven optimum"
        f"{f', {weak:,} with a weak bound' if weak else ''}. "
        f"Mean gap {'' if proven == len(cases) else 'at most '}{mean}."
    ) + "".join(f" {failed:,} failed --{name}." for name, failed in failures.items())


def _has_weak_bound(case: Comparison) -> bool:
    return is_weak(case.lower_bound, case.best_value, case.objective)


def _to_bound(cases: Sequence[Comparison], share: float | None, difference: Time) -> str:
    return _distance(cases, None if any(map(_has_weak_bound, cases)) else share, difference)


def _distance(cases: Sequence[Comparison], share: float | None, difference: Time) -> str:
    """Return a percentage, or the difference if a bound is such that it has no meaning."""
    objective = cases[0].objective
    meant = not OBJECTIVES[objective].dated or all(case.lower_bound > 0 for case in cases)
    if share is not None and meant:
        return percent(share)
    return amount(number(difference), value_unit([case.instance for case in cases], objective))
