"""Write a study's report: one offline page, and its tables again as Markdown and LaTeX."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

from ..model.objectives import OBJECTIVES
from ..report.colours import LINES
from ..report.markup import render
from ..report.plots import SYMBOLS, Axis, Figure, Series, plot
from . import tables
from .analysis import REFERENCES, CaseResults, Deviations, Reference, case_results
from .results import Study, write_output
from .statistics import margin, mean
from .tables import Factor, Table
from .typesetting import LATEX_PREAMBLE, latex, markdown, text_columns

_MEANINGS: dict[Reference, str] = {
    "best_compared": "The reference is the best value that any run of this study found.",
    "best_known": (
        "The reference is djsp's record for the case, or its proven optimum. A value below 0 "
        "beats the record."
    ),
    "lower_bound": (
        "The reference is the highest bound proven here or in djsp's records. A bound may lie "
        "below the optimum, so the true gap is at most this."
    ),
    "optimum": "These are true gaps, in the cases where a schedule is known to meet the bound.",
}


class _Block(NamedTuple):
    table: Table
    chart: Figure | None = None


class _Part(NamedTuple):
    heading: str
    introduction: str
    blocks: Sequence[_Block]
    context: str = ""
    """This is what a table's title must add when it stands alone."""


def write_report(study: Study) -> None:
    """Write report.html, tables.md and tables.tex into the study's folder."""
    parts = _parts(study)
    alone = [(block.table, part.context) for part in parts for block in part.blocks]
    texts = {
        "report.html": _page(study, parts),
        "tables.md": "\n".join(markdown(*table) for table in alone),
        "tables.tex": "\n".join([LATEX_PREAMBLE, *(latex(*table) for table in alone)]),
    }
    for name, text in texts.items():
        write_output(study.folder / name, text.encode())


def _parts(study: Study) -> list[_Part]:
    results = case_results(study)
    overview = [
        tables.overview_table(study),
        tables.runs_table(study),
        tables.failures_table(study),
    ]
    details = [tables.values_table(study, results), tables.settings_table(study)]
    return [
        _Part("Overview", "", [_Block(table) for table in overview if table.rows]),
        *(_reference_part(study, results, reference) for reference in REFERENCES),
        _Part("Details", "", [_Block(table) for table in details if table.rows]),
    ]


def _reference_part(study: Study, results: Sequence[CaseResults], reference: Reference) -> _Part:
    deviations = Deviations(study, results, reference)
    against = f"against {REFERENCES[reference]}"
    if not deviations.references:
        return _Part(against.capitalize(), "No case of this study has one.", [])
    factors: tuple[Factor, ...] = ("jobs", "factories")
    blocks = [
        _Block(tables.method_table(deviations)),
        _Block(tables.tests_table(deviations)),
        *(_Block(tables.factor_table(deviations, by), _chart(deviations, by)) for by in factors),
        _Block(tables.instance_table(deviations)),
        _Block(tables.case_table(deviations)),
    ]
    text = f"{_MEANINGS[reference]} Cases: {len(deviations.by_case):,} of {len(study.cases):,}."
    if OBJECTIVES[study.objective].relative and not deviations.relative:
        positive = [one for one in results if one.references.get(reference)]
        zeros = len(deviations.references) - len(positive)
        text += f" The reference is 0 in {zeros:,} of the cases, so the figures are differences."
        if positive:
            table = tables.method_table(Deviations(study, positive, reference))
            blocks.insert(1, _Block(table._replace(title="RPD where the reference is above 0")))
    shown = [block for block in blocks if block.table.rows]
    return _Part(against.capitalize(), text, shown, f", {against}")


def _chart(deviations: Deviations, factor: Factor) -> Figure:
    levels = sorted({getattr(case, factor) for case in deviations.by_case})
    series = []
    styles = zip(deviations.methods, cycle(LINES), cycle(SYMBOLS), strict=False)
    for place, (method, colour, symbol) in enumerate(styles):
        groups = tables.by_factor(deviations, method, factor)
        aside = 0.25 * ((place + 0.5) / len(deviations.methods) - 0.5)  # Keeps intervals apart.
        x = [levels.index(level) + aside for level in groups]
        y = [mean(values) or 0 for values in groups.values()]
        margins = [margin(values) or 0 for values in groups.values()]
        series.append(Series(method, x, y, colour, symbol, margins))
    x_axis = Axis(f"Number of {factor}", categories=list(map(str, levels)))
    y_title = f"Mean {deviations.name}{deviations.in_unit}, with 95% interval"
    return plot(series, x_axis, Axis(y_title, from_zero=True))


def _definition(study: Study) -> str:
    measure = OBJECTIVES[study.objective]
    if not measure.dated:
        return "RPD is 100 × (makespan − reference) / reference."
    rpd = " RPD is 100 × (value − reference) / reference." if measure.relative else ""
    return f"The value is {measure.summary}.{rpd} Excess is value − reference, in {study.unit}."


def _page(study: Study, parts: Sequence[_Part]) -> str:
    warnings = [f"Runs still to be made: {study.missing:,}."] if study.missing else []
    if study.failed:
        warnings.append(tables.left_out(study))
    return render(
        "study.html",
        title=f"Study {study.folder.resolve().name}",
        sizes=f"{len(study.cases):,} × {len(study.methods)} × {len(study.seeds):,}",
        definition=_definition(study),
        warnings=warnings,
        parts=parts,
        text_columns=text_columns,
    )
