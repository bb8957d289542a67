"""The validator's arithmetic of working time."""

import random
from datetime import date, datetime, timedelta
from functools import reduce
from operator import and_
from zoneinfo import ZoneInfo

import pytest

from djsp import Calendar, Clock, Instance, Job, Operation, ScheduledOperation, Shift
from djsp.model.calendars import WEEKDAYS
from djsp.validation.calendars import NEVER, MachineCalendar
from support.by_the_tick import TickShop

MONDAY = datetime(2027, 1, 4)


def shop_and_hours(calendar, unit="hours", origin=MONDAY):
    jobs, clock = [Job("A", [Operation("mill", 1)])], Clock(unit, origin)
    instance = Instance(jobs, clock=clock, calendars={"day": calendar}, calendar="day")
    return instance, MachineCalendar(instance.calendars["day"], clock, lambda time: 1e-5)


def hours_of(*shifts, closed=(), unit="hours"):
    return shop_and_hours(Calendar(shifts, closed), unit)[1]


def random_calendar(draw, closures):
    dates = [date(2027, 1, 1) + timedelta(days) for days in range(25)]
    shifts = [
        Shift(
            draw.sample(days, draw.randint(1, 7)), *(f"{draw.randrange(0, 24, 4)}:00" for _ in "ab")
        )
        for days in [WEEKDAYS, *draw.choices([WEEKDAYS, dates], k=draw.randint(0, 5))]
    ]
    closed = [(start := draw.randrange(-20, 500), start + draw.choice([1, 9, 200])) for _ in "ab"]
    return Calendar(shifts, closed[:closures])


@pytest.mark.parametrize("seed", range(60))
def test_every_answer_agrees_with_counting_hours(seed):
    """From seed 30 on, two or three calendars must all be open, and the clock may change."""
    draw, row = random.Random(seed), ScheduledOperation("A", 0, 0, "mill", 0, 0)
    origin = MONDAY + timedelta(hours=draw.choice([0, 4, 77, 164]))
    calendars = [random_calendar(draw, seed % 3) for _ in range(1 if seed < 30 else 2)]
    if seed >= 30 and seed % 2:
        calendars.insert(draw.randrange(3), Calendar(closed=[(100, 130)]))
    if seed >= 50:
        origin = draw.choice([datetime(2027, 3, 26), datetime(2026, 10, 23)])
        origin = origin.replace(tzinfo=ZoneInfo("Europe/Berlin"))
    shops, each = zip(*(shop_and_hours(one, origin=origin) for one in calendars), strict=True)
    hours = reduce(and_, each)
    ticks = sorted(reduce(and_, ({*TickShop(shop).open_ticks(row, 0, 1100)} for shop in shops)))
    for _ in range(60):
        ready, duration = draw.randrange(500), draw.choice([1, 4, 8, 13, 30, 60, 200])
        left = [tick for tick in ticks if tick >= ready]
        assert hours.worked(ready) == len(ticks) - len(left)
        spans = [(a, b + 1) for a, b in zip(left, left[duration - 1 :], strict=False)]
        if spans:
            assert hours.run(ready, duration) == spans[0]
            paused = spans[0][1] - spans[0][0] > duration
            assert (hours.first_pause(ready, spans[0][1]) is not None) == paused
            if later := [tick for tick in left if tick >= spans[0][1]]:
                assert hours.working_span(ready, later[0], duration) == spans[0]
            end = ready + draw.randrange(300)
            if reaching := next((span for span in spans if span[1] >= end), None):
                start = hours.start_to_reach(end, duration, ready, 1)
                assert hours.run(start, duration) == reaching
        whole = next((span for span in spans if span[1] - span[0] == duration), None)
        found = hours.run(ready, duration, pause=False)
        assert found == whole or (whole is None and found[1] > 1100)


def test_a_million_pauses_add_up_no_noise():
    hours = hours_of(Shift(WEEKDAYS, "06:10", "06:30"))
    assert hours.worked(24 * 3_000_000) == 1_000_000
    assert hours.run(0, 1_000_000)[1] == pytest.approx(24 * 2_999_999 + 6.5, abs=1e-7)


def test_a_distant_time_in_seconds_is_exact():
    hours, weeks = hours_of(Shift(WEEKDAYS[:5], "06:00", "14:00"), unit="seconds"), 10**8
    assert hours.worked(weeks * 604800 + 21601) == weeks * 144000 + 1
    assert hours.run(0, weeks * 144000 + 1) == (21600, weeks * 604800 + 21601)


def test_a_closed_period_that_ends_with_a_shift_leaves_no_sliver():
    closed = [(datetime(2027, 1, 4, 6, 20), datetime(2027, 1, 4, 14, 20))]
    hours = hours_of(Shift(WEEKDAYS, "06:20", "14:20"), closed=closed)
    assert hours.worked(24) == 0


def test_work_that_fills_a_shift_does_not_spill_into_the_next_day():
    hours = hours_of(Shift(WEEKDAYS, "06:10", "06:28"))
    assert hours.run(0, 0.1 + 0.2, pause=False)[1] == pytest.approx(6 + 28 / 60)


def test_a_calendar_may_close_for_good():
    once = hours_of(Shift([date(2027, 1, 5)], "22:00", "06:00"))
    assert (once.run(0, 8), once.run(0, 9), once.worked(1e13)) == ((46, 54), (NEVER, NEVER), 8)
    shut = hours_of(Shift(WEEKDAYS, "06:00", "14:00"), closed=[(24, 10**14)])
    assert (shut.run(0, 8), shut.run(0, 9)) == ((6, 14), (NEVER, NEVER))


def test_unbroken_work_waits_years_for_the_one_long_period():
    extra = Shift([date(2127, 1, 6)], "14:00", "22:00")
    hours, day = (
        hours_of(Shift(WEEKDAYS, "06:00", "14:00"), extra),
        date(2127, 1, 6) - MONDAY.date(),
    )
    assert hours.run(0, 12, pause=False) == (day.days * 24 + 6, day.days * 24 + 18)
    assert hours.run(0, 17, pause=False) == (NEVER, NEVER)
