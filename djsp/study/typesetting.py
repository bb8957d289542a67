"""Typeset tables as Markdown and as LaTeX, in which users' labels stay text."""

import re
from collections.abc import Iterable, Sequence

from ..report.markup import printable
from .tables import FAILED, Table

LATEX_PREAMBLE = "% These tables need \\usepackage{booktabs,longtable}.\n"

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
    }
)
_WIDE_CELL = 45


def markdown(table: Table, context: str = "") -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(map(_markdown_text, cells))} |"

    rule = "|" + "|".join(":--" if text else "--:" for text in text_columns(table)) + "|"
    lines = "\n".join([line(table.header), rule, *map(line, table.rows)])
    parts = [f"## {_markdown_text(table.title + context)}", lines, _markdown_text(table.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def latex(table: Table, context: str = "") -> str:
    def line(cells: Iterable[str]) -> str:
        return " & ".join(map(_latex_text, cells)) + r" \\"

    columns = "".join(
        r"p{0.5\linewidth}" if max(map(len, cells)) > _WIDE_CELL else "l" if text else "r"
        for cells, text in zip(_columns(table), text_columns(table), strict=True)
    )
    caption = _latex_text(f"{table.title}{context}. {table.note}".strip())
    head = [r"\toprule", line(table.header), r"\midrule"]
    lines = [
        rf"\begin{{longtable}}{{{columns}}}",
        rf"\caption{{{caption}}} \\",
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        *map(line, table.rows),
        r"\bottomrule",
        r"\end{longtable}",
    ]
    return "\n".join(lines) + "\n"


def text_columns(table: Table) -> list[bool]:
    """Tell which columns hold words. These are set flush left, and numbers flush right."""
    return [
        any(cell != FAILED and re.search(r"[^\W\de]", cell) for cell in cells[1:])
        for cells in _columns(table)
    ]


def _columns(table: Table) -> list[Sequence[str]]:
    return list(zip(table.header, *table.rows, strict=True))


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", printable(text))


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX)
