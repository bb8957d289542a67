"""Match a schedule's machines to the instance's, where some are like machines such as mill#2."""

import re
from collections.abc import Sequence

from ...model import Instance, Label
from ..labels import loosely
from ..messages import quoted
from ..source import Source
from .numbering import matched

_COPY = re.compile(r"(.{1,500}?) ?(?:([#＃]) ?|[_ (\[-])(\d{1,4})[)\]]?", re.DOTALL)


def matched_machines(
    source: Source, instance: Instance | None, names: Sequence[str]
) -> list[Label]:
    """A machine's name is matched as any other label, and its copy's number is put back after."""
    details = instance.machine_details if instance else ()
    counts = {str(m.name): count for m in details if (count := len(m.numbered_copies))}
    if instance is None or not counts:
        return matched(source, instance, "machine", names)
    known, like = {loosely(str(label)) for label in instance.machines}, set(map(loosely, counts))
    parts = {name: _split(name, known, like) for name in dict.fromkeys(names)}
    stems = matched(source, instance, "machine", [stem for stem, _ in parts.values()])
    copies = {
        name: (stem, number)
        for (name, (_, number)), stem in zip(parts.items(), stems, strict=True)
        if number is not None
    }
    numbers = {(str(stem), number) for stem, number in copies.values() if str(stem) in counts}
    if shift := _counts_from_zero(numbers, counts):
        source.note("its like machines count from 0. They are read, and reported, from 1.")
    label = dict(zip(parts, stems, strict=True))
    for name, (stem, number) in copies.items():
        label[name] = f"{stem}#{number + shift}" if str(stem) in counts else name
    if odd := next((n for n in copies if n != label[n] and not _is_ours(n)), None):
        source.note(f"its machine {quoted(odd)} is read as the instance's {quoted(label[odd])}.")
    return list(map(label.__getitem__, names))


def _split(name: str, known: set[str], like: set[str]) -> tuple[str, int | None]:
    """mill_2 and mill (2) are copies only where no machine has that name and mill has several."""
    match = None if loosely(name) in known else _COPY.fullmatch(name)
    if match is None or not (match[2] or loosely(match[1]) in like):
        return name, None
    return match[1], int(match[3])


def _is_ours(name: str) -> bool:
    return re.fullmatch(r".*\S#(?:0|[1-9][0-9]*)", name, re.DOTALL) is not None


def _counts_from_zero(numbers: set[tuple[str, int]], counts: dict[str, int]) -> bool:
    """Only where both ends of one machine's range show it, and no other machine speaks against."""
    return all(number < counts[stem] for stem, number in numbers) and any(
        {(stem, 0), (stem, count - 1)} <= numbers for stem, count in counts.items()
    )
