"""These functions give the phrases that several messages share."""

from collections.abc import Sequence

from djsp.model import Clock, InputError, Instance, Job, Label, Operation, Time
from djsp.model.values import tidy

WEAK_BOUND = "but the bound is weak"
_MOST_NAMES = 10


def number(time: Time) -> str:
    return str(time) if type(time) is int else f"{tidy(time):.15g}"


def difference(later: Time, earlier: Time) -> str:
    """Show a difference without the noise of subtraction: 1000.3 − 1000.1 is 0.2."""
    if type(later) is int and type(earlier) is int:
        return str(later - earlier)
    return length(later - earlier, max(abs(later), abs(earlier)), 15)


def length(time: Time, near: Time, digits: int = 14) -> str:
    """Show a length of time that was worked out from moments as large as `near`."""
    return number(round(time, max(1, digits - len(str(int(abs(near)))))))


def moment(time: Time, clock: Clock | None) -> str:
    """Show a time, with its date where the shop has an origin."""
    date = date_text(time, clock)
    return f"{number(time)} ({date})" if date else number(time)


def span(start: Time, end: Time, clock: Clock | None) -> str:
    numbers = f"{number(start)}{' to ' if start < 0 or end < 0 else '–'}{number(end)}"
    if (
        clock is None
        or not (first := date_text(start, clock))
        or not (last := date_text(end, clock))
    ):
        return numbers
    day, _, hour = last.partition(" ")
    return f"{numbers}, {first} to {hour if first.startswith(day) else last}"


def listing(labels: Sequence[object], word: str = "and") -> str:
    names = [str(label) for label in labels[:_MOST_NAMES]]
    if len(labels) > _MOST_NAMES:
        names.append(f"{len(labels) - _MOST_NAMES:,} more")
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def printable(text: str) -> str:
    """Spell out the control characters in users' labels."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def percent(gap: float | None, limit: float = 0) -> str:
    """Show two decimals, or more where those would make a gap look equal to `limit`."""
    if gap is None:
        return "an unknown share"
    decimals = next((d for d in range(2, 12) if gap == limit or round(gap, d) != limit), 2)
    return f"{gap:.{decimals}f}%"


def unknown_factory(instance: Instance, subject: str, factory: Label) -> str:
    known = instance.factories
    text = (
        f"{subject} is in factory {factory}, but the instance has only "
        f"{'factory' if len(known) == 1 else 'factories'} {listing(known)}."
    )
    counted = known[0] == 0 and known[-1] == len(known) - 1
    return f"{text} If there are more, give their number with -f." if counted else text


def barred_factory(instance: Instance, job: Job, factory: Label) -> str:
    allowed = [label for label in instance.factories if instance.allows(job, label)]
    text = f"job {job.name} may not run in factory {factory}, only in {listing(allowed)}."
    if not job.may_use(factory):
        return text
    step = next(step for step in job.operations if not instance.usable_choices(step, factory))
    there = [choice for choice in step.choices if choice.runs_in(factory)]
    if staffed := [c for c in there if instance.machine(c.machine).count_in(factory)]:
        return f"{text} It needs {needs(staffed)}, which is more than factory {factory} has."
    lacking = list(dict.fromkeys(choice.machine for choice in there))
    return f"{text} Factory {factory} has no machine {listing(lacking, 'or')}."


def needs(choices: Sequence[Operation]) -> str:
    """Say what any one of these choices needs: 2 of welder with die 7, or ann."""
    ways = (
        " with ".join(f"{n} of {name}" if n > 1 else str(name) for name, n in choice.needs.items())
        for choice in choices
    )
    return listing([way or "no resource" for way in dict.fromkeys(ways)], "or")


def no_assignment(name: Label, count: int, gave_up: bool, is_resource: bool) -> str:
    copies = f"the {count:,} {'units' if is_resource else 'identical machines'}"
    if gave_up:
        return (
            f" The search for a way to assign the operations to {copies} gave up, so there may be "
            f"one. Name each row's {'units' if is_resource else 'machine'}, such as {name}#1."
        )
    return f" The operations cannot be assigned to {copies} without a fault."


def split_job(job: Job, factories: Sequence[Label]) -> str:
    return f"job {job.name} is in factories {listing(factories)}. A job runs whole in one."


def date_text(time: Time, clock: Clock | None) -> str:
    """Return a time as the shop's wall clock shows it, or "" where it has no date."""
    if clock is None or clock.origin is None:
        return ""
    try:
        date = clock.shown(time) if clock.zone else clock.moment(time).replace(tzinfo=None)
    except InputError:
        return ""
    return date.isoformat(" ", "seconds" if date.second else "minutes")
