"""PyJobShop's lists of jobs, resources, tasks, modes and constraints, with their fields checked."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...model import Label
from ..json_fields import items
from ..messages import Fault, quoted

Entry = dict[str, Any]

TIMINGS = [
    f"{first}_{relation}_{second}"
    for first in ("end", "start")
    for relation in ("before", "at")
    for second in ("start", "end")
]
UNBOUNDED = 2**42
READ: dict[str, Entry] = {
    "jobs": {
        "name": "",
        "tasks": [],
        "weight": 1,
        "release_date": 0,
        "due_date": None,
        "deadline": UNBOUNDED,
    },
    "resources": {"name": "", "breaks": [], "type": "machine", "capacity": 1},
    "tasks": {"name": "", "job": None, "earliest_start": 0, "allow_breaks": False},
    "modes": {"name": "", "task": None, "resources": [], "duration": None, "demands": []},
    **{name: {"task1": None, "task2": None, "delay": 0} for name in TIMINGS},
    "setup_times": {"machine": None, "task1": None, "task2": None, "duration": None},
    "mode_dependencies": {"mode1": None, "modes2": []},
    "same_sequence": {"machine1": None, "machine2": None, "tasks1": None, "tasks2": None},
}
"""These are the lists that are read, with their fields and defaults."""
_DEFAULT_ONLY: Entry = {
    "no_idle": False,
    "latest_start": UNBOUNDED,
    "earliest_end": 0,
    "latest_end": UNBOUNDED,
    "allow_idle": False,
    "optional": False,
}
"""With any other value, these fields state a rule that djsp lacks."""
PARTS = ("jobs", "resources", "tasks", "modes")


class Lists:
    """The entries refer to each other by their places."""

    def __init__(self, document: Entry) -> None:
        constraints = as_object(document.get("constraints", {}), "constraints")
        for name, stated in constraints.items():
            if stated and (name not in READ or name in PARTS):
                raise unchecked("constraints", quoted(name))
        self._lists = {
            name: _records((document if name in PARTS else constraints).get(name, []), name)
            for name in READ
        }

    def __getitem__(self, name: str) -> list[Entry]:
        return self._lists[name]

    def links(
        self, name: str, first: str, second: str, of: str = "tasks"
    ) -> Iterator[tuple[str, tuple[int, int], Entry]]:
        """Yield each constraint of a kind with its place, and the two entries that it links."""
        for number, one in enumerate(self._lists[name]):
            place = f"{name}[{number}]"
            pair = self.index(of, one[first], place), self.index(of, one[second], place)
            yield place, pair, one

    def index(self, name: str, stated: Any, place: str) -> int:
        if type(stated) is not int or not 0 <= stated < len(self._lists[name]):
            raise Fault(place, f'{quoted(stated)} is no place in "{name}". Count them from 0.')
        return stated


def _records(stated: Any, name: str) -> list[Entry]:
    records = []
    for number, one in enumerate(items(stated, name, "objects")):
        place = f"{name}[{number}]"
        for field, value in as_object(one, place).items():
            is_default = field in _DEFAULT_ONLY and value == _DEFAULT_ONLY[field]
            if field not in READ[name] and not is_default:
                raise unchecked(place, f"{quoted(field)} with the value {quoted(value)}")
        records.append(READ[name] | one)
    return records


def as_object(stated: Any, place: str) -> Entry:
    if not isinstance(stated, dict):
        raise Fault(place, f"found {quoted(stated)}. Give an object with fields.")
    return stated


def unchecked(place: str, what: str) -> Fault:
    return Fault(place, f"djsp cannot check {what}. Give a model without it.")


def labels_of(records: Sequence[Entry]) -> list[Label]:
    """Return the names if each has its own, and else the numbers. A # would number a machine."""
    names = [one["name"] for one in records]
    fit = {name for name in names if isinstance(name, str) and name and "#" not in name}
    return names if len(fit) == len(names) else list(range(len(names)))


def groups_of(count: int, links: Iterable[Sequence[int]]) -> list[int]:
    """Number the connected groups of so many things from 0, and return the group of each."""
    from networkx.utils import UnionFind

    joined = UnionFind(range(count))
    for link in links:
        joined.union(*link)
    numbers: dict[int, int] = {}
    return [numbers.setdefault(joined[one], len(numbers)) for one in range(count)]
