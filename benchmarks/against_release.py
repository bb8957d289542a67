"""Compare this checkout with another installed djsp, case by case in one run.

    python benchmarks/against_release.py OTHER/bin/python SUITE [SUITE ...] [--data DATA]

Both are warm, on two threads, and take turns. DATA is as for real_shops.py, and only the suites
of public cases need it. A positive change in the value is a loss.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

import real_shops

import djsp
from djsp.instances import generate

SOLVER = """
import json, sys, warnings, djsp
warnings.simplefilter("ignore")
for line in sys.stdin:
    path, method, seconds, seed, objective = json.loads(line)
    result = djsp.solve(djsp.read(path), method, seconds, seed, workers=2, objective=objective)
    print(json.dumps([result.value, result.lower_bound, result.seconds]), flush=True)
"""
OBJECTIVES = ("makespan", "tardiness", "late-jobs", "lateness")


class Case(NamedTuple):
    name: str
    instance: djsp.Instance
    objective: str = "makespan"
    method: str = "auto"
    seconds: float = 2


class Outcome(NamedTuple):
    value: float
    bound: float
    seconds: float


def taillard(_: Path) -> Iterator[Case]:
    for number in range(13, 80, 6):
        for factories in (1, 2) if number % 12 == 1 else (3,):
            yield Case(f"ta{number} f={factories}", djsp.read(f"ta{number}", factories))


def job_shop_proofs(_: Path) -> Iterator[Case]:
    for name, factories in [("ta01", 1), *((f"ta{number}", 2) for number in range(11, 31, 2))]:
        yield Case(f"{name} f={factories}", djsp.read(name, factories), method="exact", seconds=8)


def real_shop_proofs(_: Path) -> Iterator[Case]:
    features = [{"plant": True}, {"choices": True}, {"changeovers": True}, {"shifts": True}, {}]
    for seed in range(20):
        jobs, options = (8, 10, 12)[seed % 3], features[seed % len(features)]
        shop = generate(jobs, 5, 1 + seed // 10, 500 + seed, tightness=0.9, **options)
        name = f"{jobs}x5 f={len(shop.factories)} {' '.join(options)}"
        yield Case(name, shop, OBJECTIVES[seed % 4], "exact", 4)


def every_feature(_: Path) -> Iterator[Case]:
    for seed, jobs in enumerate([25, 40, 60, 150, 400] * 2):
        shop = generate(jobs, 8, 2 + seed % 2, 600 + seed, plant=True, tightness=0.8)
        yield Case(f"real shop of {jobs}", shop, OBJECTIVES[seed % 4])


def large_real_shops(_: Path) -> Iterator[Case]:
    for seed, jobs in enumerate([100, 300, 1000] * 4):
        options = {"routes": "ragged", "plant": True, "unequal": seed % 2 == 0, "tightness": 0.7}
        shop = generate(jobs, 8, 2 + seed // 4, 700 + seed, **options)
        yield Case(f"{jobs} orders, f={len(shop.factories)}", shop, OBJECTIVES[seed % 4])


def public(pattern: str, step: int):
    def suite(data: Path) -> Iterator[Case]:
        chosen = [case for case in real_shops.cases(data) if case.name.startswith(pattern)]
        return (Case(case.name, case.read(), case.objective) for case in chosen[::step])

    return suite


SUITES = {
    "taillard": taillard,
    "job-shop-proofs": job_shop_proofs,
    "real-shop-proofs": real_shop_proofs,
    "real-shops": every_feature,
    "large-real-shops": large_real_shops,
    "choices": public(("mk", "dpp"), 3),
    "changeovers": public("t2-", 1),
    "tardiness": public("la", 11),
}


class Solver:
    def __init__(self, python: Path | str, scratch: Path) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen([python, "-P", "-c", SOLVER], **pipes)
        self.file = scratch / "case.json"

    def solve(self, case: Case, seconds: float, seed: int) -> Outcome:
        djsp.write(case.instance, self.file)
        request = str(self.file), case.method, seconds, seed, case.objective
        print(json.dumps(request), file=self.process.stdin, flush=True)
        return Outcome(*json.loads(self.process.stdout.readline()))


def compare(name: str, cases: list[Case], solvers: list[Solver], options) -> None:
    for solver in solvers:
        solver.solve(cases[-1], 0.3, 0)
    pairs = []
    for case in cases:
        limits = options.seconds or [case.seconds] * 2
        ours, other = (s.solve(case, t, options.seed) for s, t in zip(solvers, limits, strict=True))
        pairs.append((ours, other))
        shown = (f"{one.value:g} (bound {one.bound:g}, {one.seconds:.1f} s)" for one in pairs[-1])
        print(f"  {case.name}, {case.objective}: {' against '.join(shown)}", flush=True)
    changes = [100 * math.log(a.value / b.value) for a, b in pairs if min(a.value, b.value) > 0]
    proven = [sum(one.value == one.bound for one in side) for side in zip(*pairs, strict=True)]
    both = [pair for pair in pairs if all(one.value == one.bound for one in pair)]
    seconds = [sum(pair[side].seconds for pair in both) for side in (0, 1)]
    print(
        f"{name}: value {fmean(changes):+.2f}% ± {stdev(changes) / len(changes) ** 0.5:.2f} "
        f"(standard error); {proven[0]} against {proven[1]} of {len(pairs)} proven; "
        f"{seconds[0]:.1f} against {seconds[1]:.1f} s for those that both prove",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="an interpreter that has the other djsp")
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--seconds", type=float, nargs=2, help="our limit, and the other's")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        solvers = [Solver(python, Path(scratch)) for python in (sys.executable, options.python)]
        for name in options.suites:
            compare(name, list(SUITES[name](options.data)), solvers, options)


if __name__ == "__main__":
    main()
