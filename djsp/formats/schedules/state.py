"""Write and read what a replanned schedule remembers beside its rows.

It is an object in JSON. A table has the same object as text, in one cell or in several.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...model import Clock, InputError, Label, Schedule, ScheduledOperation, Time
from ...model.origin import conversion
from ...model.schedule import Absence, Breakdown, OperationKey, PlanState
from ...model.values import Frozen, as_label, as_time
from ..json_fields import clock_fields
from ..options import as_origin

HEADER = "plan state"

_PIECE_LENGTH = 15_000  # A spreadsheet's cell holds 32,767 characters, and escaping may double it.
_PIECE = re.compile(r"(\d{1,6})/(\d{1,6}) (.*)", re.DOTALL)
_ADVICE = "Restore it from the plan as djsp wrote it, or delete it to forget what the plan recalls."


class StoredState(NamedTuple):
    """This is a state as a file has it, on the file's own clock. Its rows say what has begun."""

    state: PlanState
    families: Mapping[OperationKey, str]
    clock: Clock | None

    def in_unit_of(self, clock: Clock | None) -> PlanState:
        convert = conversion(self.clock and Clock(self.clock.unit), clock)
        return self.state.converted(convert) if convert else self.state


def state_document(schedule: Schedule) -> dict[str, Any]:
    state, families = schedule.state, schedule.families
    assert state is not None

    def records(rows: Sequence[ScheduledOperation]) -> list[dict[str, Any]]:
        return [
            row._asdict() | ({"family": families[row[:2]]} if row[:2] in families else {})
            for row in rows
        ]

    def moments(times: Mapping[OperationKey, Time]) -> list[dict[str, Any]]:
        return [{"job": job, "operation": n, "time": time} for (job, n), time in times.items()]

    lists = {
        "breakdowns": [breakdown._asdict() for breakdown in state.breakdowns],
        "cancelled": records(state.cancelled),
        "finished": records(state.finished),
        "returns": moments(state.returns),
        "late_starts": moments(state.late_starts),
        "absences": [absence._asdict() for absence in state.absences],
    }
    return {"now": state.now, **{name: some for name, some in lists.items() if some}}


def state_cells(schedule: Schedule) -> list[str]:
    """Return the state as text, with the clock that it is on. A long one comes in pieces."""
    clock = clock_fields(schedule.instance.clock if schedule.instance else None)
    text = json.dumps(state_document(schedule) | clock, separators=(",", ":"))
    pieces = [text[at : at + _PIECE_LENGTH] for at in range(0, len(text), _PIECE_LENGTH)]
    numbered = [f"{number}/{len(pieces)} {piece}" for number, piece in enumerate(pieces, 1)]
    return numbered if pieces[1:] else pieces


def read_state_cells(texts: Iterable[str]) -> StoredState:
    """The cells may be in any order, and may repeat."""
    distinct = set(texts)
    pieces = sorted((int(m[1]), int(m[2]), m[3]) for m in map(_PIECE.fullmatch, distinct) if m)
    is_whole = pieces and len(pieces) == pieces[0][1] == len(distinct)
    try:
        (text,) = ["".join(piece for *_, piece in pieces)] if is_whole else distinct
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f'its "{HEADER}" is missing or damaged. {_ADVICE}') from None
    return read_state(document, document, HEADER)


def read_state(document: Any, about: Any, name: str = "state") -> StoredState:
    """`about` is the object that has the fields of the clock."""
    try:
        departed = [document.get(kind, ()) for kind in ("cancelled", "finished")]
        cancelled, finished = (tuple(map(_row, records)) for records in departed)
        state = PlanState(
            as_time(document["now"], "now", signed=True),
            breakdowns=tuple(Breakdown(*_booking(one)) for one in document.get("breakdowns", ())),
            cancelled=cancelled,
            finished=finished,
            returns=_moments(document.get("returns", ())),
            late_starts=_moments(document.get("late_starts", ())),
            absences=tuple(
                Absence(str(one["calendar"]), _time(one, "start"), _time(one, "end"))
                for one in document.get("absences", ())
            ),
        )
        families = {
            _key(one): str(one["family"]) for some in departed for one in some if "family" in one
        }
        unit, origin = about.get("time_unit"), as_origin(about.get("origin"))
        return StoredState(state, families, Clock(unit, origin) if unit else None)
    except (AttributeError, KeyError, TypeError, InputError):
        raise InputError(f'its "{name}" is damaged. {_ADVICE}') from None


def _row(record: Mapping[str, Any]) -> ScheduledOperation:
    job, place = _key(record)
    held = [as_label(unit, "resources") for unit in record.get("resources", ())]
    return ScheduledOperation(job, place, *_booking(record), held)


def _moments(records: Iterable[Mapping[str, Any]]) -> Mapping[OperationKey, Time]:
    return Frozen((_key(one), _time(one, "time")) for one in records)


def _key(record: Mapping[str, Any]) -> OperationKey:
    return as_label(record["job"], "job"), int(as_time(record["operation"], "operation"))


def _booking(record: Mapping[str, Any]) -> tuple[Label, Label, Time, Time]:
    factory, machine = (as_label(record[field], field) for field in ("factory", "machine"))
    start = _time(record, "start")
    return factory, machine, start, max(start, _time(record, "end"))


def _time(record: Mapping[str, Any], field: str) -> Time:
    return as_time(record[field], field, signed=True)
