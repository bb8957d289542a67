"""A seeded shop floor that follows a plan ten minutes at a time, and shares no code with djsp."""

import csv
import random
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

MONDAY = datetime(2027, 1, 4, 6)
TICK = timedelta(minutes=10)
# The step's number, its machine and its minutes per piece. Hardening is an outside step.
ROUTINGS = {
    "grey": [(1, "saw", 10), (2, "lathe", 20), (3, "paint", 10)],
    "red": [(1, "lathe", 20), (2, "", 0), (3, "saw", 10), (4, "paint", 10)],
    "blue": [(1, "saw", 10), (2, "paint", 20), (3, "saw", 10)],
}
HARDENING = timedelta(minutes=300)
CHANGEOVERS = {("grey", "red"): 60, ("red", "grey"): 90, ("blue", "grey"): 40, ("red", "blue"): 30}
MACHINES = [(f, m) for f in ("North", "South") for m in ("saw", "lathe#1", "lathe#2", "paint")]


def is_open(moment):
    return moment.weekday() < 5 and 6 <= moment.hour < 14


def ticks(start, end):
    return (start + n * TICK for n in range((end - start) // TICK))


@dataclass
class Order:
    product: str
    quantity: int
    due: datetime
    after: str = ""

    @property
    def steps(self):
        return [step for step in ROUTINGS[self.product] if step[1]]


@dataclass
class Work:
    """An operation that has really begun."""

    machine: tuple[str, str]
    start: datetime
    left: int
    end: datetime | None = None


class ShopFloor:
    def __init__(self, seed):
        self.draw, self.now, self.origin = random.Random(seed), MONDAY, MONDAY
        self.orders, self.book, self.work, self.down = {}, [], {}, {}
        self.family = {}
        for _ in range(12):
            self.take_order()

    def take_order(self):
        draw, name = self.draw, f"WO-{len(self.orders)}"
        part = draw.choice(self.book) if self.book and draw.random() < 0.25 else ""
        due = self.now + timedelta(days=draw.randint(1, 4))
        self.orders[name] = Order(draw.choice(list(ROUTINGS)), draw.randint(6, 16), due, part)
        self.book.append(name)

    def is_finished(self, name):
        last = self.work.get((name, len(self.orders[name].steps) - 1))
        return bool(last and last.end)

    def write_book(self, folder):
        orders = [(name, *vars(self.orders[name]).values()) for name in self.book]
        steps = [
            (product, number, machine, time or None, None if machine else 300)
            for product, routing in ROUTINGS.items()
            for number, machine, time in routing
        ]
        sheets = {
            "Orders": [("order", "product", "quantity", "due", "after"), *orders],
            "Routings": [("product", "operation", "machine", "time per piece", "wait"), *steps],
            "Machines": [("machine", "count"), ("saw", 1), ("lathe", 2), ("paint", 1)],
            "Shifts": [("days", "from", "to"), ("Mon-Fri", "06:00", "14:00")],
            "Changeovers": [
                ("machine", "from", "to", "time"),
                *(("paint", *pair, time) for pair, time in CHANGEOVERS.items()),
            ],
            "Settings": [
                ("setting", "value"),
                ("origin", self.origin),
                ("time unit", "minutes"),
                ("factories", "North; South"),
            ],
        }
        Path(folder).mkdir(exist_ok=True)
        for name, rows in sheets.items():
            write_csv(Path(folder, f"{name}.csv"), rows)

    def follow(self, plan, until):
        """`plan` has (machine, start, end) by (order, place). A third of the work overruns."""
        queues = {machine: [] for machine in MACHINES}
        for key, (machine, _, _) in sorted(plan.items(), key=lambda item: item[1][1]):
            queues[machine] += [key] * (key not in self.work)
        while self.now < until:
            for machine, queue in queues.items() if is_open(self.now) else ():
                if self.now >= self.down.get(machine, MONDAY):
                    self._tick(machine, queue, plan)
            self.now += TICK

    def _tick(self, machine, queue, plan):
        own = (one for one in self.work.values() if one.machine == machine and not one.end)
        work = next(own, None)
        if not work and queue and plan[queue[0]][1] <= self.now and self._has_arrived(*queue[0]):
            name, place = queue.pop(0)
            minutes = self.orders[name].quantity * self.orders[name].steps[place][2]
            minutes += self.draw.choice([0, 0, 0, 0, 40, 120])
            work = self.work[name, place] = Work(machine, self.now, minutes)
            self.family[machine] = self.orders[name].product
        if work:
            work.left -= 10
            work.end = None if work.left else self.now + TICK

    def _has_arrived(self, name, place):
        order = self.orders[name]
        if not (place or order.after):
            return True
        key = (name, place - 1) if place else (order.after, len(self.orders[order.after].steps) - 1)
        wait = HARDENING * (order.product == "red" and place == 1)
        before = self.work.get(key)
        return bool(before and before.end and before.end + wait <= self.now)


def write_csv(path, rows):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(rows)
