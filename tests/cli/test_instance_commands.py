"""`info`, `convert`, `generate` and `example`."""

import json
from pathlib import Path

import pytest

import djsp
from djsp.instances import Record, generate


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
