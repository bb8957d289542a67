"""Check that the installed versions are the lower bounds, and that every command works on them."""

import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

from distributed import LocalCluster
from packaging.requirements import Requirement
from packaging.version import Version

from djsp.cli.app import COMMANDS

CLOCK = "--origin 2027-01-04T06:00 --time-unit minutes"
STUDY = "bench ta01 shop.json -f 2,3 --runs 2 --iterations 2"
# Between them they use every dependency.
LINES = [
    "example -o orders.xlsx",
    f"info orders.xlsx {CLOCK}",
    f"solve orders.xlsx {CLOCK} -o plan.xlsx -o plan.html -o plan.png -o plan.svg -o plan.pdf",
    f"validate orders.xlsx plan.xlsx {CLOCK} --junit report.xml",
    f"replan orders.xlsx plan.xlsx {CLOCK} --now 2027-01-04T07:00 -m milp -t 2 -o new.csv",
    f"gantt orders.xlsx new.csv {CLOCK} -o new.png",
    "generate --jobs 6 --machines 3 -o shop.json",
    "convert shop.json -o shop.xlsx -o shop.txt",
    "gap shop.xlsx -f 2 --iterations 2",
    "solve ta11 -f 2 -t 2 -o ta11.json",
    "generate --jobs 2 --machines 2 -o pair.txt",
    "solve pair.txt -o pair.csv",
    "certify pair.txt pair.csv -o certificate",
    "convert shop.json --at-most 900 -o shop.cnf -o shop.mps -o shop.lp",
    "record ta11 ta11.json -f 2 --folder .",
    f"{STUDY} -m mbga,hybrid --processes 1 -o study",
    f"{STUDY} -m mbga --scheduler {{scheduler}} -o cluster-study",
    "--help",
]


def check_bounds(pyproject: Path) -> None:
    project = tomllib.loads(pyproject.read_text("utf-8"))["project"]
    if f">={sys.version_info.major}.{sys.version_info.minor}," not in project["requires-python"]:
        return  # A later Python lacks wheels for some of the oldest versions.
    extras = project["optional-dependencies"]
    for text in [*project["dependencies"], *extras["cluster"], *extras["sat"]]:
        needed = Requirement(text)
        (bound,) = (Version(one.version) for one in needed.specifier if one.operator == ">=")
        found = Version(version(needed.name))
        if found.release[: len(bound.release)] != bound.release:
            sys.exit(f"{text}: the oldest that can be installed is {found}. Make that the bound.")


def run_commands(scheduler: str) -> None:
    if untried := set(COMMANDS) - {line.split()[0] for line in LINES}:
        sys.exit(f"add a line for {', '.join(untried)} to {__file__}")
    for line in LINES:
        words = line.format(scheduler=scheduler).split()
        done = subprocess.run(
            [sys.executable, "-m", "djsp", *words], capture_output=True, text=True
        )
        # A failed run of a study is only a warning, and so is a dependency's complaint.
        if done.returncode or "warning: " in done.stderr:
            sys.exit(f"djsp {line}\n{done.stdout}{done.stderr}Exit status {done.returncode}.")


if __name__ == "__main__":
    check_bounds(Path(sys.argv[1]))
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        run_commands(cluster.scheduler_address)
