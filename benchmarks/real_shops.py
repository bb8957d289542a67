"""The default method on public cases with choices, changeovers, operators and tardiness.

    python benchmarks/real_shops.py DATA [SUITE ...] [--time-limit 10] [--method auto]

DATA holds flexible/*.fjs with best_known.csv, instances/la*.txt with tardiness.csv, plants/, and
operators/ with *.fjsw, workers.csv and identical.csv. `solve` validates every schedule.
"""

import argparse
import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import djsp

# Brucker and Thiele's cases, as known in 2005.
CHANGEOVER_VALUES = (798, 784, 749, 730, 691, 1009, 970, 966, 1060, 1018)
UNPUBLISHED = "dhfjsp_50J3F", "dhfjsp_100J4F", "plant40", "plant200", "plant1000"
SUITES = {
    "mk": r"mk(0\d|10)",
    "dpp": r"dpp.*",
    "behnke": r"behnke.*",
    "changeovers": r"t2-.*",
    "small-tardiness": r"la([01]\d|20)@.*",
    "large-tardiness": r"la(2[1-9]|[34]\d)@.*",
    "distributed": r"dhfjsp.*",
    "plants": r"plant.*",
    "operators": r"ta.* operators",
    "workers": r"(Brandimarte|DPpaulli).*",
}


class Case(NamedTuple):
    name: str
    source: Path | str
    objective: str
    reference: int | None = None
    """This is the best known value."""
    change: Callable[[djsp.Instance], djsp.Instance] = lambda instance: instance

    def read(self) -> djsp.Instance:
        return self.change(djsp.read(self.source))


def with_each_step(shop: djsp.Instance, resources: list[djsp.Resource], **fields) -> djsp.Instance:
    jobs = [
        replace(job, operations=[djsp.Operation(s.machine, s.duration, **fields) for s in steps])
        for job in shop.jobs
        for steps in [job.operations]
    ]
    return replace(shop, jobs=jobs, resources=resources)


def rows(path: Path) -> Iterator[dict[str, str]]:
    return csv.DictReader(path.read_text().splitlines())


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
    for row in rows(flexible / "best_known.csv"):
        name = row["instance"]
        yield Case(name, flexible / f"{name}.fjs", "makespan", int(row["upper"]))
    for number, value in enumerate(CHANGEOVER_VALUES, 1):
        yield Case(f"t2-ps{number:02}", plants / f"t2-ps{number:02}.json", "makespan", value)
    for row in rows(data / "tardiness.csv"):
        name, factor, best = row["instance"], row["factor"], int(row["best_known"])
        path = data / "instances" / f"{name}.txt"
        dated = partial(with_due_dates, factor=Fraction(factor))
        yield Case(f"{name}@{factor}", path, "tardiness", best, dated)
    for name in UNPUBLISHED:
        if name.startswith("plant"):
            yield Case(name, plants / f"{name}.json", "tardiness")
        else:
            yield Case(name, flexible / f"{name}.txt", "makespan")
    for row in rows(data / "operators" / "identical.csv"):
        name, crew = row["instance"], djsp.Resource("operator", int(row["operators"]))
        manned = partial(with_each_step, resources=[crew], needs={crew.name: 1})
        yield Case(f"{name}, {crew.count} operators", name, "makespan", int(row["upper"]), manned)
    for row in rows(data / "operators" / "workers.csv"):
        name = row["instance"]
        yield Case(name, data / "operators" / f"{name}.fjsw", "makespan", int(row["upper"]))


def run_suite(suite: str, data: Path, method: str, seconds: float) -> None:
    pairs, proven = [], 0
    for case in cases(data):
        if re.fullmatch(SUITES[suite], case.name):
            result = djsp.solve(case.read(), method, seconds, workers=2, objective=case.objective)
            pairs.append((result.value, case.reference))
            proven += result.status == "optimal"
            print(
                f"  {case.name}: {result.value}, best known {case.reference}, "
                f"bound {result.lower_bound}, {result.seconds:.1f} s",
                flush=True,
            )
    values, references = zip(*pairs, strict=True)
    if None in references:
        return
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
