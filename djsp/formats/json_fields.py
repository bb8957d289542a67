"""Fields and values that the formats in JSON have in common."""

import re
from collections.abc import Callable, Collection, Mapping
from itertools import islice
from typing import Any

from ..model import Clock, InputError, Label
from ..model.values import as_label
from .dates import unit_named, unit_of
from .messages import Fault, faults_at, quoted
from .options import as_origin
from .schema import Kind, misfits
from .source import Source
from .unread import WRONG_UNIT, binding, is_left_out, lookalike, risk, unused

_MOST_FIELDS_NOTED = 20
_MOST_FIELDS_JUDGED = 1000
_UNIT_FIELD = re.compile(
    r"(?:time[ _-]?|zeit|时间)?(?:units?|einheit|单位)|time[ _-]?scale", re.IGNORECASE
)


def unit_field(document: Mapping[str, Any]) -> str:
    """Other programs call it "unit" or "timeUnit"."""
    named = (n for n, value in document.items() if _UNIT_FIELD.fullmatch(str(n)) and unit_of(value))
    return "time_unit" if "time_unit" in document else next(named, "time_unit")


def stated_clock(source: Source, document: Mapping[str, Any]) -> tuple[Any, Any]:
    """The document's time unit and origin, each None where it has none."""
    unit = document.get(name := unit_field(document))
    if name != "time_unit":
        source.note(f'the field {quoted(name)} is read as "time_unit".')
    origin = as_origin(document.get("origin"), source.options.date_order)
    return None if unit is None else unit_named(unit), origin


def refuse_binding_fields(
    source: Source,
    fields: Mapping[str, Any],
    known: Collection[str],
    place: str = "",
    advice: Callable[[str, str], str] = lambda *_: "",
) -> None:
    """Refuse an instance's unknown field that seems to decide whether a plan can be carried out.

    `advice` is given its name and the field that it resembles.
    """
    unknown = ((str(name), value) for name, value in fields.items() if name not in known)
    for name, value in islice(unknown, _MOST_FIELDS_JUDGED):
        # In a table "resource" is the usual word for a machine, but here it stands beside one.
        found = lookalike("needs" if name.lower() in ("resource", "resources") else name)
        if not (found and found.binds):
            continue
        is_empty = value is None or (isinstance(value, (int, float, str, list, dict)) and not value)
        is_no_wait = found.field == "max_wait" and type(value) in (int, float)  # Even if it is 0.
        if (is_no_wait or not is_empty) and not is_left_out(source, name, found.field):
            problem = binding(
                f"the field {quoted(name)}", found.harm, advice(name, found.field), name
            )
            raise Fault(place, problem) if place else InputError(problem)


def note_unknown_fields(
    source: Source, names: Collection[str], known: Collection[str], owner: str
) -> None:
    unknown = [name for name in names if name not in known and not is_left_out(source, str(name))]
    for name in unknown[:_MOST_FIELDS_NOTED]:
        from difflib import get_close_matches

        close = get_close_matches(str(name)[:40].lower(), known, 1, 0.7)
        harm = risk(str(name))
        harm = None if owner == "the schedule" and harm != WRONG_UNIT else harm
        hint = f' Did you mean "{close[0]}"?' if close and harm in (None, risk(close[0])) else ""
        source.note(unused(f"the field {quoted(name)} of {owner}", harm) + hint)
    if len(unknown) > _MOST_FIELDS_NOTED:
        source.note(f"{len(unknown) - _MOST_FIELDS_NOTED:,} more fields of {owner} are not used.")


def note_misfits(source: Source, kind: Kind, document: Mapping[str, Any]) -> None:
    """The readers take more than the schemas do, but not in silence. Call it after reading."""
    if source.data:  # Python's values are not JSON.
        for text in islice(misfits(kind, document), _MOST_FIELDS_NOTED):
            source.note(text)


def clock_fields(clock: Clock | None) -> dict[str, str]:
    if clock is None:
        return {}
    origin = {} if clock.origin is None else {"origin": clock.origin.isoformat()}
    zone = {} if clock.zone is None else {"time_zone": clock.zone}
    return {**origin, "time_unit": clock.unit, **zone}


def whole(value: Any) -> Any:
    """JSON does not tell 2.0 from 2."""
    if isinstance(value, list):
        return [item if isinstance(item, list) else whole(item) for item in value]
    return int(value) if type(value) is float and value.is_integer() else value


def label(value: Any, place: str, what: str) -> Label:
    if type(value) is int or (type(value) is str and value):
        return value
    with faults_at(place):
        return as_label(whole(value), what)


def items(value: Any, place: str, what: str) -> list[Any]:
    if not isinstance(value, (list, tuple)):
        raise Fault(place, f"found {quoted(value)}. Give a list of {what}.")
    return list(value)
