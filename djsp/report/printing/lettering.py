"""Set users' names in matplotlib: never as math, and in a font that has their letters."""

import logging
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties, fontManager

from ...model import DjspWarning
from ..markup import printable

# Fonts for Chinese that Linux, Windows and macOS are likely to have. They are tried first.
_PREFERRED = (
    "Noto Sans CJK SC",
    "Noto Sans SC",
    "Source Han Sans SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "WenQuanYi Micro Hei",
    "SimHei",
    "Arial Unicode MS",
)
# These have a placeholder for every character, or pictures that matplotlib cannot draw.
_USELESS = re.compile("last ?resort|color ?emoji|^cm[a-z]+10$|^stix", re.IGNORECASE)


@contextmanager
def quiet_font_search() -> Iterator[None]:
    """matplotlib logs each font that it tries or replaces. We warn only of missing letters."""

    def wanted(record: logging.LogRecord) -> bool:
        return not str(record.msg).startswith("findfont:")

    log = logging.getLogger(font_manager.__name__)
    log.addFilter(wanted)
    try:
        yield
    finally:
        log.removeFilter(wanted)


class Lettering:
    """Pass each name through this, and give `style` to the text that shows it."""

    def __init__(self, texts: Iterable[str]) -> None:
        families = list(rcParams["font.family"])
        missing = {ord(letter) for text in texts for letter in printable(text)}
        for family in families:
            missing -= _letters(family)
        for family in _fallbacks() if missing else ():
            if not missing.isdisjoint(_letters(family)):
                families.append(family)
                missing -= _letters(family)
            if not missing:
                break
        if missing:
            _warn_of(missing)
        self._stand_ins = dict.fromkeys(missing, "?")
        self.style: dict[str, Any] = {"family": families, "parse_math": False, "usetex": False}

    def __call__(self, text: object) -> str:
        return printable(text).translate(self._stand_ins)


def _warn_of(missing: set[int]) -> None:
    sample = "".join(map(chr, sorted(missing)[:8]))
    warnings.warn(
        f"no installed font has the characters {sample}, so the chart shows ? for them. For "
        "Chinese, Japanese and Korean install Noto Sans CJK (on Debian and Ubuntu: apt install "
        "fonts-noto-cjk). An .html page uses the browser's fonts instead.",
        DjspWarning,
        stacklevel=5,
    )


def _fallbacks() -> Iterator[str]:
    yield from (family for family in _PREFERRED if family in _upright_families())
    _add_new_fonts()
    installed = _upright_families()
    yield from (family for family in _PREFERRED if family in installed)
    yield from sorted(installed, key=lambda family: ("Sans" not in family, family))


def _upright_families() -> set[str]:
    return {
        font.name
        for font in fontManager.ttflist
        if font.style == "normal" and not _USELESS.search(font.name) and os.path.exists(font.fname)
    }


@cache
def _add_new_fonts() -> None:
    """matplotlib lists the fonts once, and would overlook one installed on our own advice."""
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        try:
            fontManager.addfont(path)
        except (OSError, RuntimeError, ValueError):
            continue  # A font that it cannot read.


@quiet_font_search()
def _letters(family: str) -> frozenset[int]:
    return _letters_in(font_manager.findfont(FontProperties(family=[family])))


@cache
def _letters_in(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
