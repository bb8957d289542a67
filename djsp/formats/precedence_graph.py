"""Operations and the precedences between them, as ScheduleOpt keeps flexible shops."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from ..model import InputError, Job, Label, Operation
from .messages import Fault, listed
from .source import Source


class Precedence(NamedTuple):
    before: Label
    after: Label
    place: str


def jobs_of(
    source: Source, operations: Mapping[Label, Operation], precedences: Iterable[Precedence]
) -> list[Job]:
    """A job for each chain. Where the graph branches, the chains come after each other."""
    earlier: dict[Label, dict[Label, None]] = {name: {} for name in operations}
    later: dict[Label, dict[Label, None]] = {name: {} for name in operations}
    for before, after, place in precedences:
        for name in (before, after):
            if name not in operations:
                raise Fault(place, f"there is no operation {name}. Add it, or remove this entry.")
        earlier[after][before] = later[before][after] = None
    _check_acyclic(earlier)
    following = {
        before: after
        for before, afters in later.items()
        for after in afters
        if len(afters) == len(earlier[after]) == 1
    }
    inner = set(following.values())
    chains = [_chain(name, following) for name in operations if name not in inner]
    job_of = {chain[-1]: number for number, chain in enumerate(chains)}
    if any(earlier[chain[0]] for chain in chains):
        source.note(
            f"its routes branch, so they are read as {len(chains):,} jobs that come after each "
            "other. With several factories, the branches of one route may run in different ones."
        )
    return [
        Job(
            number,
            [operations[name] for name in chain],
            after=[job_of[name] for name in earlier[chain[0]]],
        )
        for number, chain in enumerate(chains)
    ]


def _chain(first: Label, following: Mapping[Label, Label]) -> list[Label]:
    chain = [first]
    while chain[-1] in following:
        chain.append(following[chain[-1]])
    return chain


def _check_acyclic(earlier: Mapping[Label, Iterable[Label]]) -> None:
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as failure:
        raise InputError(
            f"its precedences form a cycle: operations {listed(failure.args[1], 8)}. Remove one."
        ) from None
