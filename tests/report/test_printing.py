"""The matplotlib charts."""

import subprocess
import sys
from dataclasses import replace
from io import BytesIO

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import djsp
from djsp import DjspWarning, InputError, Instance, Schedule, report
from djsp.report import colours
from djsp.report.printing import bars, lettering
from djsp.report.printing.bar_labels import BarLabels
from support.pictures import (
    AWKWARD,
    MARKUP,
    after_a_breakdown,
    changed,
    dated_plant,
    dispatched,
    named_shop,
    plant,
    shared_due_date,
    workshop,
)

pytestmark = pytest.mark.filterwarnings("error:Glyph", "error:constrained_layout")


@pytest.fixture
def ax():
    return Figure(figsize=(8, 4), dpi=50).add_subplot()


def spans(ax, name):
    (drawn,) = [found for found in ax.collections if found.get_gid() == name]
    boxes = [path.get_extents() for path in drawn.get_paths()]
    return sorted((round(box.y0 + box.height / 2), box.x0, box.x1) for box in boxes)


def bar_labels(ax):
    labels = ax.findobj(BarLabels)[0]
    return [text for _, _, text in labels.fitting()]


def legend(ax):
    return [text.get_text().strip() for text in ax.get_legend().get_texts()]


def with_matrices(result):
    jobs, factories = len(result.instance.jobs), len(result.instance.factories)
    details = {
        "factory_probabilities": np.eye(jobs, factories),
        "position_probabilities": np.full((jobs, 3), 1 / 3),
    }
    return replace(result, details=details)


def test_gantt_draws_each_operation_on_its_row(ax):
    assert report.plot_gantt(plant(), ax=ax) is ax
    assert [(t.get_position()[1], t.get_text()) for t in ax.get_yticklabels()] == [
        (1, "saw"),
        (2, "mill"),
        (3, "paint"),
        (4, "due dates"),
    ]
    assert spans(ax, "operations") == [(1, 0, 3), (1, 3, 5), (2, 3, 7), (2, 7, 9)]
    assert spans(ax, "critical path") == [(1, 0, 3), (2, 3, 7), (2, 7, 9)]
    assert legend(ax) == [
        "A-17",
        "B-2",
        "critical path",
        "due, missed",
        "late job ends",
        "makespan",
    ]
    assert "South · idle" in [text.get_text() for text in ax.texts]


def test_gantt_shows_what_a_real_shop_adds(ax):
    report.plot_gantt(workshop(), ax=ax)
    assert spans(ax, "changeovers") == [(1, 6, 7)]
    assert spans(ax, "pauses") == [(1, 7, 26), (2, 96, 170)]
    assert [span[1:] for span in spans(ax, "closed")][3:5] == [(80, 96), (104, 168)]
    dues = {c.get_gid(): c.get_offsets()[:, 0].tolist() for c in ax.collections}
    assert (dues["due"], dues["due, missed"]) == ([6, 180], [8, 14])
    (bracket,) = [line for line in ax.findobj(Line2D) if line.get_gid() == "like"]
    assert bracket.get_ydata() == pytest.approx([0.7, 2.3])


def test_labels_appear_when_their_bars_have_room(ax):
    report.plot_gantt(dispatched(Instance.from_routes([[(0, 1000)], [(1, 1)]])), ax=ax)
    assert bar_labels(ax) == ["0"]
    ax.set_xlim(0, 5)
    assert bar_labels(ax) == ["0", "1"]


def test_clock_times_label_an_axis_that_stays_in_time_units(ax):
    report.plot_gantt(dated_plant(), ax=ax)
    ticks = {label.get_position()[0]: label.get_text() for label in ax.get_xticklabels()}
    assert (ticks[0], ticks[2]) == ("20:00\nMon 4 Jan 2027", "22:00")
    assert ticks[4] == "00:00\nTue 5 Jan 2027"


def test_violations_are_marked_and_listed(ax):
    report.plot_gantt(changed(plant(), 2, start=2, end=4), ax=ax)
    assert spans(ax, "violation") == [(1, 0, 3), (1, 2, 4)]
    assert "INVALID with 1 violation" in ax.get_title("left")
    assert any(text.get_text().startswith("overlap:") for text in ax.texts)


