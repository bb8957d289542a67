"""A row of the sheet Shifts: its days, and its times of day."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Literal, TypeAlias

from ....model import InputError, Shift
from ....model.calendars import WEEKDAYS
from ...dates import evident_order, parse_date
from ...messages import Fault, quoted
from ...source import Source
from ..cells import Cell, cell_text
from ..sheet import Column, Columns
from ..vocabulary import NO, YES

ALWAYS: Literal["always"] = "always"
Opening: TypeAlias = Shift | Literal["always"]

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
_THROUGH = re.compile(r" ?(?:[-–—~至到]|\.\.| to | through | bis ) ?")
_AND = re.compile(r" ?[,;、+&] ?| and | und ")
_CLOCK = re.compile(r"(\d\d?)(?:[:h时点]?(\d\d)(?::(\d\d))?)? ?(?:uhr|h|时|点|([ap])\.?m\.?)?")
_DECIMAL = re.compile(r"\d\d?[.,]\d+")
_DAY = 86400


def openings(source: Source, columns: Columns) -> Iterator[Opening | None]:
    """None for a row that is switched off, or that is a break."""
    texts = {role: [text.lower() for text in column.texts()] for role, column in columns.items()}
    starts, ends = columns["shift_from"], columns["shift_to"]
    days = texts.get("days", [""] * len(starts.cells))
    order = source.options.date_order or next(filter(None, map(evident_order, days)), None)
    for row, text in enumerate(days):
        if "is_open" in texts and texts["is_open"][row] in {*NO, "0.0", "break", "lunch"}:
            source.note(
                f"{columns['is_open'].place(row)} says that the row is no open time, so it is left "
                "out. To close time within a shift, use the sheet Closed."
            )
            yield None
        elif text in (ALWAYS, "24/7") and not texts["shift_from"][row] + texts["shift_to"][row]:
            yield ALWAYS
        else:
            if text or texts.keys().isdisjoint(WEEKDAYS):
                own = _days(columns["days"], row, order) if text else list(WEEKDAYS)
            else:
                own = [day for day in WEEKDAYS if day in texts and texts[day][row] in YES]
            yield Shift(own, _time_of_day(starts, row), _time_of_day(ends, row))


def written_days(days: tuple[str | date, ...]) -> str:
    """In their own order, with runs as "Mon-Fri"."""
    runs: list[list[str]] = []
    for day in map(str, days):
        if runs and day in WEEKDAYS[1:] and runs[-1][-1] == WEEKDAYS[WEEKDAYS.index(day) - 1]:
            runs[-1][1:] = [day]
        else:
            runs.append([day])
    return ", ".join("-".join(run).title() for run in runs) or "never"


def _days(column: Column, row: int, order: str | None) -> list[str | date]:
    text = " ".join(unicodedata.normalize("NFKC", cell_text(column.cells[row])).lower().split())
    if column.header == "dayofweek" and text in tuple("0123456"):  # Odoo counts Monday as 0.
        return [WEEKDAYS[int(text)]]
    try:
        if whole := _weekdays(text) or _dates(text, order):
            return whole
        parts = [_weekdays(part) or _dates(part, order) for part in _AND.split(text)]
    except InputError as error:
        raise Fault(column.place(row), str(error)) from None
    if not all(parts) and text not in _SETS:
        raise Fault(
            column.place(row),
            f"the days {quoted(column.cells[row])} are unclear. Write them like Mon-Fri, or Sat, "
            "Sun, or 2027-01-09.",
        )
    return [day for part in parts for day in part]


def _weekdays(text: str) -> list[str | date]:
    if text in _SETS:
        return list(_SETS[text])
    days: list[str | date] = []
    for run in re.split("[ /]", _THROUGH.sub("-", text)):
        ends = [re.sub(r"^(?:周|星期|礼拜)|\.$|(?<=day)s$", "", end) for end in run.split("-")]
        if len(ends) > 2 or not all(end in _DAY_OF for end in ends):
            return []
        first, last = _DAY_OF[ends[0]], _DAY_OF[ends[-1]]
        days += [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
    return days


def _dates(text: str, order: str | None) -> list[str | date]:
    """ "Mon, 2027-01-09" is a list, unless that date is a Monday."""
    moment = parse_date(text, lambda: order)
    if moment is None or moment.time() != time():
        return []
    return [moment.date()] if _DAY_OF.get(text[:3], moment.weekday()) == moment.weekday() else []


def _time_of_day(column: Column, row: int) -> time:
    seconds = _seconds(cell := column.cells[row])
    if seconds is None or not 0 <= seconds <= _DAY:
        found = f"{quoted(cell_text(cell))} is no time of day" if cell != "" else "it is empty"
        raise Fault(column.place(row), f"{found}. Write a shift's start and end like 06:30.")
    return (datetime.min + timedelta(seconds=round(seconds))).time()


def _seconds(cell: Cell) -> float | None:
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, date) and cell.year <= 1900:  # How a spreadsheet keeps 24:00.
        cell = cell.time() if isinstance(cell, datetime) else time()
    if isinstance(cell, time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    text = unicodedata.normalize("NFKC", cell_text(cell)).lower()
    text = re.sub(r"^(\d\d?)\.(\d\d)(?= ?(?:uhr|[ap]m))|^(0\d)\.(\d\d)$", r"\1\3:\2\4", text)
    if _DECIMAL.fullmatch(text):
        # Odoo writes 06:30 as 6.5. But 6.30 is not 06:18, and 0.25 may be a part of the day.
        minutes = float(text.replace(",", ".")) * 60
        is_round = abs(minutes - 5 * round(minutes / 5)) < 0.01
        return round(minutes) * 60 if is_round and not 0 < minutes < 60 else None
    if not (match := _CLOCK.fullmatch(text)) or max(match[2] or "", match[3] or "") > "59":
        return None
    hour = int(match[1])
    if match[4] and hour <= 12:
        hour = hour % 12 + 12 * (match[4] == "p")
    return hour * 3600 + int(match[2] or 0) * 60 + int(match[3] or 0)
