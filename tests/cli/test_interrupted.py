"""A run that is cut short does not replace a better plan."""

import json
import signal
from pathlib import Path

import pytest

import djsp
from djsp import Instance, Job
from djsp.instances import generate

SOLVE = "solve shop.json -m milp --workers 1"
REPLAN = "replan shop.json old.json -m milp --workers 1 --now 0"


@pytest.fixture(autouse=True)
def shop(cli):
    djsp.write(generate(5, 4, seed=2), "shop.json")


@pytest.fixture
def stopped(cli, monkeypatch):
    """Run a command, with Ctrl-C as its search begins."""

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    def run(line):
        with monkeypatch.context() as patch:
            patch.setattr("djsp.solving.run.supervise", interrupt)
            outcome = cli(*line.split())
        assert outcome.status == 128 + signal.SIGINT
        return outcome

    return run


def makespan(name):
    return djsp.validate("shop.json", name).makespan


def contents(*names):
    return [Path(name).read_bytes() for name in names]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_the_better_plan_and_its_picture_stay(cli, stopped, suffix):
    plan, own = f"plan.{suffix}", f"plan.interrupted.{suffix}"
    line = f"{SOLVE} -o {plan} -o plan.html"
    cli(*line.split())
    before = contents(plan, "plan.html")
    _, out, err = stopped(f"{line} -o other.csv")
    assert contents(plan, "plan.html") == before
    assert makespan(own) == makespan("other.csv") > makespan(plan)
    assert f"Saved {own}, other.csv, plan.interrupted.html." in out
    assert f"{plan} holds a better plan" in err and f"is in {own}, plan.interrupted.html" in err
    assert f"plan.interrupted-2.{suffix}" in stopped(line).err


def test_a_picture_alone_stays(cli, stopped):
    cli(*f"{SOLVE} -o plan.html".split())
    before = contents("plan.html")
    assert "plan.interrupted.html" in stopped(f"{SOLVE} -o plan.html").err
    assert contents("plan.html") == before


def test_better_means_by_the_run_s_own_objective(cli, stopped):
    jobs = [Job("A", [("saw", 1), ("mill", 9)], due=30), Job("B", [("saw", 5)], due=5)]
    djsp.write(Instance(jobs), "shop.json")
    Path("plan.csv").write_text("job,machine,start,end\nA,saw,0,1\nA,mill,1,10\nB,saw,1,6\n")
    stopped(f"{SOLVE} --objective lateness -o plan.csv")
    assert makespan("plan.csv") == 15


@pytest.mark.parametrize("fault", ["another instance", "invalid", "unreadable"])
def test_a_plan_that_does_not_hold_is_replaced(cli, stopped, fault):
    cli(*f"{SOLVE} -o plan.json".split())
    document = json.loads(Path("plan.json").read_text())
    if fault == "another instance":
        djsp.write(generate(9, 4), "shop.json")
    document["operations"][0]["end"] -= fault == "invalid"
    Path("plan.json").write_text(json.dumps(document)[: 99 if fault == "unreadable" else None])
    assert "interrupted." not in stopped(f"{SOLVE} -o plan.json").err
    assert djsp.validate("shop.json", "plan.json").valid


def test_a_run_that_ends_by_itself_replaces_any_plan(cli):
    cli(*f"{SOLVE} -o plan.json".split())
    best = makespan("plan.json")
    cli(*f"{SOLVE} -t 0 -o plan.json".split())
    assert makespan("plan.json") > best


def test_replan_keeps_a_better_plan_only_if_it_can_still_be_carried_out(cli, stopped):
    cli(*f"{SOLVE} -t 0 -o old.json".split())
    cli(*f"{REPLAN} -o new.json".split())
    best = makespan("new.json")
    assert "new.interrupted.json" in stopped(f"{REPLAN} -o new.json").err
    assert makespan("new.json") == best < makespan("new.interrupted.json")
    assert "interrupted." not in stopped(f"{REPLAN} --down 0/1=500 -o new.json").err
    assert makespan("new.json") > 500
