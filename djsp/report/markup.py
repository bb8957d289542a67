"""Frame a page as one offline file, and put users' text into it safely.

Arguments are plain text, and are escaped here, unless they are called `body`.
"""

import html
import json
import re
from collections.abc import Iterable, Sequence
from importlib.resources import files

# The browser itself then refuses every request, whatever a script may try.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


def printable(value: object) -> str:
    """Return one line of text, with a stand-in for each character that no page or font can hold."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", str(value))


def escape(value: object) -> str:
    """Return text for an HTML element or a quoted attribute."""
    return html.escape(printable(value))


def data_block(name: str, data: object) -> str:
    """Return jSON that a script finds under the id `name`. No string in it can end the element."""
    return f'<script type="application/json" id="{escape(name)}">{json_text(data)}</script>'


def paragraph(text: str, kind: str = "note") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def section(heading: str, *body: str) -> str:
    return f"<section><h2>{escape(heading)}</h2>\n{''.join(body)}</section>\n"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    lines = "".join(
        "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>\n" for row in rows
    )
    return (
        f'<div class="scroll"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{lines}</tbody></table></div>"
    )


def document(title: str, body: str, assets: Sequence[str] = ()) -> str:
    """Return a whole page. `assets` names further .css and .js files of assets/."""
    names = ["page.css", "svg.js", "plot.js", *assets]
    styles = "".join(asset(name) for name in names if name.endswith(".css"))
    scripts = [asset(name) for name in names if name.endswith(".js")]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<link rel="icon" href="data:,">',
            f"<title>{escape(title)}</title>\n<style>\n{styles}</style>\n</head>\n<body>",
            f"<main>\n<h1>{escape(title)}</h1>",
            '<noscript><p class="warning">The charts need JavaScript.</p></noscript>',
            f'{body}\n</main>\n<div id="details" role="tooltip" hidden></div>',
            *(f"<script>\n{script}\n</script>" for script in scripts),
            "</body>\n</html>\n",
        ]
    )


def asset(name: str) -> str:
    return files("djsp.report").joinpath("assets", name).read_text("utf-8")


def json_text(data: object) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
