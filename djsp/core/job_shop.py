"""A problem without features, projected onto the arrays of the paper's job shop.

The paper's methods and the makespan's tabu search work on this projection, because they are
quicker when each operation has one machine and the objective is always a makespan.
"""

from functools import cached_property

import numpy as np

from ..model.support import JOB_SHOP
from .problem import NO_DUE, Bools, Ints, Problem, Solution


class JobShop:
    """Minimise the makespan: the latest (last end + delivery), or `least_makespan` if later.

    The largest lateness is such a makespan too, once each job's delivery time is lengthened by
    the distance from its due date to a common moment, `shift`. So a solution's value and a bound
    are `shift` less than the makespan here. All numbers are 0 or more.
    """

    def __init__(self, problem: Problem, on_machine: Bools | None = None) -> None:
        assert JOB_SHOP.covers(problem.features, problem.objective)
        self.problem = problem
        self.jobs, self.operations = problem.jobs, problem.operations
        self.factories = problem.factories
        self.kinds = problem.kinds
        self.machines = problem.centres
        self.kind, self.allowed = problem.kind, problem.allowed
        self.first_op, self.job, self.route = problem.first_op, problem.job, problem.route
        self.machine = problem.centre
        """By operation."""
        self.duration = problem.shortest
        """By kind and operation, or 0 where the job is not allowed."""
        self.on_machine = np.ones(problem.operations, bool) if on_machine is None else on_machine
        """By operation. The others are waits, which only an approximation of a real shop has."""
        self.machine_time = self.duration * self.on_machine
        """By kind and operation: how long it holds its machine."""
        self.release = problem.release[problem.first_op[:-1]]
        """By job."""
        self.machine_ready = problem.centre_ready
        """By kind and machine. An operation of duration 0 does not wait for it."""
        held = self.machine_time[self.machine_time > 0]
        self.typical_duration = float(held.mean()) if held.size else 1.0
        self.shift, self.delivery = 0, problem.delivery
        if problem.measure.dated:
            self.shift, self.delivery = self._lateness_as_makespan()
        self.least_makespan = max(0, problem.objective_offset + self.shift)

    @cached_property
    def work(self) -> Ints:
        """By kind and job: the sum of its durations."""
        return np.add.reduceat(self.duration, self.first_op[:-1], axis=1)

    def durations_under(self, factory: Ints) -> Ints:
        """Each operation's duration when the jobs are in these factories."""
        return self.duration[self.kind[factory][self.job], self._each_operation]

    def length(self, solution: Solution) -> int:
        """The time from the first start to the last end."""
        return int(solution.end.max() - solution.start.min())

    def completions(self, solution: Solution) -> Ints:
        """By job: its last end plus its delivery time."""
        delivery = self.delivery[self.kind[solution.factory], np.arange(self.jobs)]
        return np.asarray(solution.end[self.problem.last_op] + delivery)

    def makespan(self, solution: Solution) -> int:
        return solution.value + self.shift

    def goal(self, bound: int) -> int:
        """The makespan at which a search may stop, where the value has this lower bound."""
        return bound + self.shift

    def solution(self, factory: Ints, start: Ints) -> Solution:
        """Copy the arrays and attach their rank. The constraints are not checked."""
        factory, start = np.array(factory, dtype=np.int64), np.array(start, dtype=np.int64)
        machine = self.problem.first_machine[factory[self.job], self.machine]
        end = start + self.durations_under(factory)
        rank = self.problem.rank(factory, start, end)
        return Solution(factory, self._each_operation, machine, start, end, rank)

    def left_shifted(self, factory: Ints, order: Ints) -> Solution:
        """Start each operation as early as possible, in an order that respects the routes."""
        job_free = self.release.tolist()
        machine_free: dict[tuple[int, int], int] = {}
        start = [0] * self.operations
        durations, jobs = self.durations_under(factory).tolist(), self.job.tolist()
        machines, factories = self.machine.tolist(), factory.tolist()
        on_machine = self.on_machine.tolist()
        for op in order.tolist():
            job, time = jobs[op], job_free[jobs[op]]
            if durations[op] and on_machine[op]:
                place = factories[job], machines[op]
                if place not in machine_free:
                    machine_free[place] = int(self.machine_ready[self.kind[place[0]], place[1]])
                time = max(time, machine_free[place])
                machine_free[place] = time + durations[op]
            start[op], job_free[job] = time, time + durations[op]
        return self.solution(factory, np.array(start, dtype=np.int64))

    @cached_property
    def _each_operation(self) -> Ints:
        return np.arange(self.operations)

    def _lateness_as_makespan(self) -> tuple[int, Ints]:
        problem = self.problem
        dated = problem.due != NO_DUE
        shift = int(problem.due[dated].max()) if dated.any() else -problem.objective_offset
        if not dated.all():  # A job without a due date must never decide the makespan.
            shift += problem.horizon
        return shift, np.where(dated, problem.delivery + shift - problem.due, 0)
