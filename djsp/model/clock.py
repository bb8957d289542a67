"""A clock ties a shop's times, which are plain numbers, to dates and times of day."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from .errors import InputError
from .limits import MAX_ZONE_YEARS
from .values import Time, tidy

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

_DAY = UNIT_SECONDS["days"]
_ZONE_SECONDS = round(MAX_ZONE_YEARS * 365.25) * _DAY
_DAYS_BEFORE_ORIGIN = 16
"""A shift that is under way at time 0 may have begun before a clock change."""


class ClockChange(NamedTuple):
    """A clock change is a moment at which the wall clock is put forward or back.

    `at` is the elapsed time since the origin. `before` and `after` say how far the wall clock is
    ahead of the elapsed time on each side of that moment. All three are in seconds.
    """

    at: int
    before: int
    after: int


@dataclass(frozen=True, slots=True)
class Clock:
    """A clock says what one unit of time is, when time 0 is, and where the shop stands.

    Times always count elapsed time, so a unit of "days" is 24 hours. `zone` is an IANA name such
    as "Europe/Berlin", and defaults to that of the origin. With a zone, shifts and dates are read
    on its wall clock. Without one, the wall clock is never put forward or back.
    """

    unit: str = "minutes"
    origin: datetime | None = None
    zone: str | None = None
    _epoch: datetime | None = field(default=None, init=False, repr=False)
    """This is the origin at a fixed offset: within a zone, Python's sums ignore clock changes."""

    def __post_init__(self) -> None:
        if not isinstance(self.unit, str) or self.unit not in UNIT_SECONDS:
            raise InputError(
                f"time unit {self.unit!r} is unknown. Use one of {', '.join(UNIT_SECONDS)}."
            )
        if self.origin is not None and not isinstance(self.origin, datetime):
            raise InputError(f"the origin {self.origin!r} is not a datetime.")
        name = _zone_name(self.origin) if self.zone is None else self.zone
        if name is not None:
            object.__setattr__(self, "zone", find_zone(name).key)
        if name is not None and self.origin is not None:
            if not date.min.year < self.origin.year < date.max.year - MAX_ZONE_YEARS - 1:
                raise InputError(f"the origin {self.origin} is off the calendar. Check its year.")
            object.__setattr__(self, "origin", self._in_zone(self._placed(self.origin)))
        object.__setattr__(self, "_epoch", self.origin and _at_fixed_offset(self.origin))

    def span(self, length: timedelta) -> Time:
        """Return a length of time in this clock's unit."""
        units = length.total_seconds() / UNIT_SECONDS[self.unit]
        return int(units) if units.is_integer() else tidy(units)

    def time(self, moment: date) -> Time:
        """Return the shop's time at a moment. A date alone stands for the start of that day.

        A time of day that the zone's clocks skip, or show twice, is refused without its offset.
        """
        epoch = self._required_epoch()
        if not isinstance(moment, datetime):
            zone = ZoneInfo(self.zone) if self.zone else epoch.tzinfo
            moment = datetime.combine(moment, time(), zone)
        moment = self._placed(moment)
        if (moment.tzinfo is None) != (epoch.tzinfo is None):
            raise InputError(
                f"of {moment.isoformat()} and the origin {epoch.isoformat()}, only one has a "
                "time zone. Give the shop's zone, such as --time-zone Europe/Berlin."
            )
        return self.span(moment - epoch)

    def times(self, moments: Sequence[datetime]) -> list[Time]:
        """Return the `time` of each moment. For many, this is quicker than a call for each."""
        epoch, unit = self._required_epoch(), UNIT_SECONDS[self.unit]
        try:
            counts = [(moment - epoch).total_seconds() / unit for moment in moments]
        except TypeError:  # Only one of the two has an offset.
            known = {moment: self.time(moment) for moment in set(moments)}
            return [known[moment] for moment in moments]
        return [int(count) if count.is_integer() else tidy(count) for count in counts]

    def end_of(self, moment: date) -> Time:
        """Return the shop's time at a moment. A date alone stands for the end of that day."""
        if isinstance(moment, datetime) or moment == date.max:
            return self.time(moment)
        return self.time(moment + timedelta(days=1))

    def moment(self, time: Time) -> datetime:
        """Return the moment at a time of the shop. It is in the shop's zone, if there is one."""
        if math.isnan(time):
            raise InputError("a time is nan, which has no date. Give a number.")
        try:
            elapsed = timedelta(seconds=time * UNIT_SECONDS[self.unit])
            return self._in_zone(self._required_epoch() + elapsed)
        except OverflowError:
            raise InputError(
                f"{time} {self.unit} from the origin is off the calendar. Check --time-unit."
            ) from None

    def shown(self, time: Time) -> datetime:
        """Return a moment as a table or a message shows it, which `time` reads back.

        In a zone it is the wall clock's time alone, except in the hour that occurs twice.
        """
        moment = self.moment(time)
        if self.zone is None:
            return moment
        first, second = _readings(moment)
        return moment.replace(tzinfo=None) if first == second else _at_fixed_offset(moment)

    @property
    def changes(self) -> tuple[ClockChange, ...]:
        """These are the zone's clock changes, from shortly before the origin up to `last_time`."""
        if self.zone is None or self._epoch is None:
            return ()
        return _clock_changes(self.zone, self._epoch.astimezone(UTC).replace(microsecond=0))

    @property
    def last_time(self) -> Time | None:
        """Shifts follow the clock changes up to this time. It is None if there are none."""
        return _ZONE_SECONDS // UNIT_SECONDS[self.unit] if self.changes else None

    def check_offset(self, moment: date) -> None:
        """Refuse a date that hints at a clock change, which shifts cannot follow without a zone."""
        if self.zone or self.origin is None or not isinstance(moment, datetime):
            return
        if len({moment.utcoffset(), self.origin.utcoffset()} - {None}) > 1:
            raise InputError(
                f"{moment.isoformat()} and the origin {self.origin.isoformat()} have different "
                "offsets, so the hours of the shifts are in doubt. Give the shop's zone, such as "
                "--time-zone Europe/Berlin."
            )

    def _placed(self, moment: datetime) -> datetime:
        """Give a moment without an offset the one that the zone has then."""
        if self.zone is None or moment.tzinfo is not None:
            return moment
        first, second = _readings(moment.replace(tzinfo=ZoneInfo(self.zone)))
        if first > second:
            raise InputError(
                f"{moment} does not exist in {self.zone}, where the clocks skip it. Give a time "
                "before or after the change."
            )
        if first < second:
            raise InputError(
                f"{moment} occurs twice in {self.zone}, where the clocks go back then. Write "
                f"{first.isoformat()} for the first, or {second.isoformat()} for the second."
            )
        return first

    def _in_zone(self, moment: datetime) -> datetime:
        if self.zone is None:
            return moment
        return _at_fixed_offset(moment).astimezone(ZoneInfo(self.zone))

    def _required_epoch(self) -> datetime:
        if self._epoch is None:
            raise InputError("dates need a moment for time 0. Give --origin 2027-01-04T06:00.")
        return self._epoch


