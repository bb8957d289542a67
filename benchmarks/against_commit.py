"""Compare `auto` in this checkout with another installed djsp, case by case in one run.

    python benchmarks/against_commit.py OTHER/.venv/bin/python ta51-ta80 -f 2,4 --seconds 3 10

The first limit is ours and the second the other's. Both are warm, on two threads, with seed 0.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import fmean, stdev

from score import PUBLISHED, column

from djsp.study.cases import expand

SOLVER = """
import json, sys, djsp
for factories in 1, 2:
    djsp.solve(djsp.read("ta41", factories), time_limit=1)
for line in sys.stdin:
    name, factories, seconds = json.loads(line)
    result = djsp.solve(djsp.read(name, factories), time_limit=seconds, workers=2)
    print(json.dumps([result.makespan, result.lower_bound]), flush=True)
"""


class Solver:
    def __init__(self, python: Path | str, seconds: float) -> None:
        self.seconds, self.results = seconds, {}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen([python, "-P", "-c", SOLVER], **pipes)
        self.solve("ta01", 5)
        self.results.clear()

    def solve(self, name: str, factories: int) -> list[int]:
        print(json.dumps([name, factories, self.seconds]), file=self.process.stdin, flush=True)
        self.results[name, factories] = json.loads(self.process.stdout.readline())
        return self.results[name, factories]

    def summary(self) -> str:
        proven = sum(makespan == bound for makespan, bound in self.results.values())
        gap = fmean(100 * (makespan / bound - 1) for makespan, bound in self.results.values())
        text = f"{self.seconds:g} s: {proven} of {len(self.results)} proven, gap {gap:.2f}%"
        known = column(PUBLISHED, "makespan", "ScheduleOpt/benchmarks")
        above = [
            100 * (r[0] / known[case] - 1) for case, r in self.results.items() if case in known
        ]
        return f"{text}, {fmean(above):.2f}% above the best known" if above else text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="an interpreter that has the other djsp")
    parser.add_argument("instances", nargs="+", help="names and ranges")
    parser.add_argument("-f", type=lambda text: list(map(int, text.split(","))), default=[1])
    parser.add_argument("--seconds", type=float, nargs=2, default=[10, 10])
    options = parser.parse_args()
    ours, other = map(Solver, (sys.executable, options.python), options.seconds)
    changes = []
    for name in (name for given in options.instances for name in expand(given)):
        for factories in options.f:
            now, then = ours.solve(name, factories), other.solve(name, factories)
            changes.append(100 * (now[0] / then[0] - 1))
            print(f"{name} f={factories}: makespan and bound {now}, other {then}", flush=True)
    print(f"ours, {ours.summary()}\nother, {other.summary()}")
    error = stdev(changes) / len(changes) ** 0.5
    print(
        f"our makespans against the other's: {fmean(changes):+.2f}% ± {error:.2f} (standard error)"
    )


if __name__ == "__main__":
    main()
