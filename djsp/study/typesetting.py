"""Typeset tables as Markdown and as LaTeX, in which users' labels stay text."""

import math
import re
from collections.abc import Iterable, Sequence
from string import Template

from ..report.markup import printable
from .tables import FAILED, Best, Table

LATEX_PREAMBLE = "% Made by djsp bench. It needs \\usepackage{booktabs,graphicx}.\n"

_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row these would be read as arguments of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "±": r"$\pm$",
        "×": r"$\times$",
        "–": "--",
        "χ": r"$\chi$",
        "²": r"$^2$",
    }
)
_WIDE_CELL = 45
_MOST_ROWS_ON_A_PAGE = 36
# A wider table spans both columns of a paper that has two.
_LETTERS_IN_A_COLUMN = 66
# LaTeX stops with an error once it holds back 52 floats, and a \clearpage places them all.
_MOST_FLOATS_WAITING = 40
_FLOAT = Template(r"""\begin{$kind}[htbp]
\centering\small
$caption
\smallskip
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%
\begin{tabular}{$columns}
\toprule
$header
\midrule
$rows
\bottomrule
\end{tabular}}
\end{$kind}
""")
_POWER_OF_TEN = re.compile(r"(?<!\S)(\d(?:\.\d)?)e-0*(\d+)\b")


def markdown(table: Table, context: str = "") -> str:
    """Return the table under a heading, to which `context` is added."""

    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(map(markdown_text, cells))} |"

    rule = "|" + "|".join(":--" if text else "--:" for text in text_columns(table)) + "|"
    lines = "\n".join([line(table.header), rule, *map(line, table.rows)])
    parts = [f"## {markdown_text(table.heading + context)}", lines, markdown_text(table.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def latex(table: Table, label: str, context: str = "") -> list[str]:
    """Return the table as floats, each of which fits a page and is shrunk to the line's width.

    A longtable would need no splitting, but it fails in a paper with two columns.
    """
    columns = "".join(
        r"p{0.6\linewidth}" if max(map(len, cells)) > _WIDE_CELL else "l" if text else "r"
        for cells, text in zip(_columns(table), text_columns(table), strict=True)
    )
    title = _latex_text(f"{table.title}{context}")
    bold = any(isinstance(cell, Best) for row in table.rows for cell in row)
    note = _latex_figures(f"{table.note} {'The best figures are bold.' * bold}".strip())
    caption = rf"\caption{{{f'{title}. {note}'.strip()}}}\label{{tab:{label}}}"
    if (
        table.in_paper
    ):  # In someone else's paper, a caption that spoke of "the paper" would mislead.
        caption += f" % Compare Pei and Sun (2021, {table.in_paper})."
    rows = list(map(_latex_row, table.rows))
    if table.summary_rows:
        rows[-table.summary_rows] = "\\midrule\n" + rows[-table.summary_rows]
    width = sum(max(map(len, cells)) + 3 for cells in _columns(table))
    size = math.ceil(len(rows) / math.ceil(len(rows) / _MOST_ROWS_ON_A_PAGE))
    continued = rf"\addtocounter{{table}}{{-1}}\caption{{{title} (continued).}}"
    return [
        _FLOAT.substitute(
            kind="table*" if width > _LETTERS_IN_A_COLUMN else "table",
            caption=continued if first else caption,
            columns=columns,
            header=_latex_row(table.header),
            rows="\n".join(rows[first : first + size]),
        )
        for first in range(0, len(rows), size)
    ]


def latex_file(floats: Sequence[str]) -> str:
    """Join floats into a file for \\input."""
    groups = (
        floats[n : n + _MOST_FLOATS_WAITING] for n in range(0, len(floats), _MOST_FLOATS_WAITING)
    )
    return LATEX_PREAMBLE + "\n\\clearpage\n".join(map("\n".join, groups))


def _latex_row(cells: Iterable[str]) -> str:
    def typeset(cell: str) -> str:
        text = _latex_text(cell) if re.search(r"[^\W\de]", cell) else _latex_figures(cell)
        return rf"\textbf{{{text}}}" if isinstance(cell, Best) else text

    return " & ".join(map(typeset, cells)) + r" \\"


def _latex_figures(text: str) -> str:
    """Typeset our own text, with real minus signs and powers of ten."""
    signed = re.sub(r"^-(?=\d)", "$-$", _latex_text(text))
    return _POWER_OF_TEN.sub(r"$\1\\times10^{-\2}$", signed)


def text_columns(table: Table) -> list[bool]:
    """Tell which columns hold words. These are set flush left, and numbers flush right."""
    return [
        any(cell != FAILED and re.search(r"[^\W\de]", cell) for cell in cells[1:])
        for cells in _columns(table)
    ]


def _columns(table: Table) -> list[Sequence[str]]:
    return list(zip(table.header, *table.rows, strict=True))


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", printable(text))


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX)
