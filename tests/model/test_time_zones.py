"""Shifts and dates follow a zone's wall clock, and durations are elapsed time."""

import json
import random
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import accumulate
from zoneinfo import ZoneInfo

import pytest

import djsp
from djsp import Calendar, Clock, InputError, Instance, Job, Operation, ScheduledOperation, Shift
from djsp.model.calendars import WEEKDAYS
from djsp.model.working_time import WorkingTime, calendar_scale
from djsp.validation.calendars import MachineCalendar
from support.by_the_tick import TickShop

BERLIN = "Europe/Berlin"
SPRING, AUTUMN = datetime(2027, 3, 27, 22), datetime(2027, 10, 30, 22)
NIGHTS = Calendar([Shift("sat", "22:00", "06:00"), Shift(WEEKDAYS[:5], "06:00", "14:00")])
# Santiago changes at midnight, Lord Howe by half an hour, and Samoa once left out a whole day.
CHANGES = [
    (BERLIN, date(2027, 3, 28)),
    (BERLIN, date(2027, 10, 31)),
    ("America/New_York", date(2027, 11, 7)),
    ("America/Santiago", date(2024, 4, 7)),
    ("America/Santiago", date(2024, 9, 8)),
    ("Australia/Lord_Howe", date(2027, 4, 4)),
    ("Australia/Lord_Howe", date(2027, 10, 3)),
    ("Pacific/Apia", date(2011, 12, 29)),
]


def shop(origin, *jobs, calendar=NIGHTS, zone=BERLIN, unit="minutes"):
    clock = Clock(unit, origin, zone)
    return Instance(jobs, clock=clock, calendars={"c": calendar}, calendar="c")


def job(duration, name="A", pause=True, **terms):
    return Job(name, [Operation("lathe", duration, pause=pause)], **terms)


def solved(instance, **options):
    return djsp.solve(instance, "exact", workers=1, **options)


@pytest.mark.parametrize("seed", range(64))
def test_both_calendars_agree_with_reading_the_wall_clock_at_every_tick(seed):
    draw, (zone, day) = random.Random(seed), CHANGES[seed % len(CHANGES)]
    days = [*WEEKDAYS, "sat", "sun", day - timedelta(1), day]
    times = [
        "22:00",
        "23:30",
        "00:00",
        "00:30",
        "01:00",
        "01:30",
        "02:00",
        "02:30",
        "03:00",
        "06:00",
    ]
    shifts = [
        Shift(draw.sample(days, draw.choice([2, 6])), draw.choice(times), draw.choice(times))
        for _ in range(draw.randint(1, 3))
    ]
    closed = [(start := draw.randrange(300), start + draw.choice([1, 30])) for _ in range(seed % 3)]
    midnight = datetime(day.year, day.month, day.day, tzinfo=ZoneInfo(zone))
    origin = midnight + timedelta(hours=draw.choice([-220, -30, -2, 2.5, 5]))
    origin = origin.replace(fold=draw.randrange(2))
    instance = shop(origin, job(1), calendar=Calendar(shifts, closed), zone=zone, unit="hours")
    calendar, clock, ticks = instance.calendars["c"], instance.clock, 2 * 24 * 28
    oracle, row = TickShop(instance, 0.5), ScheduledOperation("A", 0, 0, "lathe", 0, 0)
    is_open = [oracle.is_open(row, tick) for tick in range(ticks)]
    worked = [0, *accumulate(is_open)]

    assert calendar_scale(calendar, clock) in (1, 2)
    solvers, validator = (
        WorkingTime.of(calendar, clock, 2),
        MachineCalendar(calendar, clock, lambda _: 1e-5),
    )
    assert [solvers.worked(tick) for tick in range(ticks + 1)] == worked
    assert [2 * validator.worked(tick / 2) for tick in range(ticks + 1)] == worked
    for length in range(1, 52, 2):
        ready = draw.randrange(100)
        fits = (t for t in range(ready, ticks - length) if all(is_open[t : t + length]))
        start, found = next(fits, None), validator.run(ready / 2, length / 2, pause=False)[0]
        assert found == start / 2 if start is not None else found >= (ticks - length) / 2
        if (point := solvers.unbroken(solvers.worked(ready), length)) is not None:
            assert solvers.start_at(point) == 2 * found


def test_the_calendars_are_still_right_after_twenty_nine_years():
    instance = shop(SPRING, job(1))
    calendar, clock = instance.calendars["c"], instance.clock
    solvers, validator = (
        WorkingTime.of(calendar, clock, 1),
        MachineCalendar(calendar, clock, lambda _: 1e-5),
    )
    for monday in date(2056, 1, 3), date(2056, 7, 3):
        ready = clock.time(monday)
        start = solvers.start_at(solvers.worked(ready))
        assert clock.shown(start) == datetime(monday.year, monday.month, monday.day, 6)
        assert validator.run(ready, 5) == (start, start + 5)
        assert validator.worked(ready) == solvers.worked(ready)


