"""Check that an installed djsp has every module of the checkout, and imports none of the user's."""

import os
import sys
from importlib import import_module
from pathlib import Path

checkout, venv = (Path(argument).resolve() for argument in sys.argv[1:])
sys.path.insert(0, os.getcwd())  # As for a script in the user's folder.
package = Path(import_module("djsp").__file__).resolve().parent
assert package.is_relative_to(venv), f"djsp came from {package}"
assert (package / "py.typed").is_file(), "py.typed is not installed"

for folder in ("djsp", "exact", "heuristics", "instances", "validation"):
    for source in (checkout / folder).rglob("*.py"):
        if source.parent.name == "examples":  # It holds data, and the script that makes it.
            continue
        inside = source.relative_to(checkout / "djsp" if folder == "djsp" else checkout)
        assert (package / inside).is_file(), f"{inside} is not installed: see pyproject.toml"

for method in import_module("djsp.solving.methods").METHODS.values():
    method.load()
