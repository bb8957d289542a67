"""The command `djsp convert` writes an instance in another format, or as a model."""

from pathlib import Path
from typing import Annotated

from ..model import InputError
from .declaring import Option
from .options import FactoriesOption, InstanceArgument, Reading
from .outputs import ForceOption, check_outputs, protect_inputs, save_instance
from .terminal import say


def convert(
    source: InstanceArgument,
    *,
    factories: FactoriesOption = None,
    outputs: Annotated[
        list[Path],
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help=".json, .txt, .fjs, .csv or .xlsx. The paper's MILP as .mps or .lp, or a formula "
            "for a SAT solver as .cnf. Repeatable.",
        ),
    ],
    at_most: Annotated[
        float | None, Option(metavar="T", help="For .cnf: ask whether a schedule ends by T.")
    ] = None,
    force: ForceOption = False,
    reading: Reading,
) -> None:
    """Write an instance in another format, or as a model for another solver."""
    from ..files.models import MODELS, check_model_output, write_model

    models = {
        path: at_most if path.suffix.lower() == ".cnf" else None
        for path in outputs
        if path.suffix.lower() in MODELS
    }
    if at_most is not None and all(limit is None for limit in models.values()):
        raise InputError("--at-most is for a formula. Add an output such as -o question.cnf.")
    instances = [path for path in outputs if path not in models]
    check_outputs(instances, "instance", [source], force=force)
    for path, limit in models.items():
        check_model_output(path, limit)
    protect_inputs(outputs, [source], force=force)
    instance = reading.instance(source, factories)
    save_instance(instance, instances)
    for path, limit in models.items():
        write_model(instance, path, at_most=limit)
        say(f"Saved {path}.")
