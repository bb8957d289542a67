"""`info`, `convert`, `generate` and `example`."""

import json
from datetime import datetime
from pathlib import Path

import pytest

import djsp
from djsp.instances import Record, generate
from support.data import ROOT


def test_info_gives_the_size_and_the_bound(cli):
    facts = json.loads(cli("info", "ta01", "-f", 3, "--json").out)
    sizes = [facts[key] for key in ("jobs", "machines", "factories", "operations", "lower_bound")]
    assert sizes == [15, 15, 3, 225, 963]


def test_info_shows_the_best_known_makespan(cli, monkeypatch):
    record = Record("ta11", 2, 1004, 949, "", "")
    monkeypatch.setattr("djsp.instances.best_known", lambda _: record)
    assert "1004, best proven bound 949 (ta11)" in cli("info", "ta11", "-f", 2).out


def test_info_shows_what_was_understood(cli):
    Path("orders.csv").write_text("Part;Station;Spent;Due\nA-17;saw;1,5;2027-01-04 12:00\n")
    options = "--column job=Part --column machine=Station --column duration=Spent --time-unit hours"
    status, out, _ = cli("info", "orders.csv", *options.split(), "--origin", "2027-01-04T06:00")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert {"job A-17 saw (1.5)", "due dates 1 of the jobs", "bound on lateness -4.5"} <= set(lines)


def test_info_names_the_makespan_where_the_objective_is_another(cli):
    Path("orders.csv").write_text("job,machine,duration,due,objective\nA,saw,3,2,tardiness\n")
    lines = [" ".join(line.split()) for line in cli("info", "orders.csv").out.splitlines()]
    assert "bound on makespan 3" in lines


def test_info_shows_each_feature_of_a_real_shop(cli):
    status, out, err = cli("info", ROOT / "tests/released/v2/instance.json")
    assert (status, err) == (0, "")
    assert {" ".join(line.split()) for line in out.splitlines()} >= {
        "barred from a factory 2 of the jobs",
        "machine choices 1 of the operations (2 machines each)",
        "waits 1 of the operations (for 1)",
        "operation releases 1 of the operations (at 6)",
        "assemblies 1 of the jobs (each after 1 of the others)",
        "may not pause 1 of the operations",
        "weights 1 to 2",
        "families 3 (alu, cast and steel)",
        "saw 1 day in North and always open in South none",
        "mill 2 in North and 0 in South day 2 among 2 families, taking 0.5 to 1",
        "day open 40 hours a week; 36 hours in the first week",
        "Mon-Fri 06:00 to 14:00",
        "2027-01-09 08:00 to 12:00",
        "closed from 2027-01-05 00:00 until 2027-01-06 00:00",
        "Mon and Wed 22:00 to 06:00 the next day",
        "job housing family alu",
        "mill (4); then waits 1",
        "job gearbox family steel; released at 1 (2027-01-04 07:00); due at 52 (2027-01-06 10:00); "
        "weight 2; after housing",
        "saw (1) or laser (0.5 in North)",
        "→ mill (3); family cast; released at 6 (2027-01-04 12:00); may not pause",
    }


def test_info_gives_the_features_as_json(cli):
    facts = json.loads(cli("info", ROOT / "tests/released/v2/instance.json", "--json").out)
    assert facts["choices"] == {"count": 1, "least": 2, "most": 2}
    assert facts["machine_details"][2]["count"] == {"North": 2, "South": 0}
    assert [one["hours_a_week"] for one in facts["calendars"].values()] == [40, 16]
    assert facts["calendars"]["day"]["closed"] == [[18, 42]]


def test_info_stays_short_and_tells_of_calendars_that_end_or_are_unused(cli):
    once = djsp.Calendar([djsp.Shift(["2027-01-04"], "06:00", "24:00")])
    calendars = {"once": once} | {
        f"c{n}": djsp.Calendar(closed=[(2 * k, 2 * k + 1) for k in range(50)]) for n in range(50)
    }
    machines = [djsp.Machine(n, count=n + 1, calendar="once") for n in range(100)]
    clock = djsp.Clock("hours", datetime(2027, 1, 4))
    jobs = [djsp.Job("A", [(0, 1)])]
    djsp.write(djsp.Instance(jobs, 1, "", machines, clock, calendars=calendars), "shop.json")
    out = cli("info", "shop.json").out
    for words in ["closes for good at 24 (2027-01-05 00:00)", "no machine uses it", "and 80 more"]:
        assert words in out
    assert out.count("\n") < 110


def test_convert_loses_nothing(cli):
    assert cli("convert", "ta01", "-f", 2, "-o", "a.json", "-o", "b.xlsx").status == 0
    assert djsp.read("a.json") == djsp.read("ta01", 2)
    assert djsp.read("b.xlsx").operation_count == 225


def test_convert_does_not_replace_its_input(cli):
    text = "job,machine,duration,note\nA,saw,1,keep me\n"
    Path("orders.csv").write_text(text)
    Path("link.csv").symlink_to("orders.csv")
    assert cli("convert", "orders.csv", "-o", "link.csv").status == 2
    assert Path("orders.csv").read_text() == text


def test_generate_passes_every_option_on(cli):
    flags = ["unequal", "barred", "release", "delivery", "due"]
    size = ["--jobs", 6, "--machines", 4, "-f", 3, "--seed", 7, "--routes", "ragged"]
    assert cli("generate", *size, *(f"--{flag}" for flag in flags), "-o", "shop.json").status == 0
    assert djsp.read("shop.json") == generate(
        6, 4, 3, 7, routes="ragged", **dict.fromkeys(flags, True)
    )


@pytest.mark.parametrize(
    "option",
    [
        *("plant", "choices", "counts", "changeovers", "families=3", "shifts", "closed"),
        *("no-pause", "waits", "step-release", "assemblies", "weights", "tightness=1"),
    ],
)
def test_generate_makes_each_feature(cli, option):
    name, _, value = option.replace("-", "_").partition("=")
    assert cli("generate", "--jobs", 6, "--machines", 4, f"--{option}", "-o", "a.json").status == 0
    made = generate(6, 4, **{name: int(value) if value else True})
    assert djsp.read("a.json") == made != generate(6, 4)


def test_generate_refuses_a_size_past_the_limits(cli):
    status, _, err = cli("generate", "--jobs", 10**6, "--machines", 10**4, "-o", "shop.json")
    assert status == 2 and "limit" in err
    assert not Path("shop.json").exists()


@pytest.mark.parametrize("name", ["orders.xlsx", "orders.csv"])
def test_the_example_is_readable_and_never_replaces_a_file(cli, name):
    assert cli("example", "-o", name).status == 0
    assert cli("info", name).status == 0
    Path(name).write_text("filled in")
    assert cli("example", "-o", name).status == 2
    assert Path(name).read_text() == "filled in"
