"""Keep a study's folder, so that it holds true whenever the process is killed.

runs.jsonl is the record: a run is done once its whole line is there, and its schedule is written
before that. results.csv is made from it, so a spreadsheet may hold that open and locked.
"""

import json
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
from .cases import Case
from .design import Design
from .digest import digest
from .execution import Outcome
from .manifest import (
    MANIFEST,
    Manifest,
    conflicts,
    extended,
    read_manifest,
    write_manifest,
)
from .reading import JOURNAL, case_stem, cases_of, read_study, slug, study_of
from .results import CaseProof, Run, Study, csv_lines, spare, write_output

RESULTS = "results.csv"
_LOCK = ".lock"
_OUTPUTS = (JOURNAL, RESULTS, "report.html", "tables.md", "tables.tex")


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
            (case.name, case.factories): case_stem(number, case)
            for number, case in enumerate(cases_of(self._manifest))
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
        return study_of(self.path, self._manifest, list(self.runs.values()))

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
        stored = cases_of(read_manifest(self.path)) if (self.path / MANIFEST).exists() else ()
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
        self.design = _with_stored_names(self.design, cases_of(old))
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


def _line(run: Run) -> bytes:
    return f"{json.dumps(asdict(run))}\n".encode()


def _append(path: Path, data: bytes) -> None:
    with path.open("ab") as file:
        file.write(data)


def _method_stem(number: int, label: str, method: str | None) -> str:
    return label if label == method else f"{number}-{slug(label)}"


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as failure:
        raise InputError(
            f"{failure.filename or folder} cannot be written: {failure.strerror}. Give a folder "
            "that you can write to. Finished runs are kept."
        ) from None
