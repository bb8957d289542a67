"""Scripts that follow the manual of release 0.1.0 keep working."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from djsp.cli.app import COMMANDS, build_app

RELEASED = tomllib.loads(Path(__file__).with_name("commands.toml").read_text("utf-8"))


@pytest.fixture(autouse=True)
def files(cli, monkeypatch):
    monkeypatch.delenv("GITHUB_ACTIONS", raising=False)
    shutil.copytree(Path(__file__).with_name("v1"), ".", dirs_exist_ok=True)
    header = "job,operation,machine,start,end\n"
    Path("shop.csv").write_text("job,machine,duration,due\nA,saw,3,1\nB,saw,2,9\nC,mill,4,9\n")
    Path("good.csv").write_text(f"{header}A,0,saw,0,3\nB,0,saw,4,6\nC,0,mill,0,4\n")
    Path("bad.csv").write_text(f"{header}A,0,saw,0,3\nB,0,saw,2,4\nC,0,mill,0,4\n")
    Path("fewer.csv").write_text("job,machine,duration\nB,saw,2\nC,mill,4\n")
    Path("large.txt").write_text("4000 2\n" + "0 7 1 3\n1 2 0 9\n" * 1999 + "0 1 1 1\n1 9 0 5\n")


def key_paths(value, path=""):
    """`a.b` is a key of the object under `a`, or of the objects in the list there."""
    if isinstance(value, list):
        for item in value:
            yield from key_paths(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield path + key
            yield from key_paths(item, f"{path}{key}.")


@pytest.mark.parametrize("command", RELEASED["options"])
def test_a_command_keeps_its_options(command):
    parameters = build_app(COMMANDS).commands[command].params
    options = [one for one in parameters if one.param_type_name == "option"]
    now = {flag + "=" * (not o.is_flag) for o in options for flag in (*o.opts, *o.secondary_opts)}
    assert set(RELEASED["options"][command].split()) - now == set()


@pytest.mark.parametrize(("line", "status"), RELEASED["statuses"].items())
def test_exit_statuses(cli, line, status):
    outcome = cli(*line.split())
    assert outcome.status == status, outcome.err
    assert "internal error" not in outcome.err


def test_ctrl_c_exits_with_130(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("djsp.bounds.lower_bounds", interrupt)
    assert cli("info", "ta01").status == 130


@pytest.mark.parametrize("line", RELEASED["json"])
def test_json_keeps_its_keys(cli, line):
    document = json.loads(cli(*line.split(), "--json").out)
    assert set(RELEASED["json"][line].split()) - set(key_paths(document)) == set()


def test_results_csv_keeps_its_columns_in_their_places(cli):
    cli("bench", "shop.csv", "-m", "milp", "--processes", 1, "--no-report", "-o", "out")
    then, now = (Path(name, "results.csv").read_text().split()[0] for name in ("study", "out"))
    assert f"{now},".startswith(f"{then},")
