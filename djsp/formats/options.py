"""What a user may say about a file, where its content does not settle it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

from ..model import InputError
from ..model.clock import find_zone
from .dates import CLOCK_UNITS, parse_date
from .messages import quoted

_DECIMAL_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_DATE_ORDERS = {"dmy": "dmy", "mdy": "mdy"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the command line's option of that name, checked and in one spelling."""

    factories: int | None = None
    format: str | None = None
    columns: Mapping[str, str] | None = None
    origin: datetime | None = None
    time_unit: str | None = None
    time_zone: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    date_order: str | None = None
    permutation: bool = False

    def __post_init__(self) -> None:
        for name, choices in [
            ("time_unit", CLOCK_UNITS),
            ("decimal", _DECIMAL_MARKS),
            ("date_order", _DATE_ORDERS),
        ]:
            object.__setattr__(self, name, _choice(name, getattr(self, name), choices))
        if self.time_zone is not None:
            object.__setattr__(self, "time_zone", find_zone(self.time_zone).key)
        if self.columns is not None and not isinstance(self.columns, Mapping):
            raise InputError('give columns as a mapping, such as {"duration": "Hours"}.')
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"--encoding {quoted(self.encoding)} is unknown. Try utf-8, gbk or cp1252."
                ) from None


def as_origin(value: object, date_order: str | None = None) -> datetime | None:
    if value is None or type(value) is datetime:
        return value
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    if (origin := parse_date(text, lambda: date_order and date_order.lower())) is None:
        raise InputError(f"the origin {quoted(value)} is not a date. Write 2027-01-04T06:00.")
    return origin


def _choice(name: str, value: object, choices: Mapping[str, str]) -> str | None:
    if value is None:
        return None
    if (chosen := choices.get(str(value).strip().lower())) is None:
        known = " or ".join(map(quoted, dict.fromkeys(choices.values())))
        raise InputError(f"--{name.replace('_', '-')} {quoted(value)} is unknown. Use {known}.")
    return chosen
