"""Which factories a table speaks of."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ...model import Label
from ...model.limits import MAX_FACTORIES
from ..labels import implied_factories, natural_key, typed
from ..messages import Fault, listed, past_limit, quoted
from ..source import Source
from .cells import failure
from .headers import parse_header
from .sheet import Column
from .vocabulary import DITTO, INSTANCE, NO_MACHINE

_SEPARATOR = re.compile(r"[;,|/、，；或\n]| or | oder ")
_LOOSE_SEPARATOR = re.compile(r" and |[\s&+/,和]+")
_ANY = {"", "any", "all", "both", "*", "-", "n/a", "alle", "beide", "egal", "任意", "全部", "不限"}
_NO_NAMES = {*DITTO, *NO_MACHINE, "yes", "true", "ja", "nein", "是", "否"} - _ANY - {"na", "no"}


def split_names(text: str) -> list[str]:
    """The names in "North; South", or in a JSON list."""
    if text.startswith("["):
        with suppress(ValueError, RecursionError):
            return [str(name) for name in json.loads(text)]
    return [name for part in _SEPARATOR.split(text) if (name := part.strip())]


def joined_names(labels: Sequence[Label]) -> str:
    names = [str(label) for label in labels]
    text = "; ".join(names)
    plain = split_names(text) == names and text.isprintable() and text.lower() not in _ANY
    return text if plain else json.dumps(names)


class Factories:
    """Those that the table lists, else those with a column of durations, else all it mentions."""

    def __init__(self, source: Source, tables: Iterable[dict[str, Column]]) -> None:
        columns = [entry for table in tables for entry in table.items()]
        self.labels = _labels(source, columns)
        if len(self.labels) > MAX_FACTORIES:
            raise past_limit(MAX_FACTORIES, "factories")
        self._exact = {str(label): label for label in self.labels}
        self._loose = {str(label).casefold(): label for label in self.labels}

    def find(self, name: str) -> Label | None:
        return self._exact.get(name, self._loose.get(name.casefold()))

    def of_role(self, role: str, column: Column) -> Label | None:
        """The factory in "duration:North". None for a role that holds in every factory."""
        if ":" not in role:
            return None
        name = role.partition(":")[2]
        return self._known(name, f"column {quoted(column.header)}")

    def in_cells(self, column: Column) -> list[tuple[Label, ...] | None]:
        """The factories that each cell names. None where it leaves them open."""
        texts = column.texts()
        found: dict[str, tuple[Label, ...] | None] = {}
        for row, text in enumerate(texts):
            if text in found:
                continue
            names = [name for part in split_names(text) for name in self._spaced_names(part)]
            if text and None in map(self.find, names or [""]) and text in self._exact:
                names = [text]
            if text.lower() in _ANY and text not in self._exact:
                found[text] = None
            else:
                found[text] = tuple(self._known(name, column.place(row)) for name in names)
        return [found[text] for text in texts]

    def _spaced_names(self, text: str) -> list[str]:
        """The factories in "North & South", where no factory has that name."""
        parts = _parts(text)
        is_list = parts and self.find(text) is None and None not in map(self.find, parts)
        return parts if is_list else [text]

    def _known(self, name: str, place: str) -> Label:
        if (label := self.find(name)) is None:
            known = listed(self.labels)
            raise Fault(place, f"factory {quoted(name)} is unknown. The factories are {known}.")
        return label


def _parts(text: str) -> list[str]:
    return [part for part in _LOOSE_SEPARATOR.split(text) if part]


def _labels(source: Source, columns: list[tuple[str, Column]]) -> list[Label]:
    count = source.options.factories
    by_role = dict(columns)
    if "all_factories" in by_role and (names := [*filter(None, by_role["all_factories"].texts())]):
        return list(typed(names).values())
    if "factory_count" in by_role:
        count = _stated_count(by_role["factory_count"])
    headed = [role.partition(":")[2] for role, _ in columns if role.startswith("duration:")]
    if headed and "duration" not in by_role:
        return list(typed(headed).values())
    headed += [role.partition(":")[2] for role, _ in columns if role.startswith("delivery:")]
    mentioned = {name for role, column in columns for name in _mentioned(role, column)}
    if not headed and "factories" in by_role and "factory_count" not in by_role:
        _refuse_a_count(by_role["factories"], mentioned)
    spellings: dict[str, str] = {}
    for name in [*headed, *sorted(sorted(mentioned), key=natural_key)]:
        spellings.setdefault(name.casefold(), name)
    for name in spellings.values():
        if len(parts := _parts(name.casefold())) > 1 and not spellings.keys().isdisjoint(parts):
            source.note(f"{quoted(name)} is read as one factory. Put semicolons between several.")
    if not spellings and count and "factory_count" in by_role:
        return list(range(count))
    return implied_factories(spellings.values(), count)


def _mentioned(role: str, column: Column) -> Iterable[str]:
    """Under a singular header, "Austin, TX" is one factory, unless both parts also stand alone."""
    texts = set(column.texts()) if role in ("factory", "factories") else set()
    is_singular = parse_header(column.header).key in INSTANCE["factory"]
    for text in texts:
        parts = split_names(text)
        if (failure(text) or text.lower() in _NO_NAMES) and not column.sheet.literal:
            problem = f"the factory {quoted(text)} is no name. Give one, or nothing to allow any."
            raise Fault(column.place(column.texts().index(text)), problem)
        if is_singular and not re.search(";| or | oder |或", text) and not texts.issuperset(parts):
            parts = [text]
        yield from () if text.lower() in _ANY else parts


def _stated_count(column: Column) -> int | None:
    if (text := column.setting()) and not re.fullmatch(r"[1-9][0-9]{0,3}", text):
        raise Fault(column.place(0), f"give one number of factories, 1 to {MAX_FACTORIES:,}.")
    return int(text) if text else None


def _refuse_a_count(column: Column, mentioned: set[str]) -> None:
    name = next(iter(mentioned), "")
    plural = column.header.lower() in ("factories", "plants")
    if plural and len(mentioned) == 1 and name.isdecimal() and name not in ("0", "1"):
        raise Fault(
            column.place(0),
            f"{name} may be the number of factories or the name of one. Head the column "
            '"factory count" or "allowed factories".',
        )
