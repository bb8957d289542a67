"""The command `djsp gap` compares a heuristic with the optimum, case by case."""

import signal
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from click.exceptions import Exit

from ..model import InputError, Instance, Objective
from ..model.instance import common_objective
from ..solving.methods import METHODS
from ..solving.settings import Settings
from ..validation import Comparison, InvalidScheduleError
from ..validation.comparison import check_max_gap
from ..validation.limits import check_limit
from ..validation.tolerance import Tolerance
from ..validation.wording import count
from .ci import Finding, Reporting, Verdict, exit_status, findings_of
from .declaring import Argument, Option
from .gap_text import gap_text, rows, summary, title
from .interrupts import Interrupts
from .live import live_line
from .options import (
    FactoryCountsOption,
    IterationsOption,
    JsonOption,
    ParametersOption,
    Proving,
    Reading,
    SeedOption,
    WorkersOption,
    factory_counts,
)
from .parameters import method_parameters
from .searching import ObjectiveOption
from .terminal import note, say_json, table
from .validate import ToleranceOption
from .warning_log import WARNINGS

_SUITE = "djsp gap"
_SHOWN_FINDINGS = 100


def gap(
    sources: Annotated[
        list[str],
        Argument(metavar="INSTANCE...", help="Files, patterns, or benchmarks: ta01-ta10."),
    ],
    *,
    factories: FactoryCountsOption = None,
    method: Annotated[
        str | None,
        Option(
            "--method",
            "-m",
            metavar="NAME",
            help=f"{', '.join(METHODS)}, FILE.py:FUNCTION, or a command such as './solver "
            "{instance} {output}'. Default: mbga, or hybrid where mbga would refuse.",
        ),
    ] = None,
    objective: ObjectiveOption = None,
    runs: Annotated[int, Option(metavar="N", help="Runs, on successive seeds.")] = 1,
    time_limit: Annotated[
        float | None,
        Option("--time-limit", "-t", metavar="S", help="Seconds for each run. Default: 10."),
    ] = None,
    exact_time_limit: Annotated[
        float, Option(metavar="S", help="Seconds to search for the optimum and prove it.")
    ] = 60,
    schedule: Annotated[
        str | None, Option(metavar="FILE", help="Compare this schedule instead of runs.")
    ] = None,
    max_gap: Annotated[
        float | None,
        Option(metavar="PERCENT", help="Fail unless the gap is shown to be within this."),
    ] = None,
    max_difference: Annotated[
        float | None,
        Option(metavar="AMOUNT", help="As --max-gap, in the objective's own unit."),
    ] = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    parameters: ParametersOption = None,
    tolerance: ToleranceOption = None,
    as_json: JsonOption = False,
    proving: Proving,
    reporting: Reporting,
    reading: Reading,
) -> None:
    """Measure how far a heuristic, or a schedule, lies above the optimum."""
    from ..evaluation import gap as evaluation
    from ..evaluation.runs import function_name, resolve_method
    from ..study.cases import check_cases

    reporting.begin([*sources, schedule])
    try:
        check_limit("the largest difference", max_difference)
        cases = _cases(sources, factories, reading)
        objective = common_objective(cases, objective)
        check_max_gap(max_gap, objective)
        how = resolve_method(
            method or evaluation.default_method(cases, objective, bool(parameters))
        )
        ours = how if isinstance(how, str) else None
        name = how if isinstance(how, str) else function_name(how)
        if parameters and ours is None:
            raise InputError(f"--param is for djsp's own methods, and {name} is none of them.")
        options: dict[str, Any] = {
            "time_limit": time_limit,
            "iterations": iterations,
            "seed": seed,
            "workers": workers,
            "parameters": method_parameters(name, parameters),
        }
        settings = Settings(method=ours or "auto", **options)
        evaluation.check_options(settings, method, schedule is not None, runs, exact_time_limit)
        named = [(shop.name, shop) for shop in cases]
        check_cases(named, [ours] if ours and not schedule else [], objective)
        for shop in cases:
            Tolerance(shop, tolerance)
        given = None if schedule is None else _load(schedule, cases, reading)
        WARNINGS.enforce()
    except InputError as failure:
        reporting.publish(_SUITE, [Verdict.of_error(" ".join(sources), failure)], as_json=True)
        raise
    options |= {"runs": runs, "exact_time_limit": exact_time_limit, "tolerance": tolerance}
    options |= {"method": how} if schedule is None else {"schedule": given}
    compare = partial(evaluation.gap, objective=objective, **options, **vars(proving))
    limits = {"max-gap": max_gap, "max-difference": max_difference}
    if sys.stderr is not None and sys.stderr.isatty():
        first = "" if schedule else f"{count(runs, 'run')} of {name}, then "
        note(f"For each case: {first}up to {exact_time_limit:g} s to prove the optimum.")
    session = _Session(compare, objective, schedule, limits, reporting, as_json, proving.is_long)
    session.run(cases, "schedule" if schedule else name)


def _cases(sources: Sequence[str], factories: list[str] | None, reading: Reading) -> list[Instance]:
    from ..study.cases import gather_cases

    cases = gather_cases(sources, factory_counts(factories), reading.instance)
    return [
        shop if shop.name == case.name else replace(shop, name=case.name)
        for case, shop in cases.items()
    ]


