"""Resources and longest waits in the solvers' problem, and in its timing."""

import numpy as np

from djsp import Calendar, Instance, Job, Machine, Operation, Resource
from djsp.core.encoding import Encoding
from djsp.core.problem import ABSENT, INFEASIBLE
from djsp.core.timing import compacted, left_shifted
from djsp.core.units import allocate
from djsp.model.features import Feature


def timed(encoding, starts, modes=None):
    """Return the solution with these starts, in one factory with single machines."""
    problem = encoding.problem
    mode = np.arange(problem.operations) if modes is None else np.array(modes)
    hours = [problem.calendars[index] for index in problem.mode_calendar[0, mode]]
    ends = list(map(lambda h, s, d: h.end_of(s, d), hours, starts, problem.duration[0, mode]))
    machine = problem.first_machine[0, problem.centre[mode]]
    return problem.solution(np.zeros(problem.jobs), mode, machine, starts, ends)


def welding(machine, duration, welders=1):
    return Operation(machine, duration, needs={"welder": welders})


def test_work_pauses_while_its_operator_is_away_but_a_changeover_does_not():
    instance = Instance(
        [Job("A", [welding("cell", 4)], family="a")],
        machines=[Machine("cell", calendar="cell", changeovers={(None, "a"): 3})],
        resources=[Resource("welder", calendar="welder")],
        calendars={"cell": Calendar(closed=[(7, 8)]), "welder": Calendar(closed=[(0, 3), (5, 6)])},
    )
    encoding = Encoding(instance)
    (row,) = encoding.schedule(compacted(encoding.problem, timed(encoding, [20]))).operations
    assert (row.start, row.end, row.resources) == (3, 9, ("welder",))


def test_units_are_never_booked_twice_and_stay_at_their_machines():
    routes = [[welding("a", 2), welding("a", 2)], [welding("b", 1), welding("c", 1, 2)]]
    jobs = [Job(name, route) for name, route in zip("AB", routes, strict=True)]
    encoding = Encoding(Instance(jobs, resources=[Resource("welder", 2)]))
    schedule = encoding.schedule(timed(encoding, [0, 2, 0, 4]))
    held = [row.resources for row in schedule.operations]
    assert held == [("welder#1",), ("welder#1",), ("welder#2",), ("welder#1", "welder#2")]
    assert encoding.schedule(encoding.solution(schedule)) == schedule


def test_a_unit_that_is_still_at_work_is_waited_for():
    instance = Instance([Job("A", [welding("a", 2, 2)])], resources=[Resource("welder", 3)])
    encoding = Encoding(instance, resource_ready={(0, "welder#1"): 9, (0, "welder#3"): 4})
    (row,) = encoding.schedule(compacted(encoding.problem, timed(encoding, [6]))).operations
    assert (row.start, row.resources) == (4, ("welder#2", "welder#3"))


def test_a_row_tells_its_choice_by_its_resources():
    skills = Operation(choices=[("lathe", 5, {"Ann": 1}), ("lathe", 5, {"Bob": 1})])
    encoding = Encoding(Instance([Job("A", [skills])], resources=["Ann", "Bob"]))
    schedule = encoding.schedule(timed(encoding, [0], modes=[1]))
    assert schedule.operations[0].resources == ("Bob",)
    assert encoding.solution(schedule).mode.tolist() == [1]


def test_a_mode_is_absent_where_a_factory_has_too_few():
    step = Operation(choices=[("cell", 4, {"welder": 2}), ("robot", 6)])
    welders = Resource("welder", {0: 2, 1: 1})
    problem = Encoding(Instance([Job("A", [step])], 2, resources=[welders])).problem
    assert problem.duration.tolist() == [[4, 6], [ABSENT, 6]]


def test_a_job_starts_later_so_as_not_to_wait_too_long():
    route = [Operation("mix", 2, max_wait=0.5), Operation("fill", 6, max_wait=0)]
    encoding = Encoding(Instance([Job("A", route), Job("B", route)]))
    late = timed(encoding, [0, 20, 20, 80])
    assert (late.value, late.rank.overrun) == (INFEASIBLE, 35)
    rows = encoding.schedule(compacted(encoding.problem, late)).operations
    assert [row.start for row in rows] == [0, 2, 5.5, 8]
    assert allocate(encoding.problem, late) == [[]] * 4


def test_work_that_cannot_go_on_before_a_break_waits_until_after_it():
    route = [Operation("mix", 4, max_wait=0, pause=False), Operation("fill", 2)]
    calendars = {"day": Calendar(closed=[(4, 10)])}
    encoding = Encoding(Instance([Job("A", route)], calendars=calendars, calendar="day"))
    assert compacted(encoding.problem, timed(encoding, [0, 10])).start.tolist() == [10, 14]


def test_an_order_that_leaves_no_room_for_a_longest_wait_overruns():
    first = Job("A", [Operation("mix", 2, max_wait=1), Operation("mix", 2)])
    problem = Encoding(Instance([first, Job("B", [("mix", 5)])])).problem
    zeros = np.zeros(3, np.int64)
    found = left_shifted(problem, zeros[:2], np.arange(3), zeros, np.array([0, 2, 1]))
    assert found.value == INFEASIBLE


def test_a_longest_wait_after_the_last_operation_changes_nothing():
    instance = Instance([Job("A", [Operation("mix", 2, max_wait=0)])])
    assert Feature.LONGEST_WAITS not in Encoding(instance).problem.features


def test_a_start_after_the_latest_is_an_overrun():
    instance = Instance([Job("A", [Operation("mix", 3)]), Job("B", [Operation("mix", 2)])])
    problem = Encoding(instance, latest_start={"B": 1.5}).problem
    factory, mode, machine = np.zeros(2, int), np.arange(2), np.zeros(2, int)
    orders = np.array([[0, 1], [1, 0]])
    ranks = [left_shifted(problem, factory, mode, machine, order).rank for order in orders]
    assert [rank.overrun for rank in ranks] == [2, 0]
