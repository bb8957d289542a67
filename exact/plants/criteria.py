"""The objective, and the preferences among plans of equal value, from the jobs' completions."""

import numpy as np

from djsp.model.objectives import OBJECTIVES
from djsp.model.plant import NO_DUE, Plant
from djsp.model.problem import Ints

from ..cpsat import Expression, Model, Variable
from .question import Criterion
from .windows import Windows


class Criteria:
    def __init__(
        self, model: Model, plant: Plant, windows: Windows, completions: list[Expression]
    ) -> None:
        self._model, self._plant, self._completions = model, plant, completions
        self._alone: list[int] = windows.alone.min(axis=0).tolist()
        self._deadline: list[int] = windows.deadline.tolist()
        self._due: list[int] = plant.due.tolist()
        self._at_risk: list[int] = np.flatnonzero(windows.deadline > plant.due).tolist()

    def limit(self, criterion: Criterion, low: int, high: int) -> Variable:
        """A new variable from `low` to `high`, which the plan's own figure does not exceed."""
        plant, measure = self._plant, OBJECTIVES[self._plant.objective]
        variable = self._model.integer(low, high)
        if criterion == "late_jobs":
            self._model.add(self._late_jobs(np.ones_like(plant.weight)) <= variable)
        elif criterion == "tardiness":
            self._model.add(self._tardiness(plant.weight) <= variable)
        elif criterion == "finish" or not measure.dated:
            self._largest_lateness([0] * plant.jobs, variable)
        elif measure.summed:
            total = self._tardiness if measure.in_time else self._late_jobs
            self._model.add(total(plant.weight) + plant.floor <= variable)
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
