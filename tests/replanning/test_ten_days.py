"""Ten days of overruns, breakdowns and rush orders, where each replan is given only its news."""

from datetime import timedelta

import pytest

import djsp
from support.shop_floor import CHANGEOVERS, MACHINES, MONDAY, ShopFloor, is_open, ticks, write_csv

pytestmark = pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
DAYS = [MONDAY + timedelta(days=day, hours=4) for day in (0, 1, 2, 3, 4, 7, 8, 9, 10, 11)]


def exact_report(floor, since):
    yield "order", "step", "machine", "start", "end", "remaining"
    for (name, place), work in floor.work.items():
        if not work.end or work.end > since:
            step, start = floor.orders[name].steps[place][0], work.start >= since and work.start
            yield name, step, work.machine[1], start or None, work.end, work.left or None


def terse_report(floor, since):
    """It has no starts, and of some work only that it is done."""
    yield "order", "step", "machine", "end", "remaining", "done"
    for name, step, machine, _, end, left in list(exact_report(floor, since))[1:]:
        is_ticked = end and floor.draw.random() < 0.5
        yield name, step, machine, None if is_ticked else end, left, "x" if is_ticked else None


def the_day_s_news(floor, moves_origin):
    draw = floor.draw
    floor.book = [n for n in floor.book if not floor.is_finished(n) or draw.random() < 0.3]
    for _ in range(draw.randint(1, 4)):
        floor.take_order()
    parts = {order.after for order in floor.orders.values()}
    if draw.random() < 0.4:
        floor.book.remove(draw.choice([name for name in floor.book if name not in parts]))
    if moves_origin:
        floor.origin = floor.now.replace(hour=6)
    machines = draw.sample(MACHINES, draw.randint(0, 2))
    down = {one: floor.now + timedelta(hours=draw.choice([2, 22, 50])) for one in machines}
    floor.down |= down
    return down


def as_dates(schedule, book):
    moment = book.clock.moment
    return {r[:2]: (r[2:4], moment(r.start), moment(r.end)) for r in schedule.operations}


def minutes_of_work(floor, machine, start, end):
    since = max(start, floor.now, floor.down.get(machine, MONDAY))
    return 10 * sum(map(is_open, ticks(since, end)))


def check(floor, plan, old, is_exact):
    steps = {(n, place) for n in floor.book for place in range(len(floor.orders[n].steps))}
    assert plan.keys() == steps
    for (name, place), (machine, start, end) in plan.items():
        order, work = floor.orders[name], floor.work.get((name, place))
        if work:
            assert machine == work.machine and start <= floor.now
            assert minutes_of_work(floor, machine, start, end) == work.left
            assert not is_exact or (start, work.end or end) == (work.start, end)
            continue
        assert start >= max(floor.now, floor.down.get(machine, MONDAY))
        assert minutes_of_work(floor, machine, start, end) == order.quantity * order.steps[place][2]
        for running in (one for one in floor.work.values() if one.machine == machine):
            assert minutes_of_work(floor, machine, floor.now, start) >= running.left
    for machine in (one for one in MACHINES if one[1] == "paint" and is_exact):
        check_first_changeover(floor, machine, plan, old)


def check_first_changeover(floor, machine, plan, old):
    def next_on_it(rows):
        waiting = [(r[1], k[0]) for k, r in rows.items() if r[0] == machine and k not in floor.work]
        start, name = min(waiting, default=(None, None))
        return start, name and floor.orders[name].product

    (start, family), (_, planned) = next_on_it(plan), next_on_it(old)
    if start and family != planned:
        needed = CHANGEOVERS.get((floor.family.get(machine), family), 0)
        assert minutes_of_work(floor, machine, floor.now, start) >= needed


@pytest.mark.parametrize(
    ("suffix", "report"),
    [("json", exact_report), ("json", terse_report), ("csv", exact_report), ("xlsx", exact_report)],
)
def test_no_work_is_lost_or_done_twice(tmp_path, suffix, report):
    floor = ShopFloor(f"{suffix} {report.__name__}")
    folder, path, actual = (tmp_path / name for name in ("book", f"plan.{suffix}", "actual.csv"))
    floor.write_book(folder)
    book = djsp.read(folder)
    result = djsp.solve(book, "hybrid", time_limit=0, objective="late-jobs")
    for day, now in enumerate(DAYS):
        djsp.write(result, path)
        since, old = floor.now, as_dates(result.schedule, book)
        floor.follow(old, now)
        write_csv(actual, report(floor, since))
        down = the_day_s_news(floor, moves_origin=day % 4 == 3)
        floor.write_book(folder)
        book = djsp.read(folder, plan=path)
        result = djsp.replan(book, path, now, "hybrid", time_limit=0, down=down, actual=actual)
        check(floor, as_dates(result.schedule, book), old, is_exact=report is exact_report)
        assert result.objective == "late-jobs"
        assert djsp.validate(book, result, actual=result).valid
    assert sum(map(floor.is_finished, floor.orders)) > 12
