"""Generate random shops in the manner of Taillard's, with other routes and unequal factories."""

from collections.abc import Sequence
from math import isqrt
from numbers import Real
from typing import Literal, TypeAlias, get_args

from djsp.model import InputError, Instance, Job, Label, Operation, Time
from djsp.model.collecting import collector_paused
from djsp.model.limits import (
    MAX_DURATION_CELLS,
    MAX_FACTORIES,
    MAX_FAMILIES,
    MAX_MACHINES,
    MAX_OPERATIONS,
)
from djsp.model.values import check_whole

from .draws import Draws
from .real_shop_jobs import as_real_shop
from .real_shop_machines import RealShopOptions

Routes: TypeAlias = Literal["random", "two-stage", "ragged", "bottleneck"]

_LONGEST = 99
_MEAN = 50
_USUAL_TIGHTNESS = 0.5
_MOST_CHANGEOVERS = 2_000_000


@collector_paused()
def generate(
    jobs: int,
    machines: int,
    factories: int = 1,
    seed: int = 0,
    *,
    routes: Routes = "random",
    unequal: bool = False,
    barred: bool = False,
    release: bool = False,
    delivery: bool = False,
    due: bool = False,
    tightness: float | None = None,
    plant: bool = False,
    choices: bool = False,
    counts: bool = False,
    changeovers: bool = False,
    families: int | None = None,
    shifts: bool = False,
    closed: bool = False,
    no_pause: bool = False,
    waits: bool = False,
    step_release: bool = False,
    assemblies: bool = False,
    weights: bool = False,
    deadlines: bool = False,
    operators: bool = False,
    tools: bool = False,
    max_waits: bool = False,
) -> Instance:
    """Return a random shop with durations from 1 to 99. The same arguments give the same shop.

    `routes`: "random" visits every machine once; "two-stage" crosses the first half of the
    machines before the second; "ragged" has routes of any length that may revisit a machine;
    "bottleneck" doubles the durations on one machine in five.

    `unequal` gives each factory's machines their own speeds, `barred` keeps some jobs out of
    some factories, and `release`, `delivery` and `due` add those times. Turning one of these on
    leaves the routes and the other times as they were.

    `choices` to `weights` each add that feature of a real shop, and `plant` adds them all, with
    due dates. Durations then grow with a machine's count and its hours. `families` sets how many
    the changeovers have. `tightness` gives due dates that follow the load and the calendars: at 1
    a job is due as soon as an empty shop could complete it, at 0.5 the dates spread over the time
    that the busiest machines need, and at 0 over twice that.

    `deadlines` gives one job in four a hard deadline. They can all be met. `operators` and `tools`
    add resources that operations need beside their machines, and `max_waits` limits the wait after
    some operations. `plant` includes none of these four.
    """
    _check_size(jobs, machines, factories, by_factory=unequal or barred or delivery)
    check_whole("the seed", seed, 0, 2**63 - 1)
    if routes not in get_args(Routes):
        raise InputError(f"routes {routes!r} is unknown. Use one of {', '.join(get_args(Routes))}.")
    if tightness is not None and not (isinstance(tightness, Real) and 0 <= tightness <= 1):
        raise InputError(f"the tightness is {tightness!r}. Give a number from 0 (loose) to 1.")
    wanted = RealShopOptions(
        choices=plant or choices,
        counts=plant or counts,
        changeovers=plant or changeovers or families is not None,
        shifts=plant or shifts,
        closed=plant or closed,
        no_pause=plant or no_pause,
        waits=plant or waits,
        step_release=plant or step_release,
        assemblies=plant or assemblies,
        weights=plant or weights,
        operators=operators,
        tools=tools,
        max_waits=max_waits,
    )
    kinds = _family_count(families, jobs, machines) if wanted.changeovers else 0

    draws = Draws(seed, "routes")
    shop = [_route(draws, int(machines), routes) for _ in range(jobs)]
    works = [sum(duration for _, duration in route) for route in shop]
    load = sum(works) // int(machines * factories)
    releases = Draws(seed, "release").integers(jobs, 0, load // 2 if release else 0)
    slacks = Draws(seed, "due").integers(jobs, 0, load)
    speeds = _Speeds(Draws(seed, "speeds"), factories, machines) if unequal else None
    bars, trips = Draws(seed, "barred"), Draws(seed, "delivery")

    def job(number: int) -> Job:
        step = speeds.operation if speeds else Operation
        return Job(
            number,
            [step(machine, duration) for machine, duration in shop[number]],
            release=releases[number],
            due=releases[number] + works[number] + slacks[number] if due else None,
            factories=_allowed(bars, factories) if barred else None,
            delivery=dict(enumerate(trips.integers(factories, 0, 2 * _MEAN))) if delivery else 0,
        )

    name = f"{routes}-{jobs}x{machines}-seed{seed}"
    if tightness is None and not any(vars(wanted).values()):
        made = Instance(map(job, range(jobs)), factories, name)
    else:
        made = as_real_shop(
            [job(number) for number in range(jobs)],
            wanted,
            seed,
            machines=int(machines),
            factories=int(factories),
            families=kinds,
            unequal=unequal,
            tightness=_USUAL_TIGHTNESS if tightness is None and (due or plant) else tightness,
            name=name,
        )
    if not deadlines:
        return made
    from .deadlines import with_deadlines  # It loads the solvers' core, which reading must not.

    return with_deadlines(made, Draws(seed, "deadlines"))


class _Speeds:
    """Each machine of each factory takes 70% to 130% of the time, and each operation ±10% more."""

    def __init__(self, draws: Draws, factories: int, machines: int) -> None:
        self.draws = draws
        self.percents = [draws.integers(factories, 70, 130) for _ in range(machines)]

    def operation(self, machine: int, duration: int) -> Operation:
        durations: dict[Label, Time] = {
            factory: max(1, round(duration * percent * self.draws.integer(90, 110) / 10_000))
            for factory, percent in enumerate(self.percents[machine])
        }
        return Operation(machine, durations)


def _route(draws: Draws, machines: int, shape: Routes) -> list[tuple[int, int]]:
    if shape == "ragged":
        visits = draws.integers(draws.integer(1, machines), 0, machines - 1)
    elif shape == "two-stage":
        half = machines // 2
        visits = draws.shuffled(range(half)) + draws.shuffled(range(half, machines))
    else:
        visits = draws.shuffled(range(machines))
    slow = max(1, machines // 5) if shape == "bottleneck" else 0
    return [(machine, draws.integer(1, _LONGEST) * (1 + (machine < slow))) for machine in visits]


def _allowed(draws: Draws, factories: int) -> Sequence[int] | None:
    """One job in three may use only some of the factories."""
    if factories == 1 or draws.integer(1, 3) > 1:
        return None
    return draws.shuffled(range(factories))[: draws.integer(1, factories - 1)]


def _family_count(families: int | None, jobs: int, machines: int) -> int:
    count = min(max(2, isqrt(jobs)), 12) if families is None else families
    check_whole("the number of families", count, 1, MAX_FAMILIES)
    if int(machines) * int(count) ** 2 > _MOST_CHANGEOVERS:
        raise InputError(
            f"{count:,} families on {machines:,} machines is past the limit of "
            f"{_MOST_CHANGEOVERS:,} changeovers. Ask for fewer."
        )
    return int(count)


def _check_size(jobs: int, machines: int, factories: int, *, by_factory: bool) -> None:
    check_whole("the number of jobs", jobs, 1, MAX_OPERATIONS)
    check_whole("the number of machines", machines, 1, MAX_MACHINES)
    check_whole("the number of factories", factories, 1, MAX_FACTORIES)
    operations = int(jobs) * int(machines)
    if operations > MAX_OPERATIONS:
        raise InputError(
            f"{jobs:,} jobs × {machines:,} machines is past the limit of {MAX_OPERATIONS:,} "
            "operations. Ask for fewer."
        )
    if by_factory and operations * int(factories) > MAX_DURATION_CELLS:
        raise InputError(
            f"{operations:,} operations × {factories:,} unlike factories is past the limit of "
            f"{MAX_DURATION_CELLS:,}. Ask for fewer."
        )
