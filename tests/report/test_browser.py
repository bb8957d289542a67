"""The page in headless Chromium. Loading plotly is slow, so the tests share a few pages."""

from dataclasses import replace

import pytest

from djsp import Instance, Schedule
from djsp.report import save
from support.browser import chromium, open_page
from support.pictures import (
    AWKWARD,
    MARKUP,
    changed,
    dated_plant,
    dispatched,
    flow_line,
    named_shop,
)


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    """The page of a value, loaded once under its name. Each test finds it as it was loaded."""
    pages = {}

    def opened(name, make):
        if name not in pages:
            path = tmp_path_factory.mktemp("pages") / f"{name}.html"
            save(make(), path)
            # Clock times must not depend on where the reader is.
            pages[name] = open_page(browser, path, timezone_id="Asia/Kolkata")
            assert pages[name][1] == []
            pages[name][0].wait_for_selector("body[data-ready]")
        else:
            pages[name][0].click("#reset")
        return pages[name]

    with chromium() as browser:
        yield opened


def page_fixture(make):
    @pytest.fixture(name=make.__name__)
    def page(show):
        opened, trouble = show(make.__name__, make)
        yield opened
        assert trouble == []

    return page


@page_fixture
def plant():
    return dated_plant()


@page_fixture
def awkward():
    result = dispatched(named_shop(AWKWARD))
    return replace(result, method=MARKUP)


@page_fixture
def invalid():
    overlapping = changed(dated_plant(), 2, start=2, end=4)
    unknown = changed(overlapping, 3, job=MARKUP)
    return Schedule(unknown.operations, instance=replace(unknown.instance, clock=None))


@page_fixture
def large():
    """25,000 operations on two factories of 250 machines, which do not fit in one view."""
    line = flow_line(100, 250)
    rows = [row._replace(factory=int(row.job >= 90)) for row in line.operations]
    return Schedule(rows, instance=Instance(line.instance.jobs, 2))


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def label(page, text, nth=0):
    """Where plotly drew a bar's label, counted row by row."""
    page.locator("#gantt").scroll_into_view_if_needed()
    return middle(page.locator("#gantt .textpoint text", has_text=text).nth(nth))


def details_at(page, x, y):
    page.mouse.move(x - 1, y)
    page.wait_for_timeout(100)  # A scroll that is still to be reported would hide them.
    page.mouse.move(x, y)
    return page.locator("#details:visible").inner_text().split("\n")


def texts(page, selector):
    return [text.strip() for text in page.locator(selector).all_text_contents()]


def time_range(page):
    return page.evaluate("document.getElementById('gantt').layout.xaxis.range")


def test_rows_are_grouped_by_factory_on_a_clock_axis(plant):
    assert texts(plant, "#gantt .ytick") == ["saw", "mill", "paint"]
    assert texts(plant, "#gantt .annotation") == [
        "North · 2 jobs · work ends at 2027-01-05 05:00",
        "South · idle",
    ]
    ticks = texts(plant, "#gantt .xtick")
    assert ticks[:2] == ["20:00Mon 4 Jan 2027", "21:00"]
    assert "00:00Tue 5 Jan 2027" in ticks
    assert texts(plant, "#ruler .xtick text") == ticks


def test_hover_gives_the_details_of_the_bar_under_the_pointer(plant):
    assert details_at(plant, *label(plant, "A-17", 1)) == [
        "Job A-17, operation 1",
        "Factory North, machine mill",
        "Mon 4 Jan 23:00 to Tue 5 Jan 03:00, takes 4 hours",
        "On the critical path",
    ]
    assert details_at(plant, *label(plant, "B-2"))[2:] == [
        "Mon 4 Jan 23:00 to Tue 5 Jan 01:00, takes 2 hours",
        "Due Tue 5 Jan 2027 04:00, late by 1 hour",
    ]


def test_find_follows_a_route(plant):
    plant.fill("#find", "b-")
    assert plant.inner_text("#found").startswith("Job B-2 · North · 2 operations")
    assert [step.split("\n")[0] for step in texts(plant, "#route li")] == [
        "0: machine saw",
        "1: machine mill",
    ]
    assert "due" in texts(plant, "#gantt .annotation")
    assert plant.locator("#gantt .js-line").count() == 1


