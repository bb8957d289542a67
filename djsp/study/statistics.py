"""Work out means with confidence intervals, and paired tests between methods."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import combinations
from statistics import fmean, stdev

from ..model import InputError
from .analysis import REFERENCES, Deviations, Reference, case_results
from .results import Study

CONFIDENCE = 0.95


@dataclass(frozen=True, kw_only=True)
class Summary:
    """This is one method's deviation, over the cases and seeds that every method solved."""

    method: str
    cases: int
    mean: float | None
    margin: float | None
    """This is half the width of the mean's 95% confidence interval."""
    mean_of_best: float | None
    """This is the mean over cases of the best run's deviation."""
    worst: float | None
    at_zero: int
    """In so many cases its best run reaches the reference, or passes it."""
    unit: str = "percent"
    """The figures are RPD, or if this is another unit, differences in it."""
    failed: int = 0
    """This many of the method's runs in the study failed."""


@dataclass(frozen=True, kw_only=True)
class PairedTest:
    """A negative `difference` means that `first` is better. There is no p for a single pair."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    difference: float | None
    margin: float | None
    p: float | None
    adjusted_p: float | None = None


@dataclass(frozen=True, kw_only=True)
class FriedmanTest:
    """This tests whether the methods differ at all, from their ranks in each case. 1 is best."""

    mean_ranks: dict[str, float]
    samples: int
    statistic: float
    p: float


def summarise(study: Study, reference: Reference = "best_compared") -> dict[str, Summary]:
    """Return each method's deviation from a reference.

    The references are best_compared, best_known, lower_bound, optimum and certified.
    """
    if reference not in REFERENCES:
        raise InputError(f"reference {reference!r} is unknown. Use {', '.join(REFERENCES)}.")
    return summaries(Deviations(study, case_results(study), reference))


def summaries(deviations: Deviations) -> dict[str, Summary]:
    return {method: _summary(deviations, method) for method in deviations.methods}


def _summary(deviations: Deviations, method: str) -> Summary:
    means, bests = deviations.means(method).values(), deviations.bests(method).values()
    return Summary(
        method=method,
        cases=len(means),
        mean=mean(means),
        margin=margin(deviations.sample(method).values()),
        mean_of_best=mean(bests),
        worst=max(means, default=None),
        at_zero=sum(best <= 0 for best in bests),
        unit=deviations.unit,
        failed=sum(run.method == method for run in deviations.study.failed),
    )


def mean(values: Collection[float]) -> float | None:
    return fmean(values) if values else None


def margin(values: Collection[float]) -> float | None:
    """Return half the width of Student's interval for the mean."""
    if len(values) < 2:
        return None
    quantile = import_module("scipy.special").stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2)
    return float(quantile * stdev(values) / math.sqrt(len(values)))


def paired_tests(deviations: Deviations) -> list[PairedTest]:
    """Make Wilcoxon's signed-rank test of every two methods, on the common runs."""
    tests = [_paired_test(deviations, *pair) for pair in combinations(deviations.methods, 2)]
    adjusted = iter(holm([test.p for test in tests if test.p is not None]))
    return [test if test.p is None else replace(test, adjusted_p=next(adjusted)) for test in tests]


def _paired_test(deviations: Deviations, first: str, second: str) -> PairedTest:
    ours, theirs = deviations.sample(first), deviations.sample(second)
    # Rounded, so that the noise of floating point neither makes nor breaks a tie.
    differences = [round(ours[unit] - theirs[unit], 10) for unit in ours if unit in theirs]
    unequal = [difference for difference in differences if difference]
    p = None
    if len(differences) > 1:
        p = float(import_module("scipy.stats").wilcoxon(unequal).pvalue) if unequal else 1.0
    return PairedTest(
        first=first,
        second=second,
        wins=sum(difference < 0 for difference in unequal),
        ties=len(differences) - len(unequal),
        losses=sum(difference > 0 for difference in unequal),
        difference=mean(differences),
        margin=margin(differences),
        p=p,
    )


def friedman_test(deviations: Deviations) -> FriedmanTest | None:
    """Make Friedman's (1937) test, corrected for ties, if there are two methods and two samples."""
    samples = {method: one for method in deviations.methods if (one := deviations.sample(method))}
    units = [
        unit
        for unit in next(iter(samples.values()), ())
        if all(unit in sample for sample in samples.values())
    ]
    if len(samples) < 2 or len(units) < 2:
        return None
    stats = import_module("scipy.stats")
    values = [[round(sample[unit], 10) for sample in samples.values()] for unit in units]
    ranks = stats.rankdata(values, axis=1)
    # SciPy's own test refuses two methods, and has no answer where every case is a tie.
    centred = ranks - (len(samples) + 1) / 2
    spread = (centred**2).sum()
    statistic = (len(samples) - 1) * (centred.sum(axis=0) ** 2).sum() / spread if spread else 0
    return FriedmanTest(
        mean_ranks=dict(zip(samples, ranks.mean(axis=0).tolist(), strict=True)),
        samples=len(units),
        statistic=float(statistic),
        p=float(stats.chi2.sf(statistic, len(samples) - 1)),
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """Apply Holm's correction for making several tests at once."""
    adjusted, highest = list(p_values), 0.0
    for rank, place in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[place]))
        adjusted[place] = highest
    return adjusted
