"""Decide a formula with Glucose 4.2.1 (Audemard and Simon), through the library PySAT."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from itertools import islice
from threading import Event, Thread
from typing import Any, NamedTuple

from djsp.model import InputError

from .cnf import Formula

SOLVER = "Glucose 4.2.1"

_POLL_SECONDS = 0.05
_CLAUSES_BETWEEN_CHECKS = 50_000


class Answer(NamedTuple):
    """A formula has a `solution`, which is the set of its true variables, or it has none."""

    solution: set[int] | None
    proof: bytes = b""
    """This refutation, in the DRAT format, is there if it was asked for."""


def solver_class() -> Any:
    try:
        from pysat.solvers import Glucose42
    except ImportError:
        raise InputError(
            "certifying needs a SAT solver. Install djsp with its extra 'sat', or run "
            "'pip install python-sat'."
        ) from None
    return Glucose42


def decide(formula: Formula, give_up: Callable[[], bool], *, with_proof: bool) -> Answer | None:
    """Return the answer, or None if `give_up()` holds before there is one."""
    solver = solver_class()(with_proof=with_proof)
    answer: Future[Answer | None] = Future()
    abandoned = Event()

    def search() -> Answer | None:
        clauses = formula.clauses()
        while some := list(islice(clauses, _CLAUSES_BETWEEN_CHECKS)):
            if abandoned.is_set():
                return None
            solver.append_formula(some)
        satisfiable = solver.solve_limited(expect_interrupt=True)
        if satisfiable is None:
            return None
        if satisfiable:
            return Answer({literal for literal in solver.get_model() if literal > 0})
        if not with_proof:
            return Answer(None)
        # The solver leaves out the final empty clause where it had no need to search.
        steps = [line for line in solver.get_proof() if line != "0"]
        return Answer(None, "\n".join([*steps, "0\n"]).encode())

    def work() -> None:
        try:
            answer.set_result(search())
        except BaseException as failure:
            answer.set_exception(failure)

    # Glucose heeds an interrupt only at its next restart, which may be seconds away. So it has a
    # thread of its own, which nobody waits for.
    Thread(target=work, name="djsp-sat", daemon=True).start()
    try:
        while not wait([answer], _POLL_SECONDS).done:
            if give_up():
                return None
        return answer.result()
    finally:
        abandoned.set()
        solver.interrupt()
