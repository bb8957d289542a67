"""`djsp generate`."""

from typing import Annotated, Any

import typer

from ..instances import generator
from .options import SeedOption
from .outputs import InstanceOutputs, check_outputs, save_instance


def _feature(name: str, text: str) -> Any:
    return typer.Option(name, help=text, rich_help_panel="Real plants")


def generate(
    *,
    jobs: Annotated[int, typer.Option(metavar="N", help="The number of jobs.")],
    machines: Annotated[int, typer.Option(metavar="M", help="The machines in each factory.")],
    factories: Annotated[
        int, typer.Option("--factories", "-f", metavar="N", help="The number of factories.")
    ] = 1,
    seed: SeedOption = 0,
    outputs: InstanceOutputs,
    routes: Annotated[generator.Routes, typer.Option(help="The shape of the routes.")] = "random",
    unequal: Annotated[bool, _feature("--unequal", "Durations differ by factory.")] = False,
    barred: Annotated[bool, _feature("--barred", "Bar some jobs from some factories.")] = False,
    release: Annotated[bool, _feature("--release", "Add release times.")] = False,
    delivery: Annotated[bool, _feature("--delivery", "Add delivery times by factory.")] = False,
    due: Annotated[bool, _feature("--due", "Add due dates.")] = False,
) -> None:
    """Make a random instance in the manner of Taillard's."""
    check_outputs(outputs, "instance")
    instance = generator.generate(
        jobs,
        machines,
        factories,
        seed,
        routes=routes,
        unequal=unequal,
        barred=barred,
        release=release,
        delivery=delivery,
        due=due,
    )
    save_instance(instance, outputs)
