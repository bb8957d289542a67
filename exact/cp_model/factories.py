"""Each job's factory, without the solutions that only swap factories that are alike."""

from collections import defaultdict

import numpy as np

from djsp.core.problem import Bools, Ints

from ..cpsat import Model, Values, Variable

# The clause of each further job is longer, and rules out less.
_JOBS_THAT_BREAK_SYMMETRY = 50


class Factories:
    """Among factories of one kind, a job may open one only after the one before is open."""

    def __init__(self, model: Model, kind: Ints, jobs: list[int], fits: Bools) -> None:
        """Symmetry is broken in the order of `jobs`. `fits` is by kind and job."""
        self._kind: list[int] = kind.tolist()
        self._alike: dict[int, list[int]] = defaultdict(list)
        for factory, its_kind in enumerate(self._kind):
            self._alike[its_kind].append(factory)
        self.placed: dict[int, dict[int, Variable]] = {job: {} for job in jobs}
        """By job, then by each factory that it can use."""
        for its_kind, factories in self._alike.items():
            self._place(model, factories, [job for job in jobs if fits[its_kind, job]])
        for options in self.placed.values():
            model.add_exactly_one(options.values())

    def chosen(self, values: Values) -> Ints:
        factory = np.zeros(len(self.placed), dtype=np.int64)
        for job, options in self.placed.items():
            factory[job] = next(f for f, literal in options.items() if values[literal])
        return factory

    def relabelled(self, factory: Ints) -> list[int]:
        """The same split of the jobs, in the factories that the model would give it."""
        unused = {kind: iter(factories) for kind, factories in self._alike.items()}
        used = dict.fromkeys(int(factory[job]) for job in self.placed)
        label = {old: next(unused[self._kind[old]]) for old in used}
        return [label[old] for old in factory.tolist()]

    def _place(self, model: Model, factories: list[int], jobs: list[int]) -> None:
        earlier: list[dict[int, Variable]] = []
        for job in jobs:
            options = self.placed[job]
            for rank, factory in enumerate(factories[: len(earlier) + 1]):
                options[factory] = model.boolean()
                if rank and len(earlier) < _JOBS_THAT_BREAK_SYMMETRY:
                    openers = (other[factories[rank - 1]] for other in earlier[rank - 1 :])
                    model.add_bool_or(~options[factory], *openers)
            earlier.append(options)
