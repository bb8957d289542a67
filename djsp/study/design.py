"""Describe what a study is to run, and check it before any work starts."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias, cast

from ..evaluation.runs import Heuristic, function_name, offered_keywords, resolve_method
from ..model import InputError, Instance, Objective
from ..model.values import check_whole
from ..solving.methods import find_method
from ..solving.settings import Settings
from ..validation.units import value_unit
from .cases import Case
from .functions import PackedFunction, pack
from .published import Published, PublishedValue, marked, read_published

Solver: TypeAlias = str | Heuristic | Published
Methods: TypeAlias = Solver | Iterable[Solver] | Mapping[str, Solver]

MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Configuration:
    """This is one of our methods, or a user's `function`, under the label that results show."""

    label: str
    settings: Settings
    objective: Objective
    function: PackedFunction | None = None

    def describe(self) -> dict[str, Any]:
        if self.function is not None:
            return {"label": self.label, "method": None, "code": self.function.digest}
        kind = find_method(self.settings.method).parameter_class()
        values = {} if kind is None else vars(self.settings.parameters or kind())
        return {"label": self.label, "method": self.settings.method, "parameters": values}


class Task(NamedTuple):
    """A task is one run that is still to be made."""

    case: Case
    instance: Instance
    configuration: Configuration
    seed: int

    @property
    def key(self) -> tuple[str, int, str, int]:
        return self.case.name, self.case.factories, self.configuration.label, self.seed


@dataclass(frozen=True)
class Design:
    """This is what one command asks for. The study's folder may hold more from earlier ones."""

    cases: Mapping[Case, Instance]
    configurations: tuple[Configuration, ...]
    settings: Settings
    objective: Objective
    runs: int
    published: Mapping[str, list[PublishedValue]]

    def __post_init__(self) -> None:
        check_whole("the number of runs", self.runs, 1, MAX_RUNS)
        check_whole("the last seed", self.seeds[-1], 0, 2**63 - 1)
        if self.size > MAX_RUNS:
            raise InputError(f"the study has {self.size:,} runs. Split it: at most {MAX_RUNS:,}.")

    @property
    def seeds(self) -> range:
        return range(self.settings.seed, self.settings.seed + self.runs)

    @property
    def size(self) -> int:
        return len(self.cases) * len(self.configurations) * self.runs

    def tasks(self) -> Iterator[Task]:
        """Methods alternate, so that a change in the machine's load falls on all of them alike."""
        for seed in self.seeds:
            for case, instance in self.cases.items():
                for configuration in self.configurations:
                    yield Task(case, instance, configuration, seed)

    def describe(self) -> dict[str, Any]:
        """Return everything that decides the results."""
        iterations, seconds = self.settings.iterations, self.settings.seconds
        return {
            "objective": self.objective,
            "unit": value_unit(self.cases.values(), self.objective),
            "time_limit": None if seconds is None else float(seconds),
            "iterations": None if iterations is None else int(iterations),
            "workers": self.settings.threads,
            "seeds": list(self.seeds) if self.configurations else [],
            "methods": [
                *(configuration.describe() for configuration in self.configurations),
                *(
                    {"label": label, "method": None, "published": values}
                    for label, values in self.published.items()
                ),
            ],
            "cases": [case._asdict() for case in self.cases],
        }


def gather_configurations(
    solvers: Mapping[str, Solver],
    parameters: Mapping[str, object],
    settings: Settings,
    objective: Objective,
) -> tuple[Configuration, ...]:
    """Return the methods that make runs, each with its settings."""
    if not isinstance(parameters, Mapping):
        raise InputError("give the parameters by method, such as {'mbga': MbgaParameters(...)}.")
    for label in parameters:
        if not isinstance(solvers.get(label), str):
            raise InputError(f"there are parameters for {label}, which is none of djsp's methods.")
    offered = offered_keywords(settings, objective)
    return tuple(
        Configuration(
            label, replace(settings, method=how, parameters=parameters.get(label)), objective
        )
        if isinstance(how, str)
        else Configuration(label, settings, objective, pack(label, how, offered))
        for label, how in solvers.items()
        if not isinstance(how, Published)
    )


def gather_published(
    solvers: Mapping[str, Solver], cases: Collection[Case], objective: Objective
) -> dict[str, list[PublishedValue]]:
    """Read the tables of published values, by label."""
    tables = {label: how for label, how in solvers.items() if isinstance(how, Published)}
    return {label: read_published(table, cases, objective) for label, table in tables.items()}


def by_label(methods: Methods) -> dict[str, Solver]:
    """Return the methods under their labels, with the users' files and commands as functions."""
    if isinstance(methods, Mapping):
        return labelled(methods.items())
    if isinstance(methods, Iterable) and not isinstance(methods, str):
        return labelled((None, solver) for solver in methods)
    return labelled([(None, methods)])


def labelled(named: Iterable[tuple[str | None, Solver]]) -> dict[str, Solver]:
    """Give each method that has no label its own name."""
    solvers: dict[str, Solver] = {}
    as_given: dict[str, Solver] = {}
    for given, solver in named:
        if isinstance(solver, Published):
            label, resolved = marked(str(given or solver.name)), cast(Solver, solver)
        elif isinstance(solver, str) or callable(solver):
            resolved = how = resolve_method(solver)
            label = str(given or (how if isinstance(how, str) else function_name(how)))
        else:
            raise InputError(f"a method is {solver!r}. Give a method's name or a function.")
        if as_given.setdefault(label, solver) != solver:
            raise InputError(f"two methods are called {label}. Give each its own label.")
        solvers[label] = resolved
    if not solvers:
        raise InputError("a study needs a method. Give one, such as auto.")
    return solvers
