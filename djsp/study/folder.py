"""Keep a study's folder, so that it holds true whenever the process is killed.

runs.jsonl is the record: a run is done once its whole line is there, and its schedule is written
before that. results.csv is made from it, so a spreadsheet may hold that open and locked.
"""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path

from ..files.write import write
from ..formats.files import write_atomically
from ..formats.registry import SCHEDULE_WRITERS
from ..instances import best_known
from ..model import InputError, Schedule, Time
from ..model.support import JOB_SHOP
from ..validation.units import ANY_TIME_UNIT
from .analysis import case_results
from .cases import Case
from .design import Design
from .digest import digest
from .execution import Outcome
from .manifest import (
    MANIFEST,
    Manifest,
    conflicts,
    damaged,
    extended,
    read_manifest,
    write_manifest,
)
from .results import COLUMNS, CaseProof, Run, Study, csv_lines, spare, write_output

JOURNAL = "runs.jsonl"
RESULTS = "results.csv"
_LOCK = ".lock"
_OUTPUTS = (JOURNAL, RESULTS, "report.html", "tables.md", "tables.tex")


def read_study(folder: str | os.PathLike[str]) -> Study:
    """Read the study in a folder that `bench` wrote, finished or not."""
    path = Path(folder)
    manifest = read_manifest(path)
    try:
        return _study(path, manifest, _read_journal(path / JOURNAL))
    except (LookupError, TypeError):
        raise damaged(path / MANIFEST) from None


def instance_file(number: int, case: Case) -> str:
    """Return the path of a case's instance, within the study's folder."""
    return f"instances/{_stem(number, case)}.json"


@contextmanager
def open_folder(path: Path, design: Design) -> Iterator["Folder"]:
    """Begin, resume or extend a study, and keep other commands out of its folder meanwhile."""
    from filelock import FileLock, Timeout

    lock = FileLock(path / _LOCK, blocking=False)
    try:
        with _writing(path):
            path.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire()
            except Timeout:
                raise InputError(
                    f"another command is running the study in {path}. Wait for it, or stop it."
                ) from None
            folder = Folder(path, design)
        try:
            yield folder
        finally:
            folder.write_results()
    finally:
        lock.release()


class Folder:
    """This is a study's folder while a command adds to it."""

    def __init__(self, path: Path, design: Design) -> None:
        self.path, self.design = path, design
        self._manifest: Manifest = {**design.describe(), "environments": [], "proofs": {}}
        if (path / MANIFEST).exists():
            earlier = self._take_over()
        else:
            earlier = ()
            _check_unused(path)
        self._records = {
            (case.name, case.factories): best_known(instance)
            for case, instance in self.design.cases.items()
            if design.objective == "makespan"
        }
        self.runs = {run.key: self._with_record(run) for run in earlier}
        self._stems = {
            (case.name, case.factories): _stem(number, case)
            for number, case in enumerate(_cases(self._manifest))
        }
        self._methods = {
            method["label"]: _method_stem(number, method["label"], method["method"])
            for number, method in enumerate(self._manifest["methods"])
        }
        self._lay_out()
        write_manifest(path, self._manifest)
        # This drops a torn last line, which the next one would otherwise continue.
        write_atomically(path / JOURNAL, b"".join(map(_line, self.runs.values())))
        self._results_behind = True
        self._update_results()

    def add(self, outcome: Outcome) -> Run:
        run = self._with_record(outcome.run)
        with _writing(self.path):
            if outcome.schedule is not None:
                case, method = self._stems[run.instance, run.factories], self._methods[run.method]
                file = f"schedules/{case}-{method}-seed{run.seed}.json"
                write_atomically(self.path / file, outcome.schedule)
                run = replace(run, schedule=file)
            if outcome.environment is not None:
                run = replace(run, environment=self._environment_number(dict(outcome.environment)))
            _append(self.path / JOURNAL, _line(run))
        self._results_behind |= run.key in self.runs  # A retry replaces its row.
        self.runs[run.key] = run
        self._update_results(run)
        return run

    def save_best_schedule(self, case: Case, schedule: Schedule, value: Time) -> str:
        """Write what the search for the optimum found. An earlier one keeps its own file."""
        file = f"schedules/{self._stems[case.name, case.factories]}-best-{value}.json"
        write_atomically(self.path / file, SCHEDULE_WRITERS[".json"](schedule))
        return file

    def certificate_folder(self, case: Case) -> Path:
        return Path("certificates", self._stems[case.name, case.factories])

    def add_proof(self, case: Case, proof: CaseProof) -> None:
        self._manifest["proofs"][self._stems[case.name, case.factories]] = asdict(proof)
        write_manifest(self.path, self._manifest)

    def study(self) -> Study:
        return _study(self.path, self._manifest, list(self.runs.values()))

    def write_results(self) -> None:
        write_output(self.path / RESULTS, csv_lines(self.study().rows, header=True))

    def _update_results(self, *new: Run) -> None:
        """While results.csv is locked it falls behind. Once it is free it is written anew."""
        try:
            _append(self.path / RESULTS, csv_lines(new, header=False))
            if self._results_behind:
                write_atomically(self.path / RESULTS, csv_lines(self.study().rows, header=True))
        except (OSError, InputError):
            self._results_behind = True
        else:
            self._results_behind = False

    def _lay_out(self) -> None:
        for name in ("instances", "schedules"):
            (self.path / name).mkdir(exist_ok=True)
            for draft in (self.path / name).glob(".djsp-*.tmp"):  # Left by a kill.
                draft.unlink()
        stored = _cases(read_manifest(self.path)) if (self.path / MANIFEST).exists() else ()
        known = {(case.name, case.factories) for case in stored}
        for case, instance in self.design.cases.items():
            file = self.path / "instances" / f"{self._stems[case.name, case.factories]}.json"
            if not ((case.name, case.factories) in known and file.exists()):
                write(instance, file)

    def _with_record(self, run: Run) -> Run:
        if (record := self._records.get((run.instance, run.factories))) is None:
            return run
        return replace(run, best_known=record.makespan, best_known_bound=record.lower_bound)

    def _take_over(self) -> tuple[Run, ...]:
        """Join the design to the study that the folder holds, and return the runs that stay."""
        old, runs = read_manifest(self.path), read_study(self.path).runs
        if "unit" not in old:
            _renew_digests(old, self.design)
        self.design = _with_stored_names(self.design, _cases(old))
        new = self.design.describe()
        with_results = {run.method for run in runs if run.status != "failed"}
        if conflict := next(conflicts(old, new, with_results), None):
            raise InputError(
                f"{self.path} holds a study with other settings: {conflict}, or use a new folder."
            )
        self._manifest = extended(old, new)
        mended = {method["label"] for method in new["methods"] if method not in old["methods"]}
        return tuple(run for run in runs if run.method not in mended)

    def _environment_number(self, environment: dict[str, object]) -> int:
        known: list[dict[str, object]] = self._manifest["environments"]
        if environment not in known:
            known.append(environment)
            write_manifest(self.path, self._manifest)
        return known.index(environment)


