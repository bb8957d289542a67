"""The report's tables, as text that is ready to show."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from ..model.objectives import OBJECTIVES
from .analysis import REFERENCES, Deviations, Scores, score
from .results import Study
from .statistics import margin, mean, paired_tests, summaries

Factor: TypeAlias = Literal["jobs", "factories"]

NOTHING = "–"
_MOST_FAILURES = 100


class Table(NamedTuple):
    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def overview_table(study: Study) -> Table:
    scores = score(study)
    columns = {
        name.replace("_", " ").capitalize(): Deviations(study, scores, name) for name in REFERENCES
    }
    shown = {title: deviations for title, deviations in columns.items() if deviations.by_case}
    measures = {f"{one.name}{one.in_unit}": one for one in (shown or columns).values()}
    # A bound may be 0 where the best value is not, and then each column says what it holds.
    header = [
        f"{title} ({len(one.by_case):,})"
        + (f": {one.name}{one.in_unit}" if len(measures) > 1 else "")
        for title, one in shown.items()
    ]
    rows = [
        [method, *(_fixed(mean(one.means(method).values())) for one in shown.values())]
        for method in study.methods
    ]
    first, *others = measures.values()
    name, in_unit = ("deviation", "") if others else (first.name, first.in_unit)
    title = f"Mean {name} against each reference{in_unit} (number of cases)"
    return Table(title, "", ["Method", *header], rows)


def settings_table(study: Study) -> Table:
    limit, seeds = study.time_limit, study.seeds
    rows = [
        ["Objective", study.objective],
        ["Cases", f"{len(study.cases):,}"],
        ["Seeds", f"{seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"{seeds[0]} only"],
        ["Time limit", "none" if limit is None else f"{limit:g} s"],
        ["Iterations", "no limit" if study.iterations is None else f"{study.iterations:,}"],
        ["Threads a run", str(study.workers)],
    ]
    for label, method in study.methods.items():
        if method != label or study.parameters[label]:
            values = [f"{name}={value}" for name, value in study.parameters[label].items()]
            rows.append([f"Method {label}", ", ".join([method or "a Python function", *values])])
    uses = Counter(run.environment for run in study.runs)
    for number, environment in enumerate(study.environments):
        facts = ", ".join(f"{name} {value}" for name, value in environment.items() if value)
        rows.append([f"Environment {number}", f"{facts} ({uses[number]:,} runs)"])
    return Table("Settings, hardware and versions", "", ["Setting", "Value"], rows)


def runs_table(study: Study) -> Table:
    rows = []
    for method in study.methods:
        runs = [run for run in study.runs if run.method == method]
        solved = [run for run in runs if run.status != "failed"]
        proven = sum(run.status == "optimal" for run in solved)
        seconds = mean([run.seconds for run in solved if run.seconds is not None])
        to_best = mean([run.seconds_to_best for run in solved if run.seconds_to_best is not None])
        evaluations = mean([run.evaluations for run in solved if run.evaluations is not None])
        counts = [f"{count:,}" for count in (len(runs), len(runs) - len(solved), proven)]
        rows.append([method, *counts, _fixed(seconds), _fixed(to_best), _fixed(evaluations, 0)])
    header = ["Method", "Runs", "Failed", "Proven optimal", "Seconds", "Seconds to best"]
    note = "Seconds and evaluations are means over the runs that did not fail."
    return Table("Runs", note, [*header, "Evaluations"], rows)


def failures_table(study: Study) -> Table:
    rows = [
        [run.instance, str(run.factories), run.method, str(run.seed), run.error or ""]
        for run in study.failed[:_MOST_FAILURES]
    ]
    note = "results.csv lists them all." if len(rows) < len(study.failed) else ""
    return Table("Failed runs", note, ["Instance", "f", "Method", "Seed", "Error"], rows)


def values_table(study: Study, scores: Sequence[Scores]) -> Table:
    rows = []
    for case, references, runs in scores:
        known = [references.get("lower_bound"), references.get("best_known")]
        bests = [
            min((run.value for run in runs[method] if run.value is not None), default=None)
            for method in study.methods
        ]
        records = [run.best_known for some in runs.values() for run in some if run.best_known]
        remarks = ["optimum proven"] if "optimum" in references else []
        if records and references["best_compared"] < min(records):
            remarks.append("new record")
        cells = [NOTHING if value is None else str(value) for value in (*known, *bests)]
        rows.append([case.name, str(case.factories), *cells, ", ".join(remarks)])
    header = ["Instance", "f", "Lower bound", "Best known", *study.methods, "Remark"]
    if not OBJECTIVES[study.objective].dated:
        return Table(f"Best {study.objective} by case", "Each method's best run.", header, rows)
    note = f"Each method's best run. The value is {OBJECTIVES[study.objective].summary}."
    return Table(f"Best value by case, in {study.unit}", note, header, rows)


def method_table(deviations: Deviations) -> Table:
    rows = [
        [
            one.method,
            f"{one.cases:,}",
            _interval(one.mean, one.margin),
            _fixed(one.mean_of_best),
            _fixed(one.worst),
            f"{one.at_zero:,} ({one.at_zero / one.cases:.0%})" if one.cases else NOTHING,
        ]
        for one in summaries(deviations).values()
    ]
    unit = "seeds" if len(deviations.by_case) == 1 else "cases"
    note = (
        f"± is the 95% confidence interval over the {unit}. A case is at 0 if its best run "
        "reaches or passes the reference."
    )
    if len({frozenset(deviations.means(method)) for method in deviations.methods}) > 1:
        note += " The methods solved different cases, so compare them by the paired tests."
    figures = [f"Mean {deviations.name}", "Mean of best runs", "Worst case", "Cases at 0"]
    return Table(_title(deviations, "method", "Table 4"), note, ["Method", "Cases", *figures], rows)


def case_table(deviations: Deviations) -> Table:
    means = [deviations.means(method) for method in deviations.methods]
    rows = [
        [
            case.name,
            f"{case.jobs} × {case.machines}",
            str(case.factories),
            str(reference),
            *(_fixed(by_case.get(case)) for by_case in means),
        ]
        for case, reference in deviations.references.items()
    ]
    rows.append(["Mean", "", "", "", *(_fixed(mean(by_case.values())) for by_case in means)])
    header = ["Instance", "Jobs × machines", "f", "Reference", *deviations.methods]
    note = f"Means over the seeds. Cases: {len(deviations.references):,}."
    return Table(_title(deviations, "case", "Table 3"), note, header, rows)


def by_factor(deviations: Deviations, method: str, factor: Factor) -> dict[int, list[float]]:
    """The cases' means, by their number of jobs or of factories."""
    groups: dict[int, list[float]] = defaultdict(list)
    for case, value in deviations.means(method).items():
        groups[getattr(case, factor)].append(value)
    return dict(sorted(groups.items()))


