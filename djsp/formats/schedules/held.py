"""Write and read the resources that a schedule's rows hold, as cells such as "welder#1; die 7"."""

import ast
import json
import re
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain

from ...model import Instance, Label
from ..labels import loosely
from ..source import Source
from ..tables.columns import Column, Table
from ..tables.columns.assigning import candidates
from ..tables.fields import FIELDS
from ..tables.words import NOTHING
from .labels import known_labels, matched_machines

HEADER = "resources"

_BY_KIND = ("operator", "tool", "needs", "machine")
"""Another program may have a column for each kind of resource, under these fields' headers."""
_SEPARATOR = re.compile(r"[;；\n]")
_LOOSE_SEPARATOR = re.compile(r"[,+&|/，、]| and ")
_SEVERAL = re.compile(r"(?P<count>[1-9]\d{0,2}) ?[x×*] ?(?P<name>.+)")
_NUMBER_OF_UNIT = re.compile(r" ?[#＃_ (\[-] ?\d+[)\]]?$")


def resources_cell(labels: Sequence[Label]) -> str | None:
    """Names that could be misread are written as a JSON list."""
    texts = list(map(str, labels))
    cell = "; ".join(texts)
    if _names(cell, _may_be_a_name) != texts:
        return json.dumps(texts, ensure_ascii=False)
    return cell or None


def with_resource_columns(table: Table, instance: Instance | None) -> Table:
    """Leave the column out for a shop without resources, and take in others that name some."""
    if instance is None:
        return table
    if not instance.resources:
        return table.without(HEADER)
    is_known = _knower(instance)
    offered = (candidates(table, FIELDS[field].headers) for field in _BY_KIND)
    found = [
        column
        for column in dict.fromkeys(chain.from_iterable(offered))
        if any(is_known(name) for text in column.distinct for name in _names(text, is_known))
    ]
    return table.assign({f"{HEADER}:{column.index}": column for column in found})


def resource_fields(table: Table) -> list[str]:
    return [field for field in table.columns if field.partition(":")[0] == HEADER]


def stated_resources(
    source: Source, tables: Sequence[Table], instance: Instance | None
) -> list[tuple[Label, ...]]:
    """Return what each row holds. A name that the instance lacks is kept, for the validator."""
    if not any(map(resource_fields, tables)):
        return [()] * sum(len(table.rows) for table in tables)
    is_known = _knower(instance)

    def by_row(column: Column) -> list[list[str]]:
        return [names or [] for names in column.each(lambda text: _names(text, is_known))]

    stated = [
        tuple(chain.from_iterable(column[row] for column in columns))
        for table in tables
        for columns in [[by_row(table[field]) for field in resource_fields(table)]]
        for row in range(len(table.rows))
    ]
    names = list(dict.fromkeys(chain.from_iterable(stated)))
    label = dict(zip(names, matched_machines(source, instance, names, "resource"), strict=True))
    return [tuple(map(label.__getitem__, some)) for some in stated]


def _knower(instance: Instance | None) -> Callable[[str], bool]:
    """Return a test of whether a text is one name. Without an instance, any may be."""
    if instance is None:
        return _may_be_a_name
    known = {loosely(str(name)) for name in known_labels(instance, "resource")}

    def is_known(name: str) -> bool:
        return loosely(name) in known or loosely(_NUMBER_OF_UNIT.sub("", name[:500])) in known

    return is_known


def _may_be_a_name(text: str) -> bool:
    return text.lower() not in NOTHING


def _names(text: str, is_known: Callable[[str], bool]) -> list[str]:
    """A list may be JSON's or Python's. Commas separate only where they are no part of a name."""
    if text.startswith(("[", "(")):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            with warnings.catch_warnings(action="ignore"):
                listed = ast.literal_eval(text)
            if isinstance(listed, (list, tuple)):
                return list(map(str, listed))
    names = []
    for part in map(str.strip, _SEPARATOR.split(text)):
        if is_known(part):
            names.append(part)
        elif (several := _SEVERAL.fullmatch(part)) and is_known(several["name"]):
            names += [several["name"]] * int(several["count"])
        elif part.lower() not in NOTHING:
            names += filter(None, map(str.strip, _LOOSE_SEPARATOR.split(part)))
    return names
