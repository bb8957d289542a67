"""`djsp convert`."""

from .options import FactoriesOption, InstanceArgument, Reading
from .outputs import ForceOption, InstanceOutputs, check_outputs, save_instance


def convert(
    source: InstanceArgument,
    *,
    factories: FactoriesOption = None,
    outputs: InstanceOutputs,
    force: ForceOption = False,
    reading: Reading,
) -> None:
    """Write an instance in another format."""
    check_outputs(outputs, "instance", [source], force=force)
    save_instance(reading.instance(source, factories), outputs)
