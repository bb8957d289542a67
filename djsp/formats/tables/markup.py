"""What a workbook says beside its values, and calamine does not pass on."""

import re
import struct
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice
from xml.etree.ElementTree import Element, fromstring

from .cells import UNCALCULATED
from .sheet import Markup

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|[_*].|\[[^]]*\]|([^\x00-\x7f])')
_HOURS_AND_MINUTES = re.compile(r"\[?h+\]?:mm(?:;@)?", re.IGNORECASE)
_BUILT_IN_FORMATS = {20: "h:mm", 22: "m/d/yy h:mm"}
MOMENT = "a date and a time"
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)( [^<>]*\b(?:hidden="[1t]|(?:ht|width)="0")[^<>]*)')
_CELL = re.compile(
    rb"<(?:\w+:)?c( [^<>]*)(?<!/)>\s*(<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*<[^<>]*>))?\s*"
    rb"(?:<(?:\w+:)?v>([^<]*))?"
)
_XLS_START = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00")
_MOST_COLUMNS = 2**14
_MOST_ROWS = 2**21
_MOST_REPEATS = 100


@lru_cache(maxsize=256)
def _shown_unit(code: str) -> str:
    if _HOURS_AND_MINUTES.fullmatch(code):
        return "h:mm"
    code = code.partition(";")[0]
    if re.search("(?=.*[dy]).*h", _LITERAL.sub("", code), re.IGNORECASE):
        return MOMENT
    if re.search("[dmyhs]", _LITERAL.sub("", code), re.IGNORECASE):
        return ""  # A date or a time, whose words are no units.
    text = "".join(map("".join, _LITERAL.findall(code)))
    return " ".join(re.findall(r"[^\W\d]+", text))


def of_xlsx(parts: Mapping[str, bytes]) -> dict[str, Markup]:
    book = fromstring(parts["xl/workbook.xml"])
    links = fromstring(parts["xl/_rels/workbook.xml.rels"])
    paths = {link.get("Id"): link.get("Target", "").split("xl/")[-1] for link in links}
    styles = fromstring(parts.get("xl/styles.xml", b"<none/>"))
    codes = _BUILT_IN_FORMATS | {
        int(code.attrib["numFmtId"]): code.attrib["formatCode"]
        for code in styles.iterfind("{*}numFmts/*")
    }
    units = {
        b"%d" % style: unit
        for style, look in enumerate(styles.iterfind("{*}cellXfs/*"))
        if (unit := _shown_unit(codes.get(int(look.get("numFmtId", 0)), "")))
    }
    # Libraries that calculate nothing store 0 as each result, and leave the work to Excel.
    stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
    return {
        sheet["name"]: _xlsx_sheet(parts.get(f"xl/{paths[sheet['id']]}", b""), units, stale)
        for sheet in map(_fields, book.iterfind("{*}sheets/*"))
    }


def _xlsx_sheet(xml: bytes, units: Mapping[bytes, str], stale: bool) -> Markup:
    markup = Markup()
    for kind, text in _HIDDEN.findall(xml):
        fields = dict(_ATTRIBUTE.findall(text))
        if kind == b"col":
            markup.hidden_columns.append(range(int(fields[b"min"]) - 1, int(fields[b"max"])))
        elif b"r" in fields:
            markup.hidden_rows.add(int(fields[b"r"]) - 1)
    notable = re.compile(b"|".join([b't="e"', *(b' s="%b"' % style for style in units)]))
    for cell in _CELL.finditer(xml) if notable.search(xml) or re.search(rb"[<:]f[ >]", xml) else ():
        if not (cell[2] or notable.search(cell[1])):
            continue
        fields = dict(_ATTRIBUTE.findall(cell[1]))
        unit = units.get(fields.get(b"s", b"0"))
        no_result = cell[2] and not cell[3] and fields.get(b"t") != b"str"
        if fields.get(b"t") == b"e":
            markup.failures[_spot(fields[b"r"])] = (cell[3] or b"#ERROR!").decode()
        elif no_result or (stale and cell[2] and cell[3] in (b"0", None, b"")):
            markup.failures[_spot(fields[b"r"])] = UNCALCULATED
        elif unit and b"r" in fields:
            markup.units[_spot(fields[b"r"])] = unit
    return markup


def _spot(reference: bytes) -> tuple[int, int]:
    letters, column = reference.rstrip(b"0123456789"), 0
    for letter in letters:
        column = 26 * column + letter - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1


def of_ods(parts: Mapping[str, bytes]) -> dict[str, Markup]:
    """A cell holds the text that it shows, so the styles need not be read."""
    markups = {}
    for table in fromstring(parts["content.xml"]).iterfind("{*}body/*/{*}table"):
        markup = markups[_fields(table)["name"]] = Markup()
        for columns, fields, _ in _ods_runs(table, "column", _MOST_COLUMNS):
            if fields.get("visibility", "visible") != "visible":
                markup.hidden_columns.append(columns)
        for rows, fields, line in _ods_runs(table, "row", _MOST_ROWS):
            if fields.get("visibility", "visible") != "visible":
                markup.hidden_rows.update(rows)
            for columns, cell, content in _ods_runs(line, "cell", _MOST_COLUMNS):
                text = "".join(t for p in content.iterfind("{*}p") for t in p.itertext())
                _mark_ods_cell(markup, rows, columns, cell, text)
    return markups


def _ods_runs(
    parent: Element, kind: str, most: int
) -> Iterator[tuple[range, dict[str, str], Element]]:
    start, count = 0, "number-rows-repeated" if kind == "row" else "number-columns-repeated"
    for element in parent.iter():
        if element.tag.endswith(f"table-{kind}"):
            fields = _fields(element)
            stop = min(start + int(fields.get(count, 1)), most)
            yield range(start, stop), fields, element
            start = stop


def _mark_ods_cell(
    markup: Markup, rows: range, columns: range, cell: Mapping[str, str], text: str
) -> None:
    down, across = (int(cell.get(f"number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
    if down * across > 1:
        top, left = rows.start, columns.start
        markup.merged.append((range(top, top + down), range(left, left + across)))
    spots = ((row, column) for row in rows for column in columns)
    if cell.get("string-value") == "" and text:
        markup.failures.update(dict.fromkeys(islice(spots, _MOST_REPEATS), text))
    elif "formula" in cell and "value-type" not in cell and not text:
        markup.failures.update(dict.fromkeys(islice(spots, _MOST_REPEATS), UNCALCULATED))
    elif "time-value" in cell and text.count(":") == 1 and cell["time-value"].endswith("M00S"):
        markup.units.update(dict.fromkeys(spots, "h:mm"))
    elif "date-value" in cell and ":" in text:
        markup.units.update(dict.fromkeys(spots, MOMENT))
    elif "value" in cell and (unit := re.findall(r"[^\W\d]+", re.sub(r"[Ee][-+]\d+", "", text))):
        markup.units.update(dict.fromkeys(spots, " ".join(unit)))


def _fields(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def of_xls(data: bytes) -> list[Markup]:
    """In the order of the sheets. The records' numbers and layouts are those of [MS-XLS]."""
    codes, units, markups = dict(_BUILT_IN_FORMATS), [], [Markup()]
    stale = False
    for kind, body in _xls_records(data):
        markup, (row, column, style) = markups[-1], struct.unpack("<3H", body[:6].ljust(6, b"\0"))
        if kind == 0x809 and column == 0x10:  # BOF of a worksheet
            markups.append(Markup())
        elif kind == 0x41E:  # Format
            codes[row] = body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1")
        elif kind == 0xE0:  # XF
            units.append(_shown_unit(codes.get(column, "")))
        elif kind == 0x208 and body[12] & 0x20:  # Row
            markup.hidden_rows.add(row)
        elif kind == 0x7D and body[8] & 1:  # ColInfo
            markup.hidden_columns.append(range(row, column + 1))
        elif (kind == 0x205 and body[7]) or (kind == 6 and body[6:14:7] == b"\x02\xff"):
            markup.failures[row, column] = "#ERROR!"  # BoolErr, or a Formula that gave one
        elif kind == 0x5C:  # WriteAccess. xlwt, which calculates nothing, signs with "None".
            stale = body.startswith(b"None")
        elif kind == 6 and stale:
            markup.failures[row, column] = UNCALCULATED
        elif kind in (6, 0x203, 0x27E, 0xBD):  # Formula, Number, RK, MulRk
            looks = struct.iter_unpack("<H4x", body[4:-2]) if kind == 0xBD else [(style,)]
            markup.units |= {
                (row, at): units[n] for at, (n,) in enumerate(looks, column) if units[n]
            }
    return markups[1:]


def _xls_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Programs write the workbook's stream in one piece, with padding after it."""
    start = _XLS_START.search(data)
    at = start.start() if start else len(data)
    while at + 4 <= len(data) and data[at : at + 2] not in (b"\0\0", b"\xff\xff"):
        kind, size = struct.unpack_from("<2H", data, at)
        yield kind, data[at + 4 : at + 4 + size]
        at += 4 + size
