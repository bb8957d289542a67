"""The page in headless Chromium. The tests share a few pages."""

from dataclasses import replace

import pytest

from djsp import Instance, Schedule
from djsp.report import save
from support.browser import chromium, open_page
from support.pictures import (
    AWKWARD,
    MARKUP,
    after_a_breakdown,
    changed,
    dated_plant,
    dispatched,
    flow_line,
    named_shop,
    pallet_shop,
    shared_due_date,
    welding_shop,
    workshop,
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
def real():
    return workshop()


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


@page_fixture
def replanned():
    return after_a_breakdown()


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def label(page, text, nth=0):
    """Where a bar's label is, counted row by row."""
    page.locator("#gantt").scroll_into_view_if_needed()
    return middle(page.locator("#gantt .labels text", has_text=text).nth(nth))


def details_at(page, x, y):
    page.mouse.move(x - 1, y)
    page.wait_for_timeout(100)  # A scroll that is still to be reported would hide them.
    page.mouse.move(x, y)
    return page.locator("#details:visible").inner_text().split("\n")


def texts(page, selector):
    return [text.strip() for text in page.locator(selector).all_text_contents()]


def time_range(page):
    return page.evaluate("view.range")


def test_rows_are_grouped_by_factory_on_a_clock_axis(plant):
    assert texts(plant, "#gantt .machines text") == ["saw", "mill", "paint", "due dates"]
    assert texts(plant, "#gantt .headings text") == [
        "North · 2 jobs · work ends at 2027-01-05 05:00",
        "South · idle",
    ]
    ticks = texts(plant, "#gantt .tick")
    assert ticks[:2] == ["20:00Mon 4 Jan 2027", "21:00"]
    assert "00:00Tue 5 Jan 2027" in ticks
    assert texts(plant, "#ruler .tick") == ticks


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
    assert "due" in texts(plant, "#gantt .milestones text")
    assert plant.locator("#gantt .route").count() == 1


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
    plant.wait_for_selector("#ruler .tick:has-text('22:30')")
    assert time_range(plant) == pytest.approx([1.5, 4], abs=0.05)
    assert details_at(plant, *label(plant, "B-2"))[0] == "Job B-2, operation 0"
    plant.mouse.dblclick(*label(plant, "B-2"))
    plant.wait_for_selector("#ruler .tick:has-text('04:00')")
    assert plant.inner_text("#found") == ""


def test_the_critical_path_can_be_shown_alone(plant):
    plant.check("#critical")
    faint = plant.locator("#gantt .labels[fill='#8b929b'] text")
    assert faint.all_text_contents() == ["B-2"]


def test_names_are_text_wherever_they_appear(awkward):
    shown = [*AWKWARD[:3], "_a\ufffd \ufffdb"]
    assert awkward.title() == awkward.inner_text("h1") == MARKUP
    assert sorted(texts(awkward, "#gantt .labels text")) == sorted(shown)
    assert sorted(texts(awkward, "#late button")) == sorted(shown)
    assert texts(awkward, "#gantt .machines text")[1:4] == shown[1:]
    assert [text.split(" · ")[0] for text in texts(awkward, "#gantt .headings text")] == shown
    assert details_at(awkward, *label(awkward, "onerror"))[0] == f"Job {MARKUP}, operation 0"
    awkward.fill("#find", MARKUP)
    assert awkward.inner_text("#found").startswith(f"Job {MARKUP} ·")
    assert awkward.locator("img").count() == 0


def test_the_search_is_drawn(awkward):
    assert texts(awkward, ".plot .key") == ["Best makespan", "Lower bound"]
    assert awkward.locator(".plot .curve").count() == 2


def test_a_plot_zooms_hides_a_curve_and_is_saved(awkward):
    awkward.locator(".plot").scroll_into_view_if_needed()
    whole, (x, y) = texts(awkward, ".plot text"), middle(awkward.locator(".plot svg").first)
    assert details_at(awkward, *middle(awkward.locator(".curve path").last))[1] == "Makespan: 10"
    awkward.mouse.move(x, y)
    awkward.mouse.down()
    awkward.mouse.move(x + 100, y, steps=2)
    awkward.mouse.up()
    assert texts(awkward, ".plot text") != whole
    awkward.click(".plot button:has-text('Show all')")
    assert texts(awkward, ".plot text") == whole
    for click, shown in [("click", ["0.35", "1"]), ("dblclick", ["1", "0.35"])]:
        getattr(awkward.locator(".plot .key").first, click)()
        assert [key.get_attribute("opacity") for key in awkward.locator(".key").all()] == shown
    awkward.locator(".plot .key").last.click()
    with awkward.expect_download() as download:
        awkward.click(".plot button:has-text('Save as PNG')")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")


def on_row(page, machine, time):
    page.locator("#gantt").scroll_into_view_if_needed()
    x = page.evaluate("time => gantt.getBoundingClientRect().left + view.frame.x(time)", time)
    return x, middle(page.locator("#gantt .machines text", has_text=machine))[1]


def test_a_real_shop_explains_its_changeovers_pauses_closed_time_and_due_dates(real):
    assert details_at(real, *on_row(real, "mill#1", 15))[2:4] == [
        "Mon 4 Jan 13:00 to Tue 5 Jan 08:00, takes 3 hours and pauses for 16 hours",
        "Changeover from steel to alu: 1 hour",
    ]
    assert details_at(real, *on_row(real, "mill#1", 130))[1:] == [
        "Closed Fri 8 Jan 14:00 to Mon 11 Jan 06:00",
        "Busy for 21% of its working time, and changing over for 2%",
    ]
    assert details_at(real, *on_row(real, "due dates", 180)) == [
        "Job C",
        "Due Mon 11 Jan 2027 18:00",
    ]
    for drawn in (".like", ".closed use", ".bars .changeovers", ".dues"):
        assert real.locator(f"#gantt {drawn}").count() == 1


def test_a_late_job_says_where_its_time_went(real):
    assert texts(real, "#late td:last-child") == ["queue at mill", "part B"]
    real.click("#late button")
    assert "queue at mill: 22 hours · its own length: 3 hours" in real.inner_text("#delays")
    real.keyboard.press("Escape")
    assert real.inner_text("#delays") == real.input_value("#find") == ""


def test_a_changeover_tells_its_times(real):
    assert details_at(real, *on_row(real, "mill#1", 6.4))[2] == "Mon 4 Jan 12:00 to 13:00"


def test_a_replan_leads_with_its_promises(replanned):
    assert texts(replanned, "h2")[0] == "1 promise slipped"
    assert texts(replanned, "#promises th")[:3] == ["Order", "Change", "By (hours)"]
    assert texts(replanned, "#promises td")[:3] == ["A", "slipped", "6.00"]
    assert texts(replanned, "#late td:last-child") == ["breakdown of saw"]
    replanned.click("#promises button")
    assert "Slipped by 6 hours, from Mon 4 Jan 2027 14:00" in replanned.inner_text("#found")


def test_a_replan_shows_the_past_the_moves_and_what_blocks_a_machine(replanned):
    for drawn in (".begun", ".moves .from", ".moves .to", ".breakdowns", ".held"):
        assert replanned.locator(f"#gantt {drawn}").count() == 1
    assert (
        details_at(replanned, *on_row(replanned, "saw", 5))[-1] == "Down Mon 4 Jan 08:00 to 14:00"
    )
    assert details_at(replanned, *on_row(replanned, "drill", 4))[1] == (
        f"Held by the cancelled job {MARKUP}, Mon 4 Jan 06:00 to 11:00"
    )
    assert "Moved from Mon 4 Jan 10:00 to 14:00" in details_at(
        replanned, *on_row(replanned, "mill", 12)
    )


def test_the_keys_zoom_and_move_but_not_while_one_types(replanned):
    first, last = time_range(replanned)
    replanned.keyboard.press("+")
    zoomed = time_range(replanned)
    assert zoomed[1] - zoomed[0] == pytest.approx((last - first) / 2)
    replanned.keyboard.press("ArrowRight")
    assert time_range(replanned)[1] == pytest.approx(last)
    replanned.press("#find", "-")
    assert time_range(replanned)[0] > zoomed[0]


def test_the_axis_has_labels_on_a_phone(real):
    real.set_viewport_size({"width": 320, "height": 640})
    real.wait_for_selector("#gantt > svg[width='304']")
    ticks = texts(real, "#gantt .tick")
    real.set_viewport_size({"width": 1200, "height": 1000})
    real.wait_for_selector("#gantt > svg[width='1152']")
    assert len(ticks) > 1


def test_violations_are_listed_and_lead_to_their_bars(invalid):
    assert MARKUP in invalid.inner_text("#violations")
    invalid.locator("#violations li", has_text="overlap").locator("button").click()
    assert "overlaps" in invalid.inner_text("#found")
    assert invalid.get_attribute("#gantt .faults", "d").count("M") == 2
    assert invalid.locator("#gantt .other-faults").count() == 1
    # The two share the row's height, so that each can be pointed at where they overlap.
    (_, upper), (x, lower) = label(invalid, "A-17", -1), label(invalid, "B-2")
    x -= 10
    assert details_at(invalid, x, upper)[0] == "Job A-17, operation 0"
    details = details_at(invalid, x, lower)
    assert details[0] == "Job B-2, operation 0"
    assert "overlaps" in details[-1]


def test_a_large_schedule_is_shaded_until_one_zooms_in(large):
    assert large.is_visible("#shaded")
    assert large.locator("#gantt .shades image").count() == 1
    large.click("#zoom-in")
    assert not large.is_visible("#shaded")
    assert large.locator("#gantt .shades image").count() == 0


def test_find_turns_to_the_rows_that_have_the_job(large):
    large.fill("#find", "95")
    assert large.input_value("#part") == "1"
    assert texts(large, "#gantt .headings text")[0].startswith("Factory 1 · 10 jobs")


@pytest.mark.parametrize("apart", [0, 1, -1])
def test_a_red_due_mark_names_the_job_that_is_late(show, apart):
    page, trouble = show(f"due{apart}", lambda: shared_due_date(apart))
    assert texts(page, "#gantt .dues text") == ["LATE"]
    assert details_at(page, *on_row(page, "due dates", 480 + apart))[0] == "Job LATE"
    assert trouble == []


@page_fixture
def welding():
    return welding_shop()


@page_fixture
def pallets():
    return pallet_shop(250)


def test_an_operators_bar_tells_of_its_operation_and_follows_its_job(welding):
    assert texts(welding, "#gantt .machines text")[4:7] == ["welder#1", "welder#2", "die 7"]
    assert "the bottleneck is welder" in texts(welding, "#gantt .headings text")[1]
    assert welding.locator("#gantt .gaps").count() == 1
    on_the_die = label(welding, "C", 2)
    details = details_at(welding, *on_the_die)
    assert details[1:3] == ["Factory North, machine press", "With die 7"]
    assert "Its next operation must begin at once" in details
    welding.mouse.click(*on_the_die)
    steps = [step.split("\n")[0] for step in texts(welding, "#route li")]
    assert steps == ["0: machine press with die 7", "1: machine oven"]
    assert "operator or tool die 7: 6 hours" in welding.inner_text("#delays")


def test_a_large_resource_tells_how_many_are_held(pallets):
    pallets.locator("#gantt").scroll_into_view_if_needed()
    assert details_at(pallets, *middle(pallets.locator("#gantt .overloads")))[:2] == [
        "Factory 0, resource pallet",
        "300 of 250 are held",
    ]
