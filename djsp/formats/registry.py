"""Every format, by name or by suffix. A new one joins by one entry in one of these tables."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from ..model import Instance, Result, Schedule
from ..model.orders import MachineOrders
from . import arrays, foreign_json, instance_json
from .schedules import document, from_json, matrices, rows, tabular
from .source import Source
from .tables import delimited, instance_rows, instances, workbook
from .text import collections, dwave, shapes, standard

Reader = TypeVar("Reader")
InstanceReader: TypeAlias = Callable[[Source], Instance]
ScheduleReader: TypeAlias = Callable[[Source, Instance | None], Schedule | MachineOrders]


class Format(NamedTuple, Generic[Reader]):
    """The first format that `recognises` a file reads it. Without that test, --format must ask."""

    read: Reader
    recognises: Callable[[Source], object] | None = None


def _is_workbook(source: Source) -> bool:
    return workbook.workbook_kind(source.data) is not None


def _json_where(test: Callable[[object], bool]) -> Callable[[Source], bool]:
    return lambda source: source.is_json and test(source.document)


INSTANCE_FORMATS: Mapping[str, Format[InstanceReader]] = {
    "workbook": Format(instances.read_workbook, _is_workbook),
    "npy": Format(arrays.read_npy, lambda source: source.data.startswith(arrays.NPY_MARK)),
    "job_shop_lib": Format(
        foreign_json.read_job_shop_lib, _json_where(foreign_json.is_job_shop_lib)
    ),
    "scheduleopt": Format(foreign_json.read_scheduleopt, _json_where(foreign_json.is_scheduleopt)),
    "json": Format(instance_json.read, lambda source: source.is_json),
    "taillard": Format(collections.read_taillard, collections.is_taillard),
    "orlib": Format(collections.read_orlib, collections.is_orlib),
    "dwave": Format(dwave.read, dwave.recognises),
    "csv": Format(instances.read_text, delimited.looks_like_table),
    "text": Format(shapes.read, lambda source: True),
    **{name: Format(partial(shapes.read, shape=name)) for name in shapes.SHAPES},
}

SCHEDULE_FORMATS: Mapping[str, Format[ScheduleReader]] = {
    "workbook": Format(tabular.read_workbook, _is_workbook),
    "json": Format(from_json.read, lambda source: source.is_json),
    "csv": Format(tabular.read_text, delimited.has_header),
    "orders": Format(matrices.read_as_orders, lambda source: True),
    "starts": Format(matrices.read_as_starts),
}

ALIASES = {
    **dict.fromkeys(["xlsx", "xls", "ods", "excel"], "workbook"),
    **dict.fromkeys(["tsv", "table"], "csv"),
    "txt": "text",
}

INSTANCE_WRITERS: Mapping[str, Callable[[Instance], bytes]] = {
    ".json": instance_json.write,
    ".txt": standard.write,
    ".csv": instance_rows.write_csv,
    ".tsv": instance_rows.write_tsv,
    ".xlsx": instance_rows.write_workbook,
}

SCHEDULE_WRITERS: Mapping[str, Callable[[Result | Schedule], bytes]] = {
    ".json": document.write,
    ".csv": rows.write_csv,
    ".tsv": rows.write_tsv,
    ".xlsx": rows.write_workbook,
}
