"""A formula in conjunctive normal form, with integers in the order encoding.

The order encoding is that of Crawford and Baker (1994) and of Tamura et al. (2009): an integer has
one variable "at least t" for each value t above its lowest.
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple, TypeAlias

from djsp.model import InputError

MAX_CLAUSES = 20_000_000
TRUE = 1
"""This variable is true, so that a constant can stand wherever a literal can."""

Clause: TypeAlias = tuple[int, ...]


class Integer(NamedTuple):
    """An integer lies from `low` to `high`. The variable `first` says that it is above `low`."""

    low: int
    high: int
    first: int

    def at_least(self, value: int) -> int:
        """Return the literal which says that the integer is `value` or more."""
        if value <= self.low:
            return TRUE
        return self.first + value - self.low - 1 if value <= self.high else -TRUE

    def value(self, true: Container[int]) -> int:
        """Return the integer's value in a solution, from the variables that are true in it."""
        above = range(self.first, self.first + self.high - self.low)
        return self.low + sum(variable in true for variable in above)


class _Series(NamedTuple):
    """These are the clauses (*common, -(premise + i), conclusion + i), for i up to `length`."""

    common: Clause
    premise: int
    conclusion: int
    length: int

    def clauses(self) -> Iterable[Clause]:
        premises = range(-self.premise, -self.premise - self.length, -1)
        conclusions = range(self.conclusion, self.conclusion + self.length)
        return zip(*map(repeat, self.common), premises, conclusions, strict=False)


class Formula:
    """A formula holds its clauses in series, so one that is too large is refused at little cost."""

    def __init__(self) -> None:
        self.variables = TRUE
        self.clause_count = 1
        self.comments: list[str] = []
        self._single: list[Clause] = [(TRUE,)]
        self._series: list[_Series] = []

    def boolean(self) -> int:
        self.variables += 1
        return self.variables

    def integer(self, low: int, high: int) -> Integer:
        number = Integer(low, high, self.variables + 1)
        self.variables += high - low
        self._add_series(_Series((), number.first + 1, number.first, high - low - 1))
        return number

    def one_of(self, count: int) -> list[int]:
        """Return so many variables, of which exactly one is true."""
        choices, number = [self.boolean() for _ in range(count)], self.integer(0, count - 1)
        self.add(*choices)
        for value, choice in enumerate(choices):
            self.add(-choice, number.at_least(value))
            self.add(-choice, -number.at_least(value + 1))
        return choices

    def add(self, *literals: int) -> None:
        """Require that at least one of the literals is true."""
        if TRUE not in literals:
            self._count(1)
            self._single.append(tuple(one for one in literals if one != -TRUE) or (-TRUE,))

    def add_difference(
        self, earlier: Integer, lag: int, later: Integer, given: Sequence[int] = ()
    ) -> None:
        """Require `earlier` + `lag` ≤ `later`, if all the `given` literals are true."""
        unless = tuple(-literal for literal in given if literal != TRUE)
        # For each t, "earlier ≥ t" implies "later ≥ t + lag". From `first` to `last` both are
        # variables. Of the other values only the two nearest say anything new.
        first = max(earlier.low, later.low - lag) + 1
        last = min(earlier.high, later.high - lag)
        for t in sorted({earlier.low, max(earlier.low, last + 1)}):
            self.add(*unless, -earlier.at_least(t), later.at_least(t + lag))
        premise, conclusion = earlier.at_least(first), later.at_least(first + lag)
        self._add_series(_Series(unless, premise, conclusion, last - first + 1))

    def clauses(self) -> Iterator[Clause]:
        return chain(self._single, chain.from_iterable(one.clauses() for one in self._series))

    def dimacs(self) -> bytes:
        """Return the formula in the DIMACS format, which every SAT solver reads."""
        # The users' names are escaped, so that none can end its comment's line.
        parts = [b"c %s\n" % comment.encode("unicode_escape") for comment in self.comments]
        parts.append(b"p cnf %d %d\n" % (self.variables, self.clause_count))
        parts += [b"%d " * len(clause) % clause + b"0\n" for clause in self._single]
        for series in self._series:
            line = b"%d " * (len(series.common) + 2) + b"0\n"
            parts.append(b"".join(map(line.__mod__, series.clauses())))
        return b"".join(parts)

    def _add_series(self, series: _Series) -> None:
        if series.length > 0:
            self._count(series.length)
            self._series.append(series)

    def _count(self, clauses: int) -> None:
        self.clause_count += clauses
        if self.clause_count > MAX_CLAUSES:
            raise InputError(
                f"the formula is past the limit of {MAX_CLAUSES:,} clauses: it has one for each "
                "pair of operations on a machine and each step of time. Round the times to a "
                "coarser step, or take a smaller instance."
            )
