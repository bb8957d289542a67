"""The instance JSON of ScheduleOpt: a table of operations, or choices and their precedences."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..model import InputError, Instance, Label, Operation, Time
from ..model.values import as_time
from .json_fields import items, label, note_unknown_fields, refuse_binding_fields, whole
from .messages import Fault, faults_at, quoted
from .source import Source

_ABOUT = {"instance", "family", "family_long", "year", "variant", "format", "machines", "jobs"}


def recognises(source: Source) -> bool:
    """A bare list of such records, as pandas writes it, counts too."""
    document = source.document if source.is_json else None
    records = document.get("data") if isinstance(document, dict) else document
    is_table = isinstance(records, list) and bool(records) and isinstance(records[0], dict)
    return is_table or _is_graph(document)


def _is_graph(document: Any) -> bool:
    if not isinstance(document, dict) or "operations" not in document:
        return False
    return "precedences" in document or document.get("format") == "fajsp"


def read(source: Source) -> Instance:
    if not recognises(source):
        raise InputError('the JSON has no list of operations under "data", and no "precedences".')
    document = source.document if isinstance(source.document, dict) else {"data": source.document}
    refuse_binding_fields(source, document, {*_ABOUT, "data", "operations", "precedences"})
    name = document["instance"] if isinstance(document.get("instance"), str) else source.stem
    return (_read_graph if _is_graph(document) else _read_table)(source, document, name)


def _read_table(source: Source, document: Mapping[str, Any], name: str) -> Instance:
    from .tables.grids.python_values import records_grid
    from .tables.reading import read_instance

    note_unknown_fields(source, document, {*_ABOUT, "data"}, "the instance")
    instance = read_instance(source, [records_grid(document["data"], "data")])
    claimed = document.get("jobs")
    if isinstance(claimed, int) and claimed != len(instance.jobs):
        raise InputError(
            f'"jobs" is {claimed:,}, but "data" has {len(instance.jobs):,}. Correct one of them.'
        )
    return replace(instance, name=name)


def _read_graph(source: Source, document: Mapping[str, Any], name: str) -> Instance:
    from .precedence_graph import Precedence, jobs_of

    known = {*_ABOUT, "operations", "precedences"} - {"machines", "jobs"}
    counts = {field for field in ("machines", "jobs") if type(document.get(field)) is int}
    note_unknown_fields(source, document, known | counts, "the instance")
    choices: dict[int, list[tuple[Label, Time]]] = {}
    needed = ("operation", "machine", "duration")
    for place, one in _records(source, document, "operations", needed, spare={"option", "job"}):
        pair = label(one["machine"], place, "the machine"), _duration(one["duration"], place)
        choices.setdefault(_number(one, "operation", place), []).append(pair)
    links = _records(source, document, "precedences", ("before", "after"), spare={"job"})
    precedences = [
        Precedence(_number(one, "before", place), _number(one, "after", place), place)
        for place, one in links
    ]
    operations = {number: Operation(choices=choices[number]) for number in sorted(choices)}
    return Instance(jobs_of(source, operations, precedences), 1, name, clock=source.clock())


def _records(
    source: Source,
    document: Mapping[str, Any],
    field: str,
    needed: tuple[str, ...],
    spare: set[str],
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The objects of a list, each with its place."""
    seen: dict[str, Any] = {}
    known = {*needed, *spare}
    for index, record in enumerate(items(document.get(field), field, "objects")):
        place = f"{field}[{index}]"
        if not isinstance(record, dict) or not all(map(record.__contains__, needed)):
            raise Fault(place, f"give an object with {', '.join(map(quoted, needed))}.")
        seen |= record
        if not record.keys() <= known:
            refuse_binding_fields(source, record, known, place)
        yield place, record
    note_unknown_fields(source, seen, known, f'the "{field}"')


def _number(record: Mapping[str, Any], field: str, place: str) -> int:
    if type(number := whole(record[field])) is not int:
        raise Fault(place, f'"{field}" is {quoted(number)}. Give an operation\'s number, unquoted.')
    return number


def _duration(value: Any, place: str) -> Time:
    with faults_at(place):
        return as_time(value, "the duration")
