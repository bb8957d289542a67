"""Gather a study's cases: each instance with each number of factories, under its own name."""

import glob
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from numbers import Integral
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ..instances import TAILLARD_NAMES
from ..model import DjspWarning, InputError, Instance, Objective
from ..model.objectives import check_due_dates, find_objective
from ..solving.methods import check_takes
from .digest import digest

Source: TypeAlias = Instance | str | os.PathLike[str]
Reader: TypeAlias = Callable[[str], Instance]


class Case(NamedTuple):
    """This is what a study's folder remembers of a case. `digest` stands for its data."""

    name: str
    factories: int
    jobs: int
    machines: int
    digest: str


class _Found(NamedTuple):
    instance: Instance
    name: str
    long_name: str


def gather_cases(
    sources: Source | Iterable[Source], factories: int | Iterable[int] | None, read: Reader
) -> dict[Case, Instance]:
    """Read each source once, and return it with each number of factories."""
    given = [sources] if isinstance(sources, (Instance, str, os.PathLike)) else list(sources)
    found: dict[tuple[str, str], _Found] = {}
    for one in (one for source in given for one in _read(source, read)):
        found.setdefault((one.name, digest(one.instance)), one)
    if not found:
        raise InputError("a study needs an instance. Give files or names, such as ta01-ta10.")
    counts = _counts(factories)
    cases = {}
    names = _distinct_names(list(found.values()))
    for name, ((_, as_read), one) in zip(names, found.items(), strict=True):
        for count in counts or [len(one.instance.factories)]:
            shop = _with_factories(one.instance, count, name)
            sizes = len(shop.factories), len(shop.jobs), len(shop.machines)
            cases[Case(name, *sizes, as_read if shop is one.instance else digest(shop))] = shop
    return cases


def check_cases(
    cases: Collection[tuple[str, Instance]], methods: Collection[str], objective: Objective
) -> None:
    """Refuse now, by its name, a case that has no value or that a method would refuse later."""
    measure = find_objective(objective)
    for name, instance in cases:
        try:
            check_due_dates([job for job in instance.jobs if job.operations], objective)
            for method in methods:
                check_takes(method, instance, objective)
        except InputError as failure:
            raise InputError(f"{name}: {failure}") from None
    units = sorted({instance.clock.unit for _, instance in cases if instance.clock})
    if len(units) > 1 and measure.dated and measure.in_time:
        warnings.warn(
            f"the cases count time in {' and '.join(units)}, so a mean of differences mixes "
            "units. Give them all in one unit.",
            DjspWarning,
            stacklevel=2,
        )


def expand(source: str) -> list[str]:
    """Return the names in a range such as ta01-ta50, or the files of a glob.

    An existing file wins.
    """
    if os.path.exists(source) or os.path.isfile(source.rpartition("#")[0]):
        return [source]
    if ends := re.fullmatch(r"(ta\d+)[-–](?:ta)?(\d+)", source.lower()):
        first, last = ends[1], f"ta{ends[2]}"
        if not {first, last} <= set(TAILLARD_NAMES) or first > last:
            raise InputError(f"{source} is no range of benchmarks. Give one within ta01-ta80.")
        return [name for name in TAILLARD_NAMES if first <= name <= last]
    if not re.search(r"[*?[]", source):
        return [source]
    matches = sorted(filter(os.path.isfile, glob.glob(os.path.expanduser(source), recursive=True)))
    if not matches:
        raise InputError(f"{source} matches no file. Check the pattern and the folder.")
    return matches


def _read(source: Source, read: Reader) -> Iterator[_Found]:
    if isinstance(source, Instance):
        name = source.name or "instance"
        yield _Found(source, name, name)
        return
    if not isinstance(source, (str, os.PathLike)):
        found = type(source).__name__
        raise InputError(f"an instance is given as {found}. Give a name, a path or an Instance.")
    for text in expand(os.fspath(source)):
        instance, path = read(text), Path(text)
        name = instance.name or path.stem
        long_name = f"{path.absolute().parent.name}/{path.name}" if path.exists() else name
        yield _Found(instance, name, long_name)


def _distinct_names(found: list[_Found]) -> list[str]:
    uses = Counter(one.name for one in found)
    names: dict[str, None] = {}
    for one in found:
        name = wanted = one.name if uses[one.name] == 1 else one.long_name
        number = 1
        while name in names:
            number += 1
            name = f"{wanted} ({number})"
        names[name] = None
    return list(names)


def _counts(factories: int | Iterable[int] | None) -> list[int]:
    if factories is None:
        return []
    counts = list(factories) if isinstance(factories, Iterable) else [factories]
    if not counts or not all(isinstance(count, Integral) for count in counts):
        raise InputError(f"factories is {factories!r}. Give whole numbers, such as [2, 3].")
    return list(dict.fromkeys(counts))


def _with_factories(instance: Instance, count: int, name: str) -> Instance:
    try:
        return instance.with_factories(count)
    except InputError as failure:
        raise InputError(f"{name}: {failure}") from None
