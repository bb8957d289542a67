"""Find the operation that each row of a report means, however the report numbers them.

A plan counts a job's operations from 0. A routing has numbers of its own, often from 1 or in tens.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

from ..model import Instance, Label, Schedule, Time
from ..model.actual import Actual
from ..model.job import RoutingStep
from ..model.schedule_index import ScheduleIndex
from .labels import loosely
from .messages import Fault, listed, quoted
from .schedules.labels import matched, matched_machines
from .schedules.numbering import places_from_machines
from .schedules.plan_workbook import OUTSIDE
from .source import Source
from .tables.cells import step_number


class Entry(NamedTuple):
    """This is a row of a report, with the cells that name its step."""

    actual: Actual
    step: str | None
    operation: str | None
    step_name: str | None


def placed(
    source: Source, instance: Instance, plan: Schedule, entries: Sequence[Entry]
) -> list[Actual]:
    """Return the rows with the instance's or the plan's labels, and their places in the routes."""
    if not entries:
        return []
    state = plan.state
    departed = [*state.cancelled, *state.finished] if state else []
    index = ScheduleIndex(instance, [*departed, *plan.operations], state=state)
    steps = _Steps(source, index)
    by_step, by_operation, by_machine = [], [], []
    labelled = _labelled(source, index, entries)
    for row, (_, step, operation, name) in zip(labelled, entries, strict=True):
        if step and (not operation or steps.is_numbered(row.job)):
            by_step.append((row, step))
        elif operation:
            by_operation.append((row, operation))
        elif name and steps.of(row.job):
            by_step.append((row, name))
        elif row.machine is not None:
            by_machine.append(row)
        elif row.has_begun and row.job in index.jobs:
            raise _fault(source, row, "the step is missing. Fill it in.")
    rows = [*steps.by_step(by_step), *steps.by_operation(by_operation)]
    rows += steps.by_machine(by_machine)
    seen: dict[object, Actual] = {}
    for row in rows:
        key = row.job, row.operation, row.step if row.is_outside else None
        if (other := seen.setdefault(key, row)) is not row and row.has_begun:
            if other.has_begun:
                advice = "Keep one, from its first start to its last end."
                raise _fault(source, row, f"{row.name} has a row already. {advice}")
            seen[key] = row
    return list(seen.values())


def _labelled(source: Source, index: ScheduleIndex, entries: Sequence[Entry]) -> list[Actual]:
    instance = index.instance
    rows = [entry.actual for entry in entries]
    if OUTSIDE not in map(str, instance.machines):
        rows = [row._replace(machine=None) if row.machine == OUTSIDE else row for row in rows]
    jobs = matched(source, instance, "job", [str(row.job) for row in rows], False)
    factories = [str(row.factory) for row in rows if row.factory]
    machines = [str(row.machine) for row in rows if row.machine]
    factory = iter(matched(source, instance, "factory", factories, False))
    machine = iter(matched_machines(source, instance, machines))
    return [
        row._replace(
            job=index.job_label(job),
            factory=row.factory and next(factory),
            machine=row.machine and next(machine),
        )
        for row, job in zip(rows, jobs, strict=True)
    ]


class _Steps:
    """These are the routings' steps and the plan's rows, among which a report's rows are found."""

    def __init__(self, source: Source, index: ScheduleIndex) -> None:
        self._source, self._index = source, index

    def of(self, job: Label) -> Sequence[RoutingStep]:
        return self._index.jobs[job].steps if job in self._index.jobs else ()

    def is_numbered(self, job: Label) -> bool:
        return any(step.number is not None for step in self.of(job))

    def by_step(self, rows: Sequence[tuple[Actual, str]]) -> list[Actual]:
        """A column `step` has the routing's own numbers or names, if the routing has any."""
        found, bare, departed = [], [], []
        for row, text in rows:
            if row.job not in self._index.jobs:
                departed.append((row, text))
            elif own := self._own(row, text):
                found.append(own)
            elif self.is_numbered(row.job) or step_number(text) is None:
                steps = listed(filter(None, map(str, self.of(row.job)))) or "no names"
                problem = f"job {row.job} has no step {quoted(text)}, or several. It has {steps}."
                raise _fault(self._source, row, f"{problem} Give one's number.")
            else:
                bare.append((row, text))
        return [*found, *self._counted(bare, is_step=True), *self._of_departed_jobs(departed)]

    def by_operation(self, rows: Sequence[tuple[Actual, str]]) -> list[Actual]:
        """A column `operation` may have the plan's numbers or the routing's."""
        known = [(row, text) for row, text in rows if row.job in self._index.jobs]
        own = [found for row, text in known if (found := self._own(row, text))]
        if not known or len(own) < len(known) or any(row.is_listed for row, _ in known):
            return self._counted(rows)
        plans = [self._at(row, text) for row, text in known]
        pairs = zip(own, plans, strict=True)
        if not (differing := [(a, b) for a, b in pairs if a.operation != b.operation]):
            return [self._at(row, text) for row, text in rows]
        if self._fits(plans):
            for_own, for_plan = (sum(map(self._has_its_machine, some)) for some in (own, plans))
            if for_plan > for_own:
                return [self._at(row, text) for row, text in rows]
            if for_plan == for_own:
                raise self._doubt(*differing[0])
        return [
            *own,
            *self._of_departed_jobs([r for r in rows if r[0].job not in self._index.jobs]),
        ]

    def by_machine(self, rows: Sequence[Actual]) -> list[Actual]:
        """A job's visits to a machine count on from those that the plan holds as finished."""
        index, state = self._index, self._index.state
        again = {(row.job, row.start) for row in rows}
        known = [row for row in rows if row.job in index.jobs]
        earlier = [
            row
            for row in (index.rows.values() if state and known else ())
            if self._is_finished(row.job, row.operation) and (row.job, row.start) not in again
        ]
        visits = [(row.job, row.machine, -inf) for row in earlier]
        visits += [(row.job, row.machine or "", _first_moment(row)) for row in known]
        in_time = sorted(range(len(visits)), key=lambda visit: visits[visit][2])
        jobs, machines = [one[0] for one in visits], [one[1] for one in visits]
        places = places_from_machines(index.instance, jobs, machines, in_time)[len(earlier) :]
        found = [row._replace(operation=place) for row, place in zip(known, places, strict=True)]
        departed = [(row, "") for row in rows if row.job not in index.jobs]
        return found + self._of_departed_jobs(departed)

    def _own(self, row: Actual, text: str) -> Actual | None:
        steps, number = self.of(row.job), step_number(text)
        found = [step for step in steps if number is not None and step.number == number]
        found = found or [s for s in steps if s.name and loosely(s.name) == loosely(text)]
        return (
            row._replace(operation=found[0].operation, step=found[0]) if len(found) == 1 else None
        )

    def _at(self, row: Actual, text: str) -> Actual:
        """Take a number for a place in the route. Any other text is no place."""
        number = step_number(text)
        return row._replace(operation=number if isinstance(number, int) else -1)

    def _counted(self, given: Sequence[tuple[Actual, str]], is_step: bool = False) -> list[Actual]:
        """Read numbers that are not the routing's. Their machines and their starts tell how."""
        rows = [self._at(row, text) for row, text in given]
        for row, (_, text) in zip(rows, given, strict=True):
            if row.operation < 0:
                problem = f"the operation is {quoted(text)}. Give its number in the plan."
                raise _fault(self._source, row, problem)
        if not rows or any(row.operation == 0 or row.is_listed for row in rows):
            return rows
        readings = {"from 0": rows, "from 1": [r._replace(operation=r.operation - 1) for r in rows]}
        if all(row.operation % 10 == 0 for row in rows):
            readings["in tens"] = [row._replace(operation=row.operation // 10 - 1) for row in rows]
        if not self._fits(rows) and all(row.machine is not None for row in rows):
            readings["by their machines"] = self.by_machine(rows)
        fitting = {name: self._signs(some) for name, some in readings.items() if self._fits(some)}
        best = max(fitting, key=fitting.__getitem__, default="from 0")
        if best != "from 0":
            self._source.note(
                f"its operations are taken to count {best}. They are reported from 0."
            )
        elif "from 1" in fitting and fitting["from 1"] == fitting.get(best):
            if is_step:
                raise self._doubt(readings["from 1"][0], rows[0])
            self._source.note(
                "its operations are taken to count from 0, as a plan's do, so 1 is the second."
            )
        return readings[best]

    def _fits(self, rows: Sequence[Actual]) -> bool:
        index = self._index
        return all(index.operation(r.job, r.operation) for r in rows if r.job in index.jobs)

    def _signs(self, rows: Sequence[Actual]) -> int:
        """Count what speaks for a reading. News of work that is long finished speaks against it."""
        signs = 0
        for row in rows:
            planned = self._index.row_of(row.job, row.operation)
            is_as_planned = planned is not None and planned.start == row.start
            signs += is_as_planned + self._has_its_machine(row)
            signs -= self._is_finished(row.job, row.operation) and not is_as_planned
        return signs

    def _has_its_machine(self, row: Actual) -> bool:
        index = self._index
        if row.machine is None or row.is_outside:
            return False
        step, planned = index.operation(*row[:2]), index.row_of(*row[:2])
        machines = [choice.machine for choice in step.choices] if step else []
        machines += [index.work_centre_name(planned.machine)] if planned else []
        return str(index.work_centre_name(row.machine)) in map(str, machines)

    def _is_finished(self, job: Label, place: int) -> bool:
        state, row = self._index.state, self._index.row_of(job, place)
        return bool(state and row and row[:2] in state.begun and row.end <= state.now)

    def _doubt(self, own: Actual, in_the_plan: Actual) -> Fault:
        def machine(row: Actual) -> str:
            step = self._index.operation(row.job, row.operation)
            return "outside" if row.is_outside or step is None else f"on {step.machine}"

        is_own = own.step is not None
        advice = 'Head the column "step" for the routing\'s numbers, or add' if is_own else "Add"
        return _fault(
            self._source,
            own,
            f"number {in_the_plan.operation} of job {own.job} may be "
            f"the step {machine(own)}, as {'the routing counts' if is_own else 'people count'}, or "
            f"the one {machine(in_the_plan)}, as the plan counts from 0. {advice} a column "
            '"machine".',
        )

    def _of_departed_jobs(self, rows: Sequence[tuple[Actual, str]]) -> list[Actual]:
        """The book no longer has these jobs' routings, so go by machines, or by the other jobs."""
        index, found = self._index, []
        taken: set[tuple[Label, int]] = set()
        for row, text in sorted(rows, key=lambda entry: step_number(entry[1]) or 0):
            if row.job not in index.routes:
                found += [row._replace(operation=0)] * row.has_begun  # It is refused later.
                continue
            usual = self._usual_places.get(step_number(text), -1)
            options = [row._replace(operation=one.operation) for one in index.route(row.job)]
            options = [one for one in options if one[:2] not in taken]
            options.sort(key=lambda one: (one.operation != usual, self._is_finished(*one[:2])))
            fitting = [one for one in options if self._has_its_machine(one)]
            if not (row.machine or row.is_listed):
                fitting = [one for one in options if one.operation == usual or not options[1:]]
            if fitting:
                found.append(fitting[0])
                taken.add(fitting[0][:2])
            elif row.has_begun and not row.is_listed:
                self._source.note(
                    f"job {row.job} has left the order book, so its step {text} is not known, and "
                    "is not used. Give its machine.",
                    about="steps of departed jobs",
                )
        return found

    @cached_property
    def _usual_places(self) -> dict[Time | None, int]:
        """For each step number, this is the place that it has in most routes."""
        steps = (step for job in self._index.jobs.values() for step in job.steps)
        votes = Counter(
            (step.number, step.operation if step.outside is None else -1)
            for step in steps
            if step.number is not None
        )
        return dict(pair for pair, _ in reversed(votes.most_common()))


def _first_moment(row: Actual) -> Time:
    return next((time for time in (row.start, row.end) if time is not None), inf)


def _fault(source: Source, row: Actual, problem: str) -> Fault:
    """The source puts its own name before an error."""
    return Fault(row.place.removeprefix(f"{source.name}, "), problem)
