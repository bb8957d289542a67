"""Word what a replan has changed. The summary, the page, the chart and the workbook share this."""

from ..model import Clock, Label, Replan
from ..model.replan import Promise
from ..validation.wording import listing
from .review import Review
from .wording import count, length, moment


def promises_title(result: Replan) -> str:
    slipped = sum(promise.slip > 0 for promise in result.promises)
    gained = len(result.promises) - slipped
    if slipped and gained:
        return f"{count(slipped, 'promise')} slipped, and {gained:,} gained"
    if slipped or gained:
        return f"{count(slipped or gained, 'promise')} {'slipped' if slipped else 'gained'}"
    return "No promise slipped or gained"


def slip_text(promise: Promise, clock: Clock | None) -> str:
    return f"{'slipped' if promise.slip > 0 else 'gained'} by {length(abs(promise.slip), clock)}"


def order_news(result: Replan) -> list[str]:
    kinds = ("New", result.added), ("Cancelled", result.unfinished)
    return [f"{word}: {listing(jobs)}." for word, jobs in kinds if jobs]


def machine_news(review: Review) -> list[str]:
    """Return a sentence for each machine or unit that is down, or that a cancelled order holds.

    Each longest wait that can no longer be met has one too.
    """
    if (state := review.index.state) is None:
        return []
    clock, has_factories = review.instance.clock, len(review.instance.factories) > 1

    def place(factory: Label, name: Label) -> str:
        unit = review.index.unit_named(name)
        if has_factories:
            return f"{factory}/{name}"
        return f"Machine {name}" if unit is None else f"Resource {unit}"

    return [
        *(
            f"Order {job} waits longer than it may, and goes on at {moment(start, clock)}."
            for (job, _), start in state.late_starts.items()
        ),
        *(
            f"{place(factory, machine)} is down until {moment(end, clock)}."
            for factory, machine, _, end in state.breakdowns
            if end > state.now
        ),
        *(
            f"{place(factory, machine)} is held by the cancelled order {job} until "
            f"{moment(end, clock)}."
            for job, _, factory, machine, _, end in state.still_running
        ),
    ]
