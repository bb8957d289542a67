"""Work out the relative percentage deviations (RPD) of a study's runs from each reference."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace
from statistics import fmean
from typing import Literal, NamedTuple, TypeAlias

from ..model import Time
from ..model.objectives import OBJECTIVES
from ..model.result import gap_percent, is_weak
from .cases import Case
from .results import CaseProof, Run, Study

Reference: TypeAlias = Literal["best_compared", "best_known", "lower_bound", "optimum", "certified"]

REFERENCES: dict[Reference, str] = {
    "best_compared": "the best of the methods compared",
    "best_known": "the best known value",
    "lower_bound": "the lower bound",
    "optimum": "the proven optimum",
    "certified": "the certified optimum",
}


class CaseResults(NamedTuple):
    """These are one case's references, and the runs of each method that gave a schedule."""

    case: Case
    references: dict[Reference, Time]
    runs: dict[str, list[Run]]
    proof: CaseProof | None = None

    def impossible_values(self) -> dict[str, Time]:
        """Return the published values that lie below the proven bound, by method."""
        bound = self.references.get("lower_bound", -math.inf)
        rows = (run for runs in self.runs.values() for run in runs if run.status == "published")
        return {
            row.method: row.value for row in rows if row.value is not None and row.value < bound
        }


def solved_runs(study: Study) -> list[Run]:
    """Return the runs that have a value. A published value stands for a run with each seed."""
    published = (row for rows in study.published.values() for row in rows)
    repeated = (replace(row, seed=seed) for row in published for seed in study.seeds or [0])
    return [*(run for run in study.runs if run.value is not None), *repeated]


def common_runs(study: Study) -> list[Run]:
    """Return the runs whose case and seed every method solved. Methods are compared on these.

    A mean over each method's own runs would reward failing on the hard cases. A method that
    solved nothing is left out, so that the others can still be compared.
    """
    solved = solved_runs(study)
    methods = len({run.method for run in solved})
    solvers = Counter((run.instance, run.factories, run.seed) for run in solved)
    return [run for run in solved if solvers[run.instance, run.factories, run.seed] == methods]


def case_results(study: Study) -> list[CaseResults]:
    """Return the results of each case that has any."""
    by_case: dict[tuple[str, int], list[Run]] = defaultdict(list)
    for run in solved_runs(study):
        by_case[run.instance, run.factories].append(run)
    return [
        CaseResults(
            case,
            _references(runs, study.proofs.get(case)),
            {label: [run for run in runs if run.method == label] for label in study.methods},
            study.proofs.get(case),
        )
        for case in study.cases
        if (runs := by_case[case.name, case.factories])
    ]


def _references(runs: list[Run], proof: CaseProof | None) -> dict[Reference, Time]:
    """A published value is compared, but it has no schedule and so proves nothing."""
    found: dict[Reference, Time] = {
        "best_compared": min(run.value for run in runs if run.value is not None)
    }
    validated = [run.value for run in runs if run.value is not None and run.status != "published"]
    known = [run.best_known for run in runs if run.best_known is not None]
    bounds = [bound for run in runs for bound in (run.lower_bound, run.best_known_bound)]
    if proof is not None:
        known.append(proof.value)
        bounds.append(proof.value if proof.certificate else proof.lower_bound)
    if (bound := max((one for one in bounds if one is not None), default=None)) is not None:
        found["lower_bound"] = bound
    if known:
        found["best_known"] = min(known)
    if bound is not None and min([*validated, *known]) == bound:
        found["optimum"] = found["best_known"] = bound
        if proof is not None and proof.certificate:
            found["certified"] = bound
    return found


class Deviations:
    """These are the deviations of a study's runs from one reference, by case, method and seed.

    They are percentages if those have a meaning in every case, and else all are differences, so
    that no case is left out and no mean mixes the two.
    """

    def __init__(self, study: Study, results: Iterable[CaseResults], reference: Reference) -> None:
        scored = [one for one in results if reference in one.references]
        self.study = study
        self.methods = list(study.methods)
        self.references = {one.case: one.references[reference] for one in scored}
        measure = OBJECTIVES[study.objective]
        self.weak = sum(_has_weak_bound(one, study) for one in scored if reference == "lower_bound")
        """In so many cases the reference is a bound that is too weak for a percentage."""
        # A makespan of 0 is that of a shop without work, which is no reason to give up RPD.
        has_zero = measure.dated and 0 in self.references.values()
        self.relative = measure.relative and not has_zero and not self.weak
        self.unit = "percent" if self.relative else study.unit
        self.of_all_runs = self._deviations(scored)
        """These are for showing a case by itself. No mean over cases may use them."""
        common = {run.key for run in common_runs(study)}
        self.by_case = self._deviations(_restricted(one, common) for one in scored)
        """These are of the common runs, and leave out the cases that have none."""

    def _deviations(
        self, results: Iterable[CaseResults]
    ) -> dict[Case, dict[str, dict[int, float]]]:
        return {
            case: {
                label: _by_seed(runs[label], self.references[case], self.relative)
                for label in self.methods
            }
            for case, _, runs, _ in results
            if any(runs.values())
        }

    @property
    def name(self) -> str:
        return "RPD" if self.relative else "Excess"

    @property
    def in_unit(self) -> str:
        """Return what a heading adds to `name`."""
        return "" if self.relative else f", in {self.unit}"

    def means(self, method: str) -> dict[Case, float]:
        """Return the method's mean over the seeds, by case."""
        found = ((case, methods[method]) for case, methods in self.by_case.items())
        return {case: fmean(seeds.values()) for case, seeds in found if seeds}

    def bests(self, method: str) -> dict[Case, float]:
        """Return the deviation of the method's best run in each case."""
        return {case: min(self.by_case[case][method].values()) for case in self.means(method)}

    def instances(self) -> dict[str, list[Case]]:
        """Return each instance's cases, if all of them are compared against this reference.

        An instance that lacks its hard cases would seem solved for the sake of its easy ones.
        """
        cases = defaultdict(list)
        for case in self.study.cases:
            cases[case.name].append(case)
        return {name: own for name, own in cases.items() if all(c in self.by_case for c in own)}

    def sample(self, method: str) -> dict[object, float]:
        """Return what tests take as independent: the cases, or the seeds of a lone case."""
        if len(self.by_case) == 1:
            (methods,) = self.by_case.values()
            return {seed: value for seed, value in methods[method].items()}  # noqa: C416
        return {case: value for case, value in self.means(method).items()}  # noqa: C416


def _has_weak_bound(results: CaseResults, study: Study) -> bool:
    references = results.references
    return is_weak(references["lower_bound"], references["best_compared"], study.objective)


def _restricted(results: CaseResults, keys: Container[tuple[str, int, str, int]]) -> CaseResults:
    runs = {label: [run for run in own if run.key in keys] for label, own in results.runs.items()}
    return results._replace(runs=runs)


def _by_seed(runs: list[Run], reference: Time, relative: bool) -> dict[int, float]:
    values = {run.seed: run.value for run in runs if run.value is not None}
    if not relative:
        return {seed: float(value - reference) for seed, value in values.items()}
    gaps = {seed: gap_percent(value, reference) for seed, value in values.items()}
    return {seed: gap for seed, gap in gaps.items() if gap is not None}
