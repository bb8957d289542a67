"""The command as a process: signals, terminals, pipes and failures."""

import errno
import io
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import djsp
from djsp import Instance, Job
from djsp.files import write as writing

DJSP = [sys.executable, "-m", "djsp"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


@pytest.fixture
def hangups():
    """They count, even if the tests run under nohup."""
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, before)


def test_version_and_help(cli):
    assert cli("--version") == (0, f"djsp {djsp.__version__}\n", "")
    status, out, _ = cli()
    assert status == 0 and "replan" in out


def test_an_unknown_command_is_one_line(cli):
    status, out, err = cli("slove")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "solve" in err


def test_an_unexpected_failure_is_one_line_unless_the_traceback_is_wanted(cli, monkeypatch):
    monkeypatch.setattr("djsp.bounds.lower_bounds", lambda *_: 1 / 0)
    status, out, err = cli("info", "ta01")
    assert (status, out, err.count("\n")) == (3, "", 1)
    assert "internal error: ZeroDivisionError" in err
    monkeypatch.setenv("DJSP_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        cli("info", "ta01")


def test_a_pipe_gets_the_method_s_messages_and_no_live_line(cli, monkeypatch):
    monkeypatch.setattr("djsp.exact.milp.run", lambda search: search.excuse("Compiling."))
    assert cli("solve", "ta01", "--method", "milp").err == "Compiling.\n"


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_signals_stop_the_search_but_not_the_saving(cli, monkeypatch, name, status, hangups):
    number = signal.Signals[name]

    def search(search):
        os.kill(os.getpid(), number)
        while not search.over:
            pass

    def write(value, path, write=writing.write, **options):
        os.kill(os.getpid(), number)
        write(value, path, **options)

    monkeypatch.setattr("djsp.exact.milp.run", search)
    monkeypatch.setattr(writing, "write", write)
    handler = signal.getsignal(number)
    assert cli("solve", "ta01", "--method", "milp", "-t", 60, "-o", "plan.csv").status == status
    assert djsp.validate(djsp.read("ta01"), "plan.csv").valid
    assert signal.getsignal(number) is handler


@posix
def test_a_terminal_shows_the_live_line_and_ctrl_c_saves_the_best(tmp_path):
    screen, terminal = os.openpty()
    command = [*DJSP, "solve", "ta41", "-f", "2", "-t", "100", "-o", tmp_path / "plan.json"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as run:
        os.close(terminal)
        shown = b""
        while not (line := re.search(rb"of 100 s  best (\d+)  bound \d+  gap [\d.]+%", shown)):
            shown += os.read(screen, 4096)
        run.send_signal(signal.SIGINT)
        with suppress(OSError):  # Linux reports the end of a terminal as an error.
            while more := os.read(screen, 4096):
                shown += more
        out = run.stdout.read()
    os.close(screen)
    report = djsp.validate(djsp.read("ta41", 2), tmp_path / "plan.json")
    assert run.returncode == 130
    assert report.valid and report.makespan <= int(line[1])
    assert b"Traceback" not in shown and b"\x1b" not in out


@posix
def test_a_closed_terminal_saves_the_best(tmp_path, hangups):
    screen, terminal = os.openpty()
    command = [*DJSP, "solve", "ta41", "-f", "2", "-t", "100", "-o", tmp_path / "plan.json"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment) as run:
        os.close(terminal)
        shown = b""
        while not re.search(rb"best \d+", shown):
            shown += os.read(screen, 4096)
        os.close(screen)
        run.send_signal(signal.SIGHUP)
    assert run.returncode == 129
    assert djsp.validate(djsp.read("ta41", 2), tmp_path / "plan.json").valid


@posix
def test_under_nohup_a_hangup_changes_nothing(cli, monkeypatch, hangups):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    monkeypatch.setattr("djsp.exact.milp.run", lambda *_: os.kill(os.getpid(), signal.SIGHUP))
    assert cli("solve", "ta01", "--method", "milp").status == 0


@posix
@pytest.mark.parametrize("module", ["numpy", "click", "djsp.cli.solve", "djsp.solving.run"])
def test_ctrl_c_during_an_import_is_quiet(module):
    code = f"""
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as stop:
                raise ImportError("initialization failed") from stop
sys.meta_path.insert(0, Interrupter())
runpy.run_module("djsp", run_name="__main__")
"""
    run = subprocess.run([sys.executable, "-c", code, "solve", "ta01"], capture_output=True)
    assert (run.returncode, run.stderr) == (130, b"")


@pytest.mark.parametrize("line", ["info ta01", "--help", "solve --help"])
@pytest.mark.parametrize(("number", "status"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_a_closed_pipe_on_windows_is_no_failure_but_a_full_disk_is(
    cli, monkeypatch, line, number, status
):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Failing())
        outcome = cli(*line.split())
    assert (outcome.status, "could not be printed" in outcome.err) == (status, bool(status))


@posix
def test_a_closed_pipe_is_no_failure():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*DJSP, "info", "ta01"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")


def test_an_ascii_terminal_gets_escapes(tmp_path):
    djsp.write(Instance([Job("轴", [("saw", 1), ("mill", 2)])]), tmp_path / "shop.json")
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    run = subprocess.run(
        [*DJSP, "info", tmp_path / "shop.json"], capture_output=True, env=environment
    )
    assert (run.returncode, run.stderr) == (0, b"")
    assert rb"job \u8f74  saw (1) -> mill (2)" in run.stdout


def test_help_loads_nothing_heavy():
    heavy = "{'numba', 'ortools', 'networkx', 'matplotlib', 'scipy', 'xlsxwriter', 'jinja2'}"
    code = f"import sys, djsp.cli; djsp.cli.main([]); sys.exit(str({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stderr == b"set()\n"
