"""Open a file or a Python value, and hand it to the reader of its format."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, partial
from typing import Any, TypedDict, Unpack

from ..model import InputError, Instance, Result, Schedule, ScheduledOperation
from ..model.orders import MachineOrders
from .decoding import is_utf8
from .files import read_bytes
from .messages import quoted
from .objects import as_document
from .options import ReadOptions, as_origin
from .registry import ALIASES, INSTANCE_FORMATS, SCHEDULE_FORMATS, Format, Reader, lazy
from .source import Source

_read_array: Callable[[Source, Any], Instance] = lazy("arrays.read_array")
_read_folder: Callable[[Source], Instance] = lazy("tables.reading.read_folder")
_read_pair: Callable[[Source, Any], Instance] = lazy("arrays.read_pair")


class Keywords(TypedDict, total=False):
    """The options of `djsp.read` and `djsp.read_schedule`."""

    format: str | None
    columns: Mapping[str, str] | None
    origin: datetime | str | None
    time_unit: str | None
    time_zone: str | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    date_order: str | None
    permutation: bool


@dataclass(frozen=True)
class Understood:
    """An instance, and how it was read."""

    instance: Instance
    facts: Mapping[str, str]
    """The format and, where they apply, the encoding, delimiter, sheet and so on."""
    columns: Mapping[str, str]
    """For each role, the header that took it."""


def load_instance(
    given: Any,
    factories: int | None = None,
    plans: Sequence[Any] = (),
    **keywords: Unpack[Keywords],
) -> Understood:
    """Read an instance. Its jobs may come after jobs that only the `plans` still have."""
    options = read_options(factories, keywords)
    is_folder = isinstance(given, (str, os.PathLike)) and os.path.isdir(given)
    source = Source(os.fspath(given), options) if is_folder else open_source(given, options)
    source.planned_jobs = cache(partial(_planned_jobs, plans, keywords))
    with source.reading():
        instance = _read_folder(source) if is_folder else _instance(source, given)
        if source.member is not None and source.member.casefold() != instance.name.casefold():
            source.choose([instance.name])
        if factories is not None:
            instance = _with_factories(source, instance, factories)
        if options.permutation and not instance.permutation:
            instance = replace(instance, permutation=options.permutation)
    return Understood(instance, source.facts, source.columns)


def _planned_jobs(plans: Sequence[Any], keywords: Keywords) -> set[str]:
    """What is wrong with a plan is told when it is read for the instance."""
    shared: Keywords = {**keywords, "format": None, "sheet": None}
    rows: list[ScheduledOperation] = []
    for given in plans:
        if isinstance(given, (str, os.PathLike)):  # A mistyped name is no fault of the book.
            open_source(given, read_options(None, shared))
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            plan = load_schedule(given.schedule if isinstance(given, Result) else given, **shared)
            if isinstance(plan, Schedule):
                rows += plan.operations
                rows += [*plan.state.cancelled, *plan.state.finished] if plan.state else []
    return {str(row.job) for row in rows}


def load_schedule(
    given: Any,
    instance: Instance | None = None,
    *,
    jobs_as_named: bool = False,
    **keywords: Unpack[Keywords],
) -> Schedule | MachineOrders:
    """The schedule as it is stated, right or wrong. Orders without times stay orders."""
    if not isinstance(instance, (Instance, type(None))):
        raise InputError("a schedule is read for an Instance. Make one with djsp.read.")
    if isinstance(given, (Schedule, MachineOrders)):
        return given
    source = open_source(given, read_options(None, keywords))
    source.jobs_as_named = jobs_as_named
    # One --encoding serves both files of a command, and the schedules that djsp writes are UTF-8.
    if source.options.encoding and is_utf8(source.data):
        source.options = replace(source.options, encoding=None)
    with source.reading():
        if is_frame(given):
            return SCHEDULE_FORMATS["csv"].read(source, instance)
        read = _reader(source, SCHEDULE_FORMATS)
        if source.facts["format"] in ("orders", "starts") and source.is_json:
            read = SCHEDULE_FORMATS["job_shop_lib"].read  # It takes any other JSON too.
        return read(source, instance)


def read_options(factories: int | None, keywords: Keywords) -> ReadOptions:
    origin = as_origin(keywords.get("origin"), keywords.get("date_order"))
    fields: dict[str, Any] = {**keywords, "origin": origin}
    return ReadOptions(factories=factories, **fields)


def open_source(given: Any, options: ReadOptions) -> Source:
    if not isinstance(given, (str, os.PathLike)):
        source = Source(f"the {type(given).__name__}", options)
        source.document = as_document(given)
        return source
    path, member = os.fspath(given), None
    if "#" in path and not os.path.exists(path) and os.path.exists(path.rpartition("#")[0]):
        path, _, member = path.rpartition("#")
    data = read_bytes(path)
    if not data:
        raise InputError(f"{path}: the file is empty.")
    return Source(path, options, data, member)


def _instance(source: Source, given: Any) -> Instance:
    if source.data or isinstance(source.document, dict):
        return _reader(source, INSTANCE_FORMATS)(source)
    if is_frame(given):
        return INSTANCE_FORMATS["csv"].read(source)
    if hasattr(given, "ndim"):
        return _read_array(source, given)
    if isinstance(given, (list, tuple)):
        return _read_pair(source, given)
    raise InputError("give a benchmark's name, a path, a DataFrame or a pair of arrays.")


def is_frame(value: object) -> bool:
    return hasattr(value, "itertuples") and hasattr(value, "columns")


def _with_factories(source: Source, instance: Instance, count: int) -> Instance:
    changed = instance.with_factories(count)
    if changed is not instance and instance.factories != tuple(range(len(instance.factories))):
        source.note(f"its named factories are replaced by {count} numbered ones.")
    return changed


def _reader(source: Source, formats: Mapping[str, Format[Reader]]) -> Reader:
    if (asked := source.options.format) is None:
        name = next(n for n, f in formats.items() if f.recognises and f.recognises(source))
    elif (name := _spelt(asked)) not in formats:
        raise InputError(f"--format {quoted(asked)} is unknown. Use one of {', '.join(formats)}.")
    source.facts = {"format": name, **source.facts}
    return formats[name].read


def _spelt(name: str) -> str:
    name = str(name).strip().lower().replace("-", "_").lstrip(".")
    return ALIASES.get(name, name)
