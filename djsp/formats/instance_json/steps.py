"""Write and read how a job is described to the shop floor: its product, quantity and steps."""

from collections.abc import Mapping
from typing import Any

from ...model import InputError, Job
from ...model.job import RoutingStep
from ...model.values import Frozen, as_time
from ..json_fields import items, whole
from ..messages import Fault


def description_fields(job: Job) -> dict[str, Any]:
    steps = [
        {name: value for name, value in _step_fields(step).items() if value not in (None, {})}
        for step in job.steps
    ]
    fields = {"product": job.product, "quantity": job.quantity, "steps": steps or None}
    return {name: value for name, value in fields.items() if value is not None}


def _step_fields(step: RoutingStep) -> dict[str, Any]:
    return step._asdict() | {"setups": {str(name): time for name, time in step.setups.items()}}


def read_description(given: Mapping[str, Any], place: str) -> dict[str, Any]:
    """Return the keywords of a `Job`."""
    count, where = len(given["operations"]), f"{place}.steps"
    try:
        steps = [_step(one, count) for one in items(given.get("steps", []), where, "steps")]
    except (AttributeError, KeyError, TypeError, InputError):
        problem = 'give each step as an object whose "operation" is a place in the route.'
        raise Fault(where, problem) from None
    return {
        "product": whole(given.get("product")),
        "quantity": given.get("quantity"),
        "steps": steps,
    }


def _step(stated: Mapping[str, Any], count: int) -> RoutingStep:
    number, outside = (
        None if stated.get(name) is None else as_time(stated[name], name, signed=name == "number")
        for name in ("number", "outside")
    )
    places = range(-1 if outside is not None else 0, count)
    if type(place := whole(stated["operation"])) is not int or place not in places:
        raise InputError("the operation is unknown.")
    setups = Frozen((name, as_time(time, name)) for name, time in stated.get("setups", {}).items())
    name = None if stated.get("name") is None else str(stated["name"])
    return RoutingStep(number, name, place, outside, setups)
