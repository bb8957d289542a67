"""Build the report's tables, as text that is ready to show."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Literal, NamedTuple, TypeAlias

from ..model.objectives import OBJECTIVES
from .analysis import REFERENCES, CaseResults, Deviations, case_results, common_runs
from .cases import Case
from .results import Study
from .statistics import margin, mean, paired_tests, summaries

Factor: TypeAlias = Literal["jobs", "factories"]

NOTHING = "–"
FAILED = "failed"
_MOST_FAILURES = 100


class Table(NamedTuple):
    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def overview_table(study: Study) -> Table:
    results = case_results(study)
    columns = {
        name.replace("_", " ").capitalize(): Deviations(study, results, name) for name in REFERENCES
    }
    shown = {title: deviations for title, deviations in columns.items() if deviations.references}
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
    return _with_failures(study, Table(title, "", ["Method", *header], rows))


def left_out(study: Study) -> str:
    """Say which runs the comparisons leave out. The text is empty where they leave out none."""
    if not study.failed and not study.missing:
        return ""
    common = common_runs(study)
    seeds = len({(run.instance, run.factories, run.seed) for run in common})
    text = (
        f"Failed runs: {len(study.failed):,}. Methods are compared only where all of them gave a "
        f"schedule: on {seeds:,} of {len(study.cases) * len(study.seeds):,} runs each."
    )
    solvers = {run.method for run in study.runs if run.value is not None}
    if absent := [method for method in study.methods if method not in solvers]:
        text += f" Left out for having no schedule at all: {', '.join(absent)}."
    return text


def _with_failures(study: Study, table: Table) -> Table:
    """Add each method's failed runs to a table whose rows are the methods, if any run failed."""
    if not study.failed:
        return _compared(study, table)
    failed = Counter(run.method for run in study.failed)
    rows = [[*row, f"{failed[row[0]]:,}"] for row in table.rows]
    return _compared(study, table._replace(header=[*table.header, "Failed runs"], rows=rows))


def _compared(study: Study, table: Table) -> Table:
    """A table may be copied out by itself, so each says what its comparison leaves out."""
    return table._replace(note=f"{table.note} {left_out(study)}".strip())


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
    rows, common = [], common_runs(study)
    for method in study.methods:
        statuses = Counter(run.status for run in study.runs if run.method == method)
        runs = [run for run in common if run.method == method]
        seconds = mean([run.seconds for run in runs if run.seconds is not None])
        to_best = mean([run.seconds_to_best for run in runs if run.seconds_to_best is not None])
        evaluations = mean([run.evaluations for run in runs if run.evaluations is not None])
        counts = [f"{n:,}" for n in (statuses.total(), statuses["failed"], statuses["optimal"])]
        rows.append([method, *counts, _fixed(seconds), _fixed(to_best), _fixed(evaluations, 0)])
    header = ["Method", "Runs", "Failed", "Proven optimal", "Seconds", "Seconds to best"]
    note = "Seconds and evaluations are means over the runs."
    return _compared(study, Table("Runs", note, [*header, "Evaluations"], rows))


def failures_table(study: Study) -> Table:
    rows = [
        [run.instance, str(run.factories), run.method, str(run.seed), run.error or ""]
        for run in study.failed[:_MOST_FAILURES]
    ]
    note = "results.csv lists them all." if len(rows) < len(study.failed) else ""
    return Table("Failed runs", note, ["Instance", "f", "Method", "Seed", "Error"], rows)


def values_table(study: Study, results: Sequence[CaseResults]) -> Table:
    rows, blanks = [], _blanks(study)
    for case, references, runs in results:
        known = [references.get("lower_bound"), references.get("best_known")]
        bests = [
            min((run.value for run in runs[method] if run.value is not None), default=None)
            for method in study.methods
        ]
        records = [run.best_known for some in runs.values() for run in some if run.best_known]
        remarks = ["optimum proven"] if "optimum" in references else []
        if records and references["best_compared"] < min(records):
            remarks.append("new record")
        cells = [NOTHING if value is None else str(value) for value in known]
        for method, best in zip(study.methods, bests, strict=True):
            cells.append(blanks[case.name, case.factories, method] if best is None else str(best))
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
            _share(one.at_zero, one.cases),
        ]
        for one in summaries(deviations).values()
    ]
    unit = "seeds" if len(deviations.by_case) == 1 else "cases"
    note = (
        f"± is the 95% confidence interval over the {unit}. A case is at 0 if its best run "
        "reaches or passes the reference."
    )
    figures = [f"Mean {deviations.name}", "Mean of best runs", "Worst case", "Cases at 0"]
    title = _title(deviations, "method", "Table 4")
    return _with_failures(deviations.study, Table(title, note, ["Method", "Cases", *figures], rows))


