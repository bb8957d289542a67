"""Build the report's tables, as text that is ready to show."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import Literal, NamedTuple, TypeAlias

from ..model.objectives import OBJECTIVES
from .analysis import REFERENCES, CaseResults, Deviations, case_results, common_runs, solved_runs
from .cases import Case
from .results import Study
from .statistics import friedman_test, margin, mean, paired_tests, summaries

Factor: TypeAlias = Literal["jobs", "factories"]

NOTHING = "–"
FAILED = "failed"
_MOST_FAILURES = 100
_PUBLISHED = "Published values are as their source gives them, from its own budget and hardware."


class Best(str):
    """This cell has the best figure among the methods, and is set in bold."""


class Table(NamedTuple):
    """A table's cells are plain text, so that each format can escape them in its own way."""

    name: str
    """This stays the same from one report to the next, and makes the table's label in LaTeX."""
    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    summary_rows: int = 0
    """This many rows at the end sum up the others."""
    in_paper: str = ""
    """This is the table or figure of Pei and Sun (2021) that it corresponds to."""

    @property
    def heading(self) -> str:
        return f"{self.title} (the paper's {self.in_paper})" if self.in_paper else self.title


def overview_table(study: Study) -> Table:
    """Show each method's mean deviation from every reference that the study has."""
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
    rows = _best_in_columns(rows, dict.fromkeys(range(1, len(shown) + 1), min))
    first, *others = measures.values()
    name, in_unit = ("deviation", "") if others else (first.name, first.in_unit)
    title = f"Mean {name} against each reference{in_unit} (number of cases)"
    return _with_failures(study, Table("overview", title, "", ["Method", *header], rows))


def left_out(study: Study) -> str:
    """Say which runs the comparisons leave out. The text is empty where they leave out none."""
    partial = any(len(rows) < len(study.cases) for rows in study.published.values())
    if not (study.failed or study.missing or partial):
        return ""
    seeds = len({(run.instance, run.factories, run.seed) for run in common_runs(study)})
    text = f"Failed runs: {len(study.failed):,}. " * bool(study.failed) + (
        "Methods are compared only where all of them have a value: on "
        f"{seeds:,} of {len(study.cases) * max(1, len(study.seeds)):,} runs each."
    )
    solvers = {run.method for run in solved_runs(study)}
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
    """A table may be copied out by itself, so each says what its comparison rests on."""
    notes = [table.note, left_out(study), _PUBLISHED * bool(study.published)]
    return table._replace(note=" ".join(filter(None, notes)))


def settings_table(study: Study) -> Table:
    """Show what is needed to repeat the study."""
    limit = study.time_limit
    rows = [
        ["Objective", study.objective],
        ["Cases", f"{len(study.cases):,}"],
        ["Seeds", _seeds(study.seeds)],
        ["Time limit", "none" if limit is None else f"{limit:g} s"],
        ["Iterations", "no limit" if study.iterations is None else f"{study.iterations:,}"],
        ["Threads a run", str(study.workers)],
    ]
    for label, method in study.methods.items():
        if method != label or study.parameters[label]:
            values = [f"{name}={value}" for name, value in study.parameters[label].items()]
            other = "published values" if label in study.published else "a function or a command"
            rows.append([f"Method {label}", ", ".join([method or other, *values])])
    if longest := max((proof.time_limit for proof in study.proofs.values()), default=0):
        rows.append(["Time to prove an optimum", f"up to {longest:g} s"])
    uses = Counter(run.environment for run in study.runs)
    for number, environment in enumerate(study.environments):
        facts = ", ".join(f"{name} {value}" for name, value in environment.items() if value)
        rows.append([f"Environment {number}", f"{facts} ({uses[number]:,} runs)"])
    return Table("settings", "Settings, hardware and versions", "", ["Setting", "Value"], rows)


