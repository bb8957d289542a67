import json

import pytest

from djsp.cli import bench_progress
from djsp.study import StudyProgress, read_study
from support.studies import rows


def test_a_study_runs_reports_and_resumes(cli, tmp_path):
    command = ["bench", "ta11-ta12", "-f", "2-3", "--method", "mbga,plain=mbga", "--iterations", 2]
    command += ["--param", "plain.population=6", "--param", "population=8", "-o", "out"]
    first = cli(*command, "--processes", 1)
    assert (first.status, first.err) == (0, "")
    assert "Best compared (4)" in first.out and (tmp_path / "out" / "report.html").exists()
    table = rows(tmp_path / "out")
    fixed = "instance factories method seed makespan lower_bound status seconds"
    assert len(table) == 8 and list(table[0])[:8] == fixed.split()
    sizes = {label: one["population"] for label, one in read_study("out").parameters.items()}
    assert sizes == {"mbga": 8, "plain": 6}

    again = cli(*command, "--json")
    assert again.err == "8 of 8 runs were done before.\n"
    assert json.loads(again.out)["rpd"]["lower_bound"][1]["method"] == "plain"
    assert rows(tmp_path / "out") == table
    other = cli(*command, "--param", "blocks=off")
    assert other.status == 2 and "mbga had other parameters" in other.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-f", "0"], "factories is 0"),
        (["-f", "2,x"], "-f has 'x'"),
        (["-f", "5-2"], "-f has '5-2'"),
        (["--method", "mbga,"], "is unknown"),
        (["--method", "a=sa,a=ga"], "two methods are called a"),
        (["--method", "auto,sa", "--param", "heat=1"], "sa has no parameter 'heat'"),
        (["--param", "population=5"], "auto takes no --param"),
        (["--param", "ga.population=5"], "does not list"),
        (["missing.txt"], "missing.txt"),
    ],
)
def test_bad_usage_is_one_line(cli, tmp_path, options, message):
    outcome = cli("bench", "ta01", *options, "-o", "out")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_pipe_gets_a_line_with_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(bench_progress, "_SECONDS_BETWEEN_LINES", 0)
    with bench_progress.study_progress() as show:
        show(StudyProgress(0, 1200, 3725, None))
    assert capsys.readouterr().err == "0 of 1,200 runs, about 1:02:05 left\n"
