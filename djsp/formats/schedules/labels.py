"""Match a schedule's labels to the instance's. What matches nothing is left as it is."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from ...model import Instance, Label
from ..labels import loosely, natural_key, typed
from ..messages import listed, quoted
from ..source import Source

_PREFIXED = {
    "job": re.compile(r"(?:j|job|工件)[ _-]?([0-9]{1,9})", re.IGNORECASE),
    "machine": re.compile(r"(?:m|machine|机器)[ _-]?([0-9]{1,9})", re.IGNORECASE),
    "resource": re.compile(r"(?:r|w|resource|worker|operator)[ _-]?([0-9]{1,9})", re.IGNORECASE),
    "factory": re.compile(r"(?:f|factory|plant|工厂)[ _-]?([0-9]{1,9})", re.IGNORECASE),
}
_STORED_NUMBER = re.compile(r"(?:0|[1-9]\d{0,14})(?:[.,]\d{1,15})?(?:[eE]\+\d\d?)?")

_COPY = re.compile(r"(.{1,500}?) ?(?:([#＃]) ?|[_ (\[-])(\d{1,4})[)\]]?", re.DOTALL)


def known_labels(instance: Instance | None, role: str) -> Sequence[Label]:
    if instance is None:
        return ()
    if role == "job":
        return [job.name for job in instance.jobs]
    if role == "resource":
        return [resource.name for resource in instance.resources]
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
        may_shift &= role != "job" or not source.jobs_as_named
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
    """Return the shift where both ends of the range are off by one, which no single slip causes."""
    if not numbers or {min(numbers), min(known)} != {0, 1}:
        return 0
    shift = min(known) - min(numbers)
    fits = max(numbers) + shift == max(known) and all(n + shift in known for n in numbers)
    return shift if fits else 0


def matched_machines(
    source: Source, instance: Instance | None, names: Sequence[str], role: str = "machine"
) -> list[Label]:
    """Match a machine's or a resource's name as any other label, and put its number back after."""
    if instance is None:
        return matched(source, instance, role, names)
    details = instance.machine_details if role == "machine" else instance.resources
    counts = {str(one.name): count for one in details if (count := len(one.numbered_copies))}
    if not counts:
        return matched(source, instance, role, names)
    known = {loosely(str(label)) for label in known_labels(instance, role)}
    like = set(map(loosely, counts))
    parts = {name: _split(name, known, like) for name in dict.fromkeys(names)}
    stems = matched(source, instance, role, [stem for stem, _ in parts.values()])
    copies = {
        name: (stem, number)
        for (name, (_, number)), stem in zip(parts.items(), stems, strict=True)
        if number is not None
    }
    numbers = {(str(stem), number) for stem, number in copies.values() if str(stem) in counts}
    if shift := _counts_from_zero(numbers, counts):
        kind = "identical machines" if role == "machine" else "resources' units"
        source.note(f"its {kind} count from 0. They are read, and reported, from 1.")
    label = dict(zip(parts, stems, strict=True))
    for name, (stem, number) in copies.items():
        label[name] = f"{stem}#{number + shift}" if str(stem) in counts else name
    if odd := next((n for n in copies if n != label[n] and not _is_ours(n)), None):
        source.note(f"its {role} {quoted(odd)} is read as the instance's {quoted(label[odd])}.")
    return list(map(label.__getitem__, names))


def _split(name: str, known: set[str], like: set[str]) -> tuple[str, int | None]:
    """Split the number off mill_2 or mill (2), unless the whole is a machine's name."""
    match = None if loosely(name) in known else _COPY.fullmatch(name)
    if match is None or not (match[2] or loosely(match[1]) in like):
        return name, None
    return match[1], int(match[3])


def _is_ours(name: str) -> bool:
    return re.fullmatch(r".*\S#(?:0|[1-9][0-9]*)", name, re.DOTALL) is not None


def _counts_from_zero(numbers: set[tuple[str, int]], counts: dict[str, int]) -> bool:
    """Tell whether one whole range of machines counts from 0, and no other speaks against it."""
    return all(number < counts[stem] for stem, number in numbers) and any(
        {(stem, 0), (stem, count - 1)} <= numbers for stem, count in counts.items()
    )
