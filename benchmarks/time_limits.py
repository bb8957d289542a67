"""How far each method overruns a time limit, on shops of extreme shapes.

    python benchmarks/time_limits.py [--methods hybrid] [--shapes assembly] [--seconds 1] [--extras]

The solvers' clock is replaced by the CPU time of the process, and they get one worker, so the
figures hold on a busy computer too. The limit is `--seconds` more than the first schedule took.
"Over" is how long after the limit the method returned. "Blind" is the longest that it worked
without a look at the clock, by which it could overrun another limit, or else waited for CP-SAT.
The exit status is 1 if a run is over by more than 2 s. This needs `fork`, so not Windows.
"""

import argparse
import multiprocessing
import random
import resource
import sys
import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import djsp
from djsp import Calendar, Instance, Job, Machine, Operation
from djsp.instances import generate

METHODS = ("hybrid", "auto", "exact", "milp", "mbga", "ga", "sa", "hsa")
OBJECTIVES = ("makespan", "tardiness", "lateness", "late-jobs")
ALLOWED_SECONDS, MOST_SECONDS = 2, 15
draw = random.Random(0)


def step(machine: object, **features: object) -> Operation:
    return Operation(machine, draw.randint(1, 99), **features)


def route(machines: int, length: int, **features: object) -> list[Operation]:
    return [step(draw.randrange(machines), **features) for _ in range(length)]


def jobs_of(count: int, operations: Callable[[], list], latest: int, families: int = 4) -> list:
    """Make jobs with due dates up to `latest`."""
    return [
        Job(job, operations(), due=draw.randrange(latest), family=job % families)
        for job in range(count)
    ]


def changeovers(families: int) -> dict:
    """Let each family have a changeover to up to twenty others."""
    return {
        (one, other): draw.randint(1, 40)
        for one in range(families)
        for other in draw.sample(range(families), min(families, 20))
        if one != other
    }


def identical_machines() -> Instance:
    machines = [Machine(name, count=1000, changeovers=changeovers(4)) for name in "AB"]
    return Instance(jobs_of(1100, lambda: [step("A"), step("B")], 100), machines=machines)


def many_identical_machines() -> Instance:
    machines = [Machine(name, count=1000) for name in range(200)]
    return Instance(
        jobs_of(300, lambda: [*route(200, 2), step("oven"), step("saw")], 5000), machines=machines
    )


def choices() -> Instance:
    def operation() -> Operation:
        return Operation(choices={name: draw.randint(1, 20) + name for name in range(1000)})

    return Instance(jobs_of(150, lambda: [operation(), operation()], 60))


def choices_of_identical_machines() -> Instance:
    def operation() -> Operation:
        return Operation(choices={name: draw.randint(1, 99) for name in range(300)})

    machines = [Machine(name, count=300) for name in range(300)]
    return Instance(
        jobs_of(200, lambda: [operation(), *route(1, 1), step("oven")], 5000), machines=machines
    )


def factories() -> Instance:
    return Instance(jobs_of(6000, lambda: route(3, 3), 400), 1000)


def factories_with_tied_jobs() -> Instance:
    jobs = jobs_of(600, lambda: route(4, 4), 300)
    tied = [replace(job, factories=draw.sample(range(200), 2)) for job in jobs]
    return Instance(tied, list(range(200)))


def many_machines() -> Instance:
    return Instance(jobs_of(50, lambda: [*route(8000, 300), *route(10, 30)], 15_000), 3)


def idle_machines() -> Instance:
    """All jobs compete for one machine, while each has another to itself."""
    jobs = [Job(job, [step("oven"), step(job), step("oven")], due=job) for job in range(5000)]
    return Instance(jobs)


def families() -> Instance:
    machines = [Machine(name, changeovers=changeovers(5000)) for name in range(2)]
    return Instance(jobs_of(5000, lambda: route(2, 2), 200_000, 5000), machines=machines)


def calendar_periods() -> Instance:
    """Operations may not pause, and few of the 100,000 periods are long enough for most."""
    closed = [(10 * day, 10 * day + 2) for day in range(100_000) if day % 20_000 < 19_000]
    jobs = jobs_of(200, lambda: route(3, 3, pause=False), 500_000)
    return Instance(jobs, calendars={"shop": Calendar(closed=closed)}, calendar="shop")


def many_calendars() -> Instance:
    calendars = {str(name): Calendar(closed=[(name, name + 50)]) for name in range(700)}
    machines = [Machine(name, calendar=str(name)) for name in range(700)]
    jobs = jobs_of(400, lambda: [*route(700, 4), *route(9, 2)], 3000)
    return Instance(jobs, machines=machines, calendars=calendars)


def long_route() -> Instance:
    long = [Job(name, route(3, 20_000), due=0) for name in ("long", "longer")]
    return Instance([*long, *jobs_of(100, lambda: route(3, 3), 500_000)], 1)


def long_routes_in_factories() -> Instance:
    return Instance(jobs_of(5, lambda: route(3, 8000), 500_000), 2)


def single_operations() -> Instance:
    """Few of the jobs are late."""
    jobs = [Job(job, route(5, 1), due=10**7 * (job > 20)) for job in range(60_000)]
    return Instance(jobs, 3)


def wide_assembly() -> Instance:
    parts = [Job(job, route(5, 2)) for job in range(10_000)]
    wholes = [Job(name, route(5, 2), due=0, after=range(10_000)) for name in "ABC"]
    return Instance([*parts, *wholes], 2)


def dense_assembly() -> Instance:
    """Each of 200 jobs on a level needs all those of the level before."""
    levels = [range(200 * level, 200 * level + 200) for level in range(-1, 5)]
    jobs = [
        Job(job, route(5, 2), due=0, after=[part for part in parts if part >= 0])
        for parts, level in pairwise(levels)
        for job in level
    ]
    return Instance(jobs, 2)


