"""The folder of a certificate holds the formula, its proof, and how to check them."""

import os
from itertools import count
from pathlib import Path

from ..files.write import write
from ..formats.files import PathLike, check_writable, write_atomically
from ..model import InputError, Schedule
from ..validation.cnf import Formula
from ..validation.sat_solver import SOLVER

FORMULA, PROOF, INSTRUCTIONS = "better.cnf", "proof.drat", "how-to-check.txt"

_HOW_TO_CHECK = f"""\
{FORMULA} asks whether a better schedule exists than the one that was given to djsp certify.
It is in the DIMACS format. Its first line states the question, and its other comments say what
the variables mean.

If {PROOF} is here, {SOLVER} found that none exists, and that file is its proof, in the
text form of the DRAT format. A proof checker replays it, and you need not trust the solver:

    drat-trim {FORMULA} {PROOF}        prints "s VERIFIED"

Or put the question to any other SAT solver:

    cadical {FORMULA}                     prints "s UNSATISFIABLE"

What remains to be trusted is that the formula states the problem. It is made by
djsp/validation/sat_encoding.py, which shares no code with djsp's solvers.
"""


class CertificateFolder:
    """This writes a certificate's files, and lists them in `files`."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.files: list[Path] = []

    def put_formula(self, formula: Formula, *, force: bool) -> None:
        """Write the formula before it is solved, so that another solver can take over."""
        self._create()
        text, path, proof = formula.dimacs(), self.path / FORMULA, self.path / PROOF
        for target in path, proof, self.path / INSTRUCTIONS:
            check_writable(target)
        if proof.exists() and not (path.is_file() and path.read_bytes() == text):
            if not force:
                raise InputError(
                    f"{self.path} holds the proof of another formula. Write to another folder, or "
                    "give --force to replace it."
                )
            proof.unlink()
        self._put(FORMULA, text)
        self._put(INSTRUCTIONS, _HOW_TO_CHECK.encode())

    def put_proof(self, proof: bytes) -> None:
        self._put(PROOF, proof)

    def put_schedule(self, schedule: Schedule) -> None:
        self._create()
        self.files.append(save_better(schedule, self.path / "better"))

    def _put(self, name: str, data: bytes) -> None:
        write_atomically(self.path / name, data)
        self.files.append(self.path / name)

    def _create(self) -> None:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as failure:
            raise InputError(
                f"cannot make the folder {self.path}: {failure.strerror}. Choose another path."
            ) from None


def save_better(schedule: Schedule, stem: Path) -> Path:
    """Write STEM.json, or STEM-2.json and so on: an earlier one may be the schedule just given."""
    names = (f"{stem}{f'-{number}' * (number > 1)}.json" for number in count(1))
    path = Path(next(name for name in names if not os.path.lexists(name)))
    write(schedule, path)
    return path
