"""Read PyJobShop's `ProblemData`, in the JSON that its `to_json` writes.

PyJobShop states more kinds of shop than djsp does. What djsp could not check is refused, so that no
schedule passes which breaks a rule of the model.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..model import Calendar, InputError, Instance, Job, Label, Machine, Objective, Operation
from ..model.job import RoutingStep
from ..model.values import as_time
from .json_fields import items, note_unknown_fields
from .messages import Fault, faults_at, listed, quoted
from .precedence_graph import Precedence, chains_of
from .source import Source

_Record = dict[str, Any]

_UNBOUNDED = 2**42
_READ: dict[str, _Record] = {
    "jobs": {
        "name": "",
        "tasks": [],
        "weight": 1,
        "release_date": 0,
        "due_date": None,
        "deadline": _UNBOUNDED,
    },
    "resources": {"name": "", "breaks": []},
    "tasks": {"name": "", "job": None, "earliest_start": 0, "allow_breaks": False},
    "modes": {"name": "", "task": None, "resources": [], "duration": None, "demands": []},
    "end_before_start": {"task1": None, "task2": None, "delay": 0},
    "setup_times": {"machine": None, "task1": None, "task2": None, "duration": None},
    "mode_dependencies": {"mode1": None, "modes2": []},
    "same_sequence": {"machine1": None, "machine2": None, "tasks1": None, "tasks2": None},
}
"""These are the lists that are read, with their fields and defaults."""
_DEFAULT_ONLY: _Record = {
    "type": "machine",
    "no_idle": False,
    "latest_start": _UNBOUNDED,
    "earliest_end": 0,
    "latest_end": _UNBOUNDED,
    "allow_idle": False,
    "optional": False,
}
"""With any other value, these fields state a rule that djsp lacks."""
_PARTS = ("jobs", "resources", "tasks", "modes")
_OBJECTIVES: dict[str, Objective] = {
    "weight_makespan": "makespan",
    "weight_tardy_jobs": "late-jobs",
    "weight_total_tardiness": "tardiness",
    "weight_total_flow_time": "flow-time",
}


class _Mode(NamedTuple):
    task: int
    machine: int
    duration: Any


def recognises(source: Source) -> bool:
    document = source.document if source.is_json else None
    return isinstance(document, dict) and {"resources", "tasks", "modes"} <= document.keys()


def read(source: Source) -> Instance:
    if not recognises(source):
        raise InputError(
            'the JSON lacks "resources", "tasks" or "modes", so it is not PyJobShop\'s.'
        )
    note_unknown_fields(source, source.document, {*_PARTS, "constraints", "objective"}, "the model")
    model = _Model(source.document)
    jobs, factories = model.jobs(source), model.factories()
    return Instance(
        jobs,
        max(factories, default=0) + 1,
        source.stem,
        model.machine_details(factories),
        source.clock(),
        calendars=model.calendars(),
        objective=_objective(source, model),
        permutation=model.is_permutation(),
    )


class _Model:
    """This holds PyJobShop's lists, whose entries refer to each other by their places."""

    def __init__(self, document: _Record) -> None:
        constraints = _object(document.get("constraints", {}), "constraints")
        for name, stated in constraints.items():
            if stated and (name not in _READ or name in _PARTS):
                raise _unchecked("constraints", quoted(name))
        self._lists = {
            name: _records((document if name in _PARTS else constraints).get(name, []), name)
            for name in _READ
        }
        self._names = _labels(self._lists["resources"])
        self._modes = [self._mode(f"modes[{n}]", one) for n, one in enumerate(self._lists["modes"])]
        self._modes_of: list[list[_Mode]] = [[] for _ in self._lists["tasks"]]
        for mode in self._modes:
            self._modes_of[mode.task].append(mode)
        self._owners = [
            None if task["job"] is None else self._index("jobs", task["job"], f"tasks[{number}]")
            for number, task in enumerate(self._lists["tasks"])
        ]
        self._delays: dict[tuple[int, int], Any] = {}
        for place, (first, second), one in self._links("end_before_start", "task1", "task2"):
            if not isinstance(one["delay"], (int, float)) or one["delay"] < 0:
                raise _unchecked(place, f"a delay of {quoted(one['delay'])}")
            self._delays[first, second] = max(one["delay"], self._delays.get((first, second), 0))
        self._setups: defaultdict[int, dict[Any, Any]] = defaultdict(dict)
        for place, (first, second), one in self._links("setup_times", "task1", "task2"):
            machine = self._index("resources", one["machine"], place)
            if one["duration"] and first != second:
                self._setups[machine][first, second] = one["duration"]
        precedences = (Precedence(*pair, "end_before_start") for pair in self._delays)
        tasks = sorted(range(len(self._owners)), key=lambda task: self._owners[task] or 0)
        self._chains, self._earlier = chains_of(tasks, precedences, self._owners.__getitem__)
        self._chain_of = {task: n for n, chain in enumerate(self._chains) for task in chain}

    def jobs(self, source: Source) -> list[Job]:
        """Each chain of tasks is a job. A job whose tasks are no one chain becomes several."""
        for (first, second), delay in self._delays.items():
            if delay and self._chain_of[first] != self._chain_of[second]:
                raise _unchecked(f"tasks[{first}]", "a delay where routes branch or join")
        if len(self._chains) > len(self._lists["jobs"]) and (source.options.factories or 1) > 1:
            source.note("its jobs' tasks are read as chains, which may run in different factories.")
        names, due_dates, jobs = self._job_names(), self._due_dates(), []
        for name, chain in zip(names, self._chains, strict=True):
            owner = self._owners[chain[0]]
            stated = _READ["jobs"] if owner is None else self._lists["jobs"][owner]
            jobs.append(
                Job(
                    name,
                    list(map(self._operation, chain, [*chain[1:], None])),
                    release=stated["release_date"],
                    due=due_dates.get(chain[-1]),
                    weight=stated["weight"],
                    after=[names[self._chain_of[task]] for task in self._earlier[chain[0]]],
                    deadline=None if stated["deadline"] == _UNBOUNDED else stated["deadline"],
                    # A solution names only tasks, so each operation keeps its task's number.
                    steps=[RoutingStep(task, None, place) for place, task in enumerate(chain)],
                )
            )
        return jobs

    def has_whole_jobs(self) -> bool:
        """Whether each chain of tasks is all of a job."""
        owners = {self._owners[chain[0]] for chain in self._chains}
        return len(owners - {None}) == len(self._chains)

    def calendars(self) -> dict[str, Calendar]:
        return {
            str(name): Calendar(closed=items(one["breaks"], f"machine {name}", "breaks"))
            for name, one in zip(self._names, self._lists["resources"], strict=True)
            if one["breaks"]
        }

    def factories(self) -> list[int]:
        """Return each machine's factory. Mode dependencies that keep each job in one state them."""
        ties = []
        for number, one in enumerate(self._lists["mode_dependencies"]):
            place = f"mode_dependencies[{number}]"
            stated = [one["mode1"], *items(one["modes2"], place, "modes")]
            ties.append([self._modes[self._index("modes", mode, place)] for mode in stated])
        if not ties:
            return [0] * len(self._names)
        factories = _groups(len(self._names), ([mode.machine for mode in tie] for tie in ties))
        tied: defaultdict[tuple[int, int], set[_Mode]] = defaultdict(set)
        for number, (first, *others) in enumerate(ties):
            second = others[0].task if others else first.task
            there = {
                m
                for m in self._modes_of[second]
                if factories[m.machine] == factories[first.machine]
            }
            if set(others) != there:
                raise _unchecked(f"mode_dependencies[{number}]", "a tie that is not a factory's")
            tied[first.task, second].add(first)
        together = (pair for pair, modes in tied.items() if modes == set(self._modes_of[pair[0]]))
        crosses = any(self._chain_of[first] != self._chain_of[second] for first, second in tied)
        if crosses or len(set(_groups(len(self._owners), together))) != len(self._chains):
            raise _unchecked("mode_dependencies", "ties that do not keep each job in one factory")
        return factories

    def machine_details(self, factories: Sequence[int]) -> list[Machine]:
        details, distributed = [], any(factories)
        for number, (name, one) in enumerate(
            zip(self._names, self._lists["resources"], strict=True)
        ):
            setups = self._setups.get(number, {})
            if setups and one["breaks"]:  # PyJobShop's setups go on in a break, and ours pause.
                raise _unchecked(f"resources[{number}]", "setup times beside breaks")
            count: dict[Label, int] | int = {factories[number]: 1} if distributed else 1
            details.append(Machine(name, count, str(name) if one["breaks"] else None, setups))
        return details

    def is_permutation(self) -> bool:
        """Whether constraints give all machines one order of jobs. Any fewer are refused."""
        links = list(self._links("same_sequence", "machine1", "machine2", of="resources"))
        for place, machines, one in links:
            orders = []
            for machine, stated in zip(machines, (one["tasks1"], one["tasks2"]), strict=True):
                own = sorted(mode.task for mode in self._modes if mode.machine == machine)
                tasks = own if stated is None else items(stated, place, "tasks")
                orders.append([self._chain_of[self._index("tasks", task, place)] for task in tasks])
            if orders[0] != orders[1] or sorted(orders[0]) != list(range(len(self._chains))):
                raise _unchecked(place, "a sequence that is not one of all jobs")
        groups = _groups(len(self._names), (machines for _, machines, _ in links))
        if links and len({groups[mode.machine] for mode in self._modes}) > 1:
            raise _unchecked("same_sequence", "one order for only some of the machines")
        return bool(links)

    def _job_names(self) -> list[Label]:
        """The second of several chains of job A is A/2. A chain of no job has its first task's."""
        labels = _labels(self._lists["jobs"])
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
                    raise _unchecked(f"jobs[{owner}]", "a due date for several last tasks")
                due_dates[task] = due
                dated.add(owner)
        return due_dates

    def _operation(self, task: int, following: int | None) -> Operation:
        stated, modes = self._lists["tasks"][task], self._modes_of[task]
        changing = [mode for mode in modes if mode.machine in self._setups]
        if not all(mode.duration for mode in changing):
            raise _unchecked(f"tasks[{task}]", "setup times for a task of no length")
        meets_breaks = any(self._lists["resources"][mode.machine]["breaks"] for mode in modes)
        with faults_at(f"tasks[{task}]"):
            return Operation(
                choices=[(self._names[mode.machine], mode.duration) for mode in modes],
                wait=0 if following is None else self._delays[task, following],
                release=stated["earliest_start"],
                family=task if changing else None,
                pause=stated["allow_breaks"] or not meets_breaks,
            )

    def _mode(self, place: str, stated: _Record) -> _Mode:
        resources = items(stated["resources"], place, "resources")
        if len(resources) != 1:
            raise _unchecked(place, f"a mode with {len(resources)} resources")
        with faults_at(place):
            duration = as_time(stated["duration"], "the duration")
        task = self._index("tasks", stated["task"], place)
        return _Mode(task, self._index("resources", resources[0], place), duration)

    def _links(
        self, name: str, first: str, second: str, of: str = "tasks"
    ) -> Iterator[tuple[str, tuple[int, int], _Record]]:
        """Yield each constraint of a kind with its place, and the two entries that it links."""
        for number, one in enumerate(self._lists[name]):
            place = f"{name}[{number}]"
            pair = self._index(of, one[first], place), self._index(of, one[second], place)
            yield place, pair, one

    def _index(self, name: str, stated: Any, place: str) -> int:
        if type(stated) is not int or not 0 <= stated < len(self._lists[name]):
            raise Fault(place, f'{quoted(stated)} is no place in "{name}". Count them from 0.')
        return stated


