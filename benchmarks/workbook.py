"""Time the reading of a planner's workbook with many orders, and of the same as CSV files.

python benchmarks/workbook.py [--orders 5000] [--repeats 3]
"""

import argparse
import os
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import djsp
from djsp.formats.tables.output import Rows, csv_bytes, workbook_bytes

ORIGIN = datetime(2027, 1, 4, 6)
PRODUCTS, STEPS, MACHINES, FAMILIES = 500, 8, 30, 20


def sheets(orders: int) -> dict[str, Rows]:
    """Every sheet is used. A third of the steps have a choice, and a tenth of the orders a part."""
    draw = Random(0)
    machines = [f"M{number}" for number in range(MACHINES)]
    families = [f"F{number}" for number in range(FAMILIES)]
    book = [
        (
            f"WO-{number}",
            f"P{draw.randrange(PRODUCTS)}",
            draw.randint(1, 500),
            ORIGIN + timedelta(hours=draw.randint(24, 9000)),
            draw.choice(families),
            f"WO-{number - 1}" if number % 10 == 9 else None,
        )
        for number in range(orders)
    ]
    routings = [
        (
            f"P{product}",
            10 * step,
            " or ".join(draw.sample(machines, draw.choice([1, 1, 2]))),
            draw.randint(5, 60),
            draw.randint(1, 50) / 10,
            draw.choice([None, None, None, 120]),
        )
        for product in range(PRODUCTS)
        for step in range(1, STEPS + 1)
    ]
    plants = [
        (m, plant, draw.randint(1, 3), "day") for m in machines for plant in ("North", "South")
    ]
    changes = [(m, a, b, draw.randint(5, 60)) for m in machines for a in families for b in families]
    return {
        "Orders": [("order", "product", "quantity", "due", "family", "after"), *book],
        "Routings": [
            ("product", "operation", "machine", "setup time", "time per piece", "wait"),
            *routings,
        ],
        "Machines": [("machine", "factory", "count", "calendar"), *plants],
        "Shifts": [("calendar", "days", "from", "to"), ("day", "Mon-Fri", "06:00", "22:00")],
        "Closed": [("factory", "from"), ("South", datetime(2027, 1, 6))],
        "Changeovers": [("machine", "from", "to", "time"), *changes],
        "Settings": [("setting", "value"), ("origin", ORIGIN), ("time unit", "minutes")],
    }


def cpu_seconds() -> float:
    """With those of the child process that opens a workbook."""
    return sum(os.times()[:4])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=5000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    tables = sheets(arguments.orders)
    with tempfile.TemporaryDirectory() as scratch:
        book, folder = Path(scratch, "book.xlsx"), Path(scratch, "folder")
        book.write_bytes(workbook_bytes(tables))
        folder.mkdir()
        for name, rows in tables.items():
            (folder / f"{name}.csv").write_bytes(csv_bytes(rows))
        for path in (book, folder):
            runs = []
            for _ in range(arguments.repeats):
                cpu, wall = cpu_seconds(), time.perf_counter()
                shop = djsp.read(path)
                runs.append((cpu_seconds() - cpu, time.perf_counter() - wall))
            cpu, wall = sorted(runs)[len(runs) // 2]
            print(
                f"{path.name}: {len(shop.jobs):,} orders, {shop.operation_count:,} operations, "
                f"{cpu:.2f} s of CPU, {wall:.2f} s in all"
            )


if __name__ == "__main__":
    main()
