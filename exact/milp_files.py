"""Write the paper's model as MPS or LP, with continuous times in the instance's own unit.

The rows are those that `milp` solves. Variables are Cmax, C_j_i, Y_j_r and X_k_j_i, and rows are
eq1_j_i to eq6_k_j_i_r, for jobs j and k, machine i and factory r.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ortools.linear_solver.python import model_builder

from djsp.core.encoding import Encoding
from djsp.core.job_shop import JobShop
from djsp.model import InputError, Instance, Label
from djsp.model.support import JOB_SHOP

from .milp import Milp, Row, build
from .size import MAX_MILP_ROWS, milp_rows

_PLAIN_LABEL = re.compile("[A-Za-z0-9]{1,30}")
# CP-SAT marks an open side of a constraint with the end of its 64 bits.
_UNBOUNDED = 2**62


class MilpFiles:
    """This is Eqs. 1–6 for one instance, ready for OR-Tools' writers."""

    def __init__(self, instance: Instance) -> None:
        if lacking := JOB_SHOP.lacks(instance.features):
            raise InputError(
                f"the paper's model does not cover this instance's {', '.join(lacking)}. "
                "Write .json, which holds them all."
            )
        if not instance.operation_count:
            raise InputError("the instance has no operations, and so no model.")
        encoding = Encoding(instance)
        if (rows := milp_rows(encoding.problem)) > MAX_MILP_ROWS:
            raise InputError(
                f"the paper's model of this instance has about {rows:,} rows, past the limit of "
                f"{MAX_MILP_ROWS:,}. Take fewer jobs or factories."
            )
        self._names, self._numbers = _Names(encoding), _LongNumbers()
        self._model = model_builder.Model()  # type: ignore[no-untyped-call]
        self._model.name = "djsp"
        self._copy(build(JobShop(encoding.problem)), encoding.scale)

    def mps(self) -> bytes:
        return self._finished(self._model.export_to_mps_string(), comment="*")

    def lp(self) -> bytes:
        return self._finished(self._model.export_to_lp_string(), comment="\\")

    def _finished(self, text: str, comment: str) -> bytes:
        legend = "".join(f"{comment} {line}\n" for line in self._names.legend)
        return (legend + self._numbers.restored(text)).encode("ascii")

    def _copy(self, milp: Milp, scale: int) -> None:
        """Copy CP-SAT's model, with its ticks as continuous time."""
        helper, number = self._model.helper, self._numbers.stand_in
        times = {variable.index for variable in (milp.Cmax, *milp.C)}
        for index, name in sorted(self._names.variables(milp)):
            helper.add_var()
            helper.set_var_name(index, name)
            helper.set_var_integrality(index, index not in times)
            helper.set_var_lower_bound(index, 0)
            helper.set_var_upper_bound(index, number(milp.M / scale) if index in times else 1)
        helper.set_var_objective_coefficient(milp.Cmax.index, 1)
        for row, constraint in zip(milp.rows, milp.model.proto.constraints, strict=True):
            index, linear = helper.add_linear_constraint(), constraint.linear
            helper.set_constraint_name(index, self._names.row(row))
            variables = list(linear.vars)
            ticks = 1 if times.isdisjoint(variables) else scale
            for variable, factor in zip(variables, linear.coeffs, strict=True):
                factor = factor if variable in times else number(factor / ticks)
                helper.add_term_to_constraint(index, variable, factor)
            low, high = (
                number(side / ticks) if abs(side) < _UNBOUNDED else math.copysign(math.inf, side)
                for side in linear.domain
            )
            helper.set_constraint_lower_bound(index, low)
            helper.set_constraint_upper_bound(index, high)


class _Names:
    """This names variables and rows by the instance's labels, or by numbers if those won't do."""

    def __init__(self, encoding: Encoding) -> None:
        self.legend: list[str] = []
        self._jobs = self._indices("Job", [job.name for job in encoding.jobs])
        self._factories = self._indices("Factory", encoding.instance.factories)
        machines = self._indices("Machine", encoding.instance.machines)
        problem = encoding.problem
        self._job = [self._jobs[job] for job in problem.job.tolist()]
        self._machine = [machines[machine] for machine in problem.centre.tolist()]
        self._visit: list[int] = []
        visits: Counter[tuple[str, str]] = Counter()
        for place in zip(self._job, self._machine, strict=True):
            visits[place] += 1
            self._visit.append(visits[place])

    def variables(self, milp: Milp) -> Iterator[tuple[int, str]]:
        """Yield each variable's number and name."""
        yield milp.Cmax.index, "Cmax"
        yield from ((C.index, f"C_{self._of(o)}") for o, C in enumerate(milp.C))
        for job, Y in zip(self._jobs, milp.Y, strict=True):
            yield from ((y.index, f"Y_{job}_{self._factories[r]}") for r, y in Y.items())
        yield from ((X.index, f"X_{self._of(*pair)}") for pair, X in milp.X.items())

    def row(self, row: Row) -> str:
        if row.equation == 2:  # It is the only one that is for a whole job.
            return f"eq2_{self._job[row.operations[0]]}"
        factory = "" if row.factory is None else f"_{self._factories[row.factory]}"
        return f"eq{row.equation}_{self._of(*row.operations)}{factory}"

    def _of(self, *operations: int) -> str:
        """Return the jobs of operations and their machine. A job's second visit there is j.2."""
        jobs = (self._job[o] + f".{self._visit[o]}" * (self._visit[o] > 1) for o in operations)
        return "_".join([*jobs, self._machine[operations[0]]])

    def _indices(self, kind: str, labels: Sequence[Label]) -> list[str]:
        texts = list(map(str, labels))
        # Some solvers ignore the letter case of names.
        if all(map(_PLAIN_LABEL.fullmatch, texts)) and len({*map(str.lower, texts)}) == len(texts):
            return texts
        self.legend += [f"{kind} {number} is {text[:40]!a}" for number, text in enumerate(texts)]
        return list(map(str, range(len(texts))))


class _LongNumbers:
    """OR-Tools writes six digits of a number, which would change the model where it has more.

    So each longer number passes through the writer as a short stand-in, and is then put back.
    """

    _STAND_IN = re.compile(r"\d(\.\d+)?e\+25")

    def __init__(self) -> None:
        self._stand_ins: dict[float, float] = {}

    def stand_in(self, number: float) -> float:
        if float(f"{number:g}") == number:
            return number
        unused = float(f"{100_000 + len(self._stand_ins)}e20")
        return math.copysign(self._stand_ins.setdefault(abs(number), unused), number)

    def restored(self, text: str) -> str:
        real = {f"{short:g}": repr(number) for number, short in self._stand_ins.items()}
        return self._STAND_IN.sub(lambda found: real[found[0]], text) if real else text