def runs_table(study: Study) -> Table:
    """Show how many runs each method made, how they ended, and how long they took."""
    rows, common = [], common_runs(study)
    for method in (label for label in study.methods if label not in study.published):
        statuses = Counter(run.status for run in study.runs if run.method == method)
        runs = [run for run in common if run.method == method]
        seconds = mean([run.seconds for run in runs if run.seconds is not None])
        to_best = mean([run.seconds_to_best for run in runs if run.seconds_to_best is not None])
        evaluations = mean([run.evaluations for run in runs if run.evaluations is not None])
        counts = [f"{n:,}" for n in (statuses.total(), statuses["failed"], statuses["optimal"])]
        rows.append([method, *counts, _fixed(seconds), _fixed(to_best), _fixed(evaluations, 0)])
    header = ["Method", "Runs", "Failed", "Proven optimal", "Seconds", "Seconds to best"]
    note = f"Seconds and evaluations are means over the runs. {left_out(study)}".strip()
    return Table("runs", "Runs", note, [*header, "Evaluations"], rows)


def failures_table(study: Study) -> Table:
    rows = [
        [run.instance, str(run.factories), run.method, str(run.seed), run.error or ""]
        for run in study.failed[:_MOST_FAILURES]
    ]
    note = "results.csv lists them all." if len(rows) < len(study.failed) else ""
    return Table(
        "failures", "Failed runs", note, ["Instance", "f", "Method", "Seed", "Error"], rows
    )


def values_table(study: Study, results: Sequence[CaseResults]) -> Table:
    """Show each method's best value in each case, beside the bound and the best known value."""
    rows, blanks = [], _blanks(study)
    for one in results:
        case, references, runs, _ = one
        known = [references.get("lower_bound"), references.get("best_known")]
        bests = [
            min((run.value for run in runs[method] if run.value is not None), default=None)
            for method in study.methods
        ]
        records = [run.best_known for some in runs.values() for run in some if run.best_known]
        own = [run.value for m in runs if m not in study.published for run in runs[m] if run.value]
        how = "certified" if "certified" in references else "proven"
        remarks = [f"optimum {how}"] if "optimum" in references else []
        if records and min([*own, references["best_known"]]) < min(records):
            remarks.append("new record")
        if one.impossible_values():
            remarks.append("a published value is below the bound")
        cells = [NOTHING if value is None else str(value) for value in known]
        for method, best in zip(study.methods, bests, strict=True):
            cells.append(blanks[case.name, case.factories, method] if best is None else str(best))
        rows.append(
            [case.name, str(case.factories), *cells[:2], *_best(cells[2:]), ", ".join(remarks)]
        )
    header = ["Instance", "f", "Lower bound", "Best known", *study.methods, "Remark"]
    note = "Each method's best run."
    if not OBJECTIVES[study.objective].dated:
        return Table("values", f"Best {study.objective} by case", note, header, rows)
    note += f" The value is {OBJECTIVES[study.objective].summary}."
    return Table("values", f"Best value by case, in {study.unit}", note, header, rows)


def method_table(deviations: Deviations) -> Table:
    """This is the paper's Table 4: each method's deviation over all cases."""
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
    rows = _best_in_columns(rows, {2: min, 3: min, 4: min, 5: max})
    title, header = _title(deviations, "method"), ["Method", "Cases", *figures]
    table = Table("by-method", title, note, header, rows, in_paper="Table 4")
    return _with_failures(deviations.study, table)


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
    if rows:
        rows = [[*row[:2], *_best(row[2:])] for row in [*rows, means]]
        rows.append([*at_zero[:2], *_best(at_zero[2:], max)])
    table = Table("by-instance", _title(deviations, "instance"), note, header, rows, 2, "Table 3")
    return _compared(deviations.study, table)


def case_table(deviations: Deviations) -> Table:
    """Show each method's mean deviation in each case."""
    rows, blanks = [], _blanks(deviations.study)
    for case, by_method in (deviations.of_all_runs | deviations.by_case).items():
        cells = [
            _fixed(mean(seeds.values())) if seeds else blanks[case.name, case.factories, method]
            for method, seeds in by_method.items()
        ]
        reference = str(deviations.references[case])
        rows.append([case.name, _size(case), str(case.factories), reference, *_best(cells)])
    means = (_fixed(mean(deviations.means(method).values())) for method in deviations.methods)
    rows.append(["Mean", "", "", "", *_best(list(means))])
    header = ["Instance", "Jobs × machines", "f", "Reference", *deviations.methods]
    note = f"Means over the seeds. Cases in the last row: {len(deviations.by_case):,}."
    table = Table("by-case", _title(deviations, "case"), note, header, rows, summary_rows=1)
    return _compared(deviations.study, table)


