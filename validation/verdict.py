"""A report from the rules alone, for callers that need no critical path, and so no networkx."""

from dataclasses import replace

from djsp.model import Instance, Schedule

from . import rules
from .due_dates import judged
from .inspection import Inspection
from .report import Report
from .tolerance import Tolerance


def check_rules(instance: Instance, schedule: Schedule) -> Report:
    """It lists no cycles, which come only with other violations."""
    return verdict(rules.inspect(instance, schedule, Tolerance(instance)))


def verdict(inspection: Inspection) -> Report:
    report = Report(
        instance=inspection.instance,
        makespan=rules.makespan(inspection),
        schedule=inspection.dealt(),
        violations=tuple(inspection.violations),
        tolerance=inspection.tolerance.amount,
    )
    if not report.valid:
        return report
    late_jobs, objectives = judged(inspection)
    return replace(report, late_jobs=late_jobs, objectives=objectives)
