"""Match a schedule's labels to the instance's. What matches nothing is left as it is."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from ...model import Instance, Label, Time
from ..labels import typed
from ..source import Source

_PREFIXED = {
    "job": re.compile(r"(?:j|job|工件)[ _-]?([0-9]{1,9})", re.IGNORECASE),
    "machine": re.compile(r"(?:m|machine|机器)[ _-]?([0-9]{1,9})", re.IGNORECASE),
    "factory": re.compile(r"(?:f|factory|plant|工厂)[ _-]?([0-9]{1,9})", re.IGNORECASE),
}
_WHOLE_FLOAT = re.compile(r"([0-9]{1,15})[.,]0+")


def known_labels(instance: Instance | None, role: str) -> Sequence[Label]:
    if instance is None:
        return ()
    if role == "job":
        return [job.name for job in instance.jobs]
    return instance.machines if role == "machine" else instance.factories


def matched(
    source: Source,
    instance: Instance | None,
    role: str,
    names: Sequence[str],
    may_shift: bool = True,
) -> list[Label]:
    labels = known_labels(instance, role)
    known = {str(label): label for label in labels}
    spelling = {name: name for name in dict.fromkeys(names)}
    if known and not spelling.keys() <= known.keys():
        spelling = _respelt(source, role, list(spelling), known, may_shift)
    others = typed(spelling.values())
    label = {name: known.get(text, others[text]) for name, text in spelling.items()}
    return list(map(label.__getitem__, names))


def _respelt(
    source: Source, role: str, names: list[str], known: dict[str, Label], may_shift: bool
) -> dict[str, str]:
    composed = {unicodedata.normalize("NFC", name): name for name in known}
    spelling = {}
    for name in names:
        whole = _WHOLE_FLOAT.fullmatch(name)
        plain = whole[1] if whole else composed.get(unicodedata.normalize("NFC", name), name)
        spelling[name] = name if name in known else plain
    if not all(isinstance(label, int) for label in typed(known).values()):
        return spelling
    prefixed = {name: _PREFIXED[role].fullmatch(name) for name in names}
    if all(prefixed.values()):
        spelling = {name: str(int(match[1])) for name, match in prefixed.items() if match}
    numbers = {n for n in typed(spelling.values()).values() if isinstance(n, int)}
    if may_shift and (shift := _shift(numbers, set(map(int, known)))):
        source.note(
            f"its {role} numbers count from {min(numbers)}, and the instance's from "
            f"{min(numbers) + shift}. They are read, and reported, as the instance's."
        )
        return {name: str(int(text) + shift) for name, text in spelling.items()}
    return spelling


def _shift(numbers: set[int], known: set[int]) -> int:
    """Only where both ends of the range are off by one, which no single slip brings about."""
    if not numbers or {min(numbers), min(known)} != {0, 1}:
        return 0
    shift = min(known) - min(numbers)
    fits = max(numbers) + shift == max(known) and all(n + shift in known for n in numbers)
    return shift if fits else 0


def places_from_numbers(
    source: Source, instance: Instance | None, jobs: Sequence[Label], numbers: list[int]
) -> list[int]:
    """Operation numbers as places from 0, where they plainly count from 1 or by tens."""
    if instance is None or not numbers or min(numbers) < 1:
        return numbers
    lengths = {job.name: len(job.operations) for job in instance.jobs}
    for step in (1, 10):
        counted = min(numbers) == step and all(number % step == 0 for number in numbers)
        ends = (lengths.get(job) == n // step for job, n in zip(jobs, numbers, strict=True))
        if counted and any(ends):
            source.note(f"its operations count from {step}. They are read, and reported, from 0.")
            return [number // step - 1 for number in numbers]
    return numbers


def places_from_machines(
    instance: Instance | None,
    jobs: Sequence[Label],
    machines: Sequence[Label] | None,
    starts: Sequence[Time],
) -> list[int]:
    """Without operation numbers, a job's nth time on a machine is its route's nth visit there."""
    in_time = sorted(range(len(jobs)), key=starts.__getitem__)
    places, seen = [0] * len(jobs), Counter[Label]()
    if instance is None or machines is None:
        for row in in_time if instance is None else range(len(jobs)):
            places[row] = seen[jobs[row]]
            seen[jobs[row]] += 1
        return places
    visits: dict[tuple[Label, Label], list[int]] = {}
    for job in instance.jobs:
        for place in reversed(range(len(job.operations))):
            visits.setdefault((job.name, job.operations[place].machine), []).append(place)
    strays, latest = [], {}
    for row in in_time:
        if waiting := visits.get(key := (jobs[row], machines[row])):
            places[row] = latest[key] = waiting.pop()
        else:
            strays.append(row)
    # A row left over is an operation on the wrong machine, a repeat, or one too many.
    unclaimed: dict[Label, list[int]] = {}
    for (name, _), waiting in visits.items() if strays else ():
        unclaimed.setdefault(name, []).extend(waiting)
    for waiting in unclaimed.values():
        waiting.sort(reverse=True)
    lengths = {job.name: len(job.operations) for job in instance.jobs}
    for row in strays:
        free, repeat = unclaimed.get(jobs[row]), latest.get((jobs[row], machines[row]))
        beyond = lengths.get(jobs[row], 0) if repeat is None else repeat
        places[row] = free.pop() if free else beyond
    return places
