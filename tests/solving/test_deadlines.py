"""Hard deadlines, from each kind of file to a replan, and against brute force."""

import random
import re
from collections import Counter
from dataclasses import replace
from datetime import date, datetime

import pytest

import djsp
from djsp import Clock, InputError, Instance, Job, Schedule, SolverError
from djsp.core.encoding import Encoding
from djsp.instances import generate
from djsp.model.completion import completions
from djsp.solving.heuristics import first_solution
from djsp.study.digest import digest
from djsp.validation import disjunctive_graph, find_violations
from support.brute_force_real_shops import best_rank, real_shop_optimum
from support.by_the_tick import TickShop
from support.real_shops import flow_shop_case, real_shop_case, with_deadlines
from support.replans import replan_case
from support.tiny_real_shops import Case, model_fault

# Without deadlines A goes first, and all is done at 8.
A, B = Job("A", [("mix", 1), ("fill", 6)]), Job("B", [("mix", 5), ("fill", 1)])
FREE = Instance([A, B])
SHOP = Instance([replace(A, deadline=20), replace(B, deadline=6)])
TABLE = "job,operation,machine,duration,{}\nA,1,mix,1,20\nA,2,fill,6,\nB,1,mix,5,6\nB,2,fill,1,\n"


def solved(shop, method="exact", **options):
    return djsp.solve(shop, method, workers=1, **options)


def tiny_shops(seeds):
    """Shops with any mix of features, of which a third have one order of jobs."""
    for seed in seeds:
        unit = 0.25 if seed % 4 == 0 else 1
        make = real_shop_case if seed % 3 else flow_shop_case
        shop, objective = make(seed, jobs=4, factories=1 + seed % 2, unit=unit)
        yield seed, with_deadlines(shop, seed, unit, latest=40), objective


def tightened(shop, seed):
    """Deadlines that a random schedule just meets, so that they bind and can be met."""
    ticks = TickShop(replace(shop, permutation=False), 0.25)
    rows, draw = ticks.random_rows(seed), random.Random(seed)
    complete = completions(shop, Schedule(ticks.times(rows or [])))
    jobs = [
        replace(job, deadline=complete.get(job.name) if draw.random() < 0.6 else None)
        for job in shop.jobs
    ]
    return replace(shop, jobs=jobs)


@pytest.mark.parametrize(("header", "makespan"), [("Hard deadline", 12), ("deadline", 8)])
def test_only_a_hard_deadline_binds_in_a_table(tmp_path, header, makespan):
    (tmp_path / "shop.csv").write_text(TABLE.format(header))
    assert solved(djsp.read(tmp_path / "shop.csv")).makespan == makespan


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_files_keep_them_and_a_date_is_the_end_of_its_day(tmp_path, suffix):
    jobs = [replace(A, deadline=date(2027, 1, 5), due=3), replace(B, deadline=0)]
    dated = Instance(jobs, clock=Clock("hours", datetime(2027, 1, 4)))
    for number, shop in enumerate([SHOP, dated]):
        djsp.write(shop, path := tmp_path / f"shop{number}.{suffix}")
        assert djsp.read(path).jobs == shop.jobs
    assert dated.jobs[0].deadline == 48


def test_they_tell_shops_apart():
    other = Instance([replace(A, deadline=20), replace(B, deadline=7)])
    assert other != SHOP and digest(SHOP) != digest(other)


def test_a_proof_is_kept_for_its_own_deadlines_only(tmp_path):
    assert [solved(shop, proof=tmp_path).value for shop in (SHOP, FREE, SHOP)] == [12, 8, 12]


def test_the_validator_names_the_miss():
    (miss,) = djsp.validate(SHOP, solved(FREE).schedule).violations
    assert str(miss) == "missed-deadline: job B is complete at 8, 2 after its deadline at 6."
    assert miss.operations == (("B", 1),)
    graph = disjunctive_graph(SHOP, solved(SHOP).schedule)
    assert graph.edges[("B", 1), "sink"]["deadline"] == 6


def test_the_validator_agrees_with_the_naive_checker():
    seen = Counter()
    for seed, shop, _ in tiny_shops(range(1, 300, 3)):
        ticks = TickShop(shop, 0.25)
        if rows := ticks.random_rows(seed):
            codes = {one.code for one in find_violations(shop, Schedule(ticks.times(rows)))}
            assert codes == ticks.faults(rows), seed
            seen[bool(codes)] += 1
    assert min(seen[True], seen[False]) >= 20


def test_what_cannot_keep_them_refuses_them(tmp_path):
    for method in "milp", "mbga", "ga", "sa", "hsa":
        with pytest.raises(InputError, match="does not take deadlines"):
            solved(SHOP, method)
    with pytest.raises(InputError, match="deadlines"):
        djsp.certify(SHOP, solved(SHOP).schedule)
    with pytest.raises(InputError, match="deadlines"):
        djsp.write(SHOP, tmp_path / "shop.txt")