def _records(stated: Any, name: str) -> list[_Record]:
    records = []
    for number, one in enumerate(items(stated, name, "objects")):
        place = f"{name}[{number}]"
        for field, value in _object(one, place).items():
            is_default = field in _DEFAULT_ONLY and value == _DEFAULT_ONLY[field]
            if field not in _READ[name] and not is_default:
                raise _unchecked(place, f"{quoted(field)} with the value {quoted(value)}")
        records.append(_READ[name] | one)
    return records


def _object(stated: Any, place: str) -> _Record:
    if not isinstance(stated, dict):
        raise Fault(place, f"found {quoted(stated)}. Give an object with fields.")
    return stated


def _unchecked(place: str, what: str) -> Fault:
    return Fault(place, f"djsp cannot check {what}. Give a model without it.")


def _labels(records: Sequence[_Record]) -> list[Label]:
    """Return the names if each has its own, and else the numbers. A # would number a machine."""
    names = [one["name"] for one in records]
    fit = {name for name in names if isinstance(name, str) and name and "#" not in name}
    return names if len(fit) == len(names) else list(range(len(names)))


def _groups(count: int, links: Iterable[Sequence[int]]) -> list[int]:
    """Number the connected groups of so many things from 0, and return the group of each."""
    from networkx.utils import UnionFind

    joined = UnionFind(range(count))
    for link in links:
        joined.union(*link)
    numbers: dict[int, int] = {}
    return [numbers.setdefault(joined[one], len(numbers)) for one in range(count)]


def _objective(source: Source, model: _Model) -> Objective | None:
    weights = _object(source.document.get("objective", {}), "objective")
    used = [name for name, weight in weights.items() if weight]
    if used == ["weight_total_flow_time"] and not model.has_whole_jobs():
        source.note("its flow time is not used, since its jobs are not each one chain of tasks.")
        return None
    if len(used) == 1 and used[0] in _OBJECTIVES:
        return _OBJECTIVES[used[0]]
    if used:
        source.note(f"its objective, with {listed(used)}, is none of djsp's, and is not used.")
    return None
