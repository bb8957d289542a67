"""The cells of a shift: its days, and its times of day."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

from ....model import InputError
from ....model.calendars import WEEKDAYS
from ...dates import evident_order, parse_date
from ...messages import quoted
from ..cells import Cell, cell_text, trimmed
from ..columns import Column
from ..words import ALWAYS
from .quantities import as_length

_NAMES = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "一 二 三 四 五 六 日",
)
_DAY_OF = {"天": 6, "weds": 2} | {
    name[:length]: number
    for names in _NAMES
    for number, name in enumerate(names.split())
    for length in range(min(2, len(name)), len(name) + 1)
}
_SETS = {
    **dict.fromkeys(["", "daily", "every day", "all", "täglich", "每天", "每日"], WEEKDAYS),
    **dict.fromkeys(["weekdays", "workdays", "wochentags", "工作日"], WEEKDAYS[:5]),
    **dict.fromkeys(["weekend", "weekends", "wochenende", "周末"], WEEKDAYS[5:]),
    "never": (),
}
_THROUGH = r" ?(?:[-–—~至到]|\.\.| to | through | bis ) ?"
_AND = r" ?[,;、+&] ?| and | und "
_CLOCK = r"(\d\d?)(?:[:h时点]?(\d\d)(?::(\d\d)(?:\.\d+)?)?)? ?(?:uhr|h|时|点|([ap])\.?m\.?)?"
_DAY = 86400


def days(column: Column, order: str | None) -> list[list[str | date] | str | None]:
    """Return each row's weekdays and dates, or `ALWAYS`."""
    order = order or next(filter(None, map(evident_order, column.distinct)), None)
    return column.each(lambda text: _days(column, text, order))


def weekday_in(name: str) -> str | None:
    """Return the day that a name such as "Monday Morning" or "Mittwochmorgen" begins with."""
    starts = (day for day in _DAY_OF if day.endswith(("day", "tag", "woch")))
    return next((WEEKDAYS[_DAY_OF[day]] for day in starts if name.lower().startswith(day)), None)


def written_days(days: tuple[str | date, ...]) -> str:
    """Spell days in their own order, with runs as "Mon-Fri"."""
    runs: list[list[str]] = []
    for day in map(str, days):
        if runs and day in WEEKDAYS[1:] and runs[-1][-1] == WEEKDAYS[WEEKDAYS.index(day) - 1]:
            runs[-1][1:] = [day]
        else:
            runs.append([day])
    return ", ".join("-".join(run).title() for run in runs) or "never"


def _days(column: Column, typed: str, order: str | None) -> list[str | date] | str:
    text = " ".join(unicodedata.normalize("NFKC", typed).lower().split())
    if text in (ALWAYS, "24/7"):
        return ALWAYS
    if column.header.endswith("dayofweek") and text in tuple("0123456"):  # Odoo's Monday is 0.
        return [WEEKDAYS[int(text)]]
    if whole := _weekdays(text) or _dates(text, order):
        return whole
    parts = [_weekdays(part) or _dates(part, order) for part in re.split(_AND, text)]
    if not all(parts) and text not in _SETS:
        advice = "Write them like Mon-Fri, or Sat, Sun, or 2027-01-09"
        raise InputError(f"the days {quoted(typed)} are unclear. {advice}.")
    return [day for part in parts for day in part]


def _weekdays(text: str) -> list[str | date]:
    if text in _SETS:
        return list(_SETS[text])
    days: list[str | date] = []
    for run in re.split("[ /]", re.sub(_THROUGH, "-", text)):
        ends = [re.sub(r"^(?:周|星期|礼拜)|\.$|(?<=day)s$", "", end) for end in run.split("-")]
        if len(ends) > 2 or not all(end in _DAY_OF for end in ends):
            return []
        first, last = _DAY_OF[ends[0]], _DAY_OF[ends[-1]]
        days += [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
    return days


def _dates(text: str, order: str | None) -> list[str | date]:
    """Return one date, or none. "Mon, 2027-01-09" is a list, unless that date is a Monday."""
    moment = parse_date(text, lambda: order)
    if moment is None or moment.time() != time():
        return []
    return [moment.date()] if _DAY_OF.get(text[:3], moment.weekday()) == moment.weekday() else []


def times_of_day(column: Column, any_decimals: bool) -> list[time | None]:
    """With `any_decimals` 6.3 is 06:18. Otherwise it is refused, since it may mean 06:30."""

    def time_of_day(cell: Cell) -> time:
        seconds = _seconds(cell, any_decimals)
        if seconds is None or not 0 <= seconds <= _DAY:
            shown = quoted(cell_text(cell))
            raise InputError(f"{shown} is no time of day. Write a shift's times like 06:30.")
        whole = round(seconds)
        whole += whole % 3600 == 3599  # An end that counts its last second, as in 23:59:59.
        return (datetime.min + timedelta(seconds=whole)).time()

    return column.each_cell(time_of_day)


def _seconds(cell: Cell, any_decimals: bool) -> float | None:
    if isinstance(value := trimmed(cell), (date, time, timedelta)):
        length = as_length(value)
        return None if length is None else length.total_seconds()
    text = unicodedata.normalize("NFKC", cell_text(cell)).lower()
    text = re.sub(r"^(\d\d?)\.(\d\d)(?= ?(?:uhr|[ap]m))|^(0\d)\.(\d\d)$", r"\1\3:\2\4", text)
    if re.fullmatch(r"\d\d?[.,]\d+(?:e[-+]0\d)?", text):
        minutes = float(text.replace(",", ".")) * 60
        # 6.5 is 06:30. But 0.25 may be a part of the day.
        is_round = abs(minutes - 5 * round(minutes / 5)) < 0.01 and not 0 < minutes < 60
        return round(minutes) * 60 if is_round or any_decimals else None
    if not (match := re.fullmatch(_CLOCK, text)) or max(match[2] or "", match[3] or "") > "59":
        return None
    hour = int(match[1])
    if match[4] and hour <= 12:
        hour = hour % 12 + 12 * (match[4] == "p")
    return hour * 3600 + int(match[2] or 0) * 60 + int(match[3] or 0)
