"""The sheets on orders: what can be promised, and where a late one's time went."""

from ...formats.tables.output import Value
from ..delays import Cause
from ..review import Review
from ..wording import count
from .look import Look, Sheet, label
from .times import PLAIN, Times


def orders(review: Review) -> Sheet:
    """The late ones come first, the latest at the top. The others follow as they are complete."""
    index, times = review.index, Times(review.instance.clock)
    late = {job.job: job.lateness for job in review.late_jobs}
    complete = index.completions
    names = sorted(index.jobs, key=lambda n: (-late.get(n, 0), n not in complete, complete.get(n)))
    jobs = [index.jobs[name] for name in names]
    weighed = any(job.weight != 1 for job in jobs)
    lateness = "days late" if times.clock else "late by"
    columns: dict[str, list[Value]] = {
        "order": list(map(label, names)),
        "promised": [times.moment(complete.get(name)) for name in names],
        "due": [times.moment(job.due) for job in jobs],
        lateness: [
            times.length(late.get(name, 0), "days")
            if job.due is not None and name in complete
            else None
            for name, job in zip(names, jobs, strict=True)
        ],
        "mostly waited for": [
            review.delays[name].main if name in review.delays else None for name in names
        ],
        "factory": [label(index.factory_of(name)) for name in names],
        "family": [label(job.family) for job in jobs],
        "weight": [job.weight if weighed else None for job in jobs],
    }
    formats = times.moment_formats("promised", "due") | times.length_formats(lateness)
    look = Look(formats | {"weight": PLAIN}, alarm=lateness, note=_caveat(review))
    return Sheet.of(columns, look, "order", "promised")


def late_jobs(review: Review) -> Sheet:
    """Each one's time from release to completion, by cause."""
    times, late = Times(review.instance.clock), review.late_jobs
    columns: dict[str, list[Value]] = {
        "late job": [label(job.job) for job in late],
        "due": [times.moment(job.due) for job in late],
        "complete": [times.moment(job.completion) for job in late],
        "late by": [job.lateness for job in late],
    }
    spent = [review.delays[job.job] for job in late] if review.delays else []
    for cause in Cause:
        if any(cause in one.times for one in spent):
            columns[str(cause)] = [one.total(cause) for one in spent]
    unit = f" Times are in {times.clock.unit}." if times.clock else ""
    note = f"The causes add up to the time from release to completion.{unit}" if spent else ""
    formats = dict.fromkeys(columns, PLAIN) | times.moment_formats("due", "complete")
    return Sheet.of(columns, Look(formats, note=note))


def _caveat(review: Review) -> str:
    if review.report is not None and not review.report.valid:
        violations = count(review.report.violation_count, "violation")
        return f"This schedule is not valid: djsp validate lists its {violations}."
    if review.has_due_dates and review.instance.clock is None:
        return "For dates and days late, give --origin and --time-unit."
    return ""
