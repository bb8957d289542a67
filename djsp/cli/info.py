"""`djsp info`."""

from .options import FactoriesOption, InstanceArgument, Reading
from .terminal import say


def info(source: InstanceArgument, reading: Reading, factories: FactoriesOption = None) -> None:
    """Show what was read from an instance."""
    say(repr(reading.instance(source, factories)))
