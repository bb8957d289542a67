"""`--param NAME=VALUE`, onto a method's typed parameters."""

from collections.abc import Sequence
from dataclasses import fields

from ..model import InputError
from ..solving.methods import METHODS, find_method
from .options import pairs

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}


def method_parameters(method: str, texts: Sequence[str] | None) -> object | None:
    """The method's parameters with these changes, or None for its defaults."""
    given = pairs("--param", texts, "population=50")
    if not given:
        return None
    kind = find_method(method).parameter_class()
    if kind is None:
        takers = ", ".join(name for name, entry in METHODS.items() if entry.parameters)
        raise InputError(f"method {method} takes no --param. These methods do: {takers}.")
    types = {field.name: field.type for field in fields(kind)}
    values = {}
    for typed_name, text in given.items():
        name = typed_name.replace("-", "_")
        if name not in types:
            raise InputError(
                f"method {method} has no parameter {typed_name!r}. It has {', '.join(types)}."
            )
        values[name] = _converted(text, types[name])
    parameters: object = kind(**values)
    return parameters


def _converted(text: str, kind: object) -> object:
    """Text that is not of the type stays text, and the parameters' own check says what to give."""
    if kind is bool:
        return _TRUTHS.get(text.lower(), text)
    try:
        return int(text) if kind is int else float(text)
    except ValueError:
        return text
