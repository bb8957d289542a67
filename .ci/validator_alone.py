"""Check that djsp-validator validates without the large libraries, and says how to get a solver."""

import os
import pty
import subprocess
import sys
from importlib.util import find_spec

WORKING = [
    "--help",
    "validate shop.xlsx plan.xlsx plan.json --strict --junit report.xml",
    "validate shop.xlsx plan.json --json",
    "info shop.xlsx",
    "convert shop.xlsx -o shop.json",
    "gantt shop.json plan.json -o plan.html",
]
REFUSED = [
    "solve ta01",
    "gap ta01 -f 2",
    "replan shop.json plan.json --now 5",
    "bench ta01 -o study",
    "gantt shop.json plan.json -o plan.png",
]


def run(line: str) -> tuple[int, str]:
    """Errors go to a terminal, where a search would show its progress."""
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "djsp", *line.split()]
    status = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal).returncode
    os.write(terminal, b"\n")
    return status, os.read(screen, 4096).decode()


if present := list(filter(find_spec, ["matplotlib", "numba", "ortools", "scipy"])):
    sys.exit(f"djsp-validator brought in {', '.join(present)}.")
for line in WORKING + REFUSED:
    status, said = run(line)
    if not (status == 0 if line in WORKING else status == 2 and "install djsp itself" in said):
        sys.exit(f"djsp {line}\n{said}Exit status {status}.")