def instance_table(deviations: Deviations) -> Table:
    """This is the paper's Table 3: each instance's best runs, averaged over its factory counts."""
    instances = deviations.instances()
    rows = [[name, _size(cases[0])] for name, cases in instances.items()]
    means, at_zero = ["Mean", ""], ["Instances at 0", ""]
    for method in deviations.methods:
        bests = deviations.bests(method)
        samples = [[bests[case] for case in own if case in bests] for own in instances.values()]
        for row, sample in zip(rows, samples, strict=True):
            row.append(_fixed(mean(sample)))
        solved = [sample for sample in samples if sample]
        means.append(_fixed(mean([fmean(sample) for sample in solved])))
        at_zero.append(_share(sum(max(sample) <= 0 for sample in solved), len(solved)))
    counts = sorted({case.factories for cases in instances.values() for case in cases})
    note = (
        f"Each figure is the mean, over f = {', '.join(map(str, counts))}, of the best run. An "
        "instance is at 0 if it reaches or passes the reference for every f."
    )
    if lacking := len({case.name for case in deviations.study.cases}) - len(instances):
        note += f" Instances left out for lacking a figure at some f: {lacking:,}."
    header = ["Instance", "Jobs × machines", *deviations.methods]
    title = _title(deviations, "instance", "Table 3")
    return _compared(deviations.study, Table(title, note, header, rows and [*rows, means, at_zero]))


def case_table(deviations: Deviations) -> Table:
    rows, blanks = [], _blanks(deviations.study)
    for case, by_method in (deviations.of_all_runs | deviations.by_case).items():
        cells = [
            _fixed(mean(seeds.values())) if seeds else blanks[case.name, case.factories, method]
            for method, seeds in by_method.items()
        ]
        reference = str(deviations.references[case])
        rows.append([case.name, _size(case), str(case.factories), reference, *cells])
    means = (_fixed(mean(deviations.means(method).values())) for method in deviations.methods)
    rows.append(["Mean", "", "", "", *means])
    header = ["Instance", "Jobs × machines", "f", "Reference", *deviations.methods]
    note = f"Means over the seeds. Cases in the last row: {len(deviations.by_case):,}."
    title = f"{deviations.name} by case{deviations.in_unit}"
    return _compared(deviations.study, Table(title, note, header, rows))


def by_factor(deviations: Deviations, method: str, factor: Factor) -> dict[int, list[float]]:
    """Return the cases' means, by their number of jobs or of factories."""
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
    header = [factor.capitalize(), "Cases", *deviations.methods]
    return _compared(deviations.study, Table(title, "", header, rows))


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
        f"Wilcoxon's two-sided signed-rank test on the {unit}. A "
        "negative difference favours the first. Holm's p allows for the number of tests."
    )
    header = ["First", "Second", "Wins / ties / losses", f"Difference in {deviations.name}", "p"]
    table = Table(f"Paired tests{deviations.in_unit}", note, [*header, "Holm's p"], rows)
    return _compared(deviations.study, table)


def _title(deviations: Deviations, by: str, in_paper: str) -> str:
    return f"{deviations.name} by {by}{deviations.in_unit} (the paper's {in_paper})"


def _blanks(study: Study) -> dict[tuple[str, int, str], str]:
    """Return what a cell says where a method has no figure for an instance and factory count."""
    failed = {(run.instance, run.factories, run.method): FAILED for run in study.failed}
    return defaultdict(lambda: NOTHING, failed)


def _size(case: Case) -> str:
    return f"{case.jobs} × {case.machines}"


def _share(part: int, whole: int) -> str:
    return f"{part:,} ({part / whole:.0%})" if whole else NOTHING


def _fixed(value: float | None, digits: int = 2) -> str:
    return NOTHING if value is None else f"{value:z,.{digits}f}"


def _interval(centre: float | None, half_width: float | None) -> str:
    return _fixed(centre) if half_width is None else f"{_fixed(centre)} ± {half_width:,.2f}"


def _probability(p: float | None) -> str:
    return NOTHING if p is None else f"{p:.2g}"
