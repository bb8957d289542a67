"""The objective, and the preferences among schedules of equal value, from the jobs' completions."""

import numpy as np

from djsp.core.problem import NO_DUE, Criterion, Ints, Problem

from ..cpsat import Expression, Model, Variable
from .windows import Windows


class Criteria:
    def __init__(
        self, model: Model, problem: Problem, windows: Windows, completions: list[Expression]
    ) -> None:
        self._model, self._problem, self._completions = model, problem, completions
        self._alone: list[int] = windows.alone.min(axis=0).tolist()
        self._deadline: list[int] = windows.deadline.tolist()
        self._due: list[int] = problem.due.tolist()
        self._at_risk: list[int] = np.flatnonzero(windows.deadline > problem.due).tolist()

    def limit(self, criterion: Criterion, low: int, high: int) -> Variable:
        """A new variable from `low` to `high`, which the schedule's own figure does not exceed."""
        problem, measure = self._problem, self._problem.measure
        variable = self._model.integer(low, high)
        if criterion == "late_jobs":
            self._model.add(self._late_jobs(np.ones_like(problem.weight)) <= variable)
        elif criterion == "tardiness":
            self._model.add(self._tardiness(problem.weight) <= variable)
        elif criterion == "finish" or not measure.dated:
            self._largest_lateness([0] * problem.jobs, variable)
        elif measure.summed:
            total = self._tardiness if measure.in_time else self._late_jobs
            self._model.add(total(problem.weight) + problem.objective_offset <= variable)
        else:
            self._largest_lateness(self._due, variable)
        return variable

    def _largest_lateness(self, due: list[int], variable: Variable) -> None:
        for completion, date in zip(self._completions, due, strict=True):
            if date != NO_DUE:
                self._model.add(completion - date <= variable)

    def _tardiness(self, weight: Ints) -> Expression:
        terms = []
        for job in self._at_risk:
            due = self._due[job]
            late_by = self._model.integer(max(0, self._alone[job] - due), self._deadline[job] - due)
            self._model.add(self._completions[job] - due <= late_by)
            terms.append(int(weight[job]) * late_by)
        return sum(terms)

    def _late_jobs(self, weight: Ints) -> Expression:
        terms = []
        for job in self._at_risk:
            late = self._model.boolean()
            self._model.add(self._completions[job] <= self._due[job]).only_enforce_if(~late)
            terms.append(int(weight[job]) * late)
        return sum(terms)
