"""The JSON Schemas of djsp's two formats."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, TypeAlias

from ..model import InputError
from .messages import quoted

Kind: TypeAlias = Literal["instance", "schedule"]

# The readers have better words for the schemas' other rules, such as that on unknown fields.
_RULES_ON_VALUES = {"type", "enum", "const", "pattern", "minLength", "minimum", "maximum"}
# In these places, other programs' names may stand in for the fields that a schema requires.
_OPEN_TO_OTHER_NAMES = {(), ("operations",)}


def json_schema(kind: Kind) -> dict[str, Any]:
    """The JSON Schema (draft 2020-12) of an instance's or a schedule's file."""
    if kind not in ("instance", "schedule"):
        raise InputError(f"there is no schema for {kind!r}. Ask for instance or schedule.")
    path = Path(__file__).with_name("schemas") / f"{kind}.schema.json"
    return dict(json.loads(path.read_text(encoding="utf-8")))


def field_names(kind: Kind, part: str | None = None) -> list[str]:
    """The fields of the document, or of a part such as "job"."""
    schema = json_schema(kind)
    return list((schema["$defs"][part] if part else schema)["properties"])


def misfits(kind: Kind, document: object) -> Iterator[str]:
    """Describe the first value of each field that the schema does not allow."""
    # The package jsonschema takes 8 s for 50,000 operations, and this one 0.05 s.
    from jsonschema_rs import Draft202012Validator

    seen = set()
    for error in Draft202012Validator(json_schema(kind)).iter_errors(document):
        field = tuple(step for step in error.instance_path if isinstance(step, str))
        rule = error.schema_path[-1]
        lacks_a_field = rule == "required" and field not in _OPEN_TO_OTHER_NAMES
        if (rule in _RULES_ON_VALUES or lacks_a_field) and field not in seen:
            seen.add(field)
            steps = (f".{s}" if isinstance(s, str) else f"[{s}]" for s in error.instance_path)
            place = "".join(steps).removeprefix(".")
            yield f"the schema does not allow {quoted(error.instance)} as {place}."
