"""Generate the machines and calendars of a random real shop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from statistics import fmean

from djsp.model import Calendar, Clock, Label, Machine, Resource, Shift, Time
from djsp.model.calendars import WEEKDAYS
from djsp.model.working_time import WorkingTime

from .draws import Draws

SHORTEST_SHIFT = 480
CELL = 3
"""So many neighbouring machines can do each other's work, and share operators and tools."""
CLOCK = Clock("minutes", datetime(2027, 1, 4, 6))  # A Monday, as the first shift starts.

_EARLY, _LATE, _NIGHT = (
    Shift(WEEKDAYS[:5], *times)
    for times in [("06:00", "14:00"), ("14:00", "22:00"), ("22:00", "06:00")]
)
_USUAL = "two shifts"
_SHIFTS = {
    "one shift": [_EARLY],
    _USUAL: [_EARLY, _LATE],
    "three shifts": [_EARLY, _LATE, _NIGHT],
}
_SERVICE_EVERY = 2400
_MOST_SERVICES = 1000


@dataclass(frozen=True, kw_only=True)
class RealShopOptions:
    """These options of `generate` each add a feature of a real shop."""

    choices: bool
    counts: bool
    changeovers: bool
    shifts: bool
    closed: bool
    no_pause: bool
    waits: bool
    step_release: bool
    assemblies: bool
    weights: bool
    operators: bool
    tools: bool
    max_waits: bool


class WorkCentres:
    """These are a shop's groups of identical machines, with their calendars and changeovers.

    Spans of time are counted in the usual machine's working minutes, which `usual` maps back.
    """

    def __init__(
        self,
        wanted: RealShopOptions,
        seed: int,
        *,
        machines: int,
        factories: int,
        families: Sequence[str],
    ) -> None:
        self._seed = seed
        self._factories = factories
        self.clock = CLOCK if wanted.shifts else None
        self.calendars = {n: Calendar(one) for n, one in _SHIFTS.items()} if wanted.shifts else {}
        self.usual = WorkingTime.of(self.calendars.get(_USUAL, Calendar()), self.clock, 1)
        self.usual_calendar = _USUAL if wanted.shifts else None
        counts = Draws(seed, "counts").mixed(machines, [2, 1, 3, 1, 2] if wanted.counts else [1])
        weeks = [_USUAL, "three shifts", _USUAL, "one shift"] if wanted.shifts else [None]
        calendars = Draws(seed, "shifts").mixed(machines, weeks)
        draws = Draws(seed, "changeovers")
        changing = draws.mixed(machines, [True, False, True] if wanted.changeovers else [False])
        self.machines = [
            Machine(number, count, calendar, _changeovers(draws, families) if changes else {})
            for number, (count, calendar, changes) in enumerate(
                zip(counts, calendars, changing, strict=True)
            )
        ]
        self.capacities = [
            count * len(_SHIFTS[calendar or _USUAL]) / len(_SHIFTS[_USUAL])
            for count, calendar in zip(counts, calendars, strict=True)
        ]
        """Each work centre does the work of so many usual machines."""

    def vary_counts(self) -> None:
        """Some factories get one more of a machine and as many one fewer, so its capacity stays."""
        draws = Draws(self._seed, "counts by factory")
        pairs = self._factories // 2
        for number, machine in enumerate(self.machines):
            if (count := machine.count_in(0)) > 1 and pairs:
                changes = draws.mixed(self._factories, [1, -1] * pairs + [0])
                counts: dict[Label, int] = {f: count + more for f, more in enumerate(changes)}
                self.machines[number] = replace(machine, count=counts)

    def close_for_service(self, span: int) -> None:
        """One machine in three stops for one to four hours in every forty, or at least once."""
        draws = Draws(self._seed, "closed")
        stops = min(1 + span // _SERVICE_EVERY, _MOST_SERVICES)
        serviced = draws.mixed(len(self.machines), [True, False, False])
        for number, machine in enumerate(self.machines):
            if not serviced[number]:
                continue
            usual = machine.calendar if isinstance(machine.calendar, str) else None
            name = f"{usual} with service" if usual else "service"
            if name not in self.calendars:
                starts = (int((n + draws.share()) * span / stops) for n in range(stops))
                closed = [
                    (start, start + 60 * draws.integer(1, 4))
                    for start in map(self.usual.start_at, starts)
                ]
                self.calendars[name] = Calendar(_SHIFTS[usual] if usual else None, closed)
            self.machines[number] = replace(machine, calendar=name)

    def used_calendars(self, resources: Sequence[Resource]) -> dict[str, Calendar]:
        used = {one.calendar for one in (*self.machines, *resources)}
        return {name: calendar for name, calendar in self.calendars.items() if name in used}

    def working_times(self) -> list[WorkingTime]:
        named = {name: WorkingTime.of(one, self.clock, 1) for name, one in self.calendars.items()}
        always = WorkingTime()
        return [named.get(str(machine.calendar), always) for machine in self.machines]

    def mean_changeovers(self) -> list[float]:
        """Return each machine's changeover per operation, if every second one needs any."""
        return [fmean(machine.changeovers.values() or [0]) / 2 for machine in self.machines]


def _changeovers(
    draws: Draws, families: Sequence[str]
) -> Mapping[tuple[Label | None, Label], Time]:
    firsts: list[Label | None] = [None, *families]
    return {
        (first, second): draws.integer(5, 30) if first is None else draws.integer(10, 60)
        for first in firsts
        for second in families
        if first != second
    }
