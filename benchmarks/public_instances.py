"""Find public instances, which are other people's files and so are not in this repository."""

import sys
from pathlib import Path

SOURCE = "the folder jobshop/instances/text of a clone of github.com/ScheduleOpt/benchmarks"


def instance_file(folder: Path | None, name: str) -> Path:
    found = sorted(folder.rglob(f"{name}.txt")) if folder else []
    if len(found) != 1:
        sys.exit(f"One file {name}.txt is needed, and {len(found)} were found. Give {SOURCE}.")
    return found[0]
