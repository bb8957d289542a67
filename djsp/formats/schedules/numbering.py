"""Match a schedule's labels to the instance's. What matches nothing is left as it is."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import repeat
from math import inf
from operator import lt

from ...model import Instance, Label, Time
from ..labels import loosely, natural_key, typed
from ..messages import listed, quoted
from ..source import Source

_PREFIXED = {
    "job": re.compile(r"(?:j|job|工件)[ _-]?([0-9]{1,9})", re.IGNORECASE),
    "machine": re.compile(r"(?:m|machine|机器)[ _-]?([0-9]{1,9})", re.IGNORECASE),
    "factory": re.compile(r"(?:f|factory|plant|工厂)[ _-]?([0-9]{1,9})", re.IGNORECASE),
}
_STORED_NUMBER = re.compile(r"(?:0|[1-9]\d{0,14})(?:[.,]\d{1,15})?(?:[eE]\+\d\d?)?")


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
        if role == "factory" and instance is not None:
            spelling = _numbered_factories(source, instance, spelling)
    others = typed(spelling.values())
    label = {name: known.get(text, others[text]) for name, text in spelling.items()}
    return list(map(label.__getitem__, names))


def _respelt(
    source: Source, role: str, names: list[str], known: dict[str, Label], may_shift: bool
) -> dict[str, str]:
    composed = {unicodedata.normalize("NFC", name): name for name in known}
    spelling = {}
    for name in names:
        plain = composed.get(unicodedata.normalize("NFC", name)) or _plain_number(name)
        spelling[name] = name if name in known else plain
    if not all(isinstance(label, int) for label in typed(known).values()):
        return _loosely_respelt(source, role, spelling, known)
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


def _plain_number(name: str) -> str:
    """A spreadsheet may show 7 as 7.00, 7E+00 or in full width."""
    text = unicodedata.normalize("NFKC", name)
    is_whole = _STORED_NUMBER.fullmatch(text) and (n := float(text.replace(",", "."))).is_integer()
    return str(int(n)) if is_whole else name


def _loosely_respelt(
    source: Source, role: str, spelling: dict[str, str], known: dict[str, Label]
) -> dict[str, str]:
    """SAW stands for saw, where no other name of the instance could be meant."""
    ours = Counter(map(loosely, known))
    meant = {key: name for name in known if ours[key := loosely(name)] == 1}
    respelt = {name: meant.get(loosely(text), text) for name, text in spelling.items()}
    if name := next((name for name in spelling if respelt[name] != spelling[name]), None):
        source.note(f"its {role} {quoted(name)} is read as the instance's {quoted(respelt[name])}.")
    return respelt


def _numbered_factories(
    source: Source, instance: Instance, spelling: dict[str, str]
) -> dict[str, str]:
    """Where factories are alike and have no names, any names for them mean the same plan."""
    count = len(instance.factories)
    if (
        not 1 < len(spelling) <= count
        or any(text.lstrip("-").isdecimal() for text in spelling.values())
        or instance.factories != tuple(range(count))
        or instance.names_factories
    ):
        return spelling
    names = sorted(spelling, key=natural_key)
    source.note(f"its factories {listed(names)} are read, and reported, as 0 to {len(names) - 1}.")
    return {name: str(number) for number, name in enumerate(names)}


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
    """Operation numbers as places from 0, where they plainly count in some other way."""
    if instance is None or not numbers:
        return numbers
    lengths = {job.name: len(job.operations) for job in instance.jobs}
    if all(map(lt, numbers, map(lengths.get, jobs, repeat(inf)))):
        return numbers
    if ranks := _ranks(lengths, jobs, numbers):
        source.note(
            "its operation numbers are not places in the routes. They are read in that order, "
            "and reported from 0."
        )
        return ranks
    for step in (1, 10):
        counted = min(numbers) == step and all(number % step == 0 for number in numbers)
        ends = (lengths.get(job) == n // step for job, n in zip(jobs, numbers, strict=True))
        if counted and any(ends):
            source.note(f"its operations count from {step}. They are read, and reported, from 0.")
            return [number // step - 1 for number in numbers]
    return numbers


def _ranks(lengths: dict[Label, int], jobs: Sequence[Label], numbers: list[int]) -> list[int]:
    """For numbers with gaps, or ones that run on from job to job. Nothing for a mere slip."""
    own: dict[Label, set[int]] = {}
    for job, number in zip(jobs, numbers, strict=True):
        own.setdefault(job, set()).add(number)
    if any(len(used) != lengths.get(job, len(used)) for job, used in own.items()):
        return []
    odd = min(
        sum(used != set(range(first, first + step * len(used), step)) for used in own.values())
        for first, step in ((0, 1), (1, 1), (10, 10))
    )
    least = min(numbers)
    run_on = len(own) > 1 and sorted(numbers) == list(range(least, least + len(numbers)))
    if not run_on and (odd < 2 or (least < 1 and 2 * odd <= len(own))):
        return []
    rank = {job: {n: place for place, n in enumerate(sorted(used))} for job, used in own.items()}
    return [rank[job][number] for job, number in zip(jobs, numbers, strict=True)]


def rows_in_time(starts: Sequence[Time], ends: Sequence[Time]) -> list[int]:
    """A row of no length comes before one that starts with it. `ends` may be empty."""
    times = list(zip(starts, ends if len(ends) == len(starts) else starts, strict=True))
    return sorted(range(len(times)), key=times.__getitem__)


def places_from_times(jobs: Sequence[Label], in_time: Sequence[int]) -> list[int]:
    """With nothing else to go by, a job's nth row in time is its nth operation."""
    places, seen = [0] * len(jobs), Counter[Label]()
    for row in in_time:
        places[row] = seen[jobs[row]]
        seen[jobs[row]] += 1
    return places


def places_from_machines(
    instance: Instance, jobs: Sequence[Label], machines: Sequence[Label], in_time: Sequence[int]
) -> list[int]:
    """Without operation numbers, a job's nth time on a machine is its route's nth visit there."""
    places = [0] * len(jobs)
    visits: dict[tuple[Label, Label], list[int]] = {}
    for job in instance.jobs:
        for place in reversed(range(len(job.operations))):
            for machine, _ in job.operations[place].choices:
                visits.setdefault((job.name, machine), []).append(place)
    of_copy = {copy: m.name for m in instance.machine_details for copy in m.numbered_copies}
    machines = [of_copy.get(str(name), name) for name in machines] if of_copy else machines
    strays, latest, claimed = [], {}, defaultdict[Label, set[int]](set)
    for row in in_time:
        waiting, taken = visits.get(key := (jobs[row], machines[row])), claimed[jobs[row]]
        while waiting and waiting[-1] in taken:  # On another of its choices.
            waiting.pop()
        if waiting:
            places[row] = latest[key] = waiting.pop()
            taken.add(places[row])
        else:
            strays.append(row)
    # A row left over is an operation on the wrong machine, a repeat, or one too many.
    lengths = {job.name: len(job.operations) for job in instance.jobs}
    unclaimed = {
        name: [
            place for place in reversed(range(lengths.get(name, 0))) if place not in claimed[name]
        ]
        for name in {jobs[row] for row in strays}
    }
    for row in strays:
        free, repeat = unclaimed.get(jobs[row]), latest.get((jobs[row], machines[row]))
        beyond = lengths.get(jobs[row], 0) if repeat is None else repeat
        places[row] = free.pop() if free else beyond
    return places
