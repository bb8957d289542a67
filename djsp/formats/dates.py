"""Dates and time units, as people write them."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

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
_MONTH_NAMES = (
    "january february march april may june july august september october november december "
    "januar februar märz april mai juni juli august september oktober november dezember"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME_OF_DAY = re.compile(
    r"(?:,? at |,? |t)(\d{1,2})(?::(\d\d)(?::(\d\d(?:\.\d+)?))?|(?= ?[ap])) ?([ap]m)?$"
)
_HALF_OF_DAY = re.compile(r" ?([上下])午 ?(.+)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,2})[日.]?")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_DAY_MONTH = re.compile(r"(\d{1,2})(?:st|nd|rd|th|\.)?[ -]?([a-zä]{3,9})\.?,?[ -]?(\d{4}|\d\d)")
_MONTH_DAY = re.compile(r"([a-z]{3,9})\.? (\d{1,2})(?:st|nd|rd|th)?,? (\d{4})")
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


def parse_date(text: str, order: Callable[[], str | None]) -> datetime | None:
    """None for what is no date. `order` is asked only where day and month could be swapped."""
    if len(text) > _LONGEST_DATE:
        return None
    if text[4:5] == "-":
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    day, hour = _split(text)
    try:
        parts = _year_month_day(day, order)
        if parts is None:
            return None
        if (clock := _time_of_day(hour)) == (24, 0, 0, 0):
            return datetime(*parts) + timedelta(days=1)
        return datetime(*parts, *clock)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(text)} is not on the calendar. Check the date.") from None


def parse_day_or_moment(text: str, order: Callable[[], str | None]) -> date | None:
    """As `parse_date`, but a date without a time of day stays a `date`, and is no `datetime`."""
    moment = parse_date(text, order)
    has_time = re.search(r"(?i)\d:\d|\d ?[ap]\.?m|\dT\d|^\d{4}-\d\d-\d\d \d", text)
    return moment if moment is None or has_time else moment.date()


def start_of(day: date, origin: datetime | None) -> datetime:
    """The midnight at which a day begins, on the origin's clock. A moment stays as it is."""
    if isinstance(day, datetime):
        return day
    return datetime.combine(day, time(), origin.tzinfo if origin else None)


def end_of(day: date, origin: datetime | None) -> datetime:
    """The midnight at which a day ends, on the origin's clock. A moment stays as it is."""
    if isinstance(day, datetime):
        return day
    return start_of(min(day, date.max - timedelta(days=1)) + timedelta(days=1), origin)


def evident_order(text: str) -> str | None:
    """ "dmy" or "mdy", where a date can be read in only one of them."""
    match = _YEAR_LAST.fullmatch(_split(text[:_LONGEST_DATE])[0])
    if match is None or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return "dmy" if int(match[1]) > 12 else "mdy"


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    text = _WEEKDAY.sub("", " ".join(text.lower().replace("日", "日 ").split()))
    text = _HALF_OF_DAY.sub(lambda half: f" {half[2]} {'am' if half[1] == '上' else 'pm'}", text)
    time = _TIME_OF_DAY.search(text)
    return (text[: time.start()] if time else text), time


def _time_of_day(time: re.Match[str] | None) -> tuple[int, int, int, int]:
    if time is None:
        return 0, 0, 0, 0
    hour, seconds = int(time[1]), float(time[3] or 0)
    if time[4] and hour <= 12:
        hour = hour % 12 + (12 if time[4] == "pm" else 0)
    return hour, int(time[2] or 0), int(seconds), int(seconds % 1 * 1e6)


def _year_month_day(text: str, order: Callable[[], str | None]) -> tuple[int, int, int] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3])
    if (match := _DAY_MONTH.fullmatch(text)) and (month := _month(match[2])):
        return _year(match[3]), month, int(match[1])
    if (match := _MONTH_DAY.fullmatch(text)) and (month := _month(match[1])):
        return int(match[3]), month, int(match[2])
    if not (match := _YEAR_LAST.fullmatch(text)):
        return None
    first, second, year = int(match[1]), int(match[3]), _year(match[4])
    if match[2] == "." and second <= 12:  # Wherever points are in use, the day comes first.
        return year, second, first
    chosen = order() or evident_order(text)
    if chosen is None and first != second and max(first, second) <= 12:
        raise InputError(
            f"the date {text} is ambiguous: the day or the month may come first. "
            "Give --date-order dmy or --date-order mdy, or write it as year-month-day."
        )
    return (year, first, second) if chosen == "mdy" else (year, second, first)


def _month(name: str) -> int | None:
    months = enumerate(_MONTH_NAMES.split())
    return next((number % 12 + 1 for number, month in months if month.startswith(name)), None)


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)
