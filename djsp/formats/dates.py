"""Dates and time units, as people write them."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from ..model import InputError
from ..model.clock import UNIT_SECONDS
from .messages import quoted

_UNIT_NAMES = {
    "milliseconds": "ms msec milliseconds millisekunden 毫秒",
    "seconds": "s sec secs second seconds sek sekunde sekunden 秒 秒钟 secondes segundos",
    "minutes": "m min mins minute minutes minuten 分 分钟 分鐘 mn minuto minutos minuti",
    "hours": "h hr hrs hour hours std stunde stunden 时 小时 小時 个小时 heure heures horas hur",
    "days": "d day days tag tage tagen 天 日 jours días",
    "weeks": "wk wks week weeks woche wochen 周",
}
UNITS = {name: unit for unit, names in _UNIT_NAMES.items() for name in names.split()}
CLOCK_UNITS = {name: unit for name, unit in UNITS.items() if unit in UNIT_SECONDS}
SECONDS: dict[str, float] = {"milliseconds": 0.001, **UNIT_SECONDS, "weeks": 7 * 86400}

_IN_PROSE = re.compile(
    r"(?:\b(?:times?|durations?|values|figures|units?|zeiten|\w*einheit|\w*angaben|dauer)\b"
    r"|单位|时间|工时|(?=\(\w+\)))(?:\W|are\b|given\b|in\b|为)*(?<![a-z])"
    # In mid-line, "Makespan (hours): 12" would speak of that one number.
    rf"({'|'.join(UNITS)})(?=\W*$|\)? [-–] \D|(?<=s)[,.;]? [a-z])",
    re.IGNORECASE,
)
_OTHER_TIME = re.compile(r"(?i)\b(?:cpu|wall|solver?|lead|delivery|set-?up|due)\W\w+\W+[\w ]+")
_GERMAN_MONTHS = (
    "januar februar märz april mai juni juli august september oktober november dezember"
)
_DAY_AND_TIME = (
    r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? )?"  # A weekday.
    r"(?P<day>(?:[a-zä]{3,9}\.? ?)?\d[^:]*?)"
    r"(?:(?:,? at |,? |t)(?P<time>\d\d?(?::\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?"
    r"| ?[ap]m))(?: uhr)?)?"
)
_YEAR_FIRST = r"\d{4}[-/.] ?\d\d?[-/.] ?\d\d?\.?"
_YEAR_LAST = r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(?:\d\d){1,2}"
_LONGEST_DATE = 60


def unit_of(word: object) -> str | None:
    text = unicodedata.normalize("NFKC", str(word)).lower()
    return UNITS.get(text.replace("(s)", "").replace("(n)", "").strip(" .()[]"))


def unit_in_prose(texts: Iterable[str]) -> str | None:
    """The unit in a title or a comment: "All times in hours" or "单位：分钟"."""
    words = (word for text in texts for word in _IN_PROSE.findall(_OTHER_TIME.sub("", text[:200])))
    # "Times, day shift" and "Plan (week)" name a period, not a unit.
    units = (w for w in words if not re.fullmatch("(?i)[smd周日]|day|tag|week|woche|wk", w))
    return next(map(unit_of, units), None)


def unit_named(name: object) -> str:
    if (unit := unit_of(name)) is None or unit not in UNIT_SECONDS:
        raise InputError(
            f"the time unit {quoted(name)} is unknown. Use seconds, minutes, hours or days."
        )
    return unit


def parse_day_or_moment(text: str, order: Callable[[], str | None]) -> date | None:
    """Return a `datetime`, a plain `date` if the text has no time of day, or None for no date.

    dateutil would fill in what a date lacks, and choose where day and month could be swapped. So
    it gets only whole dates, and `order` is asked about the second case.
    """
    if text[4:5] == "-":
        with suppress(ValueError):
            return date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
    day, hour = _split(text)
    if numbers := re.fullmatch(_YEAR_LAST, day):
        day_first = _is_day_first(numbers, order)
    elif re.fullmatch(_YEAR_FIRST, day) or _names_a_month(day):
        day_first = False
    else:
        return None
    is_midnight = hour in ("24:00", "24:00:00")
    try:
        moment: datetime = _parser().parse(
            f"{day} {'' if is_midnight else hour}", dayfirst=day_first
        )
        return moment + timedelta(days=is_midnight) if hour else moment.date()
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(text)} is not on the calendar. Check the date.") from None


def parse_date(text: str, order: Callable[[], str | None]) -> datetime | None:
    """As `parse_day_or_moment`, but a day alone is the midnight at its start."""
    day = parse_day_or_moment(text, order)
    return None if day is None else as_moment(day)


def as_moment(day: date) -> datetime:
    """Return the midnight at which a day begins. A moment stays as it is."""
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def evident_order(text: str) -> str | None:
    """Return "dmy" or "mdy", where a date can be read in only one of them."""
    match = re.fullmatch(_YEAR_LAST, _split(text)[0])
    if match is None or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return "dmy" if int(match[1]) > 12 else "mdy"


def _split(text: str) -> tuple[str, str]:
    """Return the day and the time of day, with Chinese dates spelt as dateutil knows them."""
    text = (
        re.sub("[年月] ?", "/", text.lower().replace("日", " "))
        if len(text) <= _LONGEST_DATE
        else ""
    )
    text = re.sub("([上下])午 ?(.+)", lambda half: f" {half[2]} {'ap'[half[1] == '下']}m", text)
    match = re.fullmatch(_DAY_AND_TIME, " ".join(text.split()))
    return (match["day"], match["time"] or "") if match else ("", "")


def _is_day_first(numbers: re.Match[str], order: Callable[[], str | None]) -> bool:
    first, second = int(numbers[1]), int(numbers[3])
    if numbers[2] == "." and second <= 12:  # Wherever points are in use, the day comes first.
        return True
    evident = evident_order(numbers[0])
    chosen = order() or evident
    if chosen is None and first != second and max(first, second) <= 12:
        raise InputError(
            f"the date {numbers[0]} is ambiguous: the day or the month may come first. "
            "Give --date-order dmy or --date-order mdy, or write it as year-month-day."
        )
    if evident not in (None, chosen):  # dateutil would swap them.
        raise InputError(f"{numbers[0]} is not on the calendar as {chosen}. Check --date-order.")
    return chosen != "mdy"


def _names_a_month(day: str) -> bool:
    """Whether it is two numbers and the name of a month."""
    words = re.findall(r"[^\W\d]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)", "", day))
    is_whole = len(words) == 1 and len(re.findall(r"\d+", day)) == 2
    return is_whole and _parser().info.month(words[0]) is not None


@cache
def _parser() -> Any:
    from dateutil.parser import parser, parserinfo

    names = zip(parserinfo.MONTHS, _GERMAN_MONTHS.split(), strict=True)

    class EnglishAndGerman(parserinfo):
        MONTHS: Any = [(*english, german, german[:3]) for english, german in names]  # noqa: RUF012

    return parser(EnglishAndGerman())