@pytest.mark.parametrize(
    ("deadlines", "words"),
    [
        ((20, 5.9999, 99), "to itself, job B is complete at 6, after its deadline at 5.9999."),
        ((-3, 5, 99), "job A is complete at 7, after its deadline at -3. These miss theirs too: B"),
        ((11, 6, 99), "Those of jobs A and B cannot be met together."),
    ],
)
def test_a_failure_names_the_jobs_at_fault(deadlines, words):
    jobs = zip([A, B, Job("C", [("mix", 2)])], deadlines, strict=True)
    with pytest.raises(SolverError, match=f"^no schedule meets the deadlines.*{re.escape(words)}"):
        solved(Instance([replace(job, deadline=time) for job, time in jobs]))


# Only a plan that leaves the mixer idle at first meets this deadline.
IDLE_AT_FIRST = Instance([B, replace(A, release=1, deadline=8)])


def test_a_search_that_proves_nothing_says_so(monkeypatch):
    monkeypatch.setattr("djsp.exact.size.SMALL_OPERATIONS", 0)
    with pytest.raises(SolverError, match=r"may exist.* the nearest, job A is complete at 12"):
        solved(IDLE_AT_FIRST, "hybrid", time_limit=0)
    assert solved(IDLE_AT_FIRST, "hybrid", iterations=20).value == 9


@pytest.mark.parametrize("method", ["auto", "exact", "hybrid"])
def test_a_small_shop_is_settled_even_without_time(method):
    assert solved(IDLE_AT_FIRST, method, time_limit=0).value == 9
    with pytest.raises(SolverError, match="Those of jobs A and B cannot be met together"):
        solved(Instance([replace(A, deadline=11), replace(B, deadline=6)]), method, time_limit=0)


def test_the_model_and_the_bounds_agree_with_brute_force():
    seen = Counter()
    for seed, drawn, objective in tiny_shops(range(45)):
        free = replace(drawn, jobs=[replace(job, deadline=None) for job in drawn.jobs])
        for shop in drawn, tightened(drawn, seed):
            best = best_rank(shop, objective, value_only=True)
            assert model_fault(Case(shop, objective, {}, best)) is None, seed
            seen["none" if best is None else best[0] > real_shop_optimum(free, objective)] += 1
    assert len(seen) == 3 and min(seen.values()) >= 5, seen


@pytest.mark.parametrize(("method", "iterations"), [("exact", None), ("hybrid", 15)])
def test_the_methods_agree_with_brute_force(method, iterations):
    for seed, drawn, objective in tiny_shops(range(100, 130)):
        shop = drawn if seed % 4 == 1 else tightened(drawn, seed)
        if (best := real_shop_optimum(shop, objective)) is not None:
            result = solved(shop, method, objective=objective, iterations=iterations)
            assert result.lower_bound <= result.value == best, seed
            continue
        with pytest.raises(SolverError, match=r"^no schedule (meets|was found)") as failure:
            solved(shop, method, objective=objective, iterations=iterations)
        if conflict := re.search("Those of jobs (.*) cannot", str(failure.value)):
            jobs = [j if j.name in conflict[1] else replace(j, deadline=None) for j in shop.jobs]
            assert real_shop_optimum(replace(shop, jobs=jobs), objective) is None, seed


@pytest.mark.parametrize("objective", ["makespan", "late-jobs", "flow-time"])
def test_the_search_meets_generated_deadlines_that_dispatching_misses(objective):
    shop = generate(24, 5, 2, seed=1, plant=True, deadlines=True)
    assert first_solution(Encoding(shop, objective).problem).rank.overrun
    assert djsp.validate(shop, solved(shop, "hybrid", objective=objective, iterations=30).schedule)


def test_a_replan_meets_a_new_deadline_or_says_why_not():
    plan = solved(FREE).schedule
    assert djsp.replan(SHOP, plan, 0, "exact", workers=1).value == 12
    with pytest.raises(SolverError, match="job B is complete at 7, after its deadline at 6"):
        djsp.replan(SHOP, plan, 0.5, "exact", workers=1)
    with pytest.raises(SolverError, match="All of job B has begun, and it is complete at 8"):
        djsp.replan(SHOP, plan, 7.5, "exact", workers=1)


@pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
def test_a_replan_keeps_deadlines_that_another_replan_met():
    for seed in range(15):
        case = replan_case(seed, jobs=6, machines=3, route=3)
        other = case.replan("exact", time_limit=30, objective="flow-time")
        complete = completions(case.book, other.schedule)
        jobs = [
            replace(job, deadline=complete[job.name]) if number % 2 else job
            for number, job in enumerate(case.book.jobs)
        ]
        book = replace(case.book, jobs=jobs)
        result = case._replace(book=book).replan("exact", time_limit=30)
        assert not find_violations(book, result.schedule) and result.status == "optimal", seed


def test_a_page_and_a_workbook_show_them(tmp_path):
    import openpyxl

    result = solved(SHOP)
    djsp.write(result, tmp_path / "plan.html")
    djsp.write(result, tmp_path / "plan.xlsx")
    assert "Deadlines met" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Orders"].values
    assert [row[header.index("hard deadline")] for row in rows] == [6, 20]
