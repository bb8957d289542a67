"""Columns such as "duration North". The word beside "duration" is a factory only on evidence."""

from collections.abc import Mapping

from ..messages import Fault, listed, quoted
from ..unread import words
from .cells import escaped
from .factories import split_names
from .headers import Header, Qualified, is_other_time, qualified
from .roles import named_columns
from .table import Table
from .vocabulary import ACTIVITIES, BY_FACTORY_WORDS, INSTANCE, PLACES


def listed_factory_columns(table: Table) -> dict[str, int]:
    """Where the factories are listed, their columns go by exact name, however odd."""
    position = {header.text: index for index, header in enumerate(table.headers)}
    own = table.column(position["all factories"]).texts() if "all factories" in position else []
    found = {
        f"{role}:{name}": position[f"{role} {escaped(name)}"]
        for name in dict.fromkeys([*own, *table.factories])
        for role in BY_FACTORY_WORDS
        if name and f"{role} {escaped(name)}" in position
    }
    for index in found.values():  # A factory may be called "min".
        table.headers[index] = table.headers[index]._replace(unit=None)
    return found


def add_factory_columns(table: Table, roles: dict[str, int], role: str) -> None:
    if role in named_columns(table.source, INSTANCE):
        return
    found = {
        index: header
        for index, header in enumerate(map(qualified, table.headers))
        if header and header.role == role and index not in roles.values()
    }
    known = _mentioned_factories(table, roles) if found else set()
    chosen = {index for index, header in found.items() if header.word.casefold() in known}
    unknown = {i: h for i, h in found.items() if i not in chosen and not is_other_time(h.word)}
    if "all_factories" not in roles and not any(name.startswith("duration:") for name in roles):
        chosen |= _places(table, unknown, [found[index] for index in chosen])
    for index in sorted(chosen):
        if roles.setdefault(f"{role}:{found[index].word}", index) != index:
            raise Fault(table.place, f"two columns give the {role} in {quoted(found[index].word)}.")
    if role != "duration" or any(name.startswith("duration:") for name in roles):
        return
    if "piece_time" in roles and role not in roles:
        return
    rivals = [i for i, h in unknown.items() if h.is_usual] if role in roles else list(found)
    if role in roles and _is_like(table.headers[roles[role]], [unknown[i] for i in rivals]):
        rivals.insert(0, roles[role])
    if len(rivals) > 1:
        raise Fault(
            table.place,
            f"{listed(table.headers[index].text for index in rivals)} may be durations in "
            "different factories, or different times. Name the one to plan with --column "
            "duration=HEADER, or each factory's with --column duration:FACTORY=HEADER.",
        )
    if role not in roles and unknown:
        roles[role] = rivals[0]
        header = table.headers[rivals[0]]
        plain = "" if header.unit else ", in no unit of its own"
        table.source.note(f"the column {quoted(header.text)} is read as the duration{plain}.")


def _is_like(header: Header, others: list[Qualified]) -> bool:
    """Beside "Duration (N)" or "Duration Night", S and Day are no units."""
    own = qualified(header._replace(name=header.text, key=""))
    return bool(own and own.word in ("S", "M", "D", "H", "Day", "Tag") and others)


def _places(table: Table, unknown: Mapping[int, Qualified], known: list[Qualified]) -> set[int]:
    """A place's name is evidence, and so is a name in a header that is built like a place's.

    "duration Hull" marks a name by its capital, which "Duration Cutting" does not.
    """
    places = {index for index, header in unknown.items() if PLACES.search(words(header.word))}
    patterns = {header.pattern for header in [*known, *map(unknown.__getitem__, places)]}
    counted = len(unknown) == table.source.options.factories
    chosen = places | {
        index
        for index, (_, word, pattern, is_usual) in unknown.items()
        if not word.islower() and not ACTIVITIES.search(words(word))
        if word.isdecimal()
        or pattern in patterns
        or (word[0].isupper() and is_usual and (counted or pattern.islower()))
    }
    if len(chosen) + len(known) < 2:
        return set()
    if guessed := [unknown[index].word for index in sorted(chosen - places)]:
        table.source.note(
            f"its headers are taken to name the factories {listed(guessed)}. To confirm it, give "
            "--column duration:FACTORY=HEADER for each. Else give --column duration=HEADER."
        )
    return chosen


def _mentioned_factories(table: Table, roles: dict[str, int]) -> set[str]:
    """Those in its cells, in --column, or in a header of both durations and deliveries."""
    names = {*table.factories, *(role.partition(":")[2] for role in roles)}
    headed = [h for h in map(qualified, table.headers) if h and not is_other_time(h.word)]
    names |= set.intersection(*({h.word for h in headed if h.role == r} for r in BY_FACTORY_WORDS))
    for role in {"factory", "factories", "all_factories"} & roles.keys():
        for text in set(table.column(roles[role]).texts()):
            names.update([text, *split_names(text)])
    return {name.casefold() for name in names}
