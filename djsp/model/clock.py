"""The link between a shop's numbers and the calendar."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from .errors import InputError
from .values import Time, tidy

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}


def find_zone(name: str) -> ZoneInfo:
    """Return the time zone that has this IANA name."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(
            f"time zone {name!r} is unknown. Give an IANA name, such as Europe/Berlin."
        ) from None


@dataclass(frozen=True, slots=True)
class Clock:
    """What one unit of time is, and the moment of time 0. Every day has 24 hours."""

    unit: str = "minutes"
    origin: datetime | None = None
    zone: str | None = None
    """The IANA name of the shop's time zone, such as "Europe/Berlin"."""

    def __post_init__(self) -> None:
        if not isinstance(self.unit, str) or self.unit not in UNIT_SECONDS:
            raise InputError(
                f"time unit {self.unit!r} is unknown. Use one of {', '.join(UNIT_SECONDS)}."
            )
        if self.origin is not None and not isinstance(self.origin, datetime):
            raise InputError(f"the origin {self.origin!r} is not a datetime.")
        if self.zone is not None:
            find_zone(self.zone)

    def span(self, length: timedelta) -> Time:
        """A length of time, in this clock's unit."""
        return tidy(length.total_seconds() / UNIT_SECONDS[self.unit])

    def time(self, moment: datetime) -> Time:
        """The shop's time at a moment of the calendar."""
        origin = self._required_origin()
        if (moment.tzinfo is None) != (origin.tzinfo is None):
            raise InputError(
                f"of {moment.isoformat()} and the origin {origin.isoformat()}, only one has a "
                "time zone. Give both a zone, or neither."
            )
        return self.span(moment - origin)

    def moment(self, time: Time) -> datetime:
        """The moment of the calendar at a time of the shop."""
        try:
            return self._required_origin() + timedelta(seconds=time * UNIT_SECONDS[self.unit])
        except OverflowError:
            raise InputError(
                f"{time} {self.unit} from the origin is off the calendar. Check --time-unit."
            ) from None

    def _required_origin(self) -> datetime:
        if self.origin is None:
            raise InputError("dates need a moment for time 0. Give --origin 2027-01-04T06:00.")
        return self.origin
