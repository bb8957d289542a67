"""`djsp generate`."""

from typing import Annotated

from ..instances import generator
from .declaring import Option
from .options import SeedOption
from .outputs import ForceOption, InstanceOutputs, check_outputs, refuse, save_instance


def _feature(name: str, text: str, metavar: str | None = None) -> Option:
    return Option(name, help=text, metavar=metavar, panel="Features")


def generate(
    *,
    jobs: Annotated[int, Option(metavar="N", help="The number of jobs.")],
    machines: Annotated[int, Option(metavar="M", help="The machines in each factory.")],
    factories: Annotated[
        int, Option("--factories", "-f", metavar="N", help="The number of factories.")
    ] = 1,
    seed: SeedOption = 0,
    outputs: InstanceOutputs,
    force: ForceOption = False,
    routes: Annotated[generator.Routes, Option(help="The shape of the routes.")] = "random",
    unequal: Annotated[bool, _feature("--unequal", "Durations differ by factory.")] = False,
    barred: Annotated[bool, _feature("--barred", "Bar some jobs from some factories.")] = False,
    release: Annotated[bool, _feature("--release", "Add release times.")] = False,
    delivery: Annotated[bool, _feature("--delivery", "Add delivery times by factory.")] = False,
    due: Annotated[bool, _feature("--due", "Add due dates.")] = False,
    tightness: Annotated[
        float | None,
        _feature(
            "--tightness", "Add due dates that follow the load: 0 is loose, 1 has no slack.", "T"
        ),
    ] = None,
    deadlines: Annotated[
        bool, _feature("--deadlines", "Add hard deadlines that can all be met.")
    ] = False,
    operators: Annotated[
        bool, _feature("--operators", "Most operations need one of too few operators.")
    ] = False,
    tools: Annotated[bool, _feature("--tools", "Some operations need a shared tool.")] = False,
    max_waits: Annotated[
        bool, _feature("--max-waits", "Limit the wait after some operations.")
    ] = False,
    plant: Annotated[bool, _feature("--plant", "Add due dates and all of the below.")] = False,
    choices: Annotated[
        bool, _feature("--choices", "Other machines can do some operations.")
    ] = False,
    counts: Annotated[bool, _feature("--counts", "Up to three identical machines.")] = False,
    changeovers: Annotated[
        bool, _feature("--changeovers", "Add families, and changeovers between them.")
    ] = False,
    families: Annotated[
        int | None, _feature("--families", "Changeovers between so many families.", "N")
    ] = None,
    shifts: Annotated[bool, _feature("--shifts", "One to three shifts, Monday to Friday.")] = False,
    closed: Annotated[bool, _feature("--closed", "Close some machines for service.")] = False,
    no_pause: Annotated[bool, _feature("--no-pause", "Some operations may not pause.")] = False,
    waits: Annotated[bool, _feature("--waits", "Add waits after some operations.")] = False,
    step_release: Annotated[
        bool, _feature("--step-release", "Add release times to some operations.")
    ] = False,
    assemblies: Annotated[bool, _feature("--assemblies", "Some jobs come after others.")] = False,
    weights: Annotated[bool, _feature("--weights", "Weigh the jobs 1, 2 or 4.")] = False,
) -> None:
    """Make a random instance in the manner of Taillard's, or a random real shop."""
    check_outputs(outputs, "instance", force=force)
    for path in outputs:
        if not force and path.suffix.lower() == ".xlsx" and path.is_file() and path.stat().st_size:
            refuse(path, "is a workbook, and may hold your orders")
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
        tightness=tightness,
        plant=plant,
        choices=choices,
        counts=counts,
        changeovers=changeovers,
        families=families,
        shifts=shifts,
        closed=closed,
        no_pause=no_pause,
        waits=waits,
        step_release=step_release,
        assemblies=assemblies,
        weights=weights,
        deadlines=deadlines,
        operators=operators,
        tools=tools,
        max_waits=max_waits,
    )
    save_instance(instance, outputs)
