"""Keep the records of a checkout: instances/records.csv, and the schedules in records/."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .. import __version__
from ..bounds import lower_bound
from ..files.read import read, read_schedule
from ..formats.files import check_writable, write_atomically
from ..instances import Record, taillard
from ..instances.records import (
    RECORD_FACTORIES,
    RecordTable,
    benchmark_name,
    parse_table,
    shipped_table,
    table_text,
)
from ..model import InputError, Instance, Schedule
from ..validation import find_violations
from .reading import instance_file, read_study
from .record_files import record_schedule, record_text
from .results import CaseProof, Run, Study

_TABLE = "instances/records.csv"
_SCHEDULES = "records"


class Change(NamedTuple):
    """This is a record that was added or improved."""

    before: Record | None
    after: Record

    def __str__(self) -> str:
        def shown(field: str) -> str:
            new = getattr(self.after, field)
            old = getattr(self.before, field, new)
            return str(new) if old == new else f"{old} → {new}"

        return (
            f"{self.after.name} f={self.after.factories}: makespan {shown('makespan')}, "
            f"lower bound {shown('lower_bound')}{', optimal' if self.after.optimal else ''}"
        )


class Proof(NamedTuple):
    """This is a lower bound that one of our own methods proved."""

    bound: int
    source: str


class RecordBook:
    """This reads and improves the table of records and their schedules."""

    def __init__(self, root: Path | None = None) -> None:
        """`root` is by default the checkout that holds the working folder."""
        if (root := root or _checkout()) is None:
            raise InputError(
                "the records' schedules are in a checkout of djsp, and this folder is not in one. "
                "Run the command there, or give --folder."
            )
        self.root = root

    def table(self) -> RecordTable:
        path = self.root / _TABLE
        return parse_table(_text(path), str(path)) if path.exists() else {}

    def find(self, instance: Instance) -> Record:
        return _find(self.table(), instance)

    def schedule(self, record: Record) -> Schedule:
        """Return the record's schedule, validated and in the numbers of the benchmark."""
        path = self._file(record)
        return record_schedule(_text(path), taillard(record.name, record.factories), path)

    def add(
        self, instance: Instance, schedule: Schedule, source: str, proof: Proof | None = None
    ) -> list[Change]:
        """Keep what is better, here and in the cases with other numbers of factories."""
        name, factories = _case(instance)
        if violations := find_violations(instance, schedule):
            raise InputError(f"the schedule is not valid: {violations[0].message}")
        benchmark = taillard(name, factories)
        text = record_text(instance, schedule, benchmark)
        makespan = int(record_schedule(text, benchmark, Path(name)).makespan)
        with self._locked():
            old = self.table()
            new = dict(old)
            _offer_makespan(new, name, factories, makespan, source)
            _raise_bounds(new, benchmark, proof)
            changes = [Change(old.get(key), new[key]) for key in new if new[key] != old.get(key)]
            if changes:  # No schedule may be replaced while its row cannot be.
                check_writable(self.root / _TABLE)
            for before, after in changes:
                if before is None or after.makespan < before.makespan:
                    write_atomically(self._file(after), text.encode())
            if changes:
                write_atomically(self.root / _TABLE, table_text(new.values()).encode())
        return changes

    def mark_certified(self, record: Record) -> None:
        """Note that a SAT solver has refuted every makespan below the record's."""
        with self._locked():
            table = self.table()
            key = record.name, record.factories
            table[key] = replace(table[key], certified=table[key].makespan == record.makespan)
            write_atomically(self.root / _TABLE, table_text(table.values()).encode())

    def add_study(self, folder: Path) -> list[Change]:
        """Take each case's best schedule, and the highest bound that our own methods proved."""
        study, before = read_study(folder), self.table()
        if study.objective != "makespan":
            raise InputError(
                f"the study in {folder} is on {study.objective}, and records are makespans."
            )
        solved: dict[tuple[str, int], list[Run]] = {}
        for run in study.runs:
            if run.schedule is not None and run.factories in RECORD_FACTORIES:
                solved.setdefault((run.instance, run.factories), []).append(run)
        matched = 0
        for number, case in enumerate(study.cases):
            if runs := solved.get((case.name, case.factories)):
                instance = read(folder / instance_file(number, case))
                matched += self._add_runs(study, instance, runs, study.proofs.get(case))
        if not matched:
            raise InputError(
                f"{folder} has no schedule of ta01 to ta80, as published, on 2 to 5 factories."
            )
        after = sorted(self.table().items())
        return [Change(before.get(key), now) for key, now in after if now != before.get(key)]

    def _add_runs(
        self, study: Study, instance: Instance, runs: list[Run], searched: CaseProof | None
    ) -> bool:
        if benchmark_name(instance) is None:
            return False
        best = min(runs, key=lambda run: run.makespan or 0)
        ours = [run for run in runs if study.methods[run.method] is not None]
        proof = None
        if prover := max(ours, key=lambda run: run.lower_bound or 0, default=None):
            proof = Proof(int(prover.lower_bound or 0), _run_source(study, prover))
        self._add_file(instance, study.folder / str(best.schedule), _run_source(study, best), proof)
        if searched is not None:
            source = f"djsp {__version__} bench --exact-time-limit {searched.time_limit:g}"
            proof = Proof(int(searched.lower_bound or 0), source)
            self._add_file(instance, study.folder / searched.schedule, source, proof)
        return True

    def _add_file(self, instance: Instance, path: Path, source: str, proof: Proof | None) -> None:
        schedule = read_schedule(path, instance)
        try:
            self.add(instance, schedule, source, proof)
        except InputError as failure:
            raise InputError(f"{path}: {failure}") from None

    def _file(self, record: Record) -> Path:
        return self.root / _SCHEDULES / f"{record.name}-f{record.factories}.txt"

    @contextmanager
    def _locked(self) -> Iterator[None]:
        from filelock import FileLock

        try:
            for folder in (self.root / _SCHEDULES, (self.root / _TABLE).parent):
                folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.root / _SCHEDULES / ".lock"):
                yield
        except OSError as failure:
            raise InputError(f"{self.root} cannot be written: {failure.strerror}.") from None


