"""Read PyJobShop's `ProblemData`, in the JSON that its `to_json` writes.

PyJobShop states more kinds of shop than djsp does. What djsp could not check is refused, so that no
schedule passes which breaks a rule of the model.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ...model import InputError, Instance, Job, Label, Machine, Objective, Operation, Resource, Time
from ...model.job import RoutingStep
from ...model.limits import MAX_COUNT
from ..json_fields import items, note_unknown_fields, refuse_binding_fields
from ..messages import faults_at, listed
from ..precedence_graph import Precedence, chains_of
from ..source import Source
from .lags import Lags
from .lists import PARTS, READ, UNBOUNDED, Entry, Lists, as_object, groups_of, labels_of, unchecked
from .resources import NO_MACHINE, Mode, Resources

_OBJECTIVES: dict[str, Objective] = {
    "weight_makespan": "makespan",
    "weight_tardy_jobs": "late-jobs",
    "weight_total_tardiness": "tardiness",
    "weight_total_flow_time": "flow-time",
}


def recognises(source: Source) -> bool:
    document = source.document if source.is_json else None
    return isinstance(document, dict) and {"resources", "tasks", "modes"} <= document.keys()


def read(source: Source) -> Instance:
    if not recognises(source):
        raise InputError(
            'the JSON lacks "resources", "tasks" or "modes", so it is not PyJobShop\'s.'
        )
    known = {*PARTS, "constraints", "objective"}
    refuse_binding_fields(source, source.document, known)
    note_unknown_fields(source, source.document, known, "the model")
    model = _Model(source.document)
    jobs, factories = model.jobs(source), model.factories()
    machines, resources = model.machines_and_resources(factories)
    return Instance(
        jobs,
        max(factories, default=0) + 1,
        source.stem,
        machines,
        source.clock(),
        calendars=model.resources.calendars(),
        resources=resources,
        objective=_objective(source, model),
        permutation=model.is_permutation(),
    )


class _Model:
    """This is PyJobShop's model, with its tasks gathered into chains."""

    def __init__(self, document: Entry) -> None:
        self._lists = Lists(document)
        self._setups: defaultdict[int, dict[Any, Any]] = defaultdict(dict)
        for place, (first, second), one in self._lists.links("setup_times", "task1", "task2"):
            machine = self._lists.index("resources", one["machine"], place)
            if one["duration"] and first != second:
                self._setups[machine][first, second] = one["duration"]
        self.resources = Resources(self._lists, self._setups)
        self._names, self._modes = self.resources.names, self.resources.modes
        self._modes_of: list[list[Mode]] = [[] for _ in self._lists["tasks"]]
        for mode in self._modes:
            self._modes_of[mode.task].append(mode)
        self._owners = [
            None
            if task["job"] is None
            else self._lists.index("jobs", task["job"], f"tasks[{number}]")
            for number, task in enumerate(self._lists["tasks"])
        ]
        lags = Lags(self._lists, [self._length(task) for task in range(len(self._owners))])
        self._delays, self._limits = lags.least, lags.longest
        precedences = (Precedence(*pair, "constraints") for pair in self._delays)
        tasks = sorted(range(len(self._owners)), key=lambda task: self._owners[task] or 0)
        self._chains, self._earlier = chains_of(tasks, precedences, self._owners.__getitem__)
        self._chain_of = {task: n for n, chain in enumerate(self._chains) for task in chain}

    def jobs(self, source: Source) -> list[Job]:
        """Each chain of tasks is a job. A job whose tasks are no one chain becomes several."""
        for (first, second), delay in self._delays.items():
            if delay and self._chain_of[first] != self._chain_of[second]:
                raise unchecked(f"tasks[{first}]", "a delay where routes branch or join")
        links = {pair for chain in self._chains for pair in pairwise(chain)} if self._limits else ()
        for first, _ in (pair for pair in self._limits if pair not in links):
            raise unchecked(
                f"tasks[{first}]",
                "a delay of at most so long, unless to the next task of one route",
            )
        if len(self._chains) > len(self._lists["jobs"]) and (source.options.factories or 1) > 1:
            source.note("its jobs' tasks are read as chains, which may run in different factories.")
        names, due_dates, jobs = self._job_names(), self._due_dates(), []
        for name, chain in zip(names, self._chains, strict=True):
            owner = self._owners[chain[0]]
            stated = READ["jobs"] if owner is None else self._lists["jobs"][owner]
            jobs.append(
                Job(
                    name,
                    list(map(self._operation, chain, [*chain[1:], None])),
                    release=stated["release_date"],
                    due=due_dates.get(chain[-1]),
                    weight=stated["weight"],
                    after=[names[self._chain_of[task]] for task in self._earlier[chain[0]]],
                    deadline=None if stated["deadline"] == UNBOUNDED else stated["deadline"],
                    # A solution names only tasks, so each operation keeps its task's number.
                    steps=[RoutingStep(task, None, place) for place, task in enumerate(chain)],
                )
            )
        return jobs

    def has_whole_jobs(self) -> bool:
        """Whether each chain of tasks is all of a job."""
        owners = {self._owners[chain[0]] for chain in self._chains}
        return len(owners - {None}) == len(self._chains)

    def factories(self) -> list[int]:
        """Return each resource's factory, as mode dependencies that keep each job in one say."""
        ties = []
        for number, one in enumerate(self._lists["mode_dependencies"]):
            place = f"mode_dependencies[{number}]"
            stated = [one["mode1"], *items(one["modes2"], place, "modes")]
            ties.append([self._modes[self._lists.index("modes", mode, place)] for mode in stated])
        if not ties:
            return [0] * len(self._names)
        if not all(mode.demands for mode in self._modes):
            raise unchecked("mode_dependencies", "ties beside a mode that holds nothing")
        sharing = [*ties, *([mode] for mode in self._modes)]
        factories = groups_of(
            len(self._names), ([r for m in own for r in m.resources] for own in sharing)
        )
        tied: defaultdict[tuple[int, int], set[Mode]] = defaultdict(set)
        for number, (first, *others) in enumerate(ties):
            second = others[0].task if others else first.task
            there = {
                m
                for m in self._modes_of[second]
                if factories[m.resources[0]] == factories[first.resources[0]]
            }
            if set(others) != there:
                raise unchecked(f"mode_dependencies[{number}]", "a tie that is not a factory's")
            tied[first.task, second].add(first)
        together = (pair for pair, modes in tied.items() if modes == set(self._modes_of[pair[0]]))
        crosses = any(self._chain_of[first] != self._chain_of[second] for first, second in tied)
        if crosses or len(set(groups_of(len(self._owners), together))) != len(self._chains):
            raise unchecked("mode_dependencies", "ties that do not keep each job in one factory")
        return factories

    def machines_and_resources(
        self, factories: Sequence[int]
    ) -> tuple[list[Machine], list[Resource]]:
        machines, resources, distributed = [], [], any(factories)
        for number, (name, one) in enumerate(
            zip(self._names, self._lists["resources"], strict=True)
        ):
            setups = self._setups.get(number, {})
            if setups and one["breaks"]:  # PyJobShop's setups go on in a break, and ours pause.
                raise unchecked(f"resources[{number}]", "setup times beside breaks")
            units = self.resources.counts[number] or 1  # Without capacity it has no mode left.
            count: dict[Label, int] | int = {factories[number]: units} if distributed else units
            calendar = str(name) if one["breaks"] else None
            if self.resources.is_machine[number]:
                machines.append(Machine(name, count, calendar, setups))
            else:
                resources.append(Resource(name, count, calendar))
        others = {self._chain_of[m.task] for m in self._modes if self.resources.machine(m) is None}
        if len(others) > MAX_COUNT:
            raise unchecked("modes", f"more than {MAX_COUNT:,} routes with tasks on no machine")
        return [*machines, *([Machine(NO_MACHINE, len(others))] if others else [])], resources

    def is_permutation(self) -> bool:
        """Whether constraints give all machines one order of jobs. Any fewer are refused."""
        links = list(self._lists.links("same_sequence", "machine1", "machine2", of="resources"))
        for place, machines, one in links:
            orders = []
            for machine, stated in zip(machines, (one["tasks1"], one["tasks2"]), strict=True):
                own = sorted(mode.task for mode in self._modes if machine in mode.resources)
                tasks = own if stated is None else items(stated, place, "tasks")
                orders.append(
                    [self._chain_of[self._lists.index("tasks", task, place)] for task in tasks]
                )
            if orders[0] != orders[1] or sorted(orders[0]) != list(range(len(self._chains))):
                raise unchecked(place, "a sequence that is not one of all jobs")
        groups = groups_of(len(self._names), (machines for _, machines, _ in links))
        if links and len({groups[r] for mode in self._modes for r in mode.resources}) > 1:
            raise unchecked("same_sequence", "one order for only some of the machines")
        return bool(links)

    def _job_names(self) -> list[Label]:
        """The second of several chains of job A is A/2. A chain of no job has its first task's."""
        labels = labels_of(self._lists["jobs"])
        owners = [self._owners[chain[0]] for chain in self._chains]
        counts, seen = Counter(owners), Counter[int]()
        names: list[Label] = []
        for chain, owner in zip(self._chains, owners, strict=True):
            if owner is None:
                names.append(f"task {chain[0]}")
            else:
                seen[owner] += 1
                names.append(
                    labels[owner] if counts[owner] == 1 else f"{labels[owner]}/{seen[owner]}"
                )
        return names

    def _due_dates(self) -> dict[int, Any]:
        """Return each due date by the task that completes its job."""
        followed = {a for a, b in self._delays if self._owners[a] == self._owners[b]}
        due_dates, dated = {}, set()
        for task, owner in enumerate(self._owners):
            due = None if owner is None else self._lists["jobs"][owner]["due_date"]
            if due is not None and task not in followed:
                if owner in dated:
                    raise unchecked(f"jobs[{owner}]", "a due date for several last tasks")
                due_dates[task] = due
                dated.add(owner)
        return due_dates

    def _length(self, task: int) -> Time | None:
        """Return the time from a task's start to its end, if that is the same in every schedule."""
        modes = self._modes_of[task]
        lengths = {mode.duration for mode in modes}
        may_pause = self._lists["tasks"][task]["allow_breaks"] and any(
            map(self.resources.has_breaks, modes)
        )
        return lengths.pop() if len(lengths) == 1 and not may_pause else None

    def _operation(self, task: int, following: int | None) -> Operation:
        stated = self._lists["tasks"][task]
        modes = list(filter(self.resources.is_possible, self._modes_of[task]))
        changing = [mode for mode in modes if self.resources.machine(mode) in self._setups]
        if not all(mode.duration for mode in changing):
            raise unchecked(f"tasks[{task}]", "setup times for a task of no length")
        with faults_at(f"tasks[{task}]"):
            return Operation(
                choices=list(map(self.resources.choice, modes)),
                wait=0 if following is None else self._delays[task, following],
                max_wait=None if following is None else self._limits.get((task, following)),
                release=stated["earliest_start"],
                family=task if changing else None,
                pause=stated["allow_breaks"] or not any(map(self.resources.has_breaks, modes)),
            )


def _objective(source: Source, model: _Model) -> Objective | None:
    weights = as_object(source.document.get("objective", {}), "objective")
    used = [name for name, weight in weights.items() if weight]
    if used == ["weight_total_flow_time"] and not model.has_whole_jobs():
        source.note("its flow time is not used, since its jobs are not each one chain of tasks.")
        return None
    if len(used) == 1 and used[0] in _OBJECTIVES:
        return _OBJECTIVES[used[0]]
    if used:
        source.note(f"its objective, with {listed(used)}, is none of djsp's, and is not used.")
    return None
