import pytest

import djsp
from djsp.testing import assert_valid
from support.schedules import PLAN, SHOP, changed


def test_a_valid_schedule_gives_its_report():
    assert assert_valid(SHOP, djsp.Schedule(PLAN), max_makespan=6, max_gap=20).makespan == 6


def test_a_failure_lists_the_violations_with_their_lines(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("job,operation,factory,machine,start,end\nC,0,South,saw,0,4\n")
    with pytest.raises(AssertionError) as failure:
        assert_valid(SHOP, path)
    first, *_, last = str(failure.value).splitlines()
    assert first == f"{path} is invalid, 5 violations"
    assert last == "  line 2: wrong-duration: job C operation 0 (0–4) lasts 4, but takes 5."


def test_a_long_failure_is_cut():
    with pytest.raises(AssertionError, match=r"and 205 more$"):
        assert_valid("ta01", djsp.Schedule([]), factories=2)


def test_limits_fail_with_their_figures():
    with pytest.raises(AssertionError, match=r"makespan is 10, above the limit of 9.*100.00%"):
        assert_valid(SHOP, changed(4, start=5, end=10), max_makespan=9, max_gap=50)


def test_labels_cannot_steer_the_terminal():
    with pytest.raises(AssertionError) as failure:
        assert_valid(SHOP, changed(4, factory="\x1b[31m\n"))
    assert r"factory \x1b[31m\n," in str(failure.value)


def test_a_matrix_of_starts_can_be_checked():
    instance = djsp.Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
    assert assert_valid(instance, [[0, 4], [0, 4]]).makespan == 6


def test_reading_options_serve_the_instance_too(tmp_path):
    shop, plan = tmp_path / "shop.csv", tmp_path / "plan.csv"
    shop.write_text("job,machine,Takes,release\nA,saw,2,2027-01-04 07:00\n")
    plan.write_text("job,machine,start\nA,saw,2027-01-04 08:00\n")
    options = {"origin": "2027-01-04T06:00", "time_unit": "hours", "columns": {"duration": "Takes"}}
    assert assert_valid(shop, plan, **options).makespan == 4
