"""Operations and the precedences between them, as ScheduleOpt and PyJobShop keep them."""

from collections.abc import Callable, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from ..model import InputError, Job, Operation
from .messages import Fault, listed
from .source import Source


class Precedence(NamedTuple):
    before: int
    after: int
    place: str


def jobs_of(
    source: Source, operations: Mapping[int, Operation], precedences: Iterable[Precedence]
) -> list[Job]:
    """A job for each chain. Where the graph branches, the chains come after each other."""
    chains, earlier = chains_of(operations, precedences)
    job_of = {chain[-1]: job for job, chain in enumerate(chains)}
    if any(earlier[chain[0]] for chain in chains):
        source.note(
            f"its routes branch, so they are read as {len(chains):,} jobs that come after each "
            "other. With several factories, the branches of one route may run in different ones."
        )
    return [
        Job(
            job,
            [operations[number] for number in chain],
            after=[job_of[number] for number in earlier[chain[0]]],
        )
        for job, chain in enumerate(chains)
    ]


def chains_of(
    numbers: Iterable[int],
    precedences: Iterable[Precedence],
    owner: Callable[[int], object] = lambda _: None,
) -> tuple[list[list[int]], Mapping[int, Iterable[int]]]:
    """Return the longest chains of one owner that do not branch, and each one's predecessors."""
    earlier: dict[int, dict[int, None]] = {number: {} for number in numbers}
    later: dict[int, dict[int, None]] = {number: {} for number in earlier}
    for before, after, place in precedences:
        for number in (before, after):
            if number not in earlier:
                raise Fault(place, f"there is no operation {number}. Add it, or remove this entry.")
        earlier[after][before] = later[before][after] = None
    _check_acyclic(earlier)
    following = {
        before: after
        for before, afters in later.items()
        for after in afters
        if len(afters) == len(earlier[after]) == 1 and owner(before) == owner(after)
    }
    inner = set(following.values())
    return [_chain(number, following) for number in earlier if number not in inner], earlier


def _chain(first: int, following: Mapping[int, int]) -> list[int]:
    chain = [first]
    while chain[-1] in following:
        chain.append(following[chain[-1]])
    return chain


def _check_acyclic(earlier: Mapping[int, Iterable[int]]) -> None:
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as failure:
        raise InputError(
            f"its precedences form a cycle: operations {listed(failure.args[1], 8)}. Remove one."
        ) from None
