"""A user's own solver function: how it travels to a worker, and how it is called."""

import inspect
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import Any, TypeAlias, cast

import cloudpickle  # type: ignore[import-untyped]

from ..model import InputError
from .fingerprint import fingerprint

SolverFunction: TypeAlias = Callable[..., Any]

_KEYWORDS = ("time_limit", "iterations", "seed", "workers", "objective")


@dataclass(frozen=True)
class PackedFunction:
    """`by_value` holds the code of the function's module, for workers that cannot import it."""

    by_reference: bytes
    by_value: bytes | None
    keywords: tuple[str, ...]
    digest: str

    def load(self) -> SolverFunction:
        try:
            return cast(SolverFunction, pickle.loads(self.by_reference))
        except (ImportError, AttributeError):
            if self.by_value is None:
                raise
            return cast(SolverFunction, pickle.loads(self.by_value))

    def arguments(self, offered: Mapping[str, object]) -> dict[str, object]:
        """Those it takes. A budget that the study does not set leaves its own default alone."""
        return {name: offered[name] for name in self.keywords if offered[name] is not None}


def function_name(function: SolverFunction) -> str:
    inner = _unwrapped(function)
    return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")


def pack(label: str, function: SolverFunction, offered: Mapping[str, object]) -> PackedFunction:
    keywords = _keywords(label, function, offered)
    try:
        by_reference = cloudpickle.dumps(function)
    except Exception as failure:
        raise InputError(
            f"method {label} cannot be sent to a worker process: {failure}. Open files, locks "
            "and connections inside the function."
        ) from None
    return PackedFunction(by_reference, _by_value(function), keywords, fingerprint(function))


def _keywords(
    label: str, function: SolverFunction, offered: Mapping[str, object]
) -> tuple[str, ...]:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return ()
    takes_all = any(one.kind is one.VAR_KEYWORD for one in signature.parameters.values())
    fixed = function.keywords if isinstance(function, partial) else {}
    names = tuple(
        name
        for name in _KEYWORDS
        if (takes_all or name in signature.parameters) and name not in fixed
    )
    try:
        signature.bind(None, **{name: None for name in names if offered[name] is not None})
    except TypeError as failure:
        available = ", ".join(name for name in _KEYWORDS if offered[name] is not None)
        raise InputError(
            f"method {label} cannot be called: {failure}. In this study it is given the "
            f"instance, and by name any of {available}."
        ) from None
    return names


def _by_value(function: SolverFunction) -> bytes | None:
    module: ModuleType | None = sys.modules.get(getattr(_unwrapped(function), "__module__", ""))
    if module is None or module.__name__ in cloudpickle.list_registry_pickle_by_value():
        return None
    cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(function))
    except Exception:
        return None
    finally:
        cloudpickle.unregister_pickle_by_value(module)


def _unwrapped(function: SolverFunction) -> SolverFunction:
    return _unwrapped(function.func) if isinstance(function, partial) else function
