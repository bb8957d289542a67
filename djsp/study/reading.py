"""Read a study from its folder, and name the files that it keeps there."""

import json
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..model import InputError
from ..validation.units import ANY_TIME_UNIT
from .analysis import case_results
from .cases import Case
from .manifest import (
    MANIFEST,
    Manifest,
    damaged,
    read_manifest,
)
from .results import COLUMNS, CaseProof, Run, Study

JOURNAL = "runs.jsonl"


def read_study(folder: str | os.PathLike[str]) -> Study:
    """Read the study in a folder that `bench` wrote, finished or not."""
    path = Path(folder)
    manifest = read_manifest(path)
    try:
        return study_of(path, manifest, _read_journal(path / JOURNAL))
    except (LookupError, TypeError):
        raise damaged(path / MANIFEST) from None


def instance_file(number: int, case: Case) -> str:
    """Return the path of a case's instance, within the study's folder."""
    return f"instances/{case_stem(number, case)}.json"


def cases_of(manifest: Manifest) -> tuple[Case, ...]:
    return tuple(Case(*(case[key] for key in Case._fields)) for case in manifest["cases"])


def study_of(path: Path, manifest: Manifest, runs: list[Run]) -> Study:
    """Put the settings, the runs, the published values and the proofs together."""
    cases = cases_of(manifest)
    methods = {method["label"]: method["method"] for method in manifest["methods"]}
    case_order = {(case.name, case.factories): place for place, case in enumerate(cases)}
    method_order = {label: place for place, label in enumerate(methods)}
    runs.sort(key=lambda r: (case_order[r.instance, r.factories], method_order[r.method], r.seed))
    proofs = {case: manifest["proofs"].get(case_stem(n, case)) for n, case in enumerate(cases)}
    study = Study(
        folder=path,
        objective=manifest["objective"],
        unit=manifest.get("unit", ANY_TIME_UNIT),
        time_limit=manifest["time_limit"],
        iterations=manifest["iterations"],
        workers=manifest["workers"],
        seeds=tuple(manifest["seeds"]),
        methods=methods,
        parameters={one["label"]: one.get("parameters", {}) for one in manifest["methods"]},
        cases=cases,
        runs=tuple(runs),
        environments=tuple(manifest["environments"]),
        published={
            method["label"]: tuple(_published_rows(method, cases, manifest["objective"]))
            for method in manifest["methods"]
            if "published" in method
        },
        proofs={case: CaseProof(**proof) for case, proof in proofs.items() if proof},
    )
    return _with_optima(study)


def _published_rows(method: Manifest, cases: tuple[Case, ...], objective: str) -> Iterator[Run]:
    values = {(name, factories): value for name, factories, value in method["published"]}
    for case in cases:
        if (value := values.get((case.name.casefold(), case.factories))) is not None:
            yield Run(
                instance=case.name,
                factories=case.factories,
                method=method["label"],
                seed=0,
                makespan=value if objective == "makespan" else None,
                status="published",
                value=value,
                jobs=case.jobs,
                machines=case.machines,
            )


def _with_optima(study: Study) -> Study:
    optima = {one.case[:2]: one.references.get("optimum") for one in case_results(study)}

    def completed(rows: tuple[Run, ...]) -> tuple[Run, ...]:
        return tuple(replace(row, optimum=optima.get(row.key[:2])) for row in rows)

    published = {label: completed(rows) for label, rows in study.published.items()}
    return replace(study, runs=completed(study.runs), published=published)


def _read_journal(path: Path) -> list[Run]:
    """A later line for the same run, which is a retry, replaces the earlier one."""
    try:
        lines = path.read_bytes().split(b"\n")[:-1] if path.exists() else []
    except OSError as failure:
        raise InputError(f"{path} cannot be read: {failure.strerror}.") from None
    runs = {}
    for number, line in enumerate(lines, start=1):
        try:
            run = Run(**{key: value for key, value in json.loads(line).items() if key in COLUMNS})
            runs[run.key] = run
        except (ValueError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{path}, line {number} is damaged. Delete that line, and its run is made again."
            ) from None
    return list(runs.values())


def case_stem(number: int, case: Case) -> str:
    """Return how a case's files begin. The number keeps them apart. The rest is only a hint."""
    return f"{number:03}-{slug(case.name)}-f{case.factories}"


def slug(label: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", label)[:40]
