"""`djsp validate`."""

import gc
import glob
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from click.exceptions import Exit

from ..model import InputError, Instance, Objective, Time
from ..model.collecting import collector_paused
from ..model.objectives import OBJECTIVES
from ..model.result import is_weak
from ..validation import Report
from ..validation.limits import Limits
from ..validation.objectives import check_objective
from ..validation.tolerance import Tolerance
from ..validation.wording import WEAK_BOUND, count, difference, moment, number, percent
from .ci import Finding, Reporting, Verdict, exit_status, findings_of
from .declaring import Argument, Option
from .options import ActualOption, FactoriesOption, InstanceArgument, JsonOption, Reading
from .summary import length, section
from .terminal import error, note, say_json, table
from .warning_log import WARNINGS

ToleranceOption = Annotated[
    float | None,
    Option(metavar="T", help="Times this close count as equal. Default: 0.00001."),
]

_SUITE = "djsp validate"
_SHOWN_FINDINGS = 100


class _Checked(NamedTuple):
    verdict: Verdict
    lines: Sequence[str]
    document: dict[str, Any]


@collector_paused(for_good=True)
def validate(
    source: InstanceArgument,
    schedules: Annotated[
        list[str], Argument(metavar="SCHEDULE...", help="Files, or patterns: 'plans/*.csv'.")
    ],
    *,
    factories: FactoriesOption = None,
    max_makespan: Annotated[
        float | None, Option(metavar="T", help="Fail if the makespan is above T.")
    ] = None,
    objective: Annotated[
        Objective | None,
        Option(metavar="NAME", help=f"The value to bound: {', '.join(OBJECTIVES)}."),
    ] = None,
    max_value: Annotated[
        float | None, Option(metavar="V", help="Fail if the objective's value is above V.")
    ] = None,
    max_gap: Annotated[
        float | None,
        Option(
            metavar="PERCENT",
            help="Fail if that value is further above its bound, or a recorded one.",
        ),
    ] = None,
    actual: ActualOption = None,
    tolerance: ToleranceOption = None,
    show_all: Annotated[
        bool, Option("--all", help=f"Print more than {_SHOWN_FINDINGS} violations a file.")
    ] = False,
    as_json: JsonOption = False,
    reporting: Reporting,
    reading: Reading,
) -> None:
    """Check schedules against an instance. Exit with 1 if one is invalid or past a limit."""
    reporting.begin([source, *schedules, actual])
    try:
        instance = reading.instance(source, factories, schedules)
        objective = instance.choose_objective(objective)
        limits = Limits(max_makespan, max_gap, max_value, objective)
        Tolerance(instance, tolerance)
        check_objective(instance, objective)
        paths = _paths(schedules, source)
    except InputError as failure:
        # Or the report of an earlier run would stand.
        reporting.publish(_SUITE, [Verdict.of_error(source, failure)], as_json=True)
        raise
    several = len(schedules) > 1 or paths != schedules
    view = _View(as_json, detailed=not several, most=None if show_all else _SHOWN_FINDINGS)
    checked: list[_Checked] = []
    for path in paths:
        if checked:
            gc.collect(0)  # The last schedule's graph has cycles of references.
        checked.append(one := _check(instance, path, actual, reading, limits, tolerance, view))
        if one.verdict.unread:
            error(one.verdict.findings[0].message)
        reporting.say(*one.lines)
    verdicts = [one.verdict for one in checked]
    if as_json and several:
        say_json(_batch_document(checked))
    elif as_json and not verdicts[0].unread:
        say_json(checked[0].document)
    elif several:
        reporting.say("", _summary(verdicts))
    reporting.publish(_SUITE, verdicts, as_json=as_json)
    raise Exit(exit_status(verdicts))


def _paths(arguments: Sequence[str], source: str) -> list[str]:
    """Expand patterns, which a quote or Windows leaves to us. An existing file wins."""
    paths = []
    for argument in arguments:
        if os.path.lexists(argument) or glob.escape(argument) == argument:
            paths.append(argument)
        elif matches := sorted(filter(os.path.isfile, glob.glob(argument, recursive=True))):
            paths += matches
        else:
            raise InputError(f"{argument} matches no file. Check the pattern and the folder.")
    if len(arguments) == 1 and paths == arguments:
        return paths
    by_file = {os.path.realpath(path): path for path in paths}
    if skipped := by_file.pop(os.path.realpath(source), None):
        if not by_file:
            raise InputError(f"{skipped} is the instance. Give a schedule to check.")
        note(f"{skipped} is the instance, and was not checked as a schedule.")
    return list(by_file.values())


class _View(NamedTuple):
    as_json: bool
    detailed: bool
    most: int | None


