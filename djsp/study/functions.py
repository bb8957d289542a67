"""Send a user's own solver function to a worker, and tell whether it has changed since."""

import hashlib
import inspect
import pickle
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from itertools import chain
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import cast

import cloudpickle  # type: ignore[import-untyped]

from ..evaluation.command import Command
from ..evaluation.file_function import FileFunction
from ..evaluation.runs import Heuristic, taken_keywords, unwrapped
from ..model import InputError

_PLAIN = (bool, int, float, str, bytes, type(None))
_DEEPEST = 8


@dataclass(frozen=True)
class PackedFunction:
    """This is a pickled function. `by_value` is for workers that cannot import its module."""

    by_reference: bytes
    by_value: bytes | None
    keywords: tuple[str, ...]
    digest: str

    def load(self) -> Heuristic:
        try:
            return cast(Heuristic, pickle.loads(self.by_reference))
        except (ImportError, AttributeError):
            if self.by_value is None:
                raise
            return cast(Heuristic, pickle.loads(self.by_value))

    def arguments(self, offered: Mapping[str, object]) -> dict[str, object]:
        """Return those of the offered keywords that the function takes."""
        return {name: offered[name] for name in self.keywords}


def pack(label: str, function: Heuristic, offered: Mapping[str, object]) -> PackedFunction:
    """Pickle a function for the workers, or refuse one that could not be sent or called."""
    keywords = tuple(taken_keywords(f"method {label}", function, offered))
    try:
        by_reference = cloudpickle.dumps(function)
    except Exception as failure:
        raise InputError(
            f"method {label} cannot be sent to a worker process: {failure}. Open files, locks "
            "and connections inside the function."
        ) from None
    return PackedFunction(by_reference, _by_value(function), keywords, fingerprint(function))


def _by_value(function: Heuristic) -> bytes | None:
    if isinstance(function, (FileFunction, Command)):
        return None
    module: ModuleType | None = sys.modules.get(getattr(unwrapped(function), "__module__", ""))
    if module is None or module.__name__ in cloudpickle.list_registry_pickle_by_value():
        return None
    cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(function))
    except Exception:
        return None
    finally:
        cloudpickle.unregister_pickle_by_value(module)


def fingerprint(function: object) -> str:
    """Return a short text that changes when the function's code or settings do."""
    return hashlib.sha256(repr(_traits(function)).encode()).hexdigest()[:16]


def _traits(value: object, depth: int = 0) -> object:
    """Return what tells an edited function, or one with other settings, from its earlier self.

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
    """Return a value's parts, or None if only its type counts."""
    if isinstance(value, (tuple, list)):
        return value
    if isinstance(value, Mapping):
        return chain.from_iterable(sorted(value.items(), key=lambda item: str(_traits(item[0]))))
    if isinstance(value, (FileFunction, Command)):
        return value.code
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
    """Return the public attributes. The others tend to be caches."""
    names = [one.name for one in fields(value)] if is_dataclass(value) else []
    names += getattr(value, "__dict__", ())
    return {name: getattr(value, name, None) for name in names if not name.startswith("_")}


def _enclosed(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The cell is empty.
            yield cell.cell_contents
