"""The JSON Schemas of djsp's two formats."""

import json
from pathlib import Path
from typing import Any, Literal

from ..model import InputError


def json_schema(kind: Literal["instance", "schedule"]) -> dict[str, Any]:
    """The JSON Schema (draft 2020-12) of an instance's or a schedule's file."""
    if kind not in ("instance", "schedule"):
        raise InputError(f"there is no schema for {kind!r}. Ask for instance or schedule.")
    path = Path(__file__).with_name("schemas") / f"{kind}.schema.json"
    return dict(json.loads(path.read_text(encoding="utf-8")))