def test_too_many_bars_become_each_machines_load(ax, monkeypatch):
    monkeypatch.setattr(bars, "MOST_BARS", 3)
    report.plot_gantt(plant(), ax=ax)
    load = np.asarray(ax.images[0].get_array())
    assert load.mean(axis=1) == pytest.approx([0, 5 / 9, 6 / 9, 0, 0, 0])
    assert load[2, [0, 150, -1]] == pytest.approx([0, 1, 1])


def test_awkward_names_break_no_chart():
    result = with_matrices(dispatched(named_shop(AWKWARD)))
    axes = Figure(figsize=(8, 24), dpi=30).subplots(5)
    report.plot_gantt(result, ax=axes[0])
    report.plot_convergence(result, ax=axes[1], label=r"$\frac$")
    report.plot_disjunctive_graph(result.instance, result, ax=axes[2])
    report.plot_factory_probabilities(result, ax=axes[3])
    report.plot_position_probabilities(result, ax=axes[4])
    axes[0].figure.savefig(BytesIO(), format="png")
    assert {MARKUP, r"$\frac$"} <= set(bar_labels(axes[0]))
    assert legend(axes[0])[3].startswith("_a")


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_files_are_written_and_leave_matplotlib_as_it_was(tmp_path, name, start):
    before = matplotlib.rcParams.copy()
    djsp.write(dispatched(named_shop([r"$\frac$"])), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_an_empty_schedule_is_drawn(ax):
    report.plot_gantt(Schedule([]), Instance([]), ax=ax)
    ax.figure.savefig(BytesIO(), format="svg")
    assert [text.get_text() for text in ax.texts] == ["No operations"]


def test_chinese_is_set_in_a_font_that_has_it(ax):
    if not any(ord("齿") in lettering._letters(family) for family in lettering._fallbacks()):
        pytest.skip("no Chinese font is installed")
    report.plot_gantt(dispatched(named_shop(["齿轮"])), ax=ax)
    for kind in ("png", "pdf"):
        ax.figure.savefig(BytesIO(), format=kind)
    assert bar_labels(ax) == ["齿轮"]


def test_without_such_a_font_one_warning_names_the_one_to_install(ax, monkeypatch):
    monkeypatch.setattr(lettering, "_fallbacks", lambda: iter(()))
    with pytest.warns(DjspWarning, match="齿.*fonts-noto-cjk") as caught:
        report.plot_gantt(dispatched(named_shop(["齿轮 7"])), ax=ax)
        ax.figure.savefig(BytesIO(), format="png")
    assert len(caught) == 1
    assert bar_labels(ax) == ["?? 7"]


def test_matplotlib_s_search_for_fonts_is_not_logged(tmp_path, caplog):
    result = dispatched(named_shop(["\U0010fffd"]))  # No font has it, so all are tried.
    with matplotlib.rc_context({"font.family": "Absent"}), pytest.warns(DjspWarning):
        djsp.write(result, tmp_path / "plan.png")
    assert "findfont" not in caplog.text
    matplotlib.font_manager.findfont("Absent Too")
    assert "findfont" in caplog.text


def test_runs_on_the_same_axes_differ_in_colour_and_marker(ax):
    result = dispatched(plant().instance)
    report.plot_convergence(result, ax=ax, label="one")
    assert report.plot_convergence(result, ax=ax, label="two", bound=False) is ax
    one, bound, two = ax.lines
    assert legend(ax) == ["one", "one, lower bound", "two"]
    assert (one.get_ydata()[-1], bound.get_ydata()[-1]) == (result.value, result.lower_bound)
    assert one.get_color() != two.get_color() and one.get_marker() != two.get_marker()


@pytest.mark.parametrize(
    ("schedule", "edges"),
    [
        (None, {"route": 6, "same machine": 2}),
        (plant(), {"route": 3, "machine order": 1, "critical path": 4}),
    ],
)
def test_the_graph_has_an_edge_for_each_step_and_rivalry(ax, schedule, edges):
    assert report.plot_disjunctive_graph(plant().instance, schedule, ax=ax) is ax
    roles = [arrow.get_gid() for arrow in ax.patches]
    assert {role: roles.count(role) for role in roles} == edges
    assert {"source", "sink", "saw\n3", "mill\n2"} <= {text.get_text() for text in ax.texts}


def test_the_graph_of_a_real_shop_has_its_parts_and_identical_machines(ax):
    report.plot_disjunctive_graph(workshop().instance, workshop(), ax=ax)
    assert [arrow.get_gid() for arrow in ax.patches].count("part") == 2
    assert "mill#2\n10" in {text.get_text() for text in ax.texts}


def test_the_graph_marks_a_cycle(ax):
    shop = Instance.from_routes([[(0, 1), (1, 1)], [(1, 1), (0, 1)]])
    rows = [(0, 0, 0, 0, 1, 2), (0, 1, 0, 1, 0, 1), (1, 0, 0, 1, 1, 2), (1, 1, 0, 0, 0, 1)]
    report.plot_disjunctive_graph(
        shop, Schedule([djsp.ScheduledOperation(*r) for r in rows]), ax=ax
    )
    assert [arrow.get_gid() for arrow in ax.patches].count("cycle") == 4


def test_a_large_graph_is_refused():
    with pytest.raises(InputError, match="225 operations would be unreadable"):
        report.plot_disjunctive_graph(djsp.read("ta01"))


def test_a_matrix_is_labelled_with_the_users_names(ax):
    result = with_matrices(dispatched(plant().instance))
    assert report.plot_factory_probabilities(result, ax=ax) is ax
    assert np.array_equal(ax.images[0].get_array(), np.eye(2))
    assert [text.get_text() for text in ax.get_xticklabels()] == ["North", "South"]
    assert [text.get_text() for text in ax.get_yticklabels()] == ["A-17", "B-2"]


def test_matrices_need_mbga():
    with pytest.raises(InputError, match='method="mbga"'):
        report.plot_position_probabilities(dispatched(plant().instance))


def test_without_axes_pyplot_gets_a_new_figure():
    from matplotlib import pyplot

    figure = report.plot_convergence(dispatched(plant().instance)).figure
    assert pyplot.gcf() is figure
    pyplot.close(figure)


def test_a_notebook_gets_the_summary_and_the_chart():
    html = dispatched(named_shop([MARKUP]))._repr_html_()
    assert "<td>Proven optimal for the makespan</td>" in html
    assert 'src="data:image/png;base64,iVBOR' in html
    assert "&lt;/script&gt;&lt;img src=x" in html and html.count("<img") == 1


def test_a_page_loads_no_matplotlib_and_a_file_no_pyplot():
    code = (
        "import sys, djsp.report; djsp.report.save; assert 'matplotlib' not in sys.modules;"
        "djsp.report.plot_gantt; assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_labels_have_enough_contrast_on_every_fill():
    """WCAG asks for 4.5 to 1."""

    def luminance(colour):
        light = np.array(to_rgb(colour))
        linear = np.where(light <= 0.04045, light / 12.92, ((light + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    assert min(map(luminance, colours.FILLS)) / luminance(colours.INK) >= 4.5


@pytest.mark.parametrize(
    ("apart", "names"), [(0, ["LATE"]), (1, ["LATE"]), (-1, ["LATE"]), (100, ["LATE", "ONTIME"])]
)
def test_a_red_due_mark_names_the_job_that_is_late(apart, names):
    ax = report.plot_gantt(shared_due_date(apart), ax=Figure(figsize=(10, 3)).subplots())
    assert [text for _, _, text in ax.findobj(BarLabels)[-1].fitting()] == names


def test_a_replan_shows_the_past_the_moves_and_what_blocks_a_machine():
    ax = report.plot_gantt(after_a_breakdown(), ax=Figure().subplots())
    drawn = {artist.get_gid(): artist for artist in ax.collections}
    spans = {"begun": (0, 2), "down": (2, 8), "cancelled, still running": (0, 5), "moves": (4, 10)}
    for name, span in spans.items():
        (outline,) = drawn[name].get_paths()
        assert (outline.vertices[:, 0].min(), outline.vertices[:, 0].max()) == span
    assert any("A slipped by 6 hours" in text.get_text() for text in ax.texts)


def test_deadlines_have_a_line_of_their_own_and_a_missed_one_is_marked(ax):
    plan = plant()
    jobs = [replace(job, deadline=8) for job in plan.instance.jobs]
    report.plot_gantt(plan, replace(plan.instance, jobs=jobs), ax=ax)
    marks = {one.get_gid(): one.get_offsets().tolist() for one in ax.collections}
    assert (marks["deadline"], marks["deadline, missed"]) == ([[8, 5]], [[8, 5]])
    assert [label.get_text() for label in ax.get_yticklabels()][-2:] == ["due dates", "deadlines"]
