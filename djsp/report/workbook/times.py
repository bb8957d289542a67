"""A shop's times as a planner reads them: dates, days and hours, where the shop has a clock."""

from datetime import timedelta
from typing import NamedTuple

from ...formats.tables.output import Value
from ...model import Clock, Time
from ...model.clock import UNIT_SECONDS
from ...model.values import tidy
from ..wording import calendar_moment

PLAIN = "General"
DATE = "ddd yyyy-mm-dd"
# What is a minute late must not look on time.
DECIMALS = '[=0]0;[<0.01]"<0.01";#,##0.00'


class Times(NamedTuple):
    clock: Clock | None

    def moment(self, time: Time | None) -> Value:
        """As the shop's wall clock shows it, to the second."""
        when = None if time is None else calendar_moment(time, self.clock)
        if when is None:
            return time
        whole = when.replace(microsecond=0)
        return whole + timedelta(seconds=round(when.microsecond / 1e6))

    def length(self, time: Time, unit: str) -> Time:
        """In a unit, or as it is where the shop has none."""
        factor = UNIT_SECONDS[self.clock.unit] / UNIT_SECONDS[unit] if self.clock else 1
        return tidy(round(time * factor, 9))

    def header(self, name: str, unit: str) -> str:
        return f"{name} ({unit})" if self.clock else name

    def moment_formats(self, *headers: str, date: str = DATE) -> dict[str, str]:
        if self.clock is None or self.clock.origin is None:
            return dict.fromkeys(headers, PLAIN)
        seconds = ":ss" if self.clock.unit == "seconds" else ""
        return dict.fromkeys(headers, f"{date} hh:mm{seconds}")

    def length_formats(self, *headers: str) -> dict[str, str]:
        return dict.fromkeys(headers, DECIMALS if self.clock else PLAIN)
