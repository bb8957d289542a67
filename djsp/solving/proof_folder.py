"""Keep the best schedule and the refuted subproblems of a proof, so that another run can go on.

Each instance and objective has a folder of its own. Every line of its journal is a refutation that
holds by itself, sealed together with the data. So a line that is damaged, or that was written for
other data, can be left out, and the rest are still true.
"""

import hashlib
import json
import os
import shutil
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ..core.encoding import Encoding
from ..core.problem import INFEASIBLE, Rank
from ..core.proof import Branch, Refutation, Subproblem
from ..core.search import Search
from ..files.read import read_schedule
from ..files.write import write
from ..formats.files import PathLike, write_atomically
from ..formats.instance_json import instance_document
from ..model import DjspWarning, InputError
from ..model.features import Feature
from ..validation.rules import find_violations, with_machines_named
from .proof_folder_v1 import version_1

JOURNAL, BEST = "refuted.jsonl", "best.json"
_MEANING = "djsp-proof 2"
"""This must change with the meaning of a `Branch`, or with the numbering that it refers to."""
_SAVING_SHARE = 0.05
_SINCE_VERSION_1 = {
    Feature.PERMUTATION,
    Feature.DEADLINES,
    Feature.RESOURCES,
    Feature.LONGEST_WAITS,
}
"""Release 0.1.0 had none of these, so its digest would take the one problem for the other."""


def make_folder(path: PathLike) -> None:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as failure:
        raise _unusable(path, failure) from None


@contextmanager
def kept_in(path: PathLike, encoding: Encoding, search: Search) -> Iterator["ProofFolder"]:
    """Give the search what the folder knows, and the folder what the search has at the end."""
    from filelock import FileLock, Timeout

    digest = _digest(encoding)
    home = _home(path, encoding, digest)
    make_folder(path)
    with ExitStack() as stack:
        try:
            if not home.exists():
                _carry_over(path, encoding, digest)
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
    def __init__(self, home: Path, digest: str, encoding: Encoding, search: Search) -> None:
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

    def _load_schedule(self) -> Rank | None:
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
        solution = self._encoding.solution(with_machines_named(instance, schedule))
        self._search.offer(solution)
        return solution.rank

    def _load_journal(self) -> None:
        file, search = self._home / JOURNAL, self._search
        highest = _read_journal(file, self._digest)
        write_atomically(file, _lines(highest.values(), self._digest))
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
                journal.write(_lines(new + whole, self._digest))
                journal.flush()
                os.fsync(journal.fileno())
            self._saved_count, self._saved_bound = self._saved_count + len(new), bound


def _read_journal(file: Path, digest: str) -> dict[Subproblem, Refutation]:
    """The highest sound refutation of each subproblem."""
    # What follows the last line break was being written when a run was killed.
    lines = file.read_bytes().split(b"\n")[:-1] if file.exists() else []
    sound = [found for line in lines if (found := _refutation(line, digest))]
    if len(sound) < len(lines):
        _warn(
            f"{file}: {len(lines) - len(sound):,} of {len(lines):,} lines are damaged or "
            "for other data. They are dropped, and their work will be done again."
        )
    return {one.subproblem: one for one in sorted(sound, key=lambda one: one[1:])}


def _lines(refutations: Iterable[Refutation], digest: str) -> bytes:
    return b"".join(_line(one, digest) + b"\n" for one in refutations)


def _line(refutation: Refutation, digest: str) -> bytes:
    subproblem, bound, seconds = refutation
    entry = {"part": subproblem, "bound": bound, "seconds": round(seconds, 3)}
    seal = hashlib.sha256(json.dumps([digest, entry]).encode()).hexdigest()[:32]
    return json.dumps({**entry, "seal": seal}).encode()


def _refutation(line: bytes, digest: str) -> Refutation | None:
    try:
        entry = json.loads(line)
        subproblem = tuple(Branch(*branch) for branch in entry["part"])
        found = Refutation(subproblem, entry["bound"], entry["seconds"])
        return found if _line(found, digest) == line.rstrip(b"\r") else None
    except (ValueError, TypeError, KeyError, RecursionError):
        return None


def _digest(encoding: Encoding) -> str:
    """A digest of all that a refutation or a schedule depends on, which the name is no part of."""
    document = instance_document(encoding.instance)
    shop = {key: document[key] for key in document.keys() - {"name", "version", "objective"}}
    described = _MEANING, encoding.objective, encoding.scale, encoding.value_scale, shop
    return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()


def _home(path: PathLike, encoding: Encoding, digest: str) -> Path:
    return Path(path) / f"{encoding.objective}-{digest[:16]}"


def _carry_over(path: PathLike, encoding: Encoding, digest: str) -> None:
    """Copy the proof that release 0.1.0 kept for this shop, if there is one, and seal it anew."""
    is_later = encoding.problem.features & _SINCE_VERSION_1
    if is_later or not any(Path(path).glob(f"{encoding.objective}-*")):
        return
    old = version_1(encoding)
    if not (source := _home(path, encoding, old.digest)).is_dir():
        return

    def converted(bound: int) -> int:
        ticks = -(-(bound - old.shift) * encoding.value_scale // old.scale)
        return INFEASIBLE if bound == INFEASIBLE else ticks

    refutations = _read_journal(source / JOURNAL, old.digest).values()
    with TemporaryDirectory(dir=path) as scratch:
        draft = Path(scratch) / "proof"
        shutil.copytree(source, draft)
        (draft / JOURNAL).write_bytes(
            _lines((one._replace(bound=converted(one.bound)) for one in refutations), digest)
        )
        draft.rename(_home(path, encoding, digest))


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=2)


def _unusable(path: PathLike, failure: Exception) -> InputError:
    reason = "it is a file" if isinstance(failure, FileExistsError) else failure
    return InputError(f"cannot keep a proof in {path}: {reason}. Name another folder.")
