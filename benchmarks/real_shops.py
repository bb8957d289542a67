"""The default method on public cases with choices, changeovers and tardiness, and on real shops.

    python benchmarks/real_shops.py DATA [SUITE ...] [--time-limit 10] [--method auto]

DATA holds flexible/*.fjs with best_known.csv, instances/la*.txt with tardiness.csv, and plants/.
`solve` validates every schedule.
"""

import argparse
import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import djsp

# Brucker and Thiele's cases, as known in 2005.
CHANGEOVER_VALUES = (798, 784, 749, 730, 691, 1009, 970, 966, 1060, 1018)
# Plain annealing from a dispatching rule, in 10 s on two threads. No values are published.
ANNEALED = {"dhfjsp_50J3F": 133, "dhfjsp_100J4F": 204}
ANNEALED |= {"plant40": 6050, "plant200": 105_433, "plant1000": 6_023_085}
SUITES = {
    "mk": r"mk(0\d|10)",
    "dpp": r"dpp.*",
    "behnke": r"behnke.*",
    "changeovers": r"t2-.*",
    "small-tardiness": r"la([01]\d|20)@.*",
    "large-tardiness": r"la(2[1-9]|[34]\d)@.*",
    "distributed": r"dhfjsp.*",
    "plants": r"plant.*",
}


class Case(NamedTuple):
    name: str
    path: Path
    objective: str
    reference: int
    factor: Fraction | None = None

    def read(self) -> djsp.Instance:
        instance = djsp.read(self.path)
        return instance if self.factor is None else with_due_dates(instance, self.factor)


def with_due_dates(instance: djsp.Instance, factor: Fraction) -> djsp.Instance:
    """Singer and Pinedo's rule: the first fifth of the jobs weigh 4, the last 1, the rest 2."""
    count = len(instance.jobs)
    jobs = [
        replace(
            job,
            due=int(factor * sum(step.duration for step in job.operations)),
            weight=4 if index < count / 5 else 1 if index >= count - count / 5 else 2,
        )
        for index, job in enumerate(instance.jobs)
    ]
    return replace(instance, jobs=jobs)


def cases(data: Path) -> Iterator[Case]:
    flexible, plants = data / "flexible", data / "plants"
    for row in csv.DictReader((flexible / "best_known.csv").read_text().splitlines()):
        name = row["instance"]
        yield Case(name, flexible / f"{name}.fjs", "makespan", int(row["upper"]))
    for number, value in enumerate(CHANGEOVER_VALUES, 1):
        yield Case(f"t2-ps{number:02}", plants / f"t2-ps{number:02}.json", "makespan", value)
    for row in csv.DictReader((data / "tardiness.csv").read_text().splitlines()):
        name, factor, best = row["instance"], row["factor"], int(row["best_known"])
        path = data / "instances" / f"{name}.txt"
        yield Case(f"{name}@{factor}", path, "tardiness", best, Fraction(factor))
    for name, value in ANNEALED.items():
        if name.startswith("plant"):
            yield Case(name, plants / f"{name}.json", "tardiness", value)
        else:
            yield Case(name, flexible / f"{name}.txt", "makespan", value)


def run_suite(suite: str, data: Path, method: str, seconds: float) -> None:
    pairs, proven = [], 0
    for case in cases(data):
        if re.fullmatch(SUITES[suite], case.name):
            result = djsp.solve(case.read(), method, seconds, workers=2, objective=case.objective)
            pairs.append((result.value, case.reference))
            proven += result.status == "optimal"
            print(
                f"  {case.name}: {result.value} against {case.reference}, "
                f"bound {result.lower_bound}, {result.seconds:.1f} s",
                flush=True,
            )
    values, references = zip(*pairs, strict=True)
    above = mean(value / reference - 1 for value, reference in pairs if reference)
    print(
        f"{suite}: mean {above:+.2%}, sum {sum(values) / sum(references) - 1:+.2%}; of "
        f"{len(pairs)}, {sum(value <= reference for value, reference in pairs)} matched or "
        f"beaten, {sum(value < reference for value, reference in pairs)} beaten, {proven} proven",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("suites", nargs="*", help=", ".join(SUITES))
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--method", default="auto")
    arguments = parser.parse_args()
    for suite in arguments.suites or SUITES:
        run_suite(suite, arguments.data, arguments.method, arguments.time_limit)


if __name__ == "__main__":
    main()
