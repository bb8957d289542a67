"""Write a study's report: one offline page, and its tables again as Markdown and LaTeX."""

import re
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from ..model import InputError
from ..model.objectives import OBJECTIVES
from ..report.colours import LINES
from ..report.markup import render
from ..report.plots import SYMBOLS, Axis, Figure, Series, plot
from . import tables
from .analysis import REFERENCES, CaseResults, Deviations, Reference, case_results
from .ranking import ranking
from .results import Study, write_output
from .statistics import margin, mean
from .tables import Best, Factor, Table
from .typesetting import LATEX_PREAMBLE, latex, latex_file, markdown, markdown_text, text_columns

_MEANINGS: dict[Reference, str] = {
    "best_compared": "The reference is the best value that any method of this study has.",
    "best_known": (
        "The reference is djsp's record for the case, or what the search for its optimum found. A "
        "value below 0 beats it."
    ),
    "lower_bound": (
        "The reference is the highest bound proven here or in djsp's records. A bound may lie "
        "below the optimum, so the true gap is at most this."
    ),
    "optimum": "These are true gaps, in the cases where a schedule is known to meet the bound.",
    "certified": (
        "These are true gaps, in the cases where a SAT solver has confirmed the optimum. Its "
        "proofs are in the folder certificates, for other programs to check."
    ),
}

# A user's own copy of a table has another name, and is left alone.
_TABLE_NAME = re.compile(
    r"failures|(best-\w+|lower-bound|optimum|certified)-(by-[a-z]+|above-0|friedman|paired-tests)"
)


class _Block(NamedTuple):
    table: Table
    chart: Figure | None = None


class _Part(NamedTuple):
    heading: str
    introduction: str
    blocks: Sequence[_Block]
    context: str = ""
    """This is what a table's title must add when it stands alone."""
    prefix: str = ""
    """This is what a table's name must add."""


def write_report(study: Study) -> None:
    """Write report.html, tables.md, tables.tex and each table's own LaTeX file into the folder."""
    parts, best = _parts(study), ranking(study)
    verdict = best.text if best else ""
    alone = [(part, block.table) for part in parts for block in part.blocks]
    typeset = {
        part.prefix + table.name: latex(table, part.prefix + table.name, part.context)
        for part, table in alone
    }
    opening = [f"{markdown_text(verdict)}\n"] * bool(verdict)
    texts = {
        "report.html": _page(study, parts, verdict),
        "tables.md": "\n".join(
            [*opening, *(markdown(table, part.context) for part, table in alone)]
        ),
        "tables.tex": latex_file([one for floats in typeset.values() for one in floats]),
    }
    for name, text in texts.items():
        write_output(study.folder / name, text.encode())
    _write_single_tables(study.folder / "tables", typeset)


def _write_single_tables(folder: Path, typeset: Mapping[str, Sequence[str]]) -> None:
    """Replace the tables of the last report, of which some may no longer exist."""
    try:
        folder.mkdir(exist_ok=True)
        for file in folder.glob("*.tex"):
            ours = file.read_bytes().startswith(LATEX_PREAMBLE.encode())
            if file.stem in typeset and not ours:
                raise InputError(f"{file} is not from a study. Move it, and repeat the command.")
            if ours and file.stem not in typeset and _TABLE_NAME.fullmatch(file.stem):
                file.unlink()
    except OSError as failure:
        raise InputError(f"{folder} cannot be written: {failure.strerror}.") from None
    for name, floats in typeset.items():
        write_output(folder / f"{name}.tex", latex_file(floats).encode())


def _parts(study: Study) -> list[_Part]:
    results = case_results(study)
    overview = [
        tables.overview_table(study),
        tables.runs_table(study),
        tables.failures_table(study),
    ]
    details = [tables.values_table(study, results), tables.settings_table(study)]
    certifies = any(proof.certificate_limit for proof in study.proofs.values())
    references = [one for one in REFERENCES if certifies or one != "certified"]
    return [
        _Part("Overview", "", [_Block(table) for table in overview if table.rows]),
        *(_reference_part(study, results, reference) for reference in references),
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
        _Block(tables.friedman_table(deviations)),
        _Block(tables.instance_table(deviations)),
        _Block(tables.case_table(deviations)),
    ]
    text = f"{_MEANINGS[reference]} Cases: {len(deviations.by_case):,} of {len(study.cases):,}."
    if deviations.weak:
        text += (
            f" The bound is weak in {deviations.weak:,} of the cases, under half of the best value,"
            " so the figures are differences."
        )
    elif OBJECTIVES[study.objective].relative and not deviations.relative:
        positive = [one for one in results if one.references.get(reference)]
        zeros = len(deviations.references) - len(positive)
        text += f" The reference is 0 in {zeros:,} of the cases, so the figures are differences."
        if positive:
            table = tables.method_table(Deviations(study, positive, reference))
            title = "RPD where the reference is above 0"
            blocks.insert(1, _Block(table._replace(name="above-0", title=title, in_paper="")))
    shown = [block for block in blocks if block.table.rows]
    return _Part(
        against.capitalize(), text, shown, f", {against}", f"{reference.replace('_', '-')}-"
    )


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


def _page(study: Study, parts: Sequence[_Part], verdict: str) -> str:
    warnings = [f"Runs still to be made: {study.missing:,}."] if study.missing else []
    warnings += filter(None, [tables.left_out(study)])
    return render(
        "study.html",
        title=f"Study {study.folder.resolve().name}",
        sizes=f"{len(study.cases):,} × {len(study.methods)} × {len(study.seeds):,}",
        definition=_definition(study),
        warnings=warnings,
        verdict=verdict,
        parts=parts,
        is_best=lambda cell: isinstance(cell, Best),
        text_columns=text_columns,
    )