def find_zone(name: object) -> ZoneInfo:
    """Return the time zone that has this IANA name, in any letter case."""
    names, spelling = _zone_names(), str(name).strip().casefold().replace(" ", "_")
    if spelling not in names:
        towns = (known for key, known in names.items() if key.endswith(f"/{spelling}"))
        raise InputError(
            f"time zone {str(name)!r:.60} is unknown. Give an IANA name, such as "
            f"{next(towns, 'Europe/Berlin')}."
        )
    return ZoneInfo(names[spelling])


@cache
def _zone_names() -> dict[str, str]:
    # "localtime" would make a file's meaning depend on the computer that reads it.
    return {name.casefold(): name for name in sorted(available_timezones() - {"localtime"})}


def _zone_name(moment: datetime | None) -> str | None:
    """Return the name that a tzinfo of zoneinfo or of pytz carries."""
    zone = moment and moment.tzinfo
    return getattr(zone, "key", None) or getattr(zone, "zone", None)


def _at_fixed_offset(moment: datetime) -> datetime:
    offset = moment.utcoffset()
    return moment if offset is None else moment.replace(tzinfo=timezone(offset), fold=0)


def _readings(moment: datetime) -> tuple[datetime, datetime]:
    """Read a wall time by the offsets before and after a change. Elsewhere the two are equal."""
    return _at_fixed_offset(moment.replace(fold=0)), _at_fixed_offset(moment.replace(fold=1))


@lru_cache(maxsize=64)
def _clock_changes(name: str, origin: datetime) -> tuple[ClockChange, ...]:
    """zoneinfo does not list a zone's changes, so look at each day, and bisect where one lies."""
    zone = ZoneInfo(name)

    def offset(second: int) -> int:
        moment = (origin + timedelta(seconds=second)).astimezone(zone)
        return int((moment.utcoffset() or timedelta()).total_seconds())

    changes = []
    at_origin, before = offset(0), offset(-_DAYS_BEFORE_ORIGIN * _DAY)
    for day in range(-_DAYS_BEFORE_ORIGIN * _DAY, _ZONE_SECONDS, _DAY):
        if (after := offset(day + _DAY)) != before:
            at = day + bisect_right(range(day, day + _DAY), False, key=lambda s: offset(s) == after)
            changes.append(ClockChange(at, before - at_origin, after - at_origin))
            before = after
    return tuple(changes)