def _load(path: str, cases: Sequence[Instance], reading: Reading) -> object:
    from ..formats import load_schedule

    if len(cases) > 1:
        raise InputError(
            f"--schedule fits one case, and there are {len(cases)}. "
            "Give one instance and one number of factories."
        )
    return load_schedule(path, cases[0], **reading.schedule_keywords)


class _Session:
    """This prints each case as it ends, and reports the finished ones whatever stops the rest."""

    def __init__(
        self,
        compare: Callable[..., Comparison],
        objective: Objective,
        schedule: str | None,
        limits: Mapping[str, float | None],
        reporting: Reporting,
        as_json: bool,
        logged: bool,
    ) -> None:
        self.compare, self.objective, self.schedule = compare, objective, schedule
        self.limits = {name: limit for name, limit in limits.items() if limit is not None}
        self.reporting, self.as_json, self.logged = reporting, as_json, logged
        self.verdicts: list[Verdict] = []
        self.documents: list[dict[str, Any]] = []
        self.comparisons: list[Comparison] = []

    def run(self, cases: Sequence[Instance], method: str) -> None:
        stopped = False
        with Interrupts() as interrupts:
            try:
                for instance in cases:
                    self._run_case(instance, method)
            except KeyboardInterrupt:
                stopped = True
            finally:
                interrupts.saving = True
                self._finish(cases)
        if stopped:
            note("Interrupted. This is what was known up to then.")
        if stopped or interrupts.received:
            raise Exit(128 + (interrupts.received or signal.SIGINT))
        raise Exit(exit_status(self.verdicts))

    def _run_case(self, instance: Instance, method: str) -> None:
        from ..evaluation.gap import GapInterrupted

        began, mark = time.monotonic(), WARNINGS.mark()
        try:
            with live_line(self.objective, None, self.logged) as progress:
                comparison = self.compare(instance, progress=progress)
        except InvalidScheduleError as invalid:
            self._add_invalid(instance, method, invalid)
        except GapInterrupted as interruption:
            self._add(interruption.comparison, time.monotonic() - began, WARNINGS.objection(mark))
            raise
        else:
            self._add(comparison, time.monotonic() - began, WARNINGS.objection(mark))

    def _add(self, comparison: Comparison, seconds: float, objection: str | None) -> None:
        findings = [
            Finding(name, shortfall)
            for name, limit in self.limits.items()
            if (shortfall := comparison.shortfall(limit, absolute=name == "max-difference"))
        ]
        if objection is not None:
            findings.append(Finding("bad-input", objection))
        name, outcome = title(comparison.instance), f"gap {gap_text(comparison)}"
        verdict = Verdict(name, findings, self.schedule, outcome, seconds, unread=bool(objection))
        self.comparisons.append(comparison)
        lines = table(rows(comparison, self.schedule), indent=2)
        passed = not findings and not comparison.interrupted
        judged = {"passed": passed, "failure": findings[0].message if findings else None}
        self._record(verdict, comparison.to_dict() | judged, lines)

    def _add_invalid(self, instance: Instance, method: str, invalid: InvalidScheduleError) -> None:
        report = invalid.report
        unlisted = report.violation_count - len(report.violations)
        subject = "the schedule" if self.schedule else invalid.subject
        failure = f"{subject} is invalid, with {count(report.violation_count, 'violation')}."
        verdict = Verdict(title(instance), findings_of(report), self.schedule, unlisted=unlisted)
        document = {
            "instance": instance.name,
            "factories": len(instance.factories),
            "method": method,
            "makespans": [],
            "optimum": None,
            "lower_bound": report.lower_bound,
            "gap_percent": None,
            "objective": self.objective,
            "values": [],
            "gap": None,
            "passed": False,
            "failure": failure,
            "violations": report.to_dict()["violations"],
        }
        self._record(verdict, document, [f"  {failure}"])

    def _record(self, verdict: Verdict, document: dict[str, Any], lines: Sequence[str]) -> None:
        if not self.as_json:
            space = [""] if self.verdicts else []
            self.reporting.say(*space, verdict.name, *lines, *verdict.lines(_SHOWN_FINDINGS))
        self.verdicts.append(verdict)
        self.documents.append(document)

    def _finish(self, cases: Sequence[Instance]) -> None:
        # An unfinished case must not look like a passed one to the build.
        reason = [Finding("unfinished", "the command ended before this case did.")]
        finished = len(self.verdicts) - sum(one.interrupted for one in self.comparisons)
        unfinished = [Verdict(title(case), reason, unread=True) for case in cases[finished:]]
        verdicts = self.verdicts[:finished] + unfinished
        if self.as_json:
            say_json({"cases": self.documents, "passed": not any(v.findings for v in verdicts)})
        elif len(self.comparisons) > 1:
            codes = [finding.code for verdict in self.verdicts for finding in verdict.findings]
            failures = {name: codes.count(name) for name in self.limits}
            self.reporting.say("", summary(self.comparisons, failures))
        self.reporting.publish(_SUITE, verdicts, as_json=self.as_json)
