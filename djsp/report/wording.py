"""Word numbers, moments and names as the pictures show them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from unicodedata import combining, east_asian_width

from ..model import Clock, InputError, Job, Label, Time
from .markup import printable

MOST_NAMED_UNITS = 6


def number(value: Time) -> str:
    return f"{value:,.15g}"


def count(amount: int, noun: str) -> str:
    plural = "factories" if noun == "factory" else f"{noun}s"
    return f"{amount:,} {noun if amount == 1 else plural}"


def length(value: Time, clock: Clock | None) -> str:
    """Return a length of time, with its unit where the shop has one."""
    if clock is None:
        return number(value)
    return f"{number(value)} {clock.unit.removesuffix('s') if value == 1 else clock.unit}"


def step_text(job: Job | None, place: int) -> str:
    """Return an operation as its routing has it, such as "20 Turning", or else its place."""
    step = job.step_of(place) if job else None
    return str(place) if step is None else str(step._replace(number=step_number(job, place)))


def step_number(job: Job | None, place: int) -> Time:
    step = job.step_of(place) if job else None
    return place if step is None or step.number is None else step.number


def step_header(jobs: Iterable[Job]) -> str:
    """Return "step" for jobs whose routings have numbers of their own, and else "operation"."""
    steps = (step for job in jobs for step in job.steps)
    has_own = any(
        s.number is not None and (s.number, s.outside) != (s.operation, None) for s in steps
    )
    return "step" if has_own else "operation"


def counted(units: Sequence[Label], resource_name: Callable[[Label], Label]) -> dict[Label, int]:
    """Count a row's units. More than a few of one resource go under the resource's name."""
    if len(units) <= MOST_NAMED_UNITS:
        return Counter(units)
    names = list(map(resource_name, units))
    totals = Counter(names)
    pairs = zip(units, names, strict=True)
    return Counter(name if totals[name] > MOST_NAMED_UNITS else unit for unit, name in pairs)


def units_text(units: Sequence[Label], resource_name: Callable[[Label], Label]) -> str:
    """List a row's units, such as "welder#1, 40 × pallet"."""
    held = counted(units, resource_name).items()
    return ", ".join(f"{total:,} × {name}" if total > 1 else str(name) for name, total in held)


def calendar_moment(time: Time, clock: Clock | None) -> datetime | None:
    """Return the wall clock's time, which has an offset only in an hour that occurs twice.

    It is None where the shop has no origin, or the time is off the calendar.
    """
    try:
        if clock is None:
            return None
        return clock.shown(time) if clock.zone else clock.moment(time).replace(tzinfo=None)
    except InputError:
        return None


def moment(time: Time, clock: Clock | None) -> str:
    """Return a point in time: a date and a time of day where there is an origin, else a number."""
    when = calendar_moment(time, clock)
    if when is None:
        return number(time)
    return when.isoformat(" ", "seconds" if when.second else "minutes")


def width(text: str) -> int:
    """Return a text's width in narrow characters. A Chinese one counts as two."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def shorten(name: object, most: int) -> str:
    """Cut from the middle, because long names tend to differ at one end or the other."""
    text = printable(name)
    if width(text) <= most:
        return text
    head, tail = text[: most // 2], text[-(most // 2) :]
    while width(head) + width(tail) >= most:
        head, tail = (head[:-1], tail) if width(head) >= width(tail) else (head, tail[1:])
    return f"{head.rstrip()}…{tail.lstrip()}"
