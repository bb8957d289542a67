"""`djsp gantt`, and pictures from `solve` and `replan`."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import djsp
from support.data import DATA, needs_data
from support.pictures import changed, plant, shared_due_date


@pytest.fixture
def files(cli):
    djsp.write(plant().instance, "shop.json")
    djsp.write(plant(), "plan.json")


def words(path="plan.html"):
    """The page's text, without its scripts."""
    main = Path(path).read_text("utf-8").split("<main>")[1].split("</main>")[0]
    return " ".join(re.sub(r"<script.*?</script>|<[^>]*>", " ", main, flags=re.DOTALL).split())


def test_the_page_has_the_figures_utilisation_and_late_jobs(cli, files):
    outcome = cli("gantt", "shop.json", "plan.json", "-o", "plan.html")
    assert (outcome.status, outcome.err) == (0, "")
    assert "makespan 9, lower bound 7" in outcome.out
    assert "North · mean 41% saw 56% mill 67% paint 0% South · idle" in words()
    assert (
        "Order Promised Due Late by Mostly waited for B-2 9 8 1 queues, longest at saw" in words()
    )


def test_a_files_claim_is_quoted_and_not_taken_for_a_proof(cli, files):
    document = json.loads(Path("plan.json").read_text()) | {"lower_bound": 9, "status": "optimal"}
    Path("plan.json").write_text(json.dumps(document))
    assert "not proven optimal" in cli("gantt", "shop.json", "plan.json", "-o", "plan.html").out
    assert "Lower bound 7" in words() and "Status Not proven optimal" in words()
    assert "no makespan is below 9 and that its makespan is optimal. That was not" in words()


def test_an_invalid_schedule_is_drawn_with_a_warning(cli, files):
    djsp.write(changed(plant(), 2, start=2.9, end=4.9), "plan.csv")
    outcome = cli("gantt", "shop.json", "plan.csv", "-o", "plan.html")
    assert outcome.status == 0
    assert outcome.err.startswith("warning: the schedule is not valid")
    assert "Status Invalid 1 violation" in words() and "overlaps job B-2" in words()
    assert cli("gantt", "shop.json", "plan.csv", "--tolerance", 0.2, "-o", "plan.html").err == ""


def test_orders_with_a_cycle_are_drawn(cli):
    Path("shop.txt").write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    Path("plan.sol").write_text("1 0\n0 1\n")
    assert cli("gantt", "shop.txt", "plan.sol", "-o", "plan.html").status == 0
    assert "The chart is a sketch" in words() and "cycle :" in words()


@pytest.mark.parametrize(
    ("output", "complaint"),
    [("plan.csv", "End it in one of .html"), ("no/a.png", "does not exist")],
)
def test_outputs_are_checked_before_any_is_written(cli, files, output, complaint):
    outcome = cli("gantt", "shop.json", "plan.json", "-o", "plan.html", "-o", output)
    assert outcome.status == 2
    assert complaint in outcome.err and outcome.err.count("\n") == 1
    assert not Path("plan.html").exists()


def test_solve_and_replan_write_pages(cli, files):
    assert cli("solve", "shop.json", "--method", "milp", "-o", "plan.html").status == 0
    assert "Makespan 7" in words() and "Status Proven optimal" in words()
    assert "The search" in words()
    assert cli("replan", "shop.json", "plan.json", "--now", 8, "-o", "plan.html").status == 0
    assert "replanned at 8" in words()


@needs_data
@pytest.mark.parametrize(
    ("arguments", "makespan"),
    [(("ta41", "ta41_f3_1302.csv", "-f", 3), "1,302"), (("ta01", "Ta01.sol"), "1,231")],
)
def test_other_programs_schedules_are_drawn(cli, arguments, makespan):
    name, file, *options = arguments
    assert cli("gantt", name, DATA / "schedules" / file, *options, "-o", "plan.html").status == 0
    assert f"Makespan {makespan}" in words() and "Invalid" not in words()


def test_a_plan_is_drawn_with_what_really_happened(cli):
    djsp.write(djsp.Instance([djsp.Job("A", [("saw", 4), ("mill", 2)])]), "shop.json")
    Path("plan.csv").write_text("job,operation,machine,start,end\nA,0,saw,0,4\nA,1,mill,4,6\n")
    Path("real.csv").write_text("job,operation,start,end\nA,0,0,4\nA,1,4,9\n")
    outcome = cli("gantt", "shop.json", "plan.csv", "--actual", "real.csv", "-o", "plan.html")
    assert outcome.status == 0 and "makespan 9," in outcome.out
    assert "not valid" not in outcome.err and "Invalid" not in words()


def caption(cli, plan, *options):
    return cli("gantt", "shop.json", plan, *options, "-o", "plan.html").out.splitlines()[0]


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
@pytest.mark.parametrize(
    ("objective", "figure"),
    [("tardiness", "weighted tardiness 1,200"), ("lateness", "largest lateness 240")],
)
def test_a_plan_is_measured_by_its_own_objective(cli, plan, objective, figure):
    good = shared_due_date()
    swapped = [row._replace(start=360 - row.start, end=1080 - row.end) for row in good.operations]
    djsp.write(replace(good.instance, objective="late-jobs"), "shop.json")
    djsp.write(replace(good, operations=swapped, objective=objective), plan)
    assert f": {figure}, lower bound" in caption(cli, plan)
    assert ("Proven optimal" in words()) == (objective == "lateness")
    assert ": makespan 720" in caption(cli, plan, "--objective", "makespan")
    assert "Status Proven optimal for the makespan" in words()
    djsp.write(djsp.read_schedule(plan, good.instance), "plan.html")
    assert figure.capitalize() in words()
    replanned = cli("replan", "shop.json", plan, "--now", 0, "--iterations", 1, "--json").out
    assert json.loads(replanned)["objective"] == objective


def test_the_instances_objective_counts_where_the_plan_tells_none(cli):
    plan = shared_due_date()
    shop = replace(plan.instance, objective="tardiness")
    djsp.write(plan, "plan.csv")
    djsp.write(replace(plan, instance=shop, objective="makespan"), "plan.xlsx")
    for file, figure in ("plan.csv", "Weighted tardiness 240"), ("plan.xlsx", "Makespan 720"):
        djsp.write(djsp.read_schedule(file, shop), "plan.html")
        assert f"operations {figure}" in words()


def test_without_due_dates_a_plan_is_still_drawn_but_tardiness_cannot_be_asked_for(cli):
    plan = shared_due_date()
    djsp.write(djsp.Instance([replace(job, due=None) for job in plan.instance.jobs]), "shop.json")
    djsp.write(replace(plan, objective="tardiness"), "plan.json")
    assert ": makespan 720" in caption(cli, "plan.json")
    refused = cli("gantt", "shop.json", "plan.json", "--objective", "tardiness", "-o", "plan.html")
    assert refused.status == 2 and "needs due dates" in refused.err
