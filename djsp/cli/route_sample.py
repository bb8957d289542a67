"""The first routes as they were understood, to hold against the file."""

from collections.abc import Callable, Iterator, Sequence

from ..model import Clock, Instance, Job, Operation
from ..validation.wording import listing, moment, number
from .real_shop_text import in_factories
from .terminal import table

_MOST_JOBS = 3
_MOST_STEPS = 5
_MOST_CHOICES = 3


def route_lines(instance: Instance) -> list[str]:
    rows = []
    for job in instance.jobs[:_MOST_JOBS]:
        lines = _lines(job, instance.clock) if instance.features else [_one_line(job)]
        rows += [("" if place else f"job {job.name}", line) for place, line in enumerate(lines)]
    return ["", "The first routes, as machine (duration):", *table(rows, indent=2)] if rows else []


def _one_line(job: Job) -> str:
    return " → ".join(_first(job.operations, _MOST_STEPS, _choice)) or "no operations"


def _lines(job: Job, clock: Clock | None) -> list[str]:
    """A real shop's operations are too long to share a line."""
    steps = _first(job.operations, _MOST_STEPS, lambda step: "; ".join(_step(step, clock)))
    terms = "; ".join(_terms(job, clock))
    route = [*steps[:1], *(f"→ {step}" for step in steps[1:])] or ["no operations"]
    return [terms, *route] if terms else route


def _terms(job: Job, clock: Clock | None) -> Iterator[str]:
    if job.family is not None:
        yield f"family {job.family}"
    if job.release:
        yield f"released at {moment(job.release, clock)}"
    if job.due is not None:
        yield f"due at {moment(job.due, clock)}"
    if job.deadline is not None:
        yield f"hard deadline at {moment(job.deadline, clock)}"
    if job.weight != 1:
        yield f"weight {number(job.weight)}"
    if job.after:
        yield f"after {listing(job.after)}"


def _step(step: Operation, clock: Clock | None) -> Iterator[str]:
    yield " or ".join(_first(step.choices, _MOST_CHOICES, _choice))
    if step.family is not None:
        yield f"family {step.family}"
    if step.release:
        yield f"released at {moment(step.release, clock)}"
    if not step.pause:
        yield "may not pause"
    if step.wait:
        yield f"then waits {number(step.wait)}"
    if step.max_wait is not None:
        yield f"waits at most {number(step.max_wait)}" if step.max_wait else "no wait after it"


def _choice(choice: Operation) -> str:
    if isinstance(choice.duration, (int, float)):
        time = number(choice.duration)
    else:
        time = in_factories({factory: number(one) for factory, one in choice.duration.items()})
    needs = [
        f"{count} × {name}" if count > 1 else str(name) for name, count in choice.needs.items()
    ]
    return f"{choice.machine} ({time})" + f" with {' + '.join(needs)}" * bool(needs)


def _first(steps: Sequence[Operation], most: int, text: Callable[[Operation], str]) -> list[str]:
    rest = [f"{len(steps) - most:,} more"] if len(steps) > most else []
    return [*map(text, steps[:most]), *rest]