def deep_assembly() -> Instance:
    jobs = [Job(job, route(2, 1), due=job, after=[job - 4] * (job > 3)) for job in range(20_000)]
    return Instance(jobs, 2)


def one_machine() -> Instance:
    return Instance(jobs_of(10_000, lambda: route(1, 3), 10**6), 3)


def one_machine_with_changeovers() -> Instance:
    machine = Machine(0, changeovers=changeovers(10))
    return Instance(jobs_of(30_000, lambda: route(1, 1), 10**6, 10), machines=[machine])


def zero_durations() -> Instance:
    def operations() -> list:
        return [*[Operation(draw.randrange(3), 0) for _ in range(20)], *route(3, 2)]

    return Instance(jobs_of(2000, lambda: operations() + operations()[:20], 50_000), 2)


SHAPES = [
    identical_machines,
    many_identical_machines,
    choices,
    choices_of_identical_machines,
    factories,
    factories_with_tied_jobs,
    many_machines,
    idle_machines,
    families,
    calendar_periods,
    many_calendars,
    long_route,
    long_routes_in_factories,
    single_operations,
    wide_assembly,
    dense_assembly,
    deep_assembly,
    one_machine,
    one_machine_with_changeovers,
    zero_durations,
]


def with_extras(shop: Instance) -> Instance:
    """Give half of the operations one of two operators, and half a longest wait."""

    def changed(old: Operation) -> Operation:
        needs = {"operator": 1} if draw.random() < 0.5 else {}
        new = old.with_choices([(one.machine, one.duration, needs) for one in old.choices])
        return replace(new, max_wait=draw.choice([None, old.wait + 50]))

    jobs = [replace(job, operations=list(map(changed, job.operations))) for job in shop.jobs]
    return replace(shop, jobs=jobs, resources=[djsp.Resource("operator", 2)])


class CpuClock:
    """This tells the CPU time, and notes the longest that a search's thread did not ask for it."""

    def __init__(self) -> None:
        self.blind = 0.0
        self._threads = threading.local()

    def __call__(self) -> float:
        if threading.current_thread() is not threading.main_thread():
            now = time.thread_time()
            self.blind = max(self.blind, now - getattr(self._threads, "asked", 0))
            self._threads.asked = now
        return time.process_time()


def timed(shop: Instance, method: str, objective: str, limit: float) -> tuple[float, float]:
    """Return the CPU time until the first report of progress, and until the last."""
    began, reports = time.process_time(), []
    djsp.solve(
        shop,
        method,
        limit,
        workers=1,
        objective=objective,
        progress=lambda _: reports.append(time.process_time() - began),
    )
    return (reports[0], reports[-1]) if reports else (time.process_time() - began,) * 2


def run(shop: Instance, method: str, objective: str, seconds: float, limits: dict) -> None:
    """Print one line. This is a child process, which the system ends if it takes too long."""
    limit = limits[objective] + seconds
    most = int(MOST_SECONDS + limit)
    resource.setrlimit(resource.RLIMIT_CPU, (most, most))
    time.monotonic = clock = CpuClock()
    try:
        first, last = timed(shop, method, objective, limit)
    except djsp.DjspError as error:
        print(f"  refused after {time.process_time():.1f} s: {str(error)[:50]}", flush=True)
        return
    over = last - max(first, limit)
    print(f"{first:8.1f}{over:8.1f}{clock.blind:8.1f}", flush=True)
    sys.exit(over > ALLOWED_SECONDS)


def takes(method: str, shop: Instance, objective: str) -> bool:
    real = any(feature.binds for feature in shop.features)
    return method in METHODS[:3] or (not real and objective in ("makespan", "lateness"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", nargs="+", default=METHODS)
    parser.add_argument("--objectives", nargs="+", default=OBJECTIVES[:2], choices=OBJECTIVES)
    parser.add_argument("--shapes", nargs="+", default=[""], help="parts of their names")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--extras", action="store_true", help="add operators and longest waits")
    options = parser.parse_args()
    finished = with_extras if options.extras else lambda shop: shop
    warnings.simplefilter("ignore", djsp.DjspWarning)
    for objective in options.objectives:  # Compile and load the kernels.
        flow_shop = Instance(jobs_of(30, lambda: [step("A"), step("B")], 500), 2)
        real_shop = generate(60, 6, 2, plant=True, tightness=0.8)
        for shop in generate(30, 6, 2, due=True), flow_shop, real_shop:
            for method in (m for m in options.methods if takes(m, shop, objective)):
                djsp.solve(shop, method, 0.3, workers=1, objective=objective)
                djsp.solve(finished(shop), method, 0.3, workers=1, objective=objective)

    print(f"{'':48}   first    over   blind")
    failed = False
    for shape in SHAPES:
        if not any(part in shape.__name__ for part in options.shapes):
            continue
        draw.seed(0)
        shop = finished(shape())
        limits = {name: timed(shop, "hybrid", name, 1e-9)[0] for name in options.objectives}
        for objective in options.objectives:
            for method in (m for m in options.methods if takes(m, shop, objective)):
                print(f"{shape.__name__:30} {objective:10} {method:6}", end="", flush=True)
                arguments = shop, method, objective, options.seconds, limits
                child = multiprocessing.get_context("fork").Process(target=run, args=arguments)
                child.start()
                child.join()
                if child.exitcode < 0:
                    print(f"  ended by signal {-child.exitcode}", flush=True)
                failed |= child.exitcode != 0
    sys.exit(failed)


if __name__ == "__main__":
    main()
