"""Read the jobs. Their shape is checked here, and their values by the model."""

from collections.abc import Collection, Sequence
from typing import Any, TypeAlias

from ...model import Job, Label, Operation, Resource
from ...model.operation import NO_NEEDS
from ..json_fields import items, label, whole
from ..labels import suggestion
from ..messages import Fault, listed, quoted
from .fields import Fields
from .steps import read_description

_PAIR = 'an object with a "machine" and a "duration"'
_CHOICES = '"choices": [{"machine": "saw", "duration": 30}, {"machine": "laser", "duration": 12}]'
_NEEDS = '"needs": {"welder": 2, "die 7": 1}'

_Choice: TypeAlias = tuple[Label, Any] | tuple[Label, Any, dict[Label, Any]]


class JobReader:
    def __init__(
        self, fields: Fields, machines: Collection[str], resources: Sequence[Resource]
    ) -> None:
        """`machines`, unless it is empty, are the only ones that an operation may name."""
        self._fields = fields
        self._machines = machines
        self._resources = {str(resource.name): resource for resource in resources}

    def job(self, number: int, stated: Any) -> Job:
        place = f"jobs[{number}]"
        if not isinstance(stated, dict) or not isinstance(stated.get("operations"), list):
            raise Fault(place, 'a job must be an object with a list of "operations".')
        given = self._fields.given(stated, "a job", place)
        steps = enumerate(given["operations"])
        return Job(
            label(given.get("name", number), place, "a job's name"),
            [self._operation(step, place, index) for index, step in steps],
            self._fields.release(given.get("release", 0), f"{place}.release"),
            self._fields.due(given.get("due"), f"{place}.due"),
            whole(given.get("factories")),
            given.get("delivery", 0),
            whole(given.get("family")),
            given.get("weight", 1),
            self._parts(given["after"], f"{place}.after") if "after" in given else (),
            deadline=self._fields.due(given.get("deadline"), f"{place}.deadline"),
            **read_description(given, place),
        )

    def _parts(self, names: Any, place: str) -> list[Label]:
        return [label(name, place, "a job's name") for name in items(names, place, "jobs' names")]

    def _operation(self, stated: Any, job: str, index: int) -> Operation:
        if type(stated) is dict and len(stated) == 2 and (pair := self._usual_pair(stated)):
            return Operation(*pair)
        place = f"{job}.operations[{index}]"
        if not isinstance(stated, dict):
            raise Fault(place, f"an operation must be {_PAIR}.")
        given = self._fields.given(stated, "an operation", place)
        choices: Sequence[_Choice]
        if "choices" in given:
            choices = self._choices(stated, place)
        elif "choices" in stated and "machine" not in stated and self._fields.version == 1:
            raise Fault(place, 'version 1 has no "choices". Write "version": 2.')
        else:
            choices = [self._pair(stated, place, "an operation")]
        release = (
            self._fields.release(given["release"], f"{place}.release") if "release" in given else 0
        )
        return Operation(
            choices=choices,
            wait=given.get("wait", 0),
            release=release,
            family=whole(given["family"]) if "family" in given else None,
            pause=given.get("pause", True),
            needs=self._needs(given["needs"], place) if "needs" in given else NO_NEEDS,
            max_wait=given.get("max_wait"),
        )

    def _choices(self, stated: dict[str, Any], place: str) -> list[_Choice]:
        if "machine" in stated or "duration" in stated:
            raise Fault(
                place,
                'an operation has "choices", or a "machine" and a "duration", but not both. '
                f"Write {_CHOICES}.",
            )
        choices = stated["choices"]
        if not isinstance(choices, list) or not choices:
            raise Fault(f"{place}.choices", f"give a list of one or more, as in {_CHOICES}.")
        return [
            (type(choice) is dict and len(choice) == 2 and self._usual_pair(choice))
            or self._choice(choice, f"{place}.choices[{index}]")
            for index, choice in enumerate(choices)
        ]

    def _choice(self, stated: Any, place: str) -> _Choice:
        pair = self._pair(stated, place, "a choice")
        given = self._fields.given(stated, "a choice", place)
        return (*pair, self._needs(given["needs"], place)) if "needs" in given else pair

    def _needs(self, stated: Any, owner: str) -> dict[Label, Any]:
        place = f"{owner}.needs"
        if not isinstance(stated, dict):
            raise Fault(place, f"found {quoted(stated)}. Give counts by name, as in {_NEEDS}.")
        for name in stated:
            if str(name) not in self._resources:
                advice = suggestion(str(name), self._resources) or ' Add it to "resources".'
                raise Fault(place, f"the resource {quoted(name)} is unknown.{advice}")
        return {name: whole(count) for name, count in stated.items()}

    def _usual_pair(self, stated: dict[str, Any]) -> tuple[Label, Any] | None:
        """Nearly every pair is in order, and is spared the making of its place's name."""
        machine = stated.get("machine")
        if type(machine) not in (str, int) or "duration" not in stated:
            return None
        if self._machines and str(machine) not in self._machines:
            return None
        return stated["machine"], stated["duration"]

    def _pair(self, stated: Any, place: str, what: str) -> tuple[Label, Any]:
        if not isinstance(stated, dict) or "machine" not in stated or "duration" not in stated:
            raise Fault(place, f"{what} must be {_PAIR}.")
        if isinstance(stated["machine"], list) and len(stated["machine"]) > 1:
            raise Fault(place, f"for a choice of machines, version 2 has {_CHOICES}.")
        machine = label(stated["machine"], place, "the machine")
        if self._machines and str(machine) not in self._machines:
            raise Fault(
                place,
                f'unknown machine {quoted(machine)}. Add it to "machines", which has '
                f"{listed(self._machines)}.",
            )
        return machine, stated["duration"]
