"""A study's folder takes further methods, seeds, instances, published values and proofs."""

import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import openpyxl
import pytest

import djsp
from djsp.instances import generate
from djsp.study import Published, optima, read_study, summarise
from support import brute_force
from support.data import ROOT
from support.studies import SHOP, appended, rows

bench = partial(
    djsp.bench, factories=2, methods=appended, runs=2, iterations=1, processes=1, report=False
)
OTHER = replace(SHOP, jobs=SHOP.jobs[:3], name="Other")


def backwards(instance, seed):
    return appended(instance, seed + 10)


def made(*arguments, **options):
    """Return the study, and the keys of the runs that this command made."""
    seen = []
    study = bench(*arguments, progress=seen.append, **options)
    return study, [step.run.key for step in seen if step.run]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return bench([SHOP, OTHER], tmp_path_factory.mktemp("study")).folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "study")


def test_only_what_is_new_is_run_and_the_old_files_stay(folder):
    before = read_study(folder).runs
    files = {file: file.read_bytes() for file in folder.glob("*/*.json")}
    more = {"methods": [backwards, appended], "runs": 3, "factories": [1, 2]}
    study, keys = made([OTHER, SHOP], folder, **more)
    assert len(keys) == 24 - 4 and not {run.key for run in before} & set(keys)
    assert set(before) <= set(study.runs) and (study.missing, study.seeds) == (0, (0, 1, 2))
    assert all(file.read_bytes() == data for file, data in files.items())
    assert len({run.schedule for run in study.runs}) == 24 and read_study(folder) == study
    assert made([OTHER, SHOP], folder, **more)[1] == made(SHOP, folder)[1] == []
    assert len(rows(folder)) == 24


def test_a_command_may_name_only_what_it_adds(folder):
    study, keys = made([SHOP, OTHER], folder, methods=backwards)
    assert len(keys) == 4 and list(study.methods) == ["appended", "backwards"]
    with pytest.warns(djsp.DjspWarning, match="lacks 3 runs"):
        study, keys = made(SHOP, folder, seed=7, runs=1)
    assert keys == [("shop", 2, "appended", 7)] and study.seeds == (0, 1, 7)


def test_a_case_is_known_by_its_data_under_another_name(folder):
    study, keys = made([replace(SHOP, name="renamed"), OTHER], folder)
    assert keys == [] and [case.name for case in study.cases] == ["shop", "Other"]


def test_a_released_study_takes_a_further_method(tmp_path):
    files = ROOT / "tests" / "released" / "v1"
    folder = shutil.copytree(files / "study", tmp_path / "study")
    old = read_study(folder)
    budget = {"time_limit": old.time_limit, "iterations": old.iterations, "workers": old.workers}
    study, keys = made(next((folder / "instances").iterdir()), folder, report=True, **budget)
    assert len(keys) == 2 and study.runs[:2] == old.runs and study.missing == 0


def test_published_values_are_compared_and_marked_but_prove_nothing(folder, cli):
    for shop in SHOP, OTHER:
        djsp.write(shop, f"{shop.name}.json")
    Path("smith.csv").write_text("instance,f,makespan\nshop,2,9\nother,2,1\nlater,2,5\n")
    before = read_study(folder)
    done = cli(
        "bench", "shop.json", "Other.json", "-f", 2, "--published", "smith.csv", "-o", folder
    )
    assert done.status == 0 and "The best method is smith (published)" in done.out
    assert "has 1 for Other with f=2, below the proven bound" in done.err
    study = read_study(folder)
    assert (study.runs, study.iterations, study.missing) == (before.runs, 1, 0)
    assert [(row["status"], row["value"]) for row in rows(folder)[4:]] == [
        ("published", "9"),
        ("published", "1"),
    ]
    assert summarise(study)["smith (published)"].mean == 0
    for name in ("report.html", "tables.md", "tables.tex"):
        assert "Published values are as their source gives them" in (folder / name).read_text()


