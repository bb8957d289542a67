"""Arguments and options that several commands share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..model import InputError, Instance, Schedule
from ..model.collecting import collector_paused
from .declaring import Argument, Option
from .warning_log import WARNINGS

if TYPE_CHECKING:
    from ..formats.loading import Understood

InstanceArgument = Annotated[
    str,
    Argument(metavar="INSTANCE", help="A file, FILE#NAME, a folder, or ta01 to ta80."),
]
ScheduleArgument = Annotated[Path, Argument(metavar="SCHEDULE", help="A schedule's file.")]
ActualOption = Annotated[
    Path | None,
    Option(
        metavar="FILE", help="What has really begun: job, operation, start, and end or remaining."
    ),
]
FactoriesOption = Annotated[
    int | None,
    Option(
        "--factories",
        "-f",
        metavar="N",
        help="The number of identical factories. Default: what the file states, else 1.",
    ),
]
FactoryCountsOption = Annotated[
    list[str] | None,
    Option("--factories", "-f", metavar="2,3", help="Numbers of factories, or 2-5."),
]
JsonOption = Annotated[bool, Option("--json", help="Print the result as JSON.")]
SeedOption = Annotated[int, Option(metavar="N", help="The seed of the random numbers.")]
TimeLimitOption = Annotated[
    float | None,
    Option(
        "--time-limit",
        "-t",
        metavar="S",
        help="Seconds of wall-clock time for a run. In solve and replan, reading the files counts, "
        "up to half of it. Starting, compiling once and saving do not. Default: 10.",
    ),
]
IterationsOption = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Stop after N iterations. Alone, it lifts the time limit and makes a run repeatable.",
    ),
]
WorkersOption = Annotated[
    int | None, Option(metavar="N", help="Threads. Default: all usable CPUs.")
]
ParametersOption = Annotated[
    list[str] | None,
    Option("--param", metavar="NAME=VALUE", help="A parameter of the method. Repeatable."),
]


@dataclass(frozen=True)
class Proving:
    """For proofs that take longer than one run, or more than one machine."""

    proof: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Keep the proof here. The same command goes on."),
    ] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Prove on this Dask cluster.")
    ] = None

    @property
    def is_long(self) -> bool:
        return self.proof is not None or self.scheduler is not None


def _reading_option(name: str, metavar: str, text: str) -> Option:
    return Option(name, metavar=metavar, help=text, panel="Reading files")


@dataclass(frozen=True)
class Reading:
    """How to read a command's files."""

    format: Annotated[
        str | None,
        _reading_option("--format", "NAME", "The instance's format. Default: told by content."),
    ] = None
    columns: Annotated[
        list[str] | None,
        _reading_option("--column", "ROLE=HEADER", "Name a column: duration=Hours. Repeatable."),
    ] = None
    origin: Annotated[
        str | None,
        _reading_option("--origin", "DATE", "The moment of time 0, such as 2027-01-04T06:00."),
    ] = None
    time_unit: Annotated[
        str | None, _reading_option("--time-unit", "UNIT", "seconds, minutes, hours or days.")
    ] = None
    time_zone: Annotated[
        str | None,
        _reading_option("--time-zone", "NAME", "Of the shifts and dates, such as Europe/Berlin."),
    ] = None
    date_order: Annotated[
        str | None, _reading_option("--date-order", "ORDER", "dmy or mdy, for 03/04/2027.")
    ] = None
    sheet: Annotated[
        str | None, _reading_option("--sheet", "NAME", "The workbook's sheet with the routes.")
    ] = None
    encoding: Annotated[
        str | None, _reading_option("--encoding", "NAME", "The text's encoding, such as gbk.")
    ] = None
    decimal: Annotated[
        str | None, _reading_option("--decimal", "MARK", "point or comma, for 1,500.")
    ] = None
    permutation: Annotated[
        bool, _reading_option("--permutation", "", "In a flow shop, let no job overtake another.")
    ] = False
    schedule_format: Annotated[
        str | None, _reading_option("--schedule-format", "NAME", "As --format, for a schedule.")
    ] = None
    schedule_sheet: Annotated[
        str | None, _reading_option("--schedule-sheet", "NAME", "As --sheet, for a schedule.")
    ] = None
    strict: Annotated[
        bool, _reading_option("--strict", "", "Exit with 2 on any warning, such as a guess.")
    ] = False

    def __post_init__(self) -> None:
        WARNINGS.strict = self.strict

    @collector_paused(for_good=True)
    def understand(
        self, source: str, factories: int | None = None, plans: Sequence[Any] = ()
    ) -> "Understood":
        from ..files.read import understand

        understood = understand(source, factories, plans, **self.instance_keywords)
        WARNINGS.enforce()
        return understood

    def instance(
        self, source: str, factories: int | None = None, plans: Sequence[Any] = ()
    ) -> Instance:
        """Its jobs may come after jobs that only the `plans` still have."""
        return self.understand(source, factories, plans).instance

    def schedule(self, path: Path, instance: Instance) -> Schedule:
        from ..files.read import read_schedule

        schedule = read_schedule(path, instance, **self.schedule_keywords)
        WARNINGS.enforce()
        return schedule

    @property
    def instance_keywords(self) -> dict[str, Any]:
        return {
            "format": self.format,
            "columns": pairs("--column", self.columns, "duration=Hours") or None,
            "origin": self.origin,
            "time_unit": self.time_unit,
            "time_zone": self.time_zone,
            "date_order": self.date_order,
            "sheet": self.sheet,
            "encoding": self.encoding,
            "decimal": self.decimal,
            "permutation": self.permutation,
        }

    @property
    def schedule_keywords(self) -> dict[str, Any]:
        """For `read_schedule` and `load_schedule`."""
        return {
            "columns": pairs("--column", self.columns, "start=Begin") or None,
            "format": self.schedule_format,
            "sheet": self.schedule_sheet,
            "date_order": self.date_order,
            "encoding": self.encoding,
            "decimal": self.decimal,
        }


def pairs(option: str, texts: Sequence[str] | None, example: str) -> dict[str, str]:
    """The NAME=VALUE texts of a repeated option."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{option} is {text!r}. Give a name and a value, such as {example}.")
        if found.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} twice. Give it once.")
    return found


def comma_separated(texts: Sequence[str]) -> list[str]:
    return [item.strip() for text in texts for item in text.split(",")]


def factory_counts(texts: Sequence[str] | None) -> list[int] | None:
    """The numbers in `-f 2,3` or `-f 2-5`. None leaves them to each file."""
    counts: list[int] = []
    for item in comma_separated(texts or ()):
        ends = re.fullmatch(r"(\d{1,5})(?:[-–](\d{1,5}))?", item)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else ()
        if not span:
            raise InputError(f"-f has {item!r}. Give numbers of factories, such as 2,3 or 2-5.")
        counts += span
    return counts or None