def test_find_says_when_none_or_several_match(plant):
    plant.fill("#find", "zebra")
    assert plant.inner_text("#found") == "No job has “zebra” in its name."
    plant.fill("#find", "-")
    assert plant.inner_text("#found").startswith("2 jobs match")
    plant.press("#find", "Enter")
    assert plant.inner_text("#found").startswith("Job A-17")


def test_a_click_on_a_bar_or_a_late_job_follows_it(plant):
    plant.mouse.click(*label(plant, "A-17"))
    plant.wait_for_selector("#found:has-text('Job A-17')")
    plant.click("#late button")
    assert plant.input_value("#find") == "B-2"


def test_dragging_zooms_and_hover_still_finds_the_bar(plant):
    (left, y), (right, _) = label(plant, "A-17"), label(plant, "B-2")
    plant.mouse.move(left, y)
    plant.mouse.down()
    plant.mouse.move(right, y, steps=3)
    plant.mouse.up()
    plant.wait_for_selector("#ruler .xtick:has-text('22:30')")
    assert time_range(plant) == pytest.approx([1.5, 4], abs=0.05)
    assert details_at(plant, *label(plant, "B-2"))[0] == "Job B-2, operation 0"
    plant.mouse.dblclick(*label(plant, "B-2"))
    plant.wait_for_selector("#ruler .xtick:has-text('04:00')")
    assert plant.inner_text("#found") == ""


def test_the_critical_path_can_be_shown_alone(plant):
    plant.check("#critical")
    faint = plant.locator("#gantt .textpoint text[style*='rgb(139, 146, 155)']")
    assert faint.all_text_contents() == ["B-2"]


def test_names_are_text_wherever_they_appear(awkward):
    shown = [*AWKWARD[:3], "_a\ufffd \ufffdb"]
    assert awkward.title() == awkward.inner_text("h1") == MARKUP
    assert sorted(texts(awkward, "#gantt .textpoint")) == sorted(shown)
    assert sorted(texts(awkward, "#late button")) == sorted(shown)
    assert texts(awkward, "#gantt .ytick")[1:4] == shown[1:]
    assert [text.split(" · ")[0] for text in texts(awkward, "#gantt .annotation")] == shown
    assert details_at(awkward, *label(awkward, "onerror"))[0] == f"Job {MARKUP}, operation 0"
    awkward.fill("#find", MARKUP)
    assert awkward.inner_text("#found").startswith(f"Job {MARKUP} ·")
    assert awkward.locator("img").count() == 0


def test_the_search_is_drawn(awkward):
    assert texts(awkward, ".plot .legendtext") == ["Best makespan", "Lower bound"]
    assert awkward.locator(".plot .js-line").count() >= 2


def test_violations_are_listed_and_lead_to_their_bars(invalid):
    assert MARKUP in invalid.inner_text("#violations")
    invalid.locator("#violations li", has_text="overlap").locator("button").click()
    assert "overlaps" in invalid.inner_text("#found")
    assert invalid.locator("#gantt path[style*='stroke: rgb(176, 0, 42)']").count() == 1
    # The two share the row's height, so that each can be pointed at where they overlap.
    (_, upper), (x, lower) = label(invalid, "A-17", -1), label(invalid, "B-2")
    x -= 10
    assert details_at(invalid, x, upper)[0] == "Job A-17, operation 0"
    details = details_at(invalid, x, lower)
    assert details[0] == "Job B-2, operation 0"
    assert "overlaps" in details[-1]


def test_a_large_schedule_is_shaded_until_one_zooms_in(large):
    assert large.is_visible("#shaded")
    assert large.locator("#gantt .hm image").count() == 1
    large.click("#zoom-in")
    assert not large.is_visible("#shaded")
    assert large.locator("#gantt .hm image").count() == 0


def test_find_turns_to_the_rows_that_have_the_job(large):
    large.fill("#find", "95")
    assert large.input_value("#part") == "1"
    assert texts(large, "#gantt .annotation")[0].startswith("Factory 1 · 10 jobs")
