"""Parse JSON within the limits, and write it with a line to each record."""

import json
from collections.abc import Mapping
from typing import Any

from ..model import InputError
from ..model.limits import MAX_OPERATIONS
from .messages import Fault, past_limit, quoted

VERSION = 1

_MAX_CONTAINERS = 3 * MAX_OPERATIONS
_MAX_VALUES = 10 * MAX_OPERATIONS
_compact = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def check_size(text: str) -> None:
    if text.count('"machine"') > MAX_OPERATIONS:
        raise past_limit(MAX_OPERATIONS, "operations" + " and choices" * ('"choices"' in text))
    if text.count("{") + text.count("[") > _MAX_CONTAINERS or text.count(",") > _MAX_VALUES:
        raise past_limit(MAX_OPERATIONS, "operations")


def parse_json(text: str) -> Any:
    check_size(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        advice = "The file seems to be cut short" if cut else "Correct the JSON there"
        problem = error.msg.removesuffix(" at").removesuffix(" starting")
        raise Fault(
            f"line {error.lineno}, column {error.colno}",
            f"not valid JSON ({problem[0].lower()}{problem[1:]}). {advice}.",
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be an instance or schedule.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits. Correct it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                raise InputError(f"an object has the field {quoted(name)} twice. Keep one.")
            seen.add(name)
    return fields


def check_header(document: Mapping[str, Any], expected: str, latest: int = VERSION) -> int | None:
    """The stated version. Both fields may be left out, but not be foreign or from the future."""
    stated = document.get("format", expected)
    if stated != expected:
        ours = stated in ("djsp-instance", "djsp-schedule")
        advice = "The instance comes first, then the schedule" if ours else "Correct that field"
        raise InputError(f'its format is {quoted(stated)}, not "{expected}". {advice}.')
    if "version" not in document:
        return None
    version = document["version"]
    if isinstance(version, (int, float)) and version > latest:
        raise InputError(
            f"it has format version {version}, and this djsp reads up to {latest}. Upgrade djsp."
        )
    if not any(version in (known, str(known)) for known in range(1, latest + 1)):
        raise InputError(f"its version is {quoted(version)}. Write {latest}.")
    return int(version)


def json_bytes(document: Mapping[str, Any]) -> bytes:
    """A line to each job or operation, so that diffs and CI annotations can point at one."""
    fields = []
    for name, value in document.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            # Encoding record by record takes twice as long. No string holds a bare quote.
            opening = "{" + _compact(next(iter(value[0]), "")) + ":"
            records = _compact(value)[1:-1].replace("}, " + opening, "},\n    " + opening)
            text = f"[\n    {records}\n  ]"
        else:
            text = _compact(value)
        fields.append(f"  {_compact(name)}: {text}")
    return ("{\n" + ",\n".join(fields) + "\n}\n").encode("utf-8", "backslashreplace")
