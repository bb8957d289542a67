"""The JSON Schemas of djsp's two formats."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from ..model import InputError

_TYPES = {
    type(None): "null",
    bool: "boolean",
    int: "integer",
    float: "number",
    str: "string",
    list: "array",
    dict: "object",
}


def json_schema(kind: Literal["instance", "schedule"]) -> dict[str, Any]:
    """The JSON Schema (draft 2020-12) of an instance's or a schedule's file."""
    if kind not in ("instance", "schedule"):
        raise InputError(f"there is no schema for {kind!r}. Ask for instance or schedule.")
    path = Path(__file__).with_name("schemas") / f"{kind}.schema.json"
    return dict(json.loads(path.read_text(encoding="utf-8")))


def field_rules(kind: Literal["instance", "schedule"], part: str | None = None) -> dict[str, Any]:
    """The schema's rule for each field of the document, or of a part such as "job"."""
    schema = json_schema(kind)

    def resolved(rule: Any) -> Any:
        if not isinstance(rule, dict):
            return rule
        target = resolved(schema["$defs"][rule["$ref"].split("/")[-1]]) if "$ref" in rule else {}
        return target | {name: resolved(value) for name, value in rule.items()}

    return dict(resolved((schema["$defs"][part] if part else schema)["properties"]))


def fits(value: Any, rule: Mapping[str, Any]) -> bool:
    """As much of JSON Schema as the readers do not enforce by themselves."""
    kind = "integer" if type(value) is float and value.is_integer() else _TYPES.get(type(value))
    allowed = rule.get("type", kind)
    if kind is None:
        return True  # A value of Python's, which no file can hold.
    if kind not in allowed and not (kind == "integer" and "number" in allowed):
        return False
    if "enum" in rule:
        return kind != "boolean" and value in rule["enum"]
    if kind == "array":
        return all(fits(item, rule.get("items", {})) for item in value)
    if kind == "object":
        own = rule.get("properties", {})
        return value.keys() >= {*rule.get("required", ())} and all(
            fits(item, own[name]) for name, item in value.items() if name in own
        )
    if kind == "string":
        matches = re.search(rule.get("pattern", ""), value) is not None
        return matches and len(value) >= rule.get("minLength", 0)
    return kind not in ("integer", "number") or not value < rule.get("minimum", value)
