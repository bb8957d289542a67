"""Show a Result in a notebook."""

from base64 import b64encode

from ..model import Result
from .markup import escape
from .printing.gantt import gantt_file
from .review import review
from .summary import facts, subtitle


def result_html(result: Result) -> str:
    """Return the summary and the chart. They need no script, so they last in saved notebooks."""
    reviewed = review(result)
    figures = facts(reviewed)
    names = "".join(f"<th>{escape(fact.name)}</th>" for fact in figures)
    values = "".join(f"<td>{escape(fact.value)}</td>" for fact in figures)
    picture = b64encode(gantt_file(reviewed, "png", dpi=110)).decode()
    # The classes keep MathJax from reading the $ in a name.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{escape(reviewed.title)}</b> · {escape(subtitle(reviewed))}</p>"
        f"<table><tr>{names}</tr><tr>{values}</tr></table>"
        f'<img alt="Gantt chart" style="max-width:100%" src="data:image/png;base64,{picture}">'
        "</div>"
    )
