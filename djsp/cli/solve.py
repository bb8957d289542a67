"""`djsp solve`."""

from functools import partial

from ..model import Result
from .options import FactoriesOption, InstanceArgument, Proving, Reading
from .searching import Searching, StartOption
from .summary import summary, timetable


def solve(
    source: InstanceArgument,
    *,
    factories: FactoriesOption = None,
    searching: Searching,
    start_from: StartOption = None,
    proving: Proving,
    reading: Reading,
) -> None:
    """Find a schedule, and a bound on how much better one could be."""
    from ..core.encoding import Encoding
    from ..formats import result_document
    from ..solving import run

    def describe(result: Result) -> list[str]:
        return summary(result) + ([] if searching.outputs else timetable(result))

    searching.check([source], plans=[start_from])
    instance = reading.instance(source, factories)
    start = None if start_from is None else reading.schedule(start_from, instance)
    search = partial(run.solve, instance, start_from=start, **vars(proving))
    objective = instance.choose_objective(searching.objective)
    prepare = partial(Encoding, instance)
    searching.run(search, describe, result_document, prepare, objective, logged=proving.is_long)
