"""Every format, by name or by suffix. A new one joins by one entry in one of these tables."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from ..model import Instance, Result, Schedule
from ..model.orders import MachineOrders
from .source import Source

Reader = TypeVar("Reader")
InstanceReader: TypeAlias = Callable[[Source], Instance]
ScheduleReader: TypeAlias = Callable[[Source, Instance | None], Schedule | MachineOrders]


class Format(NamedTuple, Generic[Reader]):
    """The first format that `recognises` a file reads it. Without that test, --format must ask."""

    read: Reader
    recognises: Callable[[Source], bool] | None = None


def lazy(name: str, **keywords: object) -> Callable[..., Any]:
    """A function of this package, imported when called: a command needs few of them."""
    module, _, function = name.rpartition(".")

    def call(*arguments: object) -> Any:
        return getattr(import_module(f"{__package__}.{module}"), function)(*arguments, **keywords)

    return call


INSTANCE_FORMATS: Mapping[str, Format[InstanceReader]] = {
    "workbook": Format(lazy("tables.reading.read"), lambda source: source.is_workbook),
    "npy": Format(lazy("arrays.read_npy"), lambda source: source.data.startswith(b"\x93NUMPY")),
    "job_shop_lib": Format(lazy("job_shop_lib.read"), lazy("job_shop_lib.recognises")),
    "pyjobshop": Format(lazy("pyjobshop.read"), lazy("pyjobshop.recognises")),
    "scheduleopt": Format(lazy("scheduleopt.read"), lazy("scheduleopt.recognises")),
    "json": Format(lazy("instance_json.read"), lambda source: source.is_json),
    "taillard": Format(
        lazy("text.collections.read_taillard"), lazy("text.collections.is_taillard")
    ),
    "orlib": Format(lazy("text.collections.read_orlib"), lazy("text.collections.is_orlib")),
    "dwave": Format(lazy("text.dwave.read"), lazy("text.dwave.recognises")),
    "csv": Format(lazy("tables.reading.read"), lazy("tables.grids.text.looks_like_table")),
    "text": Format(lazy("text.shapes.read"), lambda source: True),
    "standard": Format(lazy("text.shapes.read", shape="standard")),
    "matrices": Format(lazy("text.shapes.read", shape="matrices")),
    "fjs": Format(lazy("text.shapes.read", shape="fjs")),
    "fjsw": Format(lazy("text.shapes.read", shape="fjsw")),
    "dhfjsp": Format(lazy("text.shapes.read", shape="dhfjsp")),
    "fajsp": Format(lazy("text.shapes.read", shape="fajsp")),
    "flowshop": Format(lazy("text.shapes.read", shape="flowshop")),
}

SCHEDULE_FORMATS: Mapping[str, Format[ScheduleReader]] = {
    "workbook": Format(lazy("schedules.tabular.read"), lambda source: source.is_workbook),
    "job_shop_lib": Format(
        lazy("schedules.job_shop_lib.read"), lazy("schedules.job_shop_lib.recognises")
    ),
    "pyjobshop": Format(lazy("schedules.pyjobshop.read"), lazy("schedules.pyjobshop.recognises")),
    "sequence": Format(lazy("schedules.sequences.read"), lazy("schedules.sequences.recognises")),
    "json": Format(lazy("schedules.from_json.read"), lambda source: source.is_json),
    "csv": Format(lazy("schedules.tabular.read"), lazy("tables.grids.text.has_header")),
    "orders": Format(lazy("schedules.matrices.read_as_orders"), lambda source: True),
    "starts": Format(lazy("schedules.matrices.read_as_starts")),
}

ALIASES = {
    **dict.fromkeys(["xlsx", "xls", "ods", "excel"], "workbook"),
    **dict.fromkeys(["tsv", "table"], "csv"),
    "txt": "text",
}

INSTANCE_WRITERS: Mapping[str, Callable[[Instance], bytes]] = {
    ".json": lazy("instance_json.write"),
    ".txt": lazy("text.standard.write"),
    ".fjs": lazy("text.flexible.write"),
    ".csv": lazy("tables.writing.table.write_text", delimiter=","),
    ".tsv": lazy("tables.writing.table.write_text", delimiter="\t"),
    ".xlsx": lazy("tables.writing.workbook.write_workbook"),
}

SCHEDULE_WRITERS: Mapping[str, Callable[[Result | Schedule], bytes]] = {
    ".json": lazy("schedules.document.write"),
    ".csv": lazy("schedules.rows.write_text", delimiter=","),
    ".tsv": lazy("schedules.rows.write_text", delimiter="\t"),
}