def factor_table(deviations: Deviations, factor: Factor) -> Table:
    groups = [by_factor(deviations, method, factor) for method in deviations.methods]
    rows = []
    for level, count in sorted(Counter(getattr(c, factor) for c in deviations.by_case).items()):
        samples = (group.get(level, []) for group in groups)
        rows.append([str(level), f"{count:,}", *(_interval(mean(s), margin(s)) for s in samples)])
    title = _title(deviations, f"number of {factor}", "Fig. 9" if factor == "jobs" else "Fig. 10")
    return Table(title, "", [factor.capitalize(), "Cases", *deviations.methods], rows)


def tests_table(deviations: Deviations) -> Table:
    rows = [
        [
            test.first,
            test.second,
            f"{test.wins} / {test.ties} / {test.losses}",
            _interval(test.difference, test.margin),
            _probability(test.p),
            _probability(test.adjusted_p),
        ]
        for test in paired_tests(deviations)
    ]
    unit = "seeds" if len(deviations.by_case) == 1 else "cases"
    note = (
        f"Wilcoxon's two-sided signed-rank test on the {unit} that both methods solved. A "
        "negative difference favours the first. Holm's p allows for the number of tests."
    )
    header = ["First", "Second", "Wins / ties / losses", f"Difference in {deviations.name}", "p"]
    return Table(f"Paired tests{deviations.in_unit}", note, [*header, "Holm's p"], rows)


def _title(deviations: Deviations, by: str, in_paper: str) -> str:
    return f"{deviations.name} by {by}{deviations.in_unit} (the paper's {in_paper})"


def _fixed(value: float | None, digits: int = 2) -> str:
    return NOTHING if value is None else f"{value:z,.{digits}f}"


def _interval(centre: float | None, half_width: float | None) -> str:
    return _fixed(centre) if half_width is None else f"{_fixed(centre)} ± {half_width:,.2f}"


def _probability(p: float | None) -> str:
    return NOTHING if p is None else f"{p:.2g}"
