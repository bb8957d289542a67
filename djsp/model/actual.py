"""An actual is what a report from the shop floor says of one step."""

from typing import NamedTuple

from .errors import InputError
from .job import RoutingStep
from .schedule import Schedule, ScheduledOperation
from .values import Label, Time


class Actual(NamedTuple):
    """Whatever the report leaves open is None. A step of which it says nothing has not begun."""

    job: Label
    operation: int
    place: str
    """This says where the report has it."""
    factory: Label | None = None
    machine: Label | None = None
    start: Time | None = None
    end: Time | None = None
    remaining: Time | None = None
    """It needs so much more of its machine's working time."""
    pieces: Time | None = None
    """So many of its pieces are done."""
    done: bool | None = None
    step: RoutingStep | None = None
    """The report names it by this step of the routing, which may be an outside one."""
    is_running: bool = False
    """Whether it has time remaining in a report that needs no start to say that it has begun."""
    is_listed: bool = False
    """Whether it is a row of a work list, where empty cells are no news of earlier work."""
    is_recalled: bool = False
    """Whether a plan's own record says this."""
    is_forecast: bool = False
    """Whether the plan only expected this end."""
    resources: tuple[Label, ...] = ()
    """It was done with these operators and tools, and perhaps with others."""
    has_all_resources: bool = False
    """Whether there were no others."""

    @property
    def has_begun(self) -> bool:
        has_a_time = self.start is not None or self.end is not None
        return has_a_time or bool(self.done or self.pieces or self.is_running)

    @property
    def is_blank(self) -> bool:
        return (self.start, self.end, self.remaining, self.pieces, self.done) == (None,) * 5

    @property
    def is_outside(self) -> bool:
        return self.step is not None and self.step.outside is not None

    @property
    def name(self) -> str:
        step = self.step and str(self.step)
        return f"job {self.job} {f'step {step}' if step else f'operation {self.operation}'}"

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {self.name} {problem}")


def as_reported(row: ScheduledOperation, place: str) -> Actual:
    return Actual(
        row.job, row.operation, place, *row[2:], resources=row.resources, has_all_resources=True
    )


def recalled(plan: Schedule, place: str = "the old plan") -> list[Actual]:
    """Return a plan's own record of what has begun, as a report."""
    if (state := plan.state) is None:
        return []
    begun = {(str(job), operation) for job, operation in state.begun}
    rows = [row for row in plan.operations if (str(row.job), row.operation) in begun]
    return [
        *(
            as_reported(row, place)._replace(is_recalled=True, is_forecast=row.end > state.now)
            for row in rows
        ),
        *(
            Actual(job, before - 1, place, end=time, step=_OUTSIDE, is_recalled=True)
            for (job, before), time in state.returns.items()
        ),
    ]


_OUTSIDE = RoutingStep(None, None, -1, outside=0)
"""This stands for all the outside steps between two operations."""