def _check(
    instance: Instance,
    path: str,
    actual: Path | None,
    reading: Reading,
    limits: Limits,
    tolerance: float | None,
    view: _View,
) -> _Checked:
    from ..evaluation.schedule import validate as validate_schedule
    from ..formats import load_schedule

    began, mark = time.monotonic(), WARNINGS.mark()
    try:
        stated = load_schedule(path, instance, **reading.schedule_keywords)
        report = validate_schedule(
            instance,
            stated,
            actual=actual,
            tolerance=tolerance,
            objective=limits.objective,
            **reading.schedule_keywords,
        )
        WARNINGS.enforce(since=mark)
    except InputError as raised:
        # Among several files, the message must say which one it is about.
        failure = raised if path in str(raised) else InputError(f"{path}: {raised}")
        unread = {"schedule": path, "valid": False, "passed": False, "error": str(failure)}
        return _Checked(Verdict.of_error(path, failure, path), [], unread | _warned(mark))
    broken = [Finding(*limit) for limit in limits.broken_by(report).items()]
    verdict = Verdict(
        path,
        findings_of(report) + broken,
        file=path,
        summary=_headline(report) + _record_used(report, limits),
        seconds=time.monotonic() - began,
        unlisted=report.violation_count - len(report.violations),
    )
    if view.as_json:
        failures = [{"code": code, "message": message} for code, message, _ in broken]
        extra = {"schedule": path, "passed": not verdict.findings, "broken_limits": failures}
        return _Checked(verdict, [], report.to_dict() | extra | _warned(mark))
    figures = _figures(report) if view.detailed and report.valid else []
    findings = list(verdict.lines(view.most))
    if len(verdict.findings[: view.most]) < len(verdict.findings):
        findings[-1] += " (see --all)"
    if not report.valid and actual is None and getattr(stated, "state", None):
        findings.append(f"To take the plan's own word for what has happened, give --actual {path}.")
    gap = [""] if figures and findings else []
    return _Checked(verdict, [f"{path}: {verdict.summary}", *figures, *gap, *findings], {})


def _warned(mark: int) -> dict[str, Any]:
    return {"warnings": WARNINGS.texts(since=mark)}


def _headline(report: Report) -> str:
    if report.value is None or report.makespan is None:
        return f"invalid, {count(report.violation_count, 'violation')}"
    headline = f"valid, makespan {moment(report.makespan, report.instance.clock)}"
    if report.objective == "makespan":
        return headline
    return f"{headline}, {' '.join(_value(report, report.objective, report.value))}"


def _record_used(report: Report, limits: Limits) -> str:
    if not limits.rests_on_record(report):
        return ""
    return f", within --max-gap of the recorded lower bound {report.recorded_lower_bound}"


def _value(report: Report, objective: Objective, value: Time) -> tuple[str, str]:
    measure = OBJECTIVES[objective]
    return measure.name, length(value, report.instance.clock if measure.in_time else None)


def _bound(report: Report) -> str:
    bound, value = report.lower_bound, report.value or 0
    whose = "" if report.objective == "makespan" else f" on the {OBJECTIVES[report.objective].name}"
    gap = difference(value, bound) if report.gap_percent is None else percent(report.gap_percent)
    if is_weak(bound, value, report.objective):
        gap = f"{difference(value, bound)}, {WEAK_BOUND}"
    return f"{number(bound)}{whose}, {'optimal' if value == bound else f'gap at most {gap}'}"


def _recorded_bound(report: Report) -> list[tuple[str, str]]:
    if not report.gap_percent or (report.recorded_lower_bound or 0) <= report.lower_bound:
        return []
    gap = report.recorded_gap_percent
    verdict = f"gap at most {percent(gap)}" if gap else "optimal"
    return [("recorded bound", f"{report.recorded_lower_bound}, {verdict} by djsp's records")]


def _figures(report: Report) -> list[str]:
    clock, compact = report.instance.clock, report.compact_makespan or 0
    rows = [
        ("lower bound", _bound(report)),
        *_recorded_bound(report),
        ("without idle time", f"{moment(compact, clock)}, with the same orders"),
        *(_value(report, *entry) for entry in report.objectives.items()),
    ]
    path: list[tuple[object, ...]] = [
        (factory, machine, job, place, moment(start, clock), moment(end, clock))
        for job, place, factory, machine, start, end in report.critical_path
    ]
    header = ["factory", "machine", "job", "operation", "start", "end"]
    if any(links := report.critical_links):
        header.append("held up by")
        path = [(*row, link) for row, link in zip(path, links, strict=True)]
    critical = section("Critical path", header, path) if path else []
    return table(rows, indent=2) + critical + _late_jobs(report)


def _late_jobs(report: Report) -> list[str]:
    clock = report.instance.clock
    rows = [(job, length(lateness, clock)) for job, _, _, lateness in report.late_jobs]
    return section(count(len(rows), "late job"), ("job", "late by"), rows) if rows else []


def _counts(verdicts: Sequence[Verdict]) -> dict[str, int]:
    unread = sum(verdict.unread for verdict in verdicts)
    passed = sum(not verdict.findings for verdict in verdicts)
    return {"passed": passed, "failed": len(verdicts) - passed - unread, "unreadable": unread}


def _summary(verdicts: Sequence[Verdict]) -> str:
    parts = [f"{n:,} {word}" for word, n in _counts(verdicts).items() if n or word != "unreadable"]
    return f"{count(len(verdicts), 'schedule')}: {', '.join(parts)}."


def _batch_document(checked: Sequence[_Checked]) -> dict[str, Any]:
    documents = [one.document for one in checked]
    return {
        "valid": all(document["valid"] for document in documents),
        "passed": all(document["passed"] for document in documents),
        "summary": _counts([one.verdict for one in checked]),
        "schedules": documents,
    }
