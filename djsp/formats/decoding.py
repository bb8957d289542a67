"""From bytes to text: by the file's own mark, else UTF-8, else a guess that is announced."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from ..model import InputError
from .messages import Fault

_MARKS = [
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
]
_SAMPLE_BYTES = 2**16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_PADDING = re.compile(r'(?<!\x00)\x00{1,255}(?=[,;"\t\r\n])')
_FENCED = re.compile(r"(\s*+)```\w*( *\n.*\n)```\s*", re.DOTALL)
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff][\xe0-\xff]{3,}")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_INSIDE_LATIN_WORD = re.compile(r"[A-Za-z][^\x00-\x7f][a-z]|[a-z][^\x00-\x7f](?![^\x00-\x7f])")
_OTHER_CODE_PAGES = ["cp932", "cp949", "cp950", "cp1250", "cp1251", "cp1253", "gb18030", "cp1252"]


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Every kind of line end comes back as a line feed."""
    encoding = _marked(data) or encoding or _wide(data)
    try:
        text, encoding, guessed = _strictly(data, encoding or "UTF-8"), encoding or "UTF-8", False
    except InputError:
        if encoding is not None:
            raise
        _refuse_binary(data[:_SAMPLE_BYTES].decode("latin-1"))
        encoding = _code_page(data)
        text, guessed = _strictly(data, encoding), True
    # DOS editors end a file with Ctrl-Z, and some exports pad it with NULs.
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    if "\0" in text:
        text = _PADDING.sub("", text)
    _refuse_binary(text[:_SAMPLE_BYTES])
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fenced := _FENCED.fullmatch(text):  # As copied from Markdown. The lines keep their numbers.
        text = fenced[1] + fenced[2]
    return Decoded(text, encoding, guessed)


def is_utf8(data: bytes) -> bool:
    try:
        return "\0" not in data.decode()
    except UnicodeError:
        return False


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode("gb18030" if encoding == "GBK" else encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Fault(
            f"line {line}", f"this is not {encoding} text. Retype it, or give --encoding."
        ) from None


def _refuse_binary(sample: str) -> None:
    if _CONTROL.search(sample):
        raise InputError("it is neither text nor a workbook. If it is packed, unpack it first.")


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark: digits and separators leave every other byte zero."""
    sample = data[:4096].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > 1 + len(sample) / 8 and min(even, odd) < max(even, odd) / 4:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None


def _code_page(data: bytes) -> str:
    """Statistics need more text than a few names give, so the usual cases go by rule."""
    first = _HIGH_BYTE.search(data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = data[start : start + _SAMPLE_BYTES]
    if not _HIGH_BYTE.search(_CYRILLIC_WORD.sub(b"", sample)):
        return "Windows-1251"
    if _is_chinese(sample):
        return "GBK"
    mixed = sample.decode(errors="replace")
    if 2 * mixed.count("\ufffd") <= sum(not c.isascii() for c in mixed):
        return "UTF-8"  # Mostly so. Decoding it will name the line that is not.
    if not re.search(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "Windows-1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    if best is None:
        raise InputError("its encoding is unknown. Name it with --encoding, or save it as UTF-8.")
    return best.encoding


def _is_chinese(sample: bytes) -> bool:
    """Whether GBK gives everyday characters, and not ones that stand inside Latin words."""
    with suppress(UnicodeError):
        text = codecs.getincrementaldecoder("gb18030")().decode(sample)
        wide = [c for c in text if not c.isascii()]
        everyday = sum(len(c.encode("gb2312", "ignore")) == 2 for c in wide)
        return everyday > 0.7 * len(wide) and len(_INSIDE_LATIN_WORD.findall(text)) < len(wide) / 2
    return False
