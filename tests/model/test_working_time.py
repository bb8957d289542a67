"""Calendars as ticks, against a list of open hours."""

import random
from datetime import date, datetime, timedelta
from itertools import accumulate

import numpy as np
import pytest

from djsp import Calendar, Clock, InputError, Instance, Shift
from djsp.model.calendars import WEEKDAYS
from djsp.model.working_time import NEVER, WorkingTime, calendar_scale

HOURS = 24 * 7 * 7


def random_calendar(draw, origin):
    days = [*WEEKDAYS, *(origin.date() + timedelta(days=n) for n in (-1, 0, 2, 9))]
    shifts = [
        Shift(
            draw.sample(days, draw.choice([1, 2, 5, 11])),
            f"{draw.randrange(24)}:00",
            f"{draw.choice([0, 6, draw.randrange(25)])}:00",
        )
        for _ in range(draw.randint(1, 4))
    ]
    starts = [draw.randint(-20, 400) for _ in range(draw.randint(0, 4))]
    closed = [(start, start + draw.choice([1, 5, 30, 200])) for start in starts]
    return Calendar(None if draw.random() < 0.15 else shifts, closed)


def open_hours(calendar, origin):
    opened = set(range(HOURS)) if calendar.shifts is None else set()
    for hour in range(-48, HOURS):
        moment = origin + timedelta(hours=hour)
        for shift in calendar.shifts or ():
            today = {moment.date(), WEEKDAYS[moment.weekday()]} & set(shift.days)
            if today and moment.hour == shift.start.hour:
                opened |= set(range(hour, hour + ((shift.end.hour - moment.hour) % 24 or 24)))
    closed = {hour for start, end in calendar.closed for hour in range(start, end)}
    return [hour in opened and hour not in closed for hour in range(HOURS)]


@pytest.mark.parametrize("seed", range(150))
def test_every_question_gets_the_answer_of_counting_hours(seed):
    draw = random.Random(seed)
    origin = datetime(2027, 1, draw.randint(4, 10), draw.randrange(24))
    calendar = random_calendar(draw, origin)
    hours, is_open = (
        WorkingTime.of(calendar, Clock("hours", origin), 1),
        open_hours(calendar, origin),
    )
    moments = [hour for hour in range(HOURS) if is_open[hour]]
    assert [hours.worked(hour) for hour in range(HOURS + 1)] == [0, *accumulate(is_open)]
    assert [hours.start_at(worked) for worked in range(len(moments))] == moments
    for _ in range(10):
        start, length = draw.randrange(HOURS // 2), draw.choice([1, 4, 9, 30])
        parts = hours.between(start, start + 300)
        assert [hour for part in parts for hour in range(*part)] == [
            hour for hour in moments if start <= hour < start + 300
        ]
        fits = (hour for hour in range(start, HOURS - length) if all(is_open[hour : hour + length]))
        found = hours.unbroken(hours.worked(start), length)
        assert (None if found is None else hours.start_at(found)) == next(fits, None)


@pytest.mark.parametrize("seed", range(60))
def test_work_is_timed_by_the_clock_alike_forwards_backwards_and_in_arrays(seed):
    draw = random.Random(seed)
    origin = datetime(2027, 1, draw.randint(4, 10), draw.randrange(24))
    calendar = random_calendar(draw, origin)
    hours = WorkingTime.of(calendar, Clock("hours", origin), 1).reopened(10**6)
    moments = [hour for hour, is_open in enumerate(open_hours(calendar, origin)) if is_open]
    assert hours.worked_by(np.arange(HOURS)).tolist() == [*map(hours.worked, range(HOURS))]
    for length, pause in (1, True), (9, True), (4, False), (9, False):
        spans = [
            (first, last + 1) for first, last in zip(moments, moments[length - 1 :], strict=False)
        ]
        spans = [(start, end) for start, end in spans if pause or end - start == length]
        times = sorted(draw.randrange(HOURS // 2) for _ in range(8))
        worked, durations = hours.worked_by(np.array(times)), np.full(8, length)
        arrays = hours.earliest_times(worked, durations, np.full(8, pause))
        for time, *in_arrays in zip(times, *arrays, strict=True):
            start = hours.earliest_start(time, length, pause)
            if first := next((span for span in spans if span[0] >= time), None):
                assert first == (start, hours.end_of(start, length)) == tuple(in_arrays)
            else:
                assert min(start, in_arrays[0]) > HOURS - 7 * 24 * length or start == NEVER
            last = max((start for start, end in spans if end <= time), default=-1)
            assert max(hours.latest_start(time, length, pause), -1) == last


def test_a_year_of_shifts_in_seconds_holds_no_more_periods_than_in_hours():
    origin, weekdays = datetime(2027, 1, 4), Shift(WEEKDAYS[:5], "06:00", "14:00")
    sizes = set()
    for unit in "seconds", "hours":
        clock = Clock(unit, origin)
        year = Calendar([weekdays], [(date(2027, 12, 24), date(2028, 1, 3))])
        calendar = Instance([], clock=clock, calendars={"day": year}).calendars["day"]
        sizes.add(len(WorkingTime.of(calendar, clock, 1).periods))
    assert sizes == {51 * 5 - 1 + 2 * 5}


def test_times_of_day_set_the_scale():
    clock = Clock("hours", datetime(2027, 1, 4))
    assert calendar_scale(Calendar([Shift("mon", "06:00", "14:00")]), clock) == 1
    assert calendar_scale(Calendar([Shift("mon", "06:10", "14:15")]), clock) == 12


def test_a_machine_may_close_for_ages_but_not_name_a_date_that_far_off():
    clock, shifts = Clock("minutes", datetime(2027, 1, 4)), [Shift(WEEKDAYS, "06:00", "14:00")]
    assert len(WorkingTime.of(Calendar(shifts, [(1440, 10**12)]), clock, 1).periods) < 20
    with pytest.raises(InputError, match=r"calendar day: .* limit of 1,000,000 periods"):
        Instance([], clock=clock, calendars={"day": Calendar(shifts, [(10**12, 10**12 + 1)])})
