"""The schedules of a shop up to some value, as one CP-SAT model."""

from collections.abc import Callable

import numpy as np

from djsp.bounds.heads_and_tails import NEVER, tightest_first
from djsp.core.problem import NO_DUE, Problem, Solution
from djsp.core.timing import compacted
from djsp.model.features import Feature

from ..cpsat import Expression, Model, Values, Variable
from ..size import true_times
from .calendars import Task, add_calendars
from .criteria import Criteria
from .factories import Factories
from .machines import Machines
from .operations import add_modes
from .windows import Windows


class ShopModel:
    """Release times and deadlines are in the windows, which bound the variables.

    With `in_pairs` the order of two operations has a literal. That makes the model large, and
    much quicker to refute. Without it, machines have only CP-SAT's constraints on intervals.
    """

    def __init__(
        self,
        problem: Problem,
        windows: Windows,
        pointless: Callable[[], bool] = lambda: False,
        *,
        in_pairs: bool = True,
    ) -> None:
        self.problem, self._windows = problem, windows
        # A resource's load counts each tick once for each unit, as if the horizon were that long.
        self.model = Model(int(windows.deadline.max()) * int(problem.demand.max()), pointless)
        jobs = tightest_first(problem, windows.alone.min(axis=0)).tolist()
        self._factories = Factories(self.model, problem.kind, jobs, windows.alone < NEVER)
        self._exact: list[bool] = true_times(problem).tolist()
        self._tasks = {op: self._task(job, op) for job in jobs for op in problem.route(job)}
        self._options = [option for task in self._tasks.values() for option in task.options]
        completions = [self._completion(job) for job in range(problem.jobs)]
        self._add_arcs(completions)
        # With these features, a search that branches on times is apt to go tick by tick.
        coupled = bool(problem.features & {Feature.RESOURCES, Feature.LONGEST_WAITS})
        self._machines = Machines(
            self.model, problem, self._factories.placed, self._tasks, counting=coupled
        )
        self._machines.add_rules(in_pairs=in_pairs)
        self.criteria = Criteria(self.model, problem, windows, completions)
        if in_pairs and coupled:
            self.model.branch_on_earliest_times()

    def add_order(self, first: int, second: int) -> None:
        """Let one operation start no later than another. Both must be tied to one work centre."""
        (one,), (other,) = self._tasks[first].options, self._tasks[second].options
        machines = self.problem.machines_of(one.factory, self.problem.centre[one.mode])
        end, begin, later = one.end, one.begin, other.begin
        if one.calendar != other.calendar:
            end, begin = self._tasks[first].end, self._tasks[first].start
            later = self._tasks[second].start
        self.model.add((end if len(machines) == 1 else begin) <= later)

    def solution(self, values: Values) -> Solution:
        problem, position = self.problem, self.problem.position.tolist()
        chosen = [option for option in self._options if values[option.chosen]]
        mode, machine, start, end = ([0] * problem.operations for _ in range(4))
        for option in chosen:
            op, hours = option.op, problem.calendars[option.calendar]
            mode[op], start[op] = option.mode, hours.start_at(values[option.begin])
            end[op] = hours.end_of(start[op], option.duration)
        chosen.sort(key=lambda option: (start[option.op], position[option.op]))
        for option, one in zip(chosen, self._machines.assign(chosen, end, values), strict=True):
            machine[option.op] = one
        arrays = (np.array(one) for one in (mode, machine, start, end))
        return compacted(problem, problem.solution(self._factories.chosen(values), *arrays))

    def hint(self, solution: Solution, *, with_times: bool) -> None:
        """Suggest a solution's factories and modes, and its times if they fit the windows."""
        problem, factory = self.problem, self._factories.relabelled(solution.factory)
        hints: dict[int, tuple[Variable, int]] = {}
        for job, literals in self._factories.placed.items():
            hints |= {one.index: (one, f == factory[job]) for f, one in literals.items()}
        for option in self._options:
            op = option.op
            used = (option.factory, option.mode) == (factory[problem.job[op]], solution.mode[op])
            hints.setdefault(option.chosen.index, (option.chosen, used))
            if used and with_times:
                begin = problem.calendars[option.calendar].worked(int(solution.start[op]))
                hints[option.begin.index] = option.begin, begin
        self.model.hint(dict(hints.values()))

    def _task(self, job: int, op: int) -> Task:
        spans = add_modes(self.model, self.problem, self._windows, op, self._factories.placed[job])
        return add_calendars(self.model, self.problem, op, spans, exact=self._exact[op])

    def _completion(self, job: int) -> Expression:
        problem, model, placed = self.problem, self.model, self._factories.placed[job]
        end, deadline = self._tasks[problem.last_op.item(job)].end, self._windows.deadline.item(job)
        deliveries: list[int] = problem.delivery[problem.kind[list(placed)], job].tolist()
        if min(deliveries) == max(deliveries):
            model.add(end + deliveries[0] <= deadline)
            return end + deliveries[0]
        completion = model.integer(int(self._windows.alone[:, job].min()), deadline)
        model.add(end + min(deliveries) <= completion)
        for there, delivery in zip(placed.values(), deliveries, strict=True):
            model.add(end + delivery <= completion).only_enforce_if(there)
        return completion

    def _add_arcs(self, completions: list[Expression]) -> None:
        problem, model = self.problem, self.model
        columns = *problem.arcs[:2], problem.arcs.lag[0], problem.in_route
        for before, after, lag, in_route in zip(*(one.tolist() for one in columns), strict=True):
            one, other = self._tasks[before], self._tasks[after]
            if not in_route:  # The lag depends on the part's factory, and leads to its completion.
                model.add(completions[problem.job[before]] <= other.start)
                continue
            model.add(one.end + lag <= other.start)
            if (longest := problem.max_wait.item(before)) != NO_DUE:
                model.add(other.start <= one.end + longest)
            # This is implied, but it acts before the periods are chosen.
            for calendar in sorted(one.spans.keys() & other.spans.keys() - {0}):
                end, begin = one.spans[calendar].end, other.spans[calendar].begin
                both = one.uses[calendar] + other.uses[calendar]
                model.add(end <= begin).only_enforce_if(both)
                if longest != NO_DUE:
                    model.add(begin <= end + longest).only_enforce_if(both)
