"""Number the families on each work centre, and lay out its changeovers as a table."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..model import InputError, Job, Label, Machine
from ..model.limits import MAX_CHANGEOVER_CELLS
from .problem import FRESH, UNNAMED, Floats, Ints


class Families:
    """Families are numbered as they come. Those that a centre's changeovers omit share a row."""

    def __init__(self, machines: Sequence[Machine]) -> None:
        self._changeovers = {one.name: one.changeovers for one in machines if one.changeovers}
        self._named = {
            centre: {family for pair in changeovers for family in pair}
            for centre, changeovers in self._changeovers.items()
        }
        self._rows: dict[Label, dict[Label | None, int]] = {
            centre: {None: FRESH} for centre in self._changeovers
        }

    def row(self, centre: Label, family: str | None) -> int:
        if family is None:
            return FRESH
        if family not in self._named.get(centre, ()):
            return UNNAMED
        rows = self._rows[centre]
        return rows.setdefault(family, len(rows) + 1)

    def of_modes(self, jobs: Sequence[Job], modes: int) -> Ints:
        if not self._changeovers:
            return np.full(modes, UNNAMED, dtype=np.int64)
        row = cache(self.row)
        rows = [
            row(choice.machine, family)
            for job in jobs
            for step in job.operations
            for family in [job.family_of(step)]
            for choice in step.choices
        ]
        return np.array(rows, dtype=np.int64)

    def tables(self) -> dict[Label, Floats]:
        """For each centre that has changeovers, over the families that have been numbered."""
        if sum((len(rows) + 1) ** 2 for rows in self._rows.values()) > MAX_CHANGEOVER_CELLS:
            raise InputError(
                f"the machines' tables of changeovers are past the limit of "
                f"{MAX_CHANGEOVER_CELLS:,} cells in all. Use fewer families."
            )
        tables = {}
        for centre, rows in self._rows.items():
            tables[centre] = table = np.zeros((len(rows) + 1, len(rows) + 1))
            for (first, second), time in self._changeovers[centre].items():
                if first in rows and second in rows:
                    table[rows[first], rows[second]] = time
        return tables
