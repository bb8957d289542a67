"""`djsp convert`."""

from .options import FactoriesOption, InstanceArgument, Reading
from .outputs import InstanceOutputs, check_outputs, save_instance


def convert(
    source: InstanceArgument,
    *,
    factories: FactoriesOption = None,
    outputs: InstanceOutputs,
    reading: Reading,
) -> None:
    """Write an instance in another format."""
    check_outputs(outputs, "instance", source)
    save_instance(reading.instance(source, factories), outputs)
