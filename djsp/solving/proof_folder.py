"""Keep the best schedule and the refuted parts of a proof, so that another run can go on.

Each instance and objective has a folder of its own. Every line of its journal is a refutation that
holds by itself, sealed together with the data. So a line that is damaged, or that was written for
other data, can be left out, and the rest are still true.
"""

import hashlib
import json
import os
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files.read import read_schedule
from ..files.write import write
from ..formats.files import PathLike, write_atomically
from ..model import DjspWarning, InputError
from ..model.encoding import Encoding
from ..model.open_time import OpenTime
from ..model.plant import INFEASIBLE, Plant
from ..model.plant_encoding import AnyEncoding
from ..model.problem import Problem
from ..model.proof import Choice, Refutation
from ..model.search import AnySearch, BaseSearch
from ..validation.rules import dealt, find_violations

JOURNAL, BEST = "refuted.jsonl", "best.json"
_MEANING = "djsp-proof 1"
"""Must change with the meaning of a `Problem`'s or a `Plant`'s numbers, or of a `Choice`."""
_SAVING_SHARE = 0.05


def make_folder(path: PathLike) -> None:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as failure:
        raise _unusable(path, failure) from None


@contextmanager
def kept_in(path: PathLike, encoding: AnyEncoding, search: AnySearch) -> Iterator["ProofFolder"]:
    """Give the search what the folder knows, and the folder what the search has at the end."""
    from filelock import FileLock, Timeout

    digest = _digest(encoding)
    home = Path(path) / f"{encoding.objective}-{digest[:16]}"
    make_folder(path)
    with ExitStack() as stack:
        try:
            home.mkdir(exist_ok=True)
            stack.enter_context(FileLock(home / ".lock", blocking=False))
            folder = ProofFolder(home, digest, encoding, search)
        except Timeout:
            raise InputError(
                f"another command is working on the proof in {home}. Wait for it, or stop it."
            ) from None
        except OSError as failure:
            raise _unusable(home, failure) from None
        try:
            yield folder
        finally:
            folder.save(last=True)


class ProofFolder:
    def __init__(
        self, home: Path, digest: str, encoding: AnyEncoding, search: BaseSearch[Any, Any]
    ) -> None:
        """The search is of the encoding's own problem, plain or real."""
        self._home, self._digest, self._encoding, self._search = home, digest, encoding, search
        self._next_schedule_at, self._failed = 0.0, False
        for draft in home.glob(".djsp-*.tmp"):
            draft.unlink()
        self._saved_rank = self._load_schedule()
        self._load_journal()
        self._saved_count, self._saved_bound = len(search.refutations), search.bound

    def save(self, *, last: bool = False) -> None:
        """A full disk must not cost the result, so a failure is only a warning."""
        try:
            self._save_schedule(last)
            self._save_refutations()
        except (OSError, InputError) as failure:
            if not self._failed:
                self._search.warnings.append(f"{self._home} is not up to date: {failure}")
            self._failed = True

    def _load_schedule(self) -> tuple[int, ...] | None:
        file, instance = self._home / BEST, self._encoding.instance
        if not file.exists():
            return None
        try:
            schedule = read_schedule(file, instance)
            if violations := find_violations(instance, schedule):
                raise InputError(violations[0].message)
        except InputError as failure:
            aside = file.replace(file.with_suffix(".damaged.json"))
            _warn(f"{file} is damaged, and was set aside as {aside.name}: {failure}")
            return None
        solution = self._encoding.solution(dealt(instance, schedule))
        self._search.offer(solution)
        return solution.rank

    def _load_journal(self) -> None:
        file, search = self._home / JOURNAL, self._search
        # What follows the last line break was being written when a run was killed.
        lines = file.read_bytes().split(b"\n")[:-1] if file.exists() else []
        sound = [found for line in lines if (found := self._refutation(line))]
        if len(sound) < len(lines):
            _warn(
                f"{file}: {len(lines) - len(sound):,} of {len(lines):,} lines are damaged or "
                "for other data. They are dropped, and their work will be done again."
            )
        highest = {one.part: one for one in sorted(sound, key=lambda one: one[1:])}
        write_atomically(file, self._lines(highest.values()))
        search.refutations += highest.values()
        if whole := highest.get(()):
            search.raise_bound(whole.bound)
            search.messages.append(f"Going on with the proof in {self._home}.")

    def _save_schedule(self, last: bool) -> None:
        best, began = self._search.best, time.monotonic()
        if best is None or best.value == INFEASIBLE or best.rank == self._saved_rank:
            return
        if last or began >= self._next_schedule_at:
            write(self._encoding.schedule(best), self._home / BEST)
            self._saved_rank = best.rank
            self._next_schedule_at = began + (time.monotonic() - began) / _SAVING_SHARE

    def _save_refutations(self) -> None:
        search, file = self._search, self._home / JOURNAL
        if search.doubts_solvers:
            file.unlink(missing_ok=True)
            return
        new, bound = search.refutations[self._saved_count :], search.bound
        whole = [Refutation((), bound, 0.0)] if bound > self._saved_bound else []
        if new or whole:
            with file.open("ab") as journal:
                journal.write(self._lines(new + whole))
                journal.flush()
                os.fsync(journal.fileno())
            self._saved_count, self._saved_bound = self._saved_count + len(new), bound

    def _lines(self, refutations: Iterable[Refutation]) -> bytes:
        return b"".join(self._line(one) + b"\n" for one in refutations)

    def _line(self, refutation: Refutation) -> bytes:
        entry = refutation._replace(seconds=round(refutation.seconds, 3))._asdict()
        seal = hashlib.sha256(json.dumps([self._digest, entry]).encode()).hexdigest()[:32]
        return json.dumps({**entry, "seal": seal}).encode()

    def _refutation(self, line: bytes) -> Refutation | None:
        try:
            entry = json.loads(line)
            part = tuple(Choice(*choice) for choice in entry["part"])
            found = Refutation(part, entry["bound"], entry["seconds"])
            return found if self._line(found) == line.rstrip(b"\r") else None
        except (ValueError, TypeError, KeyError, RecursionError):
            return None


def _digest(encoding: AnyEncoding) -> str:
    """Of all that a refutation or a schedule depends on. The instance's name is not part of it."""
    instance, offset = encoding.instance, encoding.offset if isinstance(encoding, Encoding) else 0
    labels = [job.name for job in instance.jobs], instance.factories, instance.machines
    described = _MEANING, encoding.objective, encoding.scale, offset, labels, encoding.problem
    return hashlib.sha256(json.dumps(described, default=_as_list).encode()).hexdigest()


def _as_list(part: Problem | Plant | OpenTime | NDArray[Any] | np.generic) -> object:
    """Every field counts, so that none that is added later can be forgotten."""
    if isinstance(part, np.ndarray | np.generic):
        return part.tolist()
    return [getattr(part, field.name) for field in fields(part)]


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=2)


def _unusable(path: PathLike, failure: Exception) -> InputError:
    reason = "it is a file" if isinstance(failure, FileExistsError) else failure
    return InputError(f"cannot keep a proof in {path}: {reason}. Name another folder.")
