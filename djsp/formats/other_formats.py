"""Formats that djsp does not read. A file that fails is told by name, not by its first fault."""

import re

_CONVERT = "Save the table as CSV or xlsx"
_BY_START = {
    rb"PK\x05\x06|\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar\W": (
        "an archive is not read: it is neither text nor a workbook. Unpack it first"
    ),
    rb"%PDF-|PAR1\x15|ARROW1|SQLite format|\x80[\x02-\x05]|\x89HDF|MATLAB \d": (
        f"PDF, Parquet, pickles and databases are not read. {_CONVERT}"
    ),
    rb"(?i)\W*<(?:\?xml|!doctype|html|table)": f"XML and HTML are not read. {_CONVERT}",
    rb"\s*```\w*\s*[{\[]": "its JSON stands in a Markdown fence. Delete the lines with ```",
}
_ARRAY = re.compile(rb"(?m)^[ \t]*(?:\w+\s*=\s*(?:array\dd\s*\(|\[)|param\b[^;=\n]*:=)")
_SAMPLE = 2**16


def other_format(data: bytes, suffix: str) -> str | None:
    sample = data[:_SAMPLE]
    if suffix == ".dzn" or (b";" in data and _ARRAY.search(sample)):
        kind = {".dzn": "MiniZinc", ".dat": "OPL or AMPL"}.get(suffix, "MiniZinc, OPL or AMPL")
        return f"{kind} data is not read. Write a table headed job, machine and duration"
    return next((problem for start, problem in _BY_START.items() if re.match(start, sample)), None)
