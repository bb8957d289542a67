"""Time `replan` on a generated plant, and count what it moves.

    python benchmarks/replan_plant.py 1000 --with operators,tools,max_waits --seconds 0,10

An eighth into the plan, there is no news, or a machine is down for two hours, or an operator is
away for a day, or the machine is down while twenty rows are pinned. Every plan is validated.
"""

import argparse
import random
import time
import warnings
from dataclasses import replace
from pathlib import Path

import djsp
from djsp.instances import generate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", type=int)
    parser.add_argument("--with", dest="features", default="", help="options of generate")
    parser.add_argument("--seconds", default="10", help="the time limits of replan")
    parser.add_argument("--news", default="none,breakdown,absence,pins")
    parser.add_argument("--plan", type=Path, help="keeps the old plan from one run to the next")
    options = parser.parse_args()
    warnings.simplefilter("ignore", djsp.DjspWarning)
    features = dict.fromkeys(filter(None, options.features.split(",")), True)
    shop = generate(options.orders, 10, 2, seed=2, plant=True, **features)
    if options.plan and options.plan.exists():
        plan = djsp.read_schedule(options.plan, shop)
    else:
        plan = djsp.solve(shop, time_limit=20, workers=2, objective="tardiness").schedule
        if options.plan:
            djsp.write(plan, options.plan)
    rows, draw = sorted(plan.operations, key=lambda row: row.start), random.Random(0)
    now = rows[len(rows) // 8].start + 1
    running = [row for row in rows if row.start < now < row.end]
    down = {draw.choice(running)[2:4]: now + 120}
    pins = [row[:2] for row in draw.sample(rows[len(rows) // 3 :], 20)]
    value = djsp.validate(shop, plan, objective="tardiness").value
    print(f"{len(rows)} operations, tardiness {value}")
    for news in options.news.split(","):
        old, given = replace(plan, pinned=pins) if news == "pins" else plan, down
        if news == "absence":
            row = draw.choice([row for row in running if row.resources])
            given = {(row.factory, row.resources[0]): now + 1440}
        for seconds in map(float, options.seconds.split(",")):
            began = time.monotonic()
            new = djsp.replan(
                shop,
                old,
                now,
                time_limit=seconds,
                workers=2,
                objective="tardiness",
                down=None if news == "none" else given,
            )
            took = time.monotonic() - began
            assert djsp.validate(shop, new, actual=new).valid
            print(
                f"{news}, limit {seconds:g}: {took:.2f} s, tardiness {new.value}, "
                f"moved {len(new.moved)}",
                flush=True,
            )


if __name__ == "__main__":
    main()
