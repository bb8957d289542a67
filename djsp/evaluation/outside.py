"""Work out when jobs are back from their outside steps, which their routes hold as waits."""

from collections.abc import Mapping, Sequence

from ..model import Label, ScheduledOperation, Time
from ..model.actual import Actual
from ..model.schedule import OperationKey
from ..model.schedule_index import ScheduleIndex
from ..model.values import tidy


def outside_returns(
    plan: ScheduleIndex,
    actuals: Sequence[Actual],
    begun: Mapping[Label, Sequence[ScheduledOperation]],
    now: Time,
    done_by: Time,
) -> dict[OperationKey, Time]:
    """Return when each job is back, by the operation that follows, wherever a report tells.

    Of several steps in a row, the last that has begun decides. One that is done was so `done_by`.
    """
    returns: dict[OperationKey, Time] = {}
    decided: set[OperationKey] = set()

    def place_in_routing(actual: Actual) -> int:
        return -1 if actual.is_recalled else plan.jobs[actual.job].steps.index(actual.step)

    for actual in sorted(actuals, key=place_in_routing):
        job, rows = plan.jobs[actual.job], begun.get(actual.job, ())
        key = job.name, actual.operation + 1
        if len(rows) < key[1] or key in decided or (actual.is_listed and not actual.has_begun):
            continue
        onward = job.steps[place_in_routing(actual) + 1 :] if not actual.is_recalled else ()
        later = sum(step.outside or 0 for step in onward if step.operation == actual.operation)
        length = (actual.step and actual.step.outside) or 0
        usual = job.release
        if key[1]:
            usual = rows[actual.operation].end + job.operations[actual.operation].wait
        expected = returns.get(key, usual) - later
        if actual.end is not None:
            end = actual.end
        elif actual.done:
            end = min(expected, done_by)
        elif actual.remaining is not None:
            end = now + actual.remaining
        elif actual.start is not None:
            end = max(actual.start + length, now)
        elif actual.has_begun:
            end = max(expected, now)
        else:
            end = max(expected, now + length)
            decided.add(key)
        returns[key] = tidy(end + later)
    return returns
