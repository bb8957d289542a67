"""The jobs of a table of routes, with what further tables say of them."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain

from ...model import InputError, Job, Label, Operation
from ..labels import natural_key, typed
from ..messages import Fault, listed, quoted
from ..source import Source
from ..unread import column_option
from .cell_reader import CellReader
from .choices import Choices
from .names import job_names
from .operations import Operations, Route
from .routes import RouteRows, split_job
from .sheet import Column, Columns
from .terms import Terms
from .work import Work


def read_jobs(
    cells: CellReader, rows: RouteRows, work: Work, tables: Sequence[Columns], keep_order: bool
) -> list[Job]:
    source, by_job = cells.source, rows.by_job(keep_order)
    if not by_job:
        raise InputError("the table has a header, but no jobs below it.")
    orders = [(_known_jobs(source, table["job"], by_job), table) for table in tables]
    terms = Terms(cells, by_job)
    for jobs, table in orders:
        terms.gather(table, jobs, None)
    terms.gather(rows.columns, rows.jobs, rows.sites)
    choices = Choices(rows, work.totals(rows.jobs, orders), work)
    operations = Operations(cells, rows, choices)
    routes = {
        job: operations.route(job, own, terms.family(job), job in terms.parts)
        for job, own in by_job.items()
    }
    choices.note_doubts()
    if idle := [job for job, route in routes.items() if not route.operations]:
        source.note(f"these jobs have no operations: {listed(idle)}.")
    if len(cells.factories.labels) > 1:
        _check_factories(source, routes, cells.factories.labels)
    _note_later_terms(cells, rows, by_job, terms)
    labels = typed(routes)
    return [terms.job(labels[job], route, len(by_job[job])) for job, route in routes.items()]


def _known_jobs(source: Source, column: Column, routes: Collection[str]) -> list[str]:
    jobs = job_names(source, column)
    for row, job in enumerate(jobs):
        if job and job not in routes:
            raise Fault(
                column.place(row), f"job {quoted(job)} has no route. Add one, or delete the row."
            )
    return jobs


def _note_later_terms(
    cells: CellReader, rows: RouteRows, by_job: Mapping[str, list[int]], terms: Terms
) -> None:
    """On a later row, a release or a part may be meant for that operation alone."""

    def only_later(values: Sequence[object]) -> list[str]:
        stated = {job for job, value in zip(rows.jobs, values, strict=True) if value and job}
        later = (job for job in stated if by_job[job] and not values[rows.in_order(by_job[job])[0]])
        return sorted(later, key=natural_key)

    columns = rows.columns
    harm = "holds up the whole job, so the plan may start the earlier ones later than needed"
    if "release" in columns and (jobs := only_later(cells.times(columns, "release"))):
        option = column_option("step_release", columns["release"].header)
        cells.source.note(
            f"the release of {listed(jobs)} stands on a later operation, but {harm}. If it is that "
            f"operation's own, give {option}."
        )
    later = only_later(columns["after"].texts()) if "after" in columns else []
    if jobs := [job for job in later if job in terms.parts]:
        cells.source.note(
            f"what {listed(jobs)} must wait for stands on a later operation, but {harm}. To let "
            "them run first, make them a job of their own."
        )


def _check_factories(source: Source, routes: dict[str, Route], labels: Sequence[Label]) -> None:
    """One empty cell bars a job from a factory, and is more often a slip than meant."""
    partial = []
    for job, route in routes.items():
        stated = (step for step in route.operations if isinstance(step.duration, dict))
        sites = {_factories_of(step, labels) for step in stated}
        if len(sites) > 1:
            partial.append(job)
            if not frozenset.intersection(*sites):
                raise InputError(f"job {job}: no factory may take it. {split_job(chain(*sites))}")
    if partial:
        source.note(
            "these jobs have durations in a factory for only part of their route, which bars "
            f"them from it: {listed(partial)}."
        )


def _factories_of(step: Operation, labels: Sequence[Label]) -> frozenset[Label]:
    return frozenset(chain(*(d if isinstance(d, dict) else labels for _, d in step.choices)))
