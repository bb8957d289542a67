"""Tell whether a user's function is still the one that a study's earlier runs were made with."""

import hashlib
import inspect
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from itertools import chain
from types import CodeType, FunctionType, SimpleNamespace

_PLAIN = (bool, int, float, str, bytes, type(None))
_DEEPEST = 8


def fingerprint(function: object) -> str:
    return hashlib.sha256(repr(_traits(function)).encode()).hexdigest()[:16]


def _traits(value: object, depth: int = 0) -> object:
    """What tells an edited function, or one with other settings, from its earlier self.

    It is the same in every process. The limit on the depth ends a walk that goes in a circle.
    """
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, (set, frozenset)):
        return sorted(repr(_traits(item, depth + 1)) for item in value)
    parts = _parts(value) if depth < _DEEPEST else None
    if parts is None:
        return getattr(value, "__qualname__", type(value).__qualname__)
    return [_traits(part, depth + 1) for part in parts]


def _parts(value: object) -> Iterable[object] | None:
    """None for a value of which only the type counts."""
    if isinstance(value, (tuple, list)):
        return value
    if isinstance(value, Mapping):
        return chain.from_iterable(sorted(value.items(), key=lambda item: str(_traits(item[0]))))
    if isinstance(value, CodeType):
        return value.co_code, *value.co_names, *value.co_consts
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if inspect.ismethod(value):
        return value.__func__, _attributes(value.__self__)
    if inspect.isfunction(value):
        return value.__code__, value.__defaults__, value.__kwdefaults__, *_enclosed(value)
    if isinstance(value, type):
        return None
    if callable(value) and inspect.isfunction(call := type(value).__call__):
        return call, _attributes(value)
    if is_dataclass(value) or isinstance(value, (Namespace, SimpleNamespace)):
        return type(value), _attributes(value)
    return None


def _attributes(value: object) -> dict[str, object]:
    """The public ones: the others tend to be caches."""
    names = [one.name for one in fields(value)] if is_dataclass(value) else []
    names += getattr(value, "__dict__", ())
    return {name: getattr(value, name, None) for name in names if not name.startswith("_")}


def _enclosed(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The cell is empty.
            yield cell.cell_contents
