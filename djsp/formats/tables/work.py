"""How long each row takes: setup time + duration + quantity × time per piece."""

from collections.abc import Mapping, Sequence
from math import isclose

from ...model import Time
from ...model.values import tidy
from ..messages import Fault, quoted
from ..unread import column_option
from .cell_reader import CellReader, Duration
from .sheet import Column, Columns

# Ten seconds are not a whole decimal in minutes, and a quantity multiplies what was cut off.
_DECIMALS = 6


class Work:
    def __init__(self, cells: CellReader, columns: Columns) -> None:
        self.cells, self.columns = cells, columns
        self.durations = self._durations()
        self.setups = cells.times(columns, "setup_time")
        self.piece_times = cells.times(columns, "piece_time")
        self._is_plain = columns.keys().isdisjoint({"setup_time", "piece_time"})

    @property
    def column(self) -> Column:
        """The one to point at where a row has no time."""
        durations = (c for role, c in self.columns.items() if role.startswith("duration"))
        return next(durations, None) or self.columns["piece_time"]

    def stated(self) -> list[bool]:
        if self._is_plain:
            return [duration is not None for duration in self.durations]
        rows = zip(self.durations, self.setups, self.piece_times, strict=True)
        return [row != (None, None, None) for row in rows]

    def totals(
        self, jobs: Sequence[str], orders: Sequence[tuple[Sequence[str], Columns]]
    ) -> list[Duration | None]:
        """`orders` are the further tables that may give quantities, each with its rows' jobs."""
        counted = [table for table in [*orders, (jobs, self.columns)] if "quantity" in table[1]]
        if "piece_time" not in self.columns and counted:
            self.cells.source.note(
                f"the column {quoted(counted[0][1]['quantity'].header)} is not used, so the plan "
                "may be far too short, if the times are for one piece. If they are, give "
                f"{column_option('piece_time', self.column.header)}."
            )
        if self._is_plain:
            return self.durations
        rows = zip(self.durations, self.setups, self._runs(jobs, counted), strict=True)
        return [self._total(*row) for row in rows]

    def _durations(self) -> list[Duration | None]:
        values = {
            self.cells.factories.of_role(role, column): self.cells.times(self.columns, role)
            for role, column in self.columns.items()
            if role.startswith("duration")
        }
        plain = values.pop(None, None) or [None] * len(self.columns["job"].cells)
        if not values:
            return list(plain)
        rows = zip(plain, zip(*values.values(), strict=True), strict=True)
        return [self.cells.by_factory(usual, zip(values, own, strict=True)) for usual, own in rows]

    def _runs(
        self, jobs: Sequence[str], counted: Sequence[tuple[Sequence[str], Columns]]
    ) -> list[Time | None]:
        """Each row's time for all its pieces."""
        if all(time is None for time in self.piece_times):
            return self.piece_times
        if not counted:
            self.cells.source.note(
                f"{quoted(self.columns['piece_time'].header)} is a time per piece, but no column "
                "gives a quantity. It counts once, in the rows without a duration. Name the "
                "quantities with --column quantity=HEADER."
            )
            pairs = zip(self.piece_times, self.durations, strict=True)
            return [time if duration is None else None for time, duration in pairs]
        quantities = self._quantities(jobs, counted)
        bases = self.cells.numbers(self.columns, "base_quantity")
        runs: list[Time | None] = []
        for row, (time, quantity) in enumerate(zip(self.piece_times, quantities, strict=True)):
            if time and quantity is None:
                names, table = next((t for t in counted if jobs[row] in t[0]), counted[0])
                at = names.index(jobs[row]) if jobs[row] in names else 0
                problem = f"job {jobs[row]} has a time per piece, but no quantity. Give one."
                raise Fault(table["quantity"].place(at), problem)
            if time and bases[row] == 0:
                place = self.columns["base_quantity"].place(row)
                raise Fault(place, "the base quantity is 0. Give the pieces that the time is for.")
            runs.append(time and tidy(round(time * (quantity or 0) / (bases[row] or 1), _DECIMALS)))
        return runs

    def _quantities(
        self, jobs: Sequence[str], counted: Sequence[tuple[Sequence[str], Columns]]
    ) -> list[Time | None]:
        """A row's own, since pieces may be scrapped. Else the one above, else its order's."""
        known: dict[str, Time] = {}
        for names, table in counted:
            rows = zip(names, self.cells.numbers(table, "quantity"), strict=True)
            for row, (job, quantity) in enumerate(rows):
                is_new = quantity is not None and known.setdefault(job, quantity) != quantity
                if is_new and table is not self.columns:
                    problem = f"job {job} already has another quantity. Give one."
                    raise Fault(table["quantity"].place(row), problem)
        quantities = []
        for job, own in zip(jobs, self.cells.numbers(self.columns, "quantity"), strict=True):
            if own is not None:
                known[job] = own
            quantities.append(known.get(job))
        return quantities

    def _total(
        self, duration: Duration | None, setup: Time | None, run: Time | None
    ) -> Duration | None:
        if isinstance(duration, Mapping):
            return {factory: self._sum(time, setup or 0, run) for factory, time in duration.items()}
        if duration is None and setup is None and run is None:
            return None
        return self._sum(duration or 0, setup or 0, run)

    def _sum(self, duration: Time, setup: Time, run: Time | None) -> Time:
        """An export often has the product beside its factors."""
        if duration and run:
            pair = f"{quoted(self.column.header)} and {quoted(self.columns['piece_time'].header)}"
            if isclose(duration, run) or isclose(duration, setup + run):
                self.cells.source.note(f"where {pair} say the same, that time counts once.")
                return tidy(setup + run)
            self.cells.source.note(
                f"{pair} are added up. If the first includes the second, give --column duration=-."
            )
        return tidy(setup + duration + (run or 0))
