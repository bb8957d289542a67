"""The plans of a real shop up to some value, as one CP-SAT model."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from djsp.bounds.windows import NEVER
from djsp.model.plan_builder import left_shifted
from djsp.model.plant import Plan, Plant

from ..cpsat import Expression, Model, Values
from ..factories import Factories
from .calendars import Task, add_calendars
from .criteria import Criteria
from .machines import add_machines
from .tasks import Option, add_choices
from .windows import Windows, calendar_of


class PlantModel:
    """Releases and deadlines are in the windows, which bound the variables."""

    def __init__(
        self, plant: Plant, windows: Windows, pointless: Callable[[], bool] = lambda: False
    ) -> None:
        self.plant, self.windows = plant, windows
        self.model = Model(int(windows.deadline.max()), pointless)
        slack = windows.deadline - windows.alone.min(axis=0)
        tightest_first = np.argsort(slack, kind="stable").tolist()
        self.factories = Factories(self.model, plant.kind, tightest_first, windows.alone < NEVER)
        self.tasks = [self._task(op) for op in range(plant.operations)]
        self.options = [
            option for task in self.tasks for span in task.spans.values() for option in span.options
        ]
        completions = [self._completion(job) for job in range(plant.jobs)]
        self._add_routes()
        self._add_parts(completions)
        self._copies = add_machines(self.model, plant, self.options)
        self.criteria = Criteria(self.model, plant, windows, completions)

    def plan(self, values: Values) -> Plan:
        plant = self.plant
        chosen = [option for option in self.options if values[option.chosen]]
        place = np.argsort(plant.assembly_order)[plant.job].tolist()

        def turn(option: Option) -> tuple[int, int, int]:
            hours = plant.calendars[calendar_of(plant, plant.kind[option.factory], option.choice)]
            return hours.start_at(values[option.begin]), place[option.op], option.op

        chosen.sort(key=turn)
        choice, unit = np.zeros((2, plant.operations), dtype=np.int64)
        hours = [plant.calendars[calendar] for calendar in plant.unit_calendar.tolist()]
        free = [one.worked(time) for one, time in zip(hours, plant.ready.tolist(), strict=True)]
        for option in chosen:
            if copies := self._copies.get((option.factory, option.choice)):
                copy = next(copy for copy, literal in copies.items() if values[literal])
            else:
                units = plant.units(option.factory, plant.machine[option.choice])
                copy = min(units, key=free.__getitem__)
            if option.duration:
                free[copy] = values[option.begin] + option.duration
            choice[option.op], unit[option.op] = option.choice, copy
        order = [option.op for option in chosen]
        return left_shifted(plant, self.factories.chosen(values), choice, unit, order)

    def hint(self, plan: Plan) -> None:
        """Its factories and machines. Its times are too late for a model of better plans."""
        factory, job = self.factories.relabelled(plan.factory), self.plant.job.tolist()
        values = {
            one.index: (one, value) for one, value in self.factories.values(plan.factory).items()
        }
        for option in self.options:
            used = (option.factory, option.choice) == (
                factory[job[option.op]],
                plan.choice[option.op],
            )
            values.setdefault(option.chosen.index, (option.chosen, used))
        self.model.hint(dict(values.values()))

    def _task(self, op: int) -> Task:
        placed = self.factories.placed[self.plant.job[op]]
        spans = add_choices(self.model, self.plant, self.windows, op, placed)
        return add_calendars(self.model, self.plant, op, spans)

    def _completion(self, job: int) -> Expression:
        plant, model, placed = self.plant, self.model, self.factories.placed[job]
        last = plant.route(job)[-1]
        done = self.tasks[last].end + int(plant.wait[last])
        deliveries = plant.delivery[plant.kind[list(placed)], job].tolist()
        if min(deliveries) == max(deliveries):
            model.add(done + deliveries[0] <= int(self.windows.deadline[job]))
            return done + int(deliveries[0])
        earliest = int(self.windows.alone[:, job].min())
        completion = model.integer(earliest, int(self.windows.deadline[job]))
        model.add(done + min(deliveries) <= completion)
        for there, delivery in zip(placed.values(), deliveries, strict=True):
            model.add(done + delivery <= completion).only_enforce_if(there)
        return completion

    def _add_routes(self) -> None:
        for job in range(self.plant.jobs):
            for op, following in pairwise(self.plant.route(job)):
                one, other = self.tasks[op], self.tasks[following]
                self.model.add(one.end + int(self.plant.wait[op]) <= other.start)
                # Implied, but it acts before the periods are chosen.
                for calendar in sorted(one.spans.keys() & other.spans.keys() - {0}):
                    in_order = one.spans[calendar].end <= other.spans[calendar].begin
                    both = one.uses[calendar] + other.uses[calendar]
                    self.model.add(in_order).only_enforce_if(both)

    def _add_parts(self, completions: list[Expression]) -> None:
        for job, parts in enumerate(self.plant.parts):
            for part in parts:
                self.model.add(completions[part] <= self.tasks[self.plant.first_op[job]].start)