def _check_unused(path: Path) -> None:
    files = [path / name for name in _OUTPUTS]
    if taken := [file.name for file in (*files, *map(spare, files)) if file.exists()]:
        raise InputError(f"{path} has a {taken[0]} that is not from a study. Use a new folder.")


def _renew_digests(old: Manifest, design: Design) -> None:
    """Releases that wrote no unit left weights and families unread, which changed no run."""
    stored = {(case["name"], case["factories"]): case for case in old["cases"]}
    for case, instance in design.cases.items():
        before = stored.get((case.name, case.factories))
        same = before and before["digest"] == digest(instance, features=False)
        if before and same and JOB_SHOP.covers(instance.features, design.objective):
            before["digest"] = case.digest


def _with_stored_names(design: Design, stored: tuple[Case, ...]) -> Design:
    """Know a stored case by its data, so that it is not counted again under another name.

    Its file may have been renamed, or it may now be told from a namesake by its folder.
    """
    known = set(stored)
    unclaimed = {case.digest: case for case in stored if case not in design.cases}
    cases = {
        case if case in known else unclaimed.pop(case.digest, case): instance
        for case, instance in design.cases.items()
    }
    return replace(design, cases=cases)


def _cases(manifest: Manifest) -> tuple[Case, ...]:
    return tuple(Case(*(case[key] for key in Case._fields)) for case in manifest["cases"])


def _study(path: Path, manifest: Manifest, runs: list[Run]) -> Study:
    cases = _cases(manifest)
    methods = {method["label"]: method["method"] for method in manifest["methods"]}
    case_order = {(case.name, case.factories): place for place, case in enumerate(cases)}
    method_order = {label: place for place, label in enumerate(methods)}
    runs.sort(key=lambda r: (case_order[r.instance, r.factories], method_order[r.method], r.seed))
    proofs = {case: manifest["proofs"].get(_stem(n, case)) for n, case in enumerate(cases)}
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


def _line(run: Run) -> bytes:
    return f"{json.dumps(asdict(run))}\n".encode()


def _append(path: Path, data: bytes) -> None:
    with path.open("ab") as file:
        file.write(data)


def _stem(number: int, case: Case) -> str:
    """The number keeps files apart. The rest is only a hint to the reader."""
    return f"{number:03}-{_slug(case.name)}-f{case.factories}"


def _method_stem(number: int, label: str, method: str | None) -> str:
    return label if label == method else f"{number}-{_slug(label)}"


def _slug(label: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", label)[:40]


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as failure:
        raise InputError(
            f"{failure.filename or folder} cannot be written: {failure.strerror}. Give a folder "
            "that you can write to. Finished runs are kept."
        ) from None