def by_factor(deviations: Deviations, method: str, factor: Factor) -> dict[int, list[float]]:
    """Return the cases' means, by their number of jobs or of factories."""
    groups: dict[int, list[float]] = defaultdict(list)
    for case, value in deviations.means(method).items():
        groups[getattr(case, factor)].append(value)
    return dict(sorted(groups.items()))


def factor_table(deviations: Deviations, factor: Factor) -> Table:
    """This is the paper's Fig. 9 or 10: the deviation by the number of jobs or of factories."""
    groups = [by_factor(deviations, method, factor) for method in deviations.methods]
    rows = []
    for level, count in sorted(Counter(getattr(c, factor) for c in deviations.by_case).items()):
        samples = (group.get(level, []) for group in groups)
        cells = [_interval(mean(sample), margin(sample)) for sample in samples]
        rows.append([str(level), f"{count:,}", *_best(cells)])
    title, figure = _title(deviations, f"number of {factor}"), 9 if factor == "jobs" else 10
    header = [factor.capitalize(), "Cases", *deviations.methods]
    note = "± is the 95% confidence interval over the cases."
    table = Table(f"by-{factor}", title, note, header, rows, in_paper=f"Fig. {figure}")
    return _compared(deviations.study, table)


def tests_table(deviations: Deviations) -> Table:
    """Show Wilcoxon's test of every two methods."""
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
    title = f"Paired tests{deviations.in_unit}"
    table = Table("paired-tests", title, note, [*header, "Holm's p"], rows)
    return _compared(deviations.study, table)


def friedman_table(deviations: Deviations) -> Table:
    """Show the methods' mean ranks. The table has no rows where there is nothing to test."""
    test, header = friedman_test(deviations), ["Method", "Mean rank"]
    if test is None:
        return Table("friedman", "Friedman's test", "", header, [])
    rows = [[method, _fixed(rank)] for method, rank in test.mean_ranks.items()]
    unit = "seeds" if len(deviations.by_case) == 1 else "cases"
    note = (
        f"χ²({len(rows) - 1}) = {test.statistic:.2f} and p = {_probability(test.p)}, over "
        f"{test.samples:,} {unit} and corrected for ties. Rank 1 is the best."
    )
    table = Table("friedman", "Friedman's test", note, header, _best_in_columns(rows, {1: min}))
    return _compared(deviations.study, table)


def _title(deviations: Deviations, by: str) -> str:
    return f"{deviations.name} by {by}{deviations.in_unit}"


def _best(cells: Sequence[str], choose: Callable[..., float] = min) -> list[str]:
    """Mark the best of the methods' cells. Figures that look alike are a tie."""
    shown = {cell: cell.split()[0].replace(",", "") for cell in cells}
    figures = {cell: float(text) for cell, text in shown.items() if cell not in (NOTHING, FAILED)}
    best = choose(figures.values()) if figures and len(cells) > 1 else None
    return [Best(cell) if cell in figures and figures[cell] == best else cell for cell in cells]


def _best_in_columns(
    rows: Sequence[Sequence[str]], choosers: Mapping[int, Callable[..., float]]
) -> list[list[str]]:
    """Mark the best in some columns of a table whose rows are the methods."""
    columns = [
        _best(cells, choosers[place]) if place in choosers else cells
        for place, cells in enumerate(zip(*rows, strict=True))
    ]
    return list(map(list, zip(*columns, strict=True)))


def _seeds(seeds: Sequence[int]) -> str:
    if len(seeds) > 1 and seeds[-1] - seeds[0] == len(seeds) - 1:
        return f"{seeds[0]} to {seeds[-1]}"
    return f"{seeds[0]} only" if len(seeds) == 1 else ", ".join(map(str, seeds)) or "none"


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
