"""From bytes to text."""

import codecs
import re
from typing import NamedTuple

from ..model import InputError
from .messages import Fault

_NOT_TEXT = "it is neither text nor a workbook. If it is packed, unpack it first."
_SAMPLE_CHARACTERS = 2**16


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode a file, in which every kind of line end becomes a line feed."""
    if data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = None  # One --encoding serves several files, and this one names its own.
    # chardet takes a tenth of a second to load, which most commands need not spend.
    name = encoding or ("UTF-8" if is_utf8(data) else _detected(data))
    try:
        text = data.decode(name)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        problem = f"this is not {name} text. Retype it, or give --encoding."
        raise Fault(f"line {line}", problem) from None
    # A byte-order mark, the Ctrl-Z of DOS and the NULs that pad an export's cells are no content.
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    text = re.sub(r'(?<!\0)\0{1,255}(?=[,;"\t\r\n])', "", text) if "\0" in text else text
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:_SAMPLE_CHARACTERS]):
        raise InputError(_NOT_TEXT)
    text = re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
    is_guessed = not encoding and not name.upper().startswith(("UTF", "ASCII"))
    return Decoded(text, name.replace("GB18030", "GBK"), is_guessed)  # As users know it.


def is_utf8(data: bytes) -> bool:
    try:
        return "\0" not in data.decode().rstrip("\0")
    except UnicodeError:
        return False


def _detected(data: bytes) -> str:
    import chardet

    # A table's numbers and headers would drown out the few words that show its code page.
    telling = (word for word in re.split(rb'[\s,;"]+', data) if not word.isascii())
    sample = data if b"\0" in data else b" ".join(telling)
    name = chardet.detect(sample, encoding_era=chardet.EncodingEra.MODERN_WEB)["encoding"]
    if name is None:
        raise InputError(_NOT_TEXT)
    return name
