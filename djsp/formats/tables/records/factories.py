"""Which factories a shop's tables speak of."""

import re
from collections.abc import Iterator, Sequence

from ....model import InputError, Label
from ....model.limits import MAX_FACTORIES
from ...labels import implied_factories, natural_key, typed
from ...messages import Fault, faults_at, listed, past_limit, quoted
from ...source import Source
from ..cells import failure, split_names
from ..columns import Column, Table
from ..fields import INSTANCE
from ..words import ANY_FACTORY, DITTO, NO_MACHINE

_NO_NAMES = {*DITTO, *NO_MACHINE, "yes", "true", "ja", "nein", "是", "否"} - {
    *ANY_FACTORY,
    "na",
    "no",
}


class Factories:
    """Those that are listed, else those with a column of durations, else all that are mentioned."""

    def __init__(self, source: Source, tables: Sequence[Table]) -> None:
        self.labels = _labels(
            source, [entry for table in tables for entry in table.columns.items()]
        )
        if len(self.labels) > MAX_FACTORIES:
            raise past_limit(MAX_FACTORIES, "factories")
        self._exact = {str(label): label for label in self.labels}
        self._loose = {str(label).casefold(): label for label in self.labels}

    def of_column(self, field: str, column: Column) -> Label:
        """Return the factory in "duration:North"."""
        with faults_at(f"column {column.name}"):
            return self._known(field.partition(":")[2])

    def in_cells(self, column: Column) -> list[tuple[Label, ...] | None]:
        """Return the factories that each cell names, or None where it leaves them open."""

        def named(text: str) -> tuple[Label, ...] | None:
            if text.lower() in ANY_FACTORY and text not in self._exact:
                return None
            names = [name for part in split_names(text) for name in self._spaced_names(part)]
            if None in map(self._find, names or [""]) and text in self._exact:
                names = [text]
            return tuple(map(self._known, names))

        return column.each(named)

    def _find(self, name: str) -> Label | None:
        return self._exact.get(name, self._loose.get(name.casefold()))

    def _spaced_names(self, text: str) -> list[str]:
        """Return the factories in "North & South", where no factory has that name."""
        parts = _parts(text)
        is_list = parts and self._find(text) is None and None not in map(self._find, parts)
        return parts if is_list else [text]

    def _known(self, name: str) -> Label:
        if (label := self._find(name)) is None:
            known = listed(self.labels)
            raise InputError(f"factory {quoted(name)} is unknown. The factories are {known}.")
        return label


def _parts(text: str) -> list[str]:
    return [part for part in re.split(r" and |[\s&+/,和]+", text) if part]


def _labels(source: Source, columns: list[tuple[str, Column]]) -> list[Label]:
    count, by_field = source.options.factories, dict(columns)
    if "all_factories" in by_field and by_field["all_factories"].distinct:
        return list(typed(by_field["all_factories"].distinct).values())
    if "factory_count" in by_field:
        count = _stated_count(by_field["factory_count"])
    headed = [field.partition(":")[2] for field, _ in columns if field.startswith("duration:")]
    if headed and "duration" not in by_field:
        return list(typed(headed).values())
    headed += [field.partition(":")[2] for field, _ in columns if field.startswith("delivery:")]
    naming = (column for field, column in columns if field in ("factory", "factories"))
    mentioned = {name for column in naming for name in _mentioned(column)}
    if not headed and "factories" in by_field and "factory_count" not in by_field:
        _refuse_a_count(by_field["factories"], mentioned)
    spellings: dict[str, str] = {}
    for name in [*headed, *sorted(sorted(mentioned), key=natural_key)]:
        spellings.setdefault(name.casefold(), name)
    for name in spellings.values():
        if len(parts := _parts(name.casefold())) > 1 and not spellings.keys().isdisjoint(parts):
            source.note(f"{quoted(name)} is read as one factory. Put semicolons between several.")
    if not spellings and count and "factory_count" in by_field:
        return list(range(count))
    return implied_factories(spellings.values(), count)


def _mentioned(column: Column) -> Iterator[str]:
    """Under a singular header, "Austin, TX" is one factory, unless both parts also stand alone."""
    texts, is_singular = set(column.distinct), column.key in INSTANCE["factory"]
    for text in column.distinct:
        parts = split_names(text)
        if (failure(text) or text.lower() in _NO_NAMES) and not column.grid.literal:
            problem = f"the factory {quoted(text)} is no name. Give one, or nothing to allow any."
            raise column.fault(text, problem)
        if is_singular and not re.search(";| or | oder |或", text) and not texts.issuperset(parts):
            parts = [text]
        yield from () if text.lower() in ANY_FACTORY else parts


def _stated_count(column: Column) -> int | None:
    if len(column.distinct) > 1:
        problem = f"found both {listed(column.distinct[:2])}. It takes one value for the shop."
        raise column.fault(column.distinct[1], problem)
    for text in column.distinct:
        if not re.fullmatch(r"[1-9][0-9]{0,3}", text):
            raise column.fault(text, f"give one number of factories, 1 to {MAX_FACTORIES:,}.")
        return int(text)
    return None


def _refuse_a_count(column: Column, mentioned: set[str]) -> None:
    name = next(iter(mentioned), "")
    plural = column.header.lower() in ("factories", "plants")
    if plural and len(mentioned) == 1 and name.isdecimal() and name not in ("0", "1"):
        raise Fault(
            column.place(0),
            f"{name} may be the number of factories or the name of one. Head the column "
            '"factory count" or "allowed factories".',
        )
