"""Write an instance as a model for another solver: MPS or LP for a MILP solver, CNF for SAT."""

import math
import warnings
from numbers import Real
from pathlib import PurePath

from ..formats.files import PathLike, check_writable, write_atomically
from ..model import DjspWarning, InputError, Instance, Time

MODELS = (".mps", ".lp", ".cnf")


def write_model(instance: Instance, path: PathLike, *, at_most: Time | None = None) -> None:
    """Write the paper's Eqs. 1–6 as .mps or .lp, or a formula for a SAT solver as .cnf.

    The formula is satisfiable if and only if a schedule has a makespan of `at_most` or less.
    """
    if not isinstance(instance, Instance):
        raise InputError("write_model takes an Instance, and then the path.")
    check_model_output(path, at_most)
    if at_most is not None:
        from ..validation.sat_encoding import SatEncoding, exact

        data = SatEncoding(instance, "makespan", exact(float(at_most))).formula.dimacs()
    else:
        from ..exact.milp_files import MilpFiles

        model = MilpFiles(instance)
        data = model.lp() if PurePath(path).suffix.lower() == ".lp" else model.mps()
    if instance.choose_objective() != "makespan":
        text = f"{path} is about the makespan, not the instance's objective, {instance.objective}."
        warnings.warn(text, DjspWarning, stacklevel=2)
    write_atomically(path, data)


def check_model_output(path: PathLike, at_most: object) -> None:
    """Fail before the work is done, if `write_model` could not save a model there."""
    check_writable(path)
    suffix = PurePath(path).suffix.lower()
    if suffix not in MODELS:
        raise InputError(f"cannot write {path}: a model's name ends in {', '.join(MODELS)}.")
    if suffix != ".cnf" and at_most is not None:
        raise InputError(f"--at-most is for a .cnf file, and {path} is none.")
    if suffix == ".cnf" and at_most is None:
        raise InputError(f"{path} asks whether a schedule ends by some time. Give --at-most T.")
    if at_most is not None and not (isinstance(at_most, Real) and math.isfinite(at_most)):
        raise InputError(f"--at-most is {at_most!r}. Give a time, such as 1003.")
