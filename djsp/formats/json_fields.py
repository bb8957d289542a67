"""Fields that instances and schedules in JSON have in common."""

from collections.abc import Collection, Mapping
from typing import Any

from ..model import Clock
from .dates import unit_named
from .messages import quoted
from .options import as_origin
from .source import Source

_MOST_FIELDS_NOTED = 20


def stated_clock(source: Source, document: Mapping[str, Any]) -> tuple[Any, Any]:
    """The document's time unit and origin, each None where it has none."""
    unit = document.get("time_unit")
    origin = as_origin(document.get("origin"), source.options.date_order)
    return None if unit is None else unit_named(unit), origin


def note_unknown_fields(
    source: Source, names: Collection[str], known: Collection[str], owner: str
) -> None:
    unknown = [name for name in names if name not in known]
    for name in unknown[:_MOST_FIELDS_NOTED]:
        from difflib import get_close_matches

        close = get_close_matches(str(name)[:40].lower(), known, 1, 0.7)
        hint = f' Did you mean "{close[0]}"?' if close else ""
        source.note(f"the field {quoted(name)} of {owner} is not used.{hint}")
    if len(unknown) > _MOST_FIELDS_NOTED:
        source.note(f"{len(unknown) - _MOST_FIELDS_NOTED:,} more fields of {owner} are not used.")


def clock_fields(clock: Clock | None) -> dict[str, str]:
    if clock is None:
        return {}
    origin = {} if clock.origin is None else {"origin": clock.origin.isoformat()}
    return {**origin, "time_unit": clock.unit}
