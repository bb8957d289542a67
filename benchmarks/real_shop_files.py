"""CPU time to make, write and read a shop with every feature, and to plan a year of shifts.

python benchmarks/real_shop_files.py [--operations 100000]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

import djsp
from djsp.instances import generate

Value = TypeVar("Value")
MACHINES, FACTORIES = 20, 4
DAY_SHIFT = djsp.Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")


def timed(name: str, work: Callable[[], Value]) -> Value:
    start = time.process_time()
    value = work()
    print(f"{name:32} {time.process_time() - start:6.2f} s")
    return value


def plan_a_year(unit: str, hour: int) -> djsp.Result:
    """Each machine has about 2,000 hours of work, and stops once a week for service."""
    jobs = [
        djsp.Job(job.name, [(machine, (1 + time % 7) * hour) for machine, time in job.operations])
        for job in generate(500, 10).jobs
    ]
    stops = [((168 * week + 8) * hour, (168 * week + 9) * hour) for week in range(52)]
    calendars = {"day": djsp.Calendar([DAY_SHIFT], stops)}
    clock = djsp.Clock(unit, datetime(2027, 1, 4))
    shop = djsp.Instance(jobs, clock=clock, calendars=calendars, calendar="day")
    return djsp.solve(shop, method="hybrid", iterations=1, workers=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=100_000)
    jobs = parser.parse_args().operations // MACHINES
    options = dict.fromkeys(["plant", "unequal", "barred", "release", "delivery"], True)
    shop = timed("generate", partial(generate, jobs, MACHINES, FACTORIES, **options))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.json")
        timed("write", partial(djsp.write, shop, path))
        assert timed(f"read {path.stat().st_size / 1e6:.1f} MB", partial(djsp.read, path)) == shop
    plan_a_year("hours", 1)  # Imports and compiles.
    for unit, hour in ("hours", 1), ("seconds", 3600):
        timed(f"a year of shifts in {unit}", partial(plan_a_year, unit, hour))


if __name__ == "__main__":
    main()
