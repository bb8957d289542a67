"""Word the figures that head a picture: the value, the bound, the gap and the status."""

from typing import NamedTuple

from ..model import Time
from ..model.objectives import OBJECTIVES
from ..model.result import gap_percent, is_weak
from ..model.values import tidy
from ..validation.wording import WEAK_BOUND
from .review import Review
from .wording import calendar_moment, count, length, moment, shorten


class Fact(NamedTuple):
    name: str
    value: str
    remark: str = ""
    tone: str = "plain"
    """It may also be "good" or "bad"."""


def subtitle(review: Review) -> str:
    shop, result = review.instance, review.result
    parts = [count(len(review.schedule.operations), "operation")]
    if review.report is not None:
        sizes = [count(len(shop.jobs), review.noun), count(len(shop.machines), "machine")]
        sizes += [count(len(shop.resources), "resource")] if shop.resources else []
        parts = [*sizes, count(len(shop.factories), "factory"), *parts]
    if result is not None:
        parts.append(f"method {result.method}, seed {result.seed}, {result.seconds:.1f} s")
    if review.now is not None:
        parts.append(f"replanned at {moment(review.now, shop.clock)}")
    return " · ".join(parts)


def facts(review: Review) -> list[Fact]:
    report, clock = review.report, review.instance.clock
    ends = calendar_moment(review.makespan, clock) and f"ends {moment(review.makespan, clock)}"
    makespan = Fact("Makespan", length(review.makespan, clock), ends or "")
    if report is None:
        return [makespan, Fact("Status", "Not checked", "no instance was given")]
    if not report.valid:
        return [
            *([makespan] if review.has_makespan else []),
            Fact("Lower bound", length(report.lower_bound, clock), "for valid schedules"),
            Fact("Status", "Invalid", count(report.violation_count, "violation"), "bad"),
        ]
    measure = OBJECTIVES[review.objective]
    value, bound = review.value_and_bound
    quality = _quality(review, value, bound)
    if not measure.dated:
        return [makespan, *quality, *_late(review), *_deadlines(review)]
    objective = Fact(measure.name.capitalize(), _amount(review, value), "the objective")
    return [objective, *quality, makespan, *_late(review), *_deadlines(review)]


def caption(review: Review) -> list[str]:
    """Return the facts as the phrases of one sentence, to stand above a chart for print."""

    def phrase(fact: Fact) -> str:
        if fact.name != "Status":
            return f"{fact.name.lower()} {fact.value}"
        return f"INVALID with {fact.remark}" if review.violations else fact.value.lower()

    *phrases, last = map(phrase, facts(review))
    return [f"{shorten(review.title, 40)}:", *(f"{text}," for text in phrases), last]


def path_name(review: Review) -> str:
    """A sum has no one critical path, so the key says whose it shows."""
    job = review.costliest_job if OBJECTIVES[review.objective].summed else None
    return "critical path" + ("" if job is None else f" of {review.noun} {shorten(job.name, 24)}")


def _amount(review: Review, value: Time) -> str:
    """Word a value of the objective, which may be a count."""
    return length(value, review.instance.clock if OBJECTIVES[review.objective].in_time else None)


def _quality(review: Review, value: Time, bound: Time) -> list[Fact]:
    measure = OBJECTIVES[review.objective]
    source = "found without search" if review.result is None else f"on the {measure.name}"
    if review.now is not None:
        source += ", given what has begun"
    lower_bound = Fact("Lower bound", _amount(review, bound), source)
    gap = _amount(review, tidy(max(0, value - bound)))
    percent = gap_percent(value, bound) if measure.relative else None
    if value <= bound:
        status = "Proven optimal"
        if review.late_jobs and not measure.dated:  # It must not seem that they have to be late.
            status += f" for the {measure.name}"
        if review.now is not None:
            status += " from now on"
        proven = Fact("Status", status, "meets the lower bound", "good")
        return [lower_bound, Fact("Gap", gap if percent is None else "0%"), proven]
    unproven = Fact("Status", "Not proven optimal", "the schedule is valid")
    if is_weak(bound, value, review.objective):
        return [lower_bound, Fact("Gap", f"at most {gap}", WEAK_BOUND), unproven]
    if percent is None:
        return [lower_bound, Fact("Gap", gap, "above the bound"), unproven]
    share = "<0.01%" if percent < 0.01 else f"{percent:,.2f}%"
    return [lower_bound, Fact("Gap", share, f"{gap} above the bound"), unproven]


def _deadlines(review: Review) -> list[Fact]:
    """A valid schedule meets them all."""
    met = sum(job.deadline is not None for job in review.instance.jobs)
    return [Fact("Deadlines met", f"{met:,} of {met:,}", tone="good")] if met else []


def _late(review: Review) -> list[Fact]:
    if not review.has_due_dates:
        return []
    late = review.late_jobs
    worst = f"by up to {length(late[0].lateness, review.instance.clock)}" if late else ""
    return [Fact(f"Late {review.noun}s", f"{len(late):,}", worst, "bad" if late else "good")]
