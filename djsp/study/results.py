"""Hold a study's runs as values, and write its files, which another program may hold open."""

import csv
import io
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from ..formats.files import write_atomically
from ..formats.tables.cells import escaped
from ..model import DjspWarning, InputError, Objective, Time
from ..validation.units import ANY_TIME_UNIT
from .cases import Case


@dataclass(frozen=True, kw_only=True)
class Run:
    """This is one row of results.csv.

    `lower_bound` bounds `value`, which is that of the objective.
    """

    instance: str
    factories: int
    method: str
    seed: int
    makespan: Time | None = None
    lower_bound: Time | None = None
    status: Literal["optimal", "feasible", "failed", "published"] = "failed"
    seconds: float | None = None
    value: Time | None = None
    best_known: Time | None = None
    best_known_bound: Time | None = None
    seconds_to_best: float | None = None
    evaluations: int | None = None
    jobs: int
    machines: int
    environment: int | None = None
    """This is its place in the study's environments, from 0."""
    schedule: str | None = None
    """This is its schedule's file, within the study's folder."""
    error: str | None = None
    notes: str | None = None
    optimum: Time | None = None
    """This is the case's optimum, where the study or a record has proven it."""

    @property
    def key(self) -> tuple[str, int, str, int]:
        return self.instance, self.factories, self.method, self.seed


COLUMNS = tuple(column.name for column in fields(Run))


@dataclass(frozen=True, kw_only=True)
class CaseProof:
    """This is what the search for one case's optimum gave. Paths are within the study's folder."""

    value: Time
    schedule: str
    """This file has the best schedule that was found, whose value is `value`."""
    lower_bound: Time | None = None
    time_limit: float = 0
    """This is the longest that the search was given."""
    certificate: str | None = None
    """This folder has the SAT solver's proof that `value` is optimal."""
    certificate_limit: float = 0
    """This is the longest that the SAT solver was given."""


@dataclass(frozen=True, kw_only=True)
class Study:
    """This is what a study's folder holds."""

    folder: Path
    objective: Objective
    time_limit: float | None
    iterations: int | None
    workers: int
    seeds: Sequence[int]
    methods: Mapping[str, str | None]
    """Each label has the name of one of our methods, or None for any other."""
    parameters: Mapping[str, Mapping[str, Any]] = field(repr=False)
    cases: tuple[Case, ...] = field(repr=False)
    runs: tuple[Run, ...] = field(repr=False)
    environments: tuple[Mapping[str, Any], ...] = field(repr=False)
    """These are the hardware and versions of each kind of worker."""
    unit: str = ANY_TIME_UNIT
    """This is what the objective's values are counted in, such as "minutes" or "late jobs"."""
    published: Mapping[str, tuple[Run, ...]] = field(default_factory=dict, repr=False)
    """These methods made no runs. Each has a row for every case that it has a value for."""
    proofs: Mapping[Case, CaseProof] = field(default_factory=dict, repr=False)

    @property
    def rows(self) -> list[Run]:
        """These are the runs and then the published values, as results.csv has them."""
        return [*self.runs, *(row for rows in self.published.values() for row in rows)]

    @property
    def failed(self) -> tuple[Run, ...]:
        return tuple(run for run in self.runs if run.status == "failed")

    @property
    def missing(self) -> int:
        """Return how many runs are still to be made."""
        methods = len(self.methods) - len(self.published)
        return len(self.cases) * methods * len(self.seeds) - len(self.runs)


def csv_lines(runs: Iterable[Run], *, header: bool) -> bytes:
    """Return lines of results.csv, in which no label can act as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(COLUMNS)
    writer.writerows([_cell(getattr(run, column)) for column in COLUMNS] for run in runs)
    return text.getvalue().encode("utf-8", "backslashreplace")


def _cell(value: object) -> object:
    return escaped(value) if isinstance(value, str) else value


def spare(path: Path) -> Path:
    """Return the name that a file is written under while another program has it locked."""
    return path.with_suffix(f".new{path.suffix}")


def write_output(path: Path, data: bytes) -> None:
    """Write the file, or else its spare. A spare lasts only while it is the newer of the two."""
    try:
        write_atomically(path, data)
    except InputError:
        write_atomically(spare(path), data)
        warnings.warn(
            f"{path} could not be replaced, and is out of date: {spare(path).name} beside it is "
            "whole. If it is open in another program, close it there and repeat the command.",
            DjspWarning,
            stacklevel=2,
        )
    else:
        with suppress(OSError):
            spare(path).unlink()


def latest(path: Path) -> Path:
    """Return where `write_output` has just put the file."""
    found = [file for file in (spare(path), path) if file.is_file()]
    return max(found, key=lambda file: file.stat().st_mtime, default=path)
