"""Show a Result in a notebook."""

from base64 import b64encode

from ..model import Result
from .markup import render
from .printing.gantt import gantt_file
from .review import review
from .summary import facts, subtitle


def result_html(result: Result) -> str:
    """Return the summary and the chart. They need no script, so they last in saved notebooks."""
    reviewed = review(result)
    return render(
        "notebook.html",
        title=reviewed.title,
        subtitle=subtitle(reviewed),
        facts=facts(reviewed),
        picture=b64encode(gantt_file(reviewed, "png", dpi=110)).decode(),
    )
