"""A matrix of durations with a matrix of machines: from Python, .npy or job_shop_lib's JSON."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

from ..model import InputError, Instance, Job, Operation
from ..model.limits import MAX_OPERATIONS
from .messages import Fault, past_limit
from .source import Source

Matrix = list[list[Any]]

NARROW_FLOATS = ("float16", "float32")
"""These are widened through their text, or 0.1 would become 0.10000000149."""


def as_matrix(value: Any, what: str) -> Matrix:
    """Lists of plain Python values. The rows may differ in length."""
    rows = _as_list(value.to_numpy() if hasattr(value, "to_numpy") else value)
    matrix = [row for row in map(_as_list, rows or ()) if row is not None]
    if rows is None or len(matrix) < len(rows):
        raise InputError(f"{what} must be a matrix: a list of rows, each a list.")
    if sum(map(len, matrix)) > MAX_OPERATIONS:
        raise past_limit(MAX_OPERATIONS, "operations")
    return [[_plain(cell) for cell in row] for row in matrix]


def _as_list(value: Any) -> list[Any] | None:
    if getattr(value, "size", 0) > 2 * MAX_OPERATIONS:
        raise past_limit(MAX_OPERATIONS, "operations")
    if str(getattr(value, "dtype", "")) in NARROW_FLOATS:
        value = value.astype(str).astype(float)
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(value) if isinstance(value, (list, tuple, range)) else None


def _plain(cell: Any) -> Any:
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    if isinstance(cell, (list, tuple)):
        return [one if isinstance(one, (list, tuple)) else _plain(one) for one in cell]
    return int(cell) if type(cell) is float and cell.is_integer() else cell


def read_pair(source: Source, pair: Sequence[Any]) -> Instance:
    """Durations come first, unless the values show that the machines do."""
    if len(pair) != 2 or (isinstance(pair, list) and _holds_routes(pair)):
        raise InputError(
            "give two matrices as a tuple, (durations, machines). For routes use "
            "Instance.from_routes."
        )
    durations, machines = (as_matrix(half, "each of the pair") for half in pair)
    if _likeness(durations) > _likeness(machines):
        durations, machines = machines, durations
        source.note("the first matrix holds the machines, and the second the durations.")
    named = [one for row in machines for cell in row for one in _listed(cell)]
    if all(type(one) is int for one in named) and min(named, default=0) == 1:
        source.facts["machine numbers"] = "from 1 in the arrays, from 0 here"
        machines = [[_from_zero(cell) for cell in row] for row in machines]
    return Instance(matrix_jobs(durations, machines), 1, source.stem, clock=source.clock())


def _listed(cell: Any) -> list[Any]:
    return cell if isinstance(cell, list) else [cell]


def _from_zero(cell: Any) -> Any:
    return [one - 1 for one in cell] if isinstance(cell, list) else cell - 1


def _holds_routes(pair: Sequence[Any]) -> bool:
    """Two jobs of (machine, duration) pairs have the shape of two matrices with two columns."""
    halves = [as_matrix(half, "each of the pair") for half in pair]
    if not all(half and all(len(row) == 2 for row in half) for half in halves):
        return False
    if all(isinstance(half, list) and isinstance(half[0], tuple) for half in pair):
        return True
    firsts = [[row[0] for row in half] for half in halves]
    return _likeness(firsts) > max(0, *map(_likeness, halves))


def _likeness(matrix: Matrix) -> int:
    """How much a matrix looks like machines: 2 for names or choices, 1 for permutations."""
    cells = [cell for row in matrix for cell in row]
    if any(isinstance(cell, (str, list)) for cell in cells):
        return 2
    if not all(type(cell) is int for cell in cells):
        return -1
    used = set(cells)
    dense = min(used, default=0) in (0, 1) and max(used, default=0) <= len(used)
    return int(dense and all(len(set(row)) == len(row) == len(used) for row in matrix))


def matrix_jobs(durations: Matrix, machines: Matrix) -> list[Job]:
    """A list of machines is a choice. It has one duration, or a list with one for each."""
    if len(durations) != len(machines):
        raise InputError(
            f"there are {len(durations)} rows of durations and {len(machines)} of machines. "
            "Give one of each for every job."
        )
    jobs = []
    for number, (times, route) in enumerate(zip(durations, machines, strict=True)):
        if len(times) != len(route):
            raise Fault(f"job {number}", f"{len(times)} durations for {len(route)} machines.")
        steps = [
            _choice(machine, time, number)
            if isinstance(machine, list)
            else Operation(machine, time)
            for machine, time in zip(route, times, strict=True)
        ]
        jobs.append(Job(number, steps))
    return jobs


def _choice(machines: list[Any], duration: Any, job: int) -> Operation:
    durations = duration if isinstance(duration, list) else [duration] * len(machines)
    if not machines:
        raise Fault(f"job {job}", "an operation's list of machines is empty. Give one or more.")
    if len(durations) != len(machines):
        raise Fault(
            f"job {job}", f"{len(durations)} durations for a choice of {len(machines)} machines."
        )
    return Operation(choices=zip(machines, durations, strict=True))


def read_npy(source: Source) -> Instance:
    return read_array(source, _load(source.data))


def read_array(source: Source, array: Any) -> Instance:
    """(2, jobs, machines), or several of those; or (jobs, machines, 2) with the pairs last."""
    if array.ndim == 4 and 2 in (array.shape[1], array.shape[3]):
        if len(array) > MAX_OPERATIONS:
            raise past_limit(MAX_OPERATIONS, "instances")
        array = array[source.choose([""] * len(array))]
    if array.ndim != 3 or 2 not in (array.shape[0], array.shape[2]) or not array.size:
        raise InputError(
            f"the array's shape is {array.shape}. Give (2, jobs, machines), with the durations "
            "and then the machines, or (instances, 2, jobs, machines)."
        )
    if array.shape[0] == 2 and not (array.shape[2] == 2 and _holds_routes(array)):
        return read_pair(source, array)
    return read_pair(source, (array[..., 1], array[..., 0]))


def _load(data: bytes) -> Any:
    """Reads the header first, so that neither a pickle nor a false size is acted on."""
    import numpy as np
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy.read_magic(stream) == (1, 0)
            header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran, dtype = header(stream)
    except Exception:  # numpy lets the errors of Python's own parser through.
        raise InputError("it is not a .npy file, or its header is damaged.") from None
    if dtype.kind not in "iuf":
        raise InputError("the array holds objects, not numbers, and pickles are never loaded.")
    size = math.prod(shape)
    if min(shape, default=0) < 1 or size * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"the header's shape {shape} does not fit the file. It may be cut short.")
    if len(shape) > 4:
        raise InputError(f"the array has {len(shape)} dimensions. Give (2, jobs, machines).")
    flat = np.frombuffer(data, dtype, size, stream.tell())
    return flat.reshape(shape, order="F" if fortran else "C")