def test_the_night_in_spring_has_seven_hours():
    result = solved(shop(SPRING, job(480, due=datetime(2027, 3, 28, 6))), objective="tardiness")
    assert result.instance.clock.shown(result.makespan) == datetime(2027, 3, 29, 7)
    assert (result.value, result.status) == (25 * 60, "optimal")
    unaware = djsp.Schedule([ScheduledOperation("A", 0, 0, "lathe", 0, 480)])
    assert [v.code for v in djsp.validate(result.instance, unaware).violations] == [
        "wrong-duration"
    ]


def test_work_that_may_not_pause_waits_for_the_night_of_nine_hours():
    result = solved(shop(SPRING, job(540, pause=False)))
    assert result.instance.clock.shown(result.schedule.operations[0].start) == AUTUMN


def test_a_plan_past_the_limit_is_refused_only_where_the_clocks_change():
    years = 31 * 52 * 48 * 60
    with pytest.raises(InputError, match=r"the plan reaches .* limit of 30 years"):
        solved(shop(SPRING, job(years)))
    with pytest.raises(InputError, match=r"a release time reaches .* limit of 30 years"):
        shop(SPRING, job(1, release=date(2060, 1, 1)))
    assert solved(shop(SPRING, job(years), zone="Asia/Shanghai")).status == "optimal"


def test_a_time_that_is_skipped_or_shown_twice_needs_its_offset():
    clock = Clock("minutes", AUTUMN, BERLIN)
    with pytest.raises(InputError, match=r"twice .* 2027-10-31T02:30:00\+02:00 for the first"):
        clock.time(datetime(2027, 10, 31, 2, 30))
    with pytest.raises(InputError, match="does not exist in Europe/Berlin"):
        clock.time(datetime(2027, 3, 28, 2, 30))
    assert [clock.time(clock.shown(time)) for time in range(0, 480, 15)] == [*range(0, 480, 15)]
    assert str(clock.shown(330)) == "2027-10-31 02:30:00+01:00"
    assert replace(clock, origin=clock.moment(270)) != replace(clock, origin=clock.moment(330))


def test_a_day_begins_when_the_clocks_skip_its_midnight():
    clock = Clock("hours", datetime(2024, 9, 7), "America/Santiago")
    assert (clock.time(date(2024, 9, 8)), clock.end_of(date(2024, 9, 8))) == (24, 47)


def test_a_zone_is_named_in_any_case_or_by_the_origin():
    clock = Clock("minutes", SPRING, BERLIN)
    assert Clock("minutes", SPRING, "europe/berlin") == clock
    assert Clock("minutes", SPRING.replace(tzinfo=ZoneInfo(BERLIN))) == clock
    assert Clock("minutes", datetime.fromisoformat("2027-03-27T21:00Z"), BERLIN) == clock
    for name, advice in ("New York", "America/New_York"), ("localtime", BERLIN), (3, BERLIN):
        with pytest.raises(InputError, match=f"is unknown. Give an IANA name, such as {advice}"):
            Clock("minutes", SPRING, name)


def test_dates_in_python_become_times():
    instance = shop(SPRING, job(5, release=date(2027, 3, 28), due=date(2027, 3, 28)))
    assert (instance.jobs[0].release, instance.jobs[0].due) == (120, 120 + 23 * 60)
    assert shop(SPRING, job(5, release=date(2020, 1, 1))).jobs[0].release == 0
    with pytest.raises(InputError, match="job A: the due date: dates need a moment for time 0"):
        Instance([job(5, due=date(2027, 3, 28))])


def test_offsets_that_differ_need_a_zone_where_there_are_shifts():
    winter, summer = map(datetime.fromisoformat, ["2027-03-26T06:00+01", "2027-03-29T14:00+02"])
    with pytest.raises(InputError, match=r"job A: the due date: .* different offsets"):
        shop(winter, job(5, due=summer), zone=None)
    with pytest.raises(InputError, match="different offsets"):
        shop(winter, calendar=replace(NIGHTS, closed=[(winter, summer)]), zone=None)
    plain = shop(winter, job(5), zone=None)
    with pytest.raises(InputError, match=r"now: .* different offsets"):
        djsp.replan(plain, solved(plain).schedule, summer)
    assert shop(winter, job(5, due=summer)).jobs[0].due == 79 * 60
    assert shop(winter, job(5, due=summer), calendar=Calendar(), zone=None).jobs[0].due == 79 * 60


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_plan_through_the_hour_that_occurs_twice_is_read_back(suffix, tmp_path):
    instance = shop(AUTUMN, *(job(30, name) for name in range(18)))
    result, path = solved(instance), tmp_path / f"plan.{suffix}"
    djsp.write(result, path)
    assert result.makespan == 540
    assert djsp.read_schedule(path, instance) == result.schedule
    if suffix == "json":
        rows = json.loads(path.read_text())["operations"]
        dates = [row | {"start": row.pop("start_time"), "end": row.pop("end_time")} for row in rows]
        assert djsp.read_schedule({"operations": dates}, instance) == result.schedule


def test_now_is_read_on_the_wall_clock():
    instance = shop(SPRING, job(60), job(60, "B"))
    plan = solved(instance).schedule
    assert djsp.replan(instance, plan, "2027-03-28T04:00", "exact", workers=1).now == 300
