"""Word what a replan has changed. The summary, the page and the workbook share these words."""

from ..model import Clock, Replan
from ..model.replan import Promise
from ..model.values import tidy
from .wording import count, length, moment

PROMISE_HEADER = ("order", "change", "promised before", "promised now", "due", "late by")


def promises_title(result: Replan) -> str:
    slipped = sum(promise.slip > 0 for promise in result.promises)
    gained = len(result.promises) - slipped
    if slipped and gained:
        return f"{count(slipped, 'promise')} slipped, and {gained:,} gained"
    if slipped or gained:
        return f"{count(slipped or gained, 'promise')} {'slipped' if slipped else 'gained'}"
    return "No promise slipped or gained"


def promise_cells(promise: Promise, clock: Clock | None) -> tuple[str, ...]:
    job, before, after, due = promise
    late = 0 if due is None else tidy(after - due)
    return (
        str(job),
        slip_text(promise, clock),
        moment(before, clock),
        moment(after, clock),
        "" if due is None else moment(due, clock),
        length(late, clock) if late > 0 else "",
    )


def slip_text(promise: Promise, clock: Clock | None) -> str:
    return f"{length(abs(promise.slip), clock)} {'later' if promise.slip > 0 else 'sooner'}"
