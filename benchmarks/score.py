"""Hold a study of Taillard's cases against our records and against published makespans.

python benchmarks/score.py STUDY_FOLDER [--against FILE.csv COLUMN]

Our records are instances/records.csv. benchmarks/published.csv has, each with its source, the
makespans of jobshop2025/DJSP2026 for several factories, and the best known ones for one factory
from ScheduleOpt/benchmarks in August 2026. Both are on GitHub. --against adds a column of any table
that has the columns `instance` and `factories`. Exits with 1 if a run contradicts a record.
"""

import argparse
import csv
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import mean

from djsp import DjspError
from djsp.instances.records import shipped_table
from djsp.study import Run, read_study

Values = Mapping[tuple[str, int], float]

PUBLISHED = Path(__file__).with_name("published.csv")


def column(path: Path, name: str, source: str | None = None) -> Values:
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        if missing := {"instance", "factories", name} - set(rows.fieldnames or ()):
            sys.exit(f"{path} has no column {', '.join(sorted(missing))}.")
        return {
            (row["instance"], int(row["factories"])): float(row[name])
            for row in rows
            if row[name] and source in (None, row.get("source"))
        }


def case(run: Run) -> tuple[str, int]:
    return run.instance, run.factories


def paired(runs: Sequence[Run], values: Values) -> list[tuple[Run, float]]:
    return [(run, values[case(run)]) for run in runs if case(run) in values]


def mean_above(pairs: Sequence[tuple[Run, float]]) -> str:
    return (
        f"{mean(100 * (run.makespan / value - 1) for run, value in pairs):.3f}%" if pairs else "-"
    )


def listed(pairs: Sequence[tuple[Run, float]]) -> str:
    return ", ".join(f"{r.instance} f={r.factories} {r.makespan}/{value:g}" for r, value in pairs)


def print_by_size(runs: Sequence[Run], references: Mapping[str, Values]) -> None:
    """Each mean is over the runs whose case has such a value."""
    groups = {n: [run for run in runs if run.jobs == n] for n in sorted({run.jobs for run in runs})}
    header = [
        "jobs",
        "runs",
        "proven",
        *(f"above {name}" for name in references),
        "above own bound",
    ]
    rows = [
        [
            jobs,
            len(group),
            sum(run.status == "optimal" for run in group),
            *(mean_above(paired(group, values)) for values in references.values()),
            mean_above([(run, run.lower_bound) for run in group]),
        ]
        for jobs, group in (groups | {"all": runs}).items()
    ]
    for row in [header, *rows]:
        print(*(f"{cell:>{len(title) + 2}}" for cell, title in zip(row, header, strict=True)))


def print_tally(name: str, pairs: Sequence[tuple[Run, float]], *, list_missed: bool) -> None:
    if not pairs:
        return
    missed = [(run, value) for run, value in pairs if run.makespan > value]
    beaten = sum(run.makespan < value for run, value in pairs)
    print(
        f"  {name}: {len(pairs)} runs, {mean_above(pairs)} above; {beaten} beat it, "
        f"{len(pairs) - beaten - len(missed)} match it, {len(missed)} miss it"
    )
    if missed and list_missed:
        print(f"    missed (ours/theirs): {listed(missed)}")


def score(runs: Sequence[Run], outside: Mapping[str, Values]) -> int:
    """Print the figures, and return the number of contradictions."""
    records = shipped_table()
    best = {key: record.makespan for key, record in records.items()}
    one_factory = column(PUBLISHED, "makespan", "ScheduleOpt/benchmarks")
    several = column(PUBLISHED, "makespan", "jobshop2025/DJSP2026")
    print_by_size(runs, {"our record": best, **outside})
    print_tally("our record", paired(runs, best), list_missed=False)
    print_tally("jobshop2025/DJSP2026", paired(runs, several), list_missed=True)
    print_tally("ScheduleOpt/benchmarks", paired(runs, one_factory), list_missed=False)
    for name, values in outside.items():
        print_tally(name, paired(runs, values), list_missed=False)
    optima = {key: record.makespan for key, record in records.items() if record.optimal}
    if unproven := paired([run for run in runs if run.status != "optimal"], optima):
        print(f"  closed in our records, not proven here (ours/optimum): {listed(unproven)}")

    floors = {key: record.lower_bound for key, record in records.items()}
    wrong = [
        f"{run.instance} f={run.factories}: bound {run.lower_bound}, above a makespan of {value:g}"
        for values in (best, several, one_factory)
        for run, value in paired(runs, values)
        if run.lower_bound > value
    ] + [
        f"{run.instance} f={run.factories}: makespan {run.makespan}, below a bound of {value:g}"
        for run, value in paired(runs, floors)
        if run.makespan < value
    ]
    print(f"  contradictions with the records: {len(wrong)}", *wrong, sep="\n    ")
    return len(wrong)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--against", nargs=2, metavar=("FILE", "COLUMN"), action="append")
    arguments = parser.parse_args(argv)
    try:
        study = read_study(arguments.study)
        outside = {name: column(Path(file), name) for file, name in arguments.against or ()}
    except (DjspError, OSError, ValueError) as failure:
        parser.error(str(failure))
    if study.objective != "makespan":
        parser.error(f"the study is on {study.objective}, and records are makespans.")
    contradictions = 0
    for method in study.methods:
        own = [run for run in study.runs if run.method == method]
        made = [run for run in own if run.status != "failed"]
        print(f"{method}: {len(made)} runs, {len(own) - len(made)} failed")
        contradictions += score(made, outside)
    return 1 if contradictions else 0


if __name__ == "__main__":
    sys.exit(main())
