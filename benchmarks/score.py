"""Hold a study of Taillard's cases against outside figures.

python benchmarks/score.py STUDY_FOLDER [--data ../shared/data]
"""

import argparse
import csv
from pathlib import Path
from statistics import mean

Row = dict[str, str]


def rows(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def above(value: str, reference: str) -> float:
    return 100 * (float(value) / float(reference) - 1)


def listed(runs: list[Row], column: str) -> str:
    return ", ".join(
        f"{run['instance']} f={run['factories']} {run['makespan']}/{run[column]}" for run in runs
    )


def score_one_factory(runs: list[Row], data: Path) -> None:
    best = {row["instance"]: row["best_known"] for row in rows(data / "one_factory_bounds.csv")}
    excess = mean(above(run["makespan"], best[run["instance"]]) for run in runs)
    print(f"  one factory, {len(runs)} runs: {excess:.3f}% above the best known")


def score_several_factories(runs: list[Row], data: Path) -> None:
    known = {(row["instance"], row["factories"]): row for row in rows(data / "reference.csv")}
    runs = [known[run["instance"], run["factories"]] | run for run in runs]
    print(f"  above reference: {mean(above(r['makespan'], r['reference']) for r in runs):.3f}%")
    if unknown := [run for run in runs if not run["optimum"]]:
        excess = mean(above(run["makespan"], run["reference"]) for run in unknown)
        print(f"  the same, on the {len(unknown)} without a known optimum: {excess:.3f}%")
    published = [run for run in runs if run["published"]]
    missed = [run for run in published if int(run["makespan"]) > int(run["published"])]
    beaten = sum(int(run["makespan"]) < int(run["published"]) for run in published)
    print(f"  published records: {len(published)}, beaten {beaten}, missed {len(missed)}")
    print(f"    missed: {listed(missed, 'published')}")
    print(f"  proven: {sum(run['status'] == 'optimal' for run in runs)} of {len(runs)}")
    solved = [run for run in runs if run["optimum"]]
    unproven = [run for run in solved if run["status"] != "optimal"]
    print(f"    known but not proven (makespan/bound): {listed(unproven, 'lower_bound')}")
    wrong = [
        r for r in solved if not int(r["lower_bound"]) <= int(r["optimum"]) <= int(r["makespan"])
    ]
    print(f"  contradicting a known optimum: {len(wrong)} {listed(wrong, 'optimum')}")
    print(f"  gap to own bound: {mean(above(r['makespan'], r['lower_bound']) for r in runs):.3f}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    arguments = parser.parse_args()
    runs = rows(arguments.study / "results.csv")
    for method in dict.fromkeys(run["method"] for run in runs):
        own = [run for run in runs if run["method"] == method]
        made = [run for run in own if run["makespan"]]
        print(f"{method}: {len(made)} runs, {len(own) - len(made)} failed")
        if single := [run for run in made if run["factories"] == "1"]:
            score_one_factory(single, arguments.data)
        if several := [run for run in made if run["factories"] != "1"]:
            score_several_factories(several, arguments.data)


if __name__ == "__main__":
    main()
