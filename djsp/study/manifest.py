"""Keep the settings that a folder was begun with in study.json, and compare others with them."""

import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeAlias

from ..formats.files import write_atomically
from ..model import InputError
from ..model.objectives import OBJECTIVES
from ..solving.methods import METHODS

Manifest: TypeAlias = dict[str, Any]

MANIFEST = "study.json"
_FORMAT = "djsp-study"
_VERSION = 1
_SETTINGS = {
    "objective": "the objective",
    "time_limit": "the time limit",
    "iterations": "the number of iterations",
    "workers": "the number of workers",
    "seed": "the first seed",
    "runs": "the number of runs",
}


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} has no {MANIFEST}. Give a folder that djsp bench wrote.")
    try:
        manifest: Manifest = json.loads(path.read_bytes())
        known = manifest["format"] == _FORMAT
        if known and manifest["version"] > _VERSION:
            raise InputError(f"{path} is from a later release of djsp. Upgrade to read it.")
        whole = {*_SETTINGS, "methods", "cases", "environments"} <= manifest.keys()
        if known and whole and manifest["objective"] in OBJECTIVES:
            return {**manifest, "methods": list(map(_with_defaults, manifest["methods"]))}
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        pass
    raise damaged(path)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    document = {"format": _FORMAT, "version": _VERSION, **manifest}
    write_atomically(folder / MANIFEST, f"{json.dumps(document, indent=1)}\n".encode())


def damaged(where: object) -> InputError:
    return InputError(f"{where} is not as djsp bench wrote it. Restore it, or use a new folder.")


def differences(old: Manifest, new: Manifest, with_results: Collection[str]) -> Iterator[str]:
    """Yield how the folder's study differs. A method whose runs all failed may have been mended."""
    for key, what in _SETTINGS.items():
        if old[key] != new[key]:
            yield f"{what} was {_shown(old[key])}, not {_shown(new[key])}"
    yield from _list_differences(
        "methods", *([m["label"] for m in s["methods"]] for s in (old, new))
    )
    for before, now in zip(old["methods"], new["methods"], strict=False):
        if before != now and before["label"] in with_results:
            what = (
                "other parameters"
                if before["method"] == now["method"] is not None
                else "other code or settings"
            )
            yield f"method {before['label']} had {what}"
    yield from _list_differences("cases", *(list(map(_title, s["cases"])) for s in (old, new)))
    for before, now in zip(old["cases"], new["cases"], strict=False):
        if before != now:
            yield f"{_title(before)} had other data"


def _with_defaults(method: dict[str, Any]) -> dict[str, Any]:
    """A release that lacked a parameter ran the method as that parameter's default does."""
    kind = METHODS[method["method"]].parameter_class() if method["method"] in METHODS else None
    if kind is None:
        return method
    return {**method, "parameters": vars(kind()) | method.get("parameters", {})}


def _list_differences(what: str, old: list[str], new: list[str]) -> Iterator[str]:
    in_old, in_new = set(old), set(new)
    yield from (f"its {what} do not include {item}" for item in new if item not in in_old)
    yield from (f"its {what} also include {item}" for item in old if item not in in_new)
    if old != new:
        yield f"its {what} came in another order"


def _title(case: dict[str, Any]) -> str:
    return f"{case['name']} with f={case['factories']}"


def _shown(value: object) -> str:
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