def test_methods_are_compared_only_on_the_cases_that_were_published(folder, tmp_path):
    (tmp_path / "few.csv").write_text("instance,value\nshop,20\n")
    study = bench([SHOP, OTHER], folder, methods={"Lee": Published(tmp_path / "few.csv")})
    assert {one.method: one.cases for one in summarise(study).values()} == {
        "appended": 1,
        "Lee (published)": 1,
    }


def test_a_table_as_people_type_it_gives_the_same_values(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Table 3"], [], ["Instance", "F", "C_max"], ["SHOP", 2, 9.5], [None, 3, 8]]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    text = "Table 3\n\nInstance;Factories;Makespan\nshop;2;9,5\n;3;8*\nshop;4;-\nMean;;8,75\n"
    (tmp_path / "t.csv").write_text(text, "utf-16")
    for name in "t.xlsx", "t.csv":
        table, folder = Published(tmp_path / name), tmp_path / name[2:]
        study = bench(SHOP, folder, factories=[2, 3, 4], methods=table, report=True)
        assert [(row.factories, row.value) for row in study.rows] == [(2, 9.5), (3, 8)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,makespan\nshop,9\n", "a header with instance, factories and makespan"),
        ("instance,f,makespan\nshop,2,nine\n", "line 2, column C: 'nine' is not a number"),
        ("instance;f;makespan\nshop;2;1,004\n", "two ways"),
        ("instance,f,makespan\nshop,2,9\nshop,2,10\n", "two values"),
        ("instance,f,makespan\nshop,,9\n", "factories is missing"),
        ("instance,f,makespan\nta01,2,9\n", "no value for any of the cases"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(djsp.InputError, match=message):
        bench(SHOP, tmp_path / "out", factories=[2, 3], methods=Published(tmp_path / "t.csv"))
    assert not (tmp_path / "out").exists()


def test_optima_are_proven_once_and_then_certified(cli, tmp_path, monkeypatch):
    shop = generate(4, 3, 1, seed=3)
    optimum, one = brute_force.optimum(shop), partial(bench, shop, tmp_path / "s", factories=1)
    before = one()
    assert summarise(before, "optimum")["appended"].cases == 0
    study = one(exact_time_limit=30)
    gaps = [100 * (run.value - optimum) / optimum for run in before.runs]
    assert summarise(study, "optimum")["appended"].mean == pytest.approx(sum(gaps) / 2)
    assert {row["optimum"] for row in rows(study.folder)} == {str(optimum)}
    assert summarise(study, "certified")["appended"].cases == 0

    monkeypatch.setattr(optima, "gap", None)
    study = one(certify=True, report=True)
    assert summarise(study, "certified") == summarise(study, "optimum")
    (proof,) = study.proofs.values()
    assert djsp.validate(shop, study.folder / proof.schedule).value == optimum
    assert (study.folder / proof.certificate / "proof.drat").exists()
    assert "certified optimum" in (study.folder / "tables" / "certified-by-case.tex").read_text()
    monkeypatch.setattr(optima, "certify", None)
    assert one(certify=True, exact_time_limit=99) == one() == study == read_study(study.folder)


def test_a_search_that_runs_out_gives_no_optimum_and_is_not_repeated(tmp_path, monkeypatch):
    def unfinished(*arguments, **options):
        calls.append(options["exact_time_limit"])
        return djsp.gap(*arguments, **options | {"exact_time_limit": 0})

    calls, shop = [], generate(8, 4, 2, seed=1)
    monkeypatch.setattr(optima, "gap", unfinished)
    for seconds in 1, 1, 2:
        study = bench(shop, tmp_path, exact_time_limit=seconds, certify=True)
    assert calls == [1, 2] and {run.optimum for run in study.runs} == {None}
    assert not (tmp_path / "certificates").exists()


def test_what_cannot_be_certified_is_refused_before_any_run(cli):
    djsp.write(generate(3, 2, plant=True), "plant.json")
    done = cli("bench", "plant.json", "--certify", "-o", "out", "--json")
    assert done.status == 2 and "cannot be certified" in done.err and not Path("out").exists()
