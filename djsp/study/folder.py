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
from ..instances import best_known
from ..model import InputError
from ..model.support import JOB_SHOP
from ..validation.units import ANY_TIME_UNIT
from .cases import Case
from .design import Design
from .digest import digest
from .execution import Outcome
from .manifest import MANIFEST, Manifest, damaged, differences, read_manifest, write_manifest
from .results import COLUMNS, Run, Study, csv_lines, spare, write_output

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
    return f"instances/{_stem(number, case)}.json"


@contextmanager
def open_folder(path: Path, design: Design) -> Iterator["Folder"]:
    """Begin or resume a study, and keep other commands out of its folder meanwhile."""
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
    def __init__(self, path: Path, design: Design) -> None:
        self.path = path
        self._manifest: Manifest = {**design.describe(), "environments": []}
        earlier = self._earlier_runs(design)
        self._records = {
            (case.name, case.factories): best_known(instance)
            for case, instance in design.cases.items()
            if design.objective == "makespan"
        }
        self.runs = {run.key: self._with_record(run) for run in earlier}
        self._stems = {
            (case.name, case.factories): _stem(number, case)
            for number, case in enumerate(design.cases)
        }
        self._methods = {
            configuration.label: _method_stem(
                number, configuration.label, configuration.settings.method
            )
            for number, configuration in enumerate(design.configurations)
        }
        self._lay_out(design)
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

    def study(self) -> Study:
        return _study(self.path, self._manifest, list(self.runs.values()))

    def write_results(self) -> None:
        write_output(self.path / RESULTS, csv_lines(self.study().runs, header=True))

    def _update_results(self, *new: Run) -> None:
        """While results.csv is locked it falls behind. Once it is free it is written anew."""
        try:
            _append(self.path / RESULTS, csv_lines(new, header=False))
            if self._results_behind:
                write_atomically(self.path / RESULTS, csv_lines(self.study().runs, header=True))
        except (OSError, InputError):
            self._results_behind = True
        else:
            self._results_behind = False

    def _lay_out(self, design: Design) -> None:
        for name in ("instances", "schedules"):
            (self.path / name).mkdir(exist_ok=True)
            for draft in (self.path / name).glob(".djsp-*.tmp"):  # Left by a kill.
                draft.unlink()
        resumed = (self.path / MANIFEST).exists()
        for number, (case, instance) in enumerate(design.cases.items()):
            file = self.path / instance_file(number, case)
            if not (resumed and file.exists()):
                write(instance, file)

    def _with_record(self, run: Run) -> Run:
        if (record := self._records.get((run.instance, run.factories))) is None:
            return run
        return replace(run, best_known=record.makespan, best_known_bound=record.lower_bound)

    def _earlier_runs(self, design: Design) -> tuple[Run, ...]:
        if not (self.path / MANIFEST).exists():
            files = [self.path / name for name in _OUTPUTS]
            if taken := [file.name for file in (*files, *map(spare, files)) if file.exists()]:
                raise InputError(
                    f"{self.path} has a {taken[0]} that is not from a study. Use a new folder."
                )
            return ()
        old, runs = read_manifest(self.path), read_study(self.path).runs
        if "unit" not in old:
            _renew_digests(old, design)
        with_results = {run.method for run in runs if run.status != "failed"}
        if difference := next(differences(old, self._manifest, with_results), None):
            raise InputError(
                f"{self.path} holds a study with other settings: {difference}. Repeat its "
                "settings to go on with it, or use a new folder."
            )
        self._manifest["environments"] = old["environments"]
        methods = zip(old["methods"], self._manifest["methods"], strict=True)
        mended = {now["label"] for before, now in methods if before != now}
        return tuple(run for run in runs if run.method not in mended)

    def _environment_number(self, environment: dict[str, object]) -> int:
        known: list[dict[str, object]] = self._manifest["environments"]
        if environment not in known:
            known.append(environment)
            write_manifest(self.path, self._manifest)
        return known.index(environment)


def _renew_digests(old: Manifest, design: Design) -> None:
    """Releases that wrote no unit left weights and families unread, which changed no run."""
    for before, (case, instance) in zip(old["cases"], design.cases.items(), strict=False):
        same = before["digest"] == digest(instance, features=False)
        if same and JOB_SHOP.covers(instance.features, design.objective):
            before["digest"] = case.digest


def _study(path: Path, manifest: Manifest, runs: list[Run]) -> Study:
    cases = tuple(Case(*(case[key] for key in Case._fields)) for case in manifest["cases"])
    methods = {method["label"]: method["method"] for method in manifest["methods"]}
    case_order = {(case.name, case.factories): place for place, case in enumerate(cases)}
    method_order = {label: place for place, label in enumerate(methods)}
    runs.sort(key=lambda r: (case_order[r.instance, r.factories], method_order[r.method], r.seed))
    return Study(
        folder=path,
        objective=manifest["objective"],
        unit=manifest.get("unit", ANY_TIME_UNIT),
        time_limit=manifest["time_limit"],
        iterations=manifest["iterations"],
        workers=manifest["workers"],
        seeds=range(manifest["seed"], manifest["seed"] + manifest["runs"]),
        methods=methods,
        parameters={one["label"]: one.get("parameters", {}) for one in manifest["methods"]},
        cases=cases,
        runs=tuple(runs),
        environments=tuple(manifest["environments"]),
    )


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


def _method_stem(number: int, label: str, method: str) -> str:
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
