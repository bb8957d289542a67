"""Keep a study's settings in study.json, and add to them what a later command asks for."""

import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeAlias

from ..formats.files import write_atomically
from ..model import InputError
from ..model.objectives import OBJECTIVES
from ..solving.methods import METHODS
from ..validation.units import value_unit

Manifest: TypeAlias = dict[str, Any]

MANIFEST = "study.json"
_FORMAT = "djsp-study"
_VERSION = 2
_SETTINGS = {
    "objective": "the objective",
    "time_limit": "the time limit",
    "iterations": "the number of iterations",
    "workers": "the number of workers",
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
            if "seeds" not in manifest:  # Version 0.1.0 took no further seeds.
                first = manifest.pop("seed")
                manifest["seeds"] = list(range(first, first + manifest.pop("runs")))
            methods = list(map(_with_defaults, manifest["methods"]))
            return {"proofs": {}, **manifest, "methods": methods}
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        pass
    raise damaged(path)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    document = {"format": _FORMAT, **manifest, "version": _VERSION}
    write_atomically(folder / MANIFEST, f"{json.dumps(document, indent=1)}\n".encode())


def damaged(where: object) -> InputError:
    return InputError(f"{where} is not as djsp bench wrote it. Restore it, or use a new folder.")


def conflicts(old: Manifest, new: Manifest, with_results: Collection[str]) -> Iterator[str]:
    """Yield why new runs could not be compared with the folder's, and what to do about it.

    A method that has no results may change: it may have been mended.
    """
    for key, what in _SETTINGS.items():
        if old[key] != new[key] and (key == "objective" or (old["seeds"] and new["seeds"])):
            yield f"{what} was {_shown(old[key])}, not {_shown(new[key])}. Repeat that setting"
    methods = {method["label"]: method for method in old["methods"]}
    for now in new["methods"]:
        if (before := methods.get(now["label"], now)) != now and now["label"] in with_results:
            ours = before["method"] == now["method"] is not None
            what = "other parameters" if ours else "other code or settings"
            yield f"method {now['label']} had {what}. Give the new one a label: NEW=METHOD"
    cases = {_title(case): case for case in old["cases"]}
    for now in new["cases"]:
        if cases.get(_title(now), now) != now:
            yield f"{_title(now)} had other data. Give the new instance another name"


def extended(old: Manifest, new: Manifest) -> Manifest:
    """Return the study with what is new behind what it had, so that its files keep their names."""
    methods = {method["label"]: method for method in [*old["methods"], *new["methods"]]}
    cases = {_title(case): case for case in [*old["cases"], *new["cases"]]}
    names_all = len(cases) == len(new["cases"])
    same_unit = old.get("unit", new["unit"]) == new["unit"]
    return {
        **old,
        # Published values alone have no budget, and so leave it to the first runs.
        **({key: new[key] for key in _SETTINGS} if new["seeds"] else {}),
        "unit": new["unit"] if names_all or same_unit else value_unit([], old["objective"]),
        "seeds": sorted({*old["seeds"], *new["seeds"]}),
        "methods": list(methods.values()),
        "cases": list(cases.values()),
    }


def _with_defaults(method: dict[str, Any]) -> dict[str, Any]:
    """A release that lacked a parameter ran the method as that parameter's default does."""
    kind = METHODS[method["method"]].parameter_class() if method["method"] in METHODS else None
    if kind is None:
        return method
    return {**method, "parameters": vars(kind()) | method.get("parameters", {})}


def _title(case: dict[str, Any]) -> str:
    return f"{case['name']} with f={case['factories']}"


def _shown(value: object) -> str:
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
