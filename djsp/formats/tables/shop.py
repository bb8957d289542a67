"""Build an instance from columns that have their roles."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain
from math import inf
from typing import Any

from ...model import Clock, InputError, Instance, Job, Label, Time
from ..dates import CLOCK_UNITS, unit_named
from ..labels import natural_key, typed
from ..messages import Fault, listed, quoted
from ..options import as_origin
from ..source import Source
from .factories import Factories
from .names import names
from .routes import Duration, Route, RouteRows, split_job
from .sheet import Column, Columns
from .times import Times

_TIME_ROLES = ("duration", "release", "due", "delivery")
_NEAREST_UNITS = {"weeks": "days", "milliseconds": "seconds"}


def build_instance(source: Source, operations: Columns, job_tables: Sequence[Columns]) -> Instance:
    tables = [operations, *job_tables]
    settings = {role: column for table in tables for role, column in table.items()}
    unit, origin = _stated_clock(source, settings)
    timed = {
        column: kind
        for table in tables
        for role, column in table.items()
        if (kind := role.partition(":")[0]) in _TIME_ROLES
    }
    times = Times(source, timed, source.options.time_unit or unit)
    # No clock counts weeks or milliseconds. They stay as they are unless dates need one.
    units = CLOCK_UNITS | (_NEAREST_UNITS if origin or source.options.origin else {})
    clock = source.clock(unit, origin, units.get(times.unit or ""))
    if times.unit:
        source.facts["times in"] = clock.unit if clock else times.unit
    factories = Factories(source, tables)
    machines = settings["all_machines"].texts() if "all_machines" in settings else []
    durations = _durations(operations, times, clock, factories)
    rows = RouteRows(source, operations, durations, factories, set(machines))
    routes = rows.routes()
    if not routes:
        raise InputError("the table has a header, but no jobs below it.")
    terms = _Terms(times, clock, factories)
    terms.gather(operations, rows.jobs, rows.sites)
    for table in job_tables:
        terms.gather(table, _job_names(source, table["job"], routes), None)
    if idle := [job for job, route in routes.items() if not route.operations]:
        source.note(f"these jobs have no operations: {listed(idle)}.")
    _check_factories(source, routes)
    if "release" in operations:
        _note_later_releases(source, rows, times.values(operations["release"], clock, signed=False))
    labels = typed(routes)
    jobs = [terms.job(labels[job], route) for job, route in routes.items()]
    machine_labels = typed(filter(None, machines)).values()
    return Instance(jobs, factories.labels, source.stem, machine_labels, clock)


def _stated_clock(source: Source, columns: Columns) -> tuple[str | None, datetime | None]:
    unit, origin = (columns[r].setting() if r in columns else None for r in ("time_unit", "origin"))
    return unit and unit_named(unit), as_origin(origin, source.options.date_order)


def _durations(
    columns: Columns, times: Times, clock: Clock | None, factories: Factories
) -> list[Duration | None]:
    """Beside columns by factory, a plain duration serves the factories that have none."""
    values = {
        factories.of_role(role, column): times.values(column, clock, signed=False)
        for role, column in columns.items()
        if role.startswith("duration")
    }
    plain: list[Time | None] = [None] * len(columns["job"].cells)
    plain = values.pop(None, plain)
    if not values:
        return list(plain)
    rows = zip(plain, zip(*values.values(), strict=True), strict=True)
    return [_by_factory(usual, zip(values, own, strict=True), factories) for usual, own in rows]


def _by_factory(
    usual: Time | None, own: Iterable[tuple[Any, Time | None]], factories: Factories
) -> Duration | None:
    given = {factory: time for factory, time in own if time is not None}
    if not given:
        return usual
    return given if usual is None else dict.fromkeys(factories.labels, usual) | given


def _note_later_releases(source: Source, rows: RouteRows, releases: list[Time | None]) -> None:
    stated = {job for job, release in zip(rows.jobs, releases, strict=True) if release}
    steps = [row for row, job in enumerate(rows.jobs) if job in stated]
    if (numbers := rows.numbers) is not None:
        steps.sort(key=lambda row: -inf if numbers[row] is None else numbers[row] or 0)
    first = {rows.jobs[row]: row for row in reversed(steps)}
    if later := sorted((job for job in stated if not releases[first[job]]), key=natural_key):
        source.note(
            f"the release of {listed(later)} stands on a later operation, but holds up the whole "
            "job, so the plan may start the earlier ones later than needed."
        )


def _check_factories(source: Source, routes: dict[str, Route]) -> None:
    """One empty cell bars a job from a factory, and is more often a slip than meant."""
    partial = []
    for job, route in routes.items():
        sites = {tuple(times) for _, times in route.operations if isinstance(times, dict)}
        if len(set(map(frozenset, sites))) > 1:
            partial.append(job)
            if not set.intersection(*map(set, sites)):
                raise InputError(f"job {job}: no factory may take it. {split_job(chain(*sites))}")
    if partial:
        source.note(
            "these jobs have durations in a factory for only part of their route, which bars "
            f"them from it: {listed(partial)}."
        )


def _job_names(source: Source, column: Column, routes: dict[str, Route]) -> list[str]:
    jobs = names(source, column, "job")
    for row, job in enumerate(jobs):
        if job and job not in routes:
            raise Fault(
                column.place(row), f"job {quoted(job)} has no route. Add one, or delete the row."
            )
    return jobs


class _Terms:
    """What is said of whole jobs. It may stand on any of a job's rows, or on all of them."""

    def __init__(self, times: Times, clock: Clock | None, factories: Factories) -> None:
        self.times = times
        self.clock = clock
        self.factories = factories
        self.values: dict[tuple[str, Label | None], dict[str, Any]] = {}

    def gather(
        self, columns: Columns, jobs: list[str], sites: list[tuple[Label, ...] | None] | None
    ) -> None:
        for role, column in columns.items():
            kind, factory = role.partition(":")[0], None
            values: Sequence[Any]
            if kind in ("release", "due", "delivery"):
                values = self.times.values(column, self.clock, signed=kind == "due")
                factory = self.factories.of_role(role, column)
            elif kind == "factories":
                values = self.factories.in_cells(column)
            elif kind == "operation_count":
                values = [text or None for text in column.texts()]
            else:
                continue
            for row, value in enumerate(values):
                if value is not None:
                    own = sites[row] if sites and role == "delivery" else None
                    for place in own or [factory]:
                        self._put((kind, place), jobs[row], value, column, row)

    def _put(
        self, term: tuple[str, Label | None], job: str, value: Any, column: Column, row: int
    ) -> None:
        if not job:
            raise Fault(column.place(row), "this row has no job. Name it, or empty the cell.")
        if self.values.setdefault(term, {}).setdefault(job, value) != value:
            raise Fault(
                column.place(row),
                f"job {job} already has another value of {quoted(column.header)}, which holds for "
                f"the whole job. Give one, or leave the column out with --column {term[0]}=-.",
            )

    def job(self, label: Label, route: Route) -> Job:
        name = str(label)
        terms = {term: jobs[name] for term, jobs in self.values.items() if name in jobs}
        count = terms.get(("operation_count", None))
        if count not in (None, str(len(route.operations))):
            raise InputError(
                f"job {name} is said to have {count} operations, but {len(route.operations)} are "
                "listed. Add the rows, or correct the count."
            )
        allowed = terms.get(("factories", None), route.tied_to)
        if allowed is not None and route.tied_to is not None:
            allowed = [factory for factory in allowed if factory in route.tied_to]
        own = [
            (f, time) for (kind, f), time in terms.items() if kind == "delivery" and f is not None
        ]
        return Job(
            label,
            route.operations,
            terms.get(("release", None), 0),
            terms.get(("due", None)),
            allowed,
            _by_factory(terms.get(("delivery", None)), own, self.factories) or 0,
        )