def current_record(instance: Instance, root: Path | None = None) -> Record:
    """Look in `root` or the checkout, and outside of one in the table that djsp came with."""
    root = root or _checkout()
    return _find(shipped_table() if root is None else RecordBook(root).table(), instance)


def source_text(
    method: str, time_limit: float | None, iterations: int | None, workers: int, seed: int
) -> str:
    """Return the options of a run, for the table."""
    budget = f" --time-limit {time_limit:g}" if time_limit is not None else ""
    budget += f" --iterations {iterations}" if iterations is not None else ""
    return f"djsp {__version__} {method}{budget} --workers {workers} --seed {seed}"


def _run_source(study: Study, run: Run) -> str:
    method = study.methods[run.method] or f"study of {run.method}"
    return source_text(method, study.time_limit, study.iterations, study.workers, run.seed)


def _offer_makespan(
    table: RecordTable, name: str, factories: int, makespan: int, source: str
) -> None:
    """A schedule is also one for more factories, some of them idle."""
    for count in range(factories, RECORD_FACTORIES.stop):
        origin = source if count == factories else f"as f={factories}: {source}"
        known = table.get((name, count))
        if known is None:
            table[name, count] = Record(name, count, makespan, 0, origin, "")
        elif makespan < known.makespan:
            table[name, count] = replace(known, makespan=makespan, makespan_source=origin)


def _raise_bounds(table: RecordTable, benchmark: Instance, proof: Proof | None) -> None:
    """A bound also holds for fewer factories."""
    proofs: list[Proof] = []
    for count in reversed(RECORD_FACTORIES):
        if (known := table.get((benchmark.name, count))) is None:
            continue
        own = [Proof(known.lower_bound, known.bound_source)]
        is_added = count == len(benchmark.factories)
        if not known.bound_source or (is_added and not known.optimal):
            own.append(Proof(int(lower_bound(benchmark.with_factories(count))), "djsp.bounds"))
        if is_added and proof is not None:
            own.append(proof)
        best = max([*own, *proofs], key=lambda one: one.bound)
        if best.bound > known.makespan:
            raise InputError(
                f"{known.name} with f={count} has a valid schedule of {known.makespan}, so the "
                f"bound {best.bound} from '{best.source}' is false. Nothing of it was recorded."
            )
        table[known.name, count] = replace(known, lower_bound=best.bound, bound_source=best.source)
        proofs += [Proof(one.bound, f"as f={count}: {one.source}") for one in own]


def _case(instance: Instance) -> tuple[str, int]:
    name, factories = benchmark_name(instance), len(instance.factories)
    if instance.features:
        raise InputError(
            "records are kept for ta01 to ta80 as published, and this instance has "
            f"{', '.join(instance.features)}."
        )
    if name is None:
        raise InputError("records are kept for ta01 to ta80, and this instance's data is none's.")
    if factories not in RECORD_FACTORIES:
        raise InputError(f"records are kept for 2 to 5 factories, not {factories}. Give -f.")
    return name, factories


def _find(table: RecordTable, instance: Instance) -> Record:
    name, factories = _case(instance)
    if (record := table.get((name, factories))) is None:
        raise InputError(f"{name} with f={factories} has no record yet. Add a schedule.")
    return record


def _checkout() -> Path | None:
    here = Path.cwd()
    for folder in (here, *here.parents):
        if (folder / _TABLE).is_file() and (folder / _SCHEDULES).is_dir():
            return folder
    return None


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", errors="replace")
    except OSError as failure:
        raise InputError(f"{path} cannot be read: {failure.strerror}. Restore it.") from None
