import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from scipy.stats import friedmanchisquare

from djsp.study import Run, Study, summarise, write_report
from djsp.study.analysis import Deviations, case_results
from djsp.study.cases import Case
from djsp.study.ranking import ranking
from djsp.study.statistics import friedman_test, holm, paired_tests
from djsp.study.tables import (
    case_table,
    factor_table,
    instance_table,
    overview_table,
    runs_table,
    values_table,
)


def study_of(makespans, bounds=(), records=(), folder=Path()):
    """`makespans` is {method: by case, by seed}, with None for a run that failed."""
    first = next(iter(makespans.values()))
    cases = [Case(f"c{n}", 2 + n % 2, 10 + n // 2 * 10, 5, "") for n in range(len(first))]
    runs = [
        Run(
            instance=case.name,
            factories=case.factories,
            method=method,
            seed=seed,
            jobs=case.jobs,
            machines=case.machines,
            makespan=value,
            value=value,
            status="failed" if value is None else "feasible",
            error="it broke" if value is None else None,
            lower_bound=dict(bounds).get(number, 50),
            best_known=dict(records).get(number, (None, None))[0],
            best_known_bound=dict(records).get(number, (None, None))[1],
        )
        for number, case in enumerate(cases)
        for method, by_case in makespans.items()
        for seed, value in enumerate(by_case[number])
    ]
    return Study(
        folder=folder,
        objective="makespan",
        time_limit=1,
        iterations=None,
        workers=1,
        seeds=range(len(first[0])),
        methods=dict.fromkeys(makespans),
        parameters={method: {} for method in makespans},
        cases=tuple(cases),
        runs=tuple(runs),
        environments=(),
    )


def pairs_of(makespans):
    study = study_of(makespans)
    return paired_tests(Deviations(study, case_results(study), "best_compared"))


WORKED = study_of(
    {"a": [[100, 110], [200, 200], [420, 440]], "b": [[120, 120], [210, 230], [400, 400]]},
    bounds={0: 100, 1: 100, 2: 200},
    records={1: (250, 160)},
)


def test_each_reference_on_a_worked_example():
    a, b = summarise(WORKED).values()
    assert (a.cases, a.mean, a.at_zero, a.worst) == (3, pytest.approx((5 + 0 + 7.5) / 3), 2, 7.5)
    assert (b.mean, b.mean_of_best, b.at_zero) == (10, pytest.approx((20 + 5 + 0) / 3), 1)
    assert b.margin == pytest.approx(4.3027 * 10 / 3**0.5, rel=1e-4)  # t(0.975, 2) × s / √n
    assert summarise(WORKED, "lower_bound")["a"].mean == pytest.approx((5 + 25 + 115) / 3)
    known = summarise(WORKED, "best_known")["a"]
    assert (known.cases, known.mean) == (2, (5 - 20) / 2)
    proven = summarise(WORKED, "optimum")["b"]
    assert (proven.cases, proven.mean) == (1, 20)


def test_tables_group_the_cases_and_mark_what_is_new():
    deviations = Deviations(WORKED, case_results(WORKED), "best_compared")
    assert factor_table(deviations, "jobs").rows == [
        ["10", "2", "2.50 ± 31.77", "15.00 ± 63.53"],
        ["20", "1", "7.50", "0.00"],
    ]
    assert factor_table(deviations, "factories").rows[1] == ["3", "1", "0.00", "10.00"]
    remarks = [row[-1] for row in values_table(WORKED, case_results(WORKED)).rows]
    assert remarks == ["optimum proven", "new record", ""]


def test_failing_on_the_hard_cases_gains_nothing_in_any_table(tmp_path):
    study = study_of({"whole": [[300], [60]], "frail": [[None], [60]]}, folder=tmp_path)
    study = replace(study, runs=tuple(replace(run, seconds=run.value) for run in study.runs))
    whole, frail = summarise(study, "lower_bound").values()
    assert (whole.cases, whole.mean, whole.worst, whole.failed) == (1, 20, 20, 0)
    assert frail == replace(whole, method="frail", failed=1)
    overview = overview_table(study)
    assert overview.header == ["Method", "Best compared (1)", "Lower bound (1)", "Failed runs"]
    assert overview.rows == [["whole", "0.00", "20.00", "0"], ["frail", "0.00", "20.00", "1"]]
    assert [row[4] for row in runs_table(study).rows] == ["60.00", "60.00"]
    deviations = Deviations(study, case_results(study), "lower_bound")
    assert factor_table(deviations, "jobs").rows == [["10", "1", "20.00", "20.00"]]
    by_case = [row[-2:] for row in case_table(deviations).rows]
    assert by_case == [["500.00", "failed"], ["20.00", "20.00"], ["20.00", "20.00"]]
    assert values_table(study, case_results(study)).rows[0][4:6] == ["300", "failed"]
    write_report(study)
    for name in ("report.html", "tables.md", "tables.tex"):
        assert "on 1 of 2 runs each" in (tmp_path / name).read_text("utf-8")


def test_failing_on_the_bad_seeds_gains_nothing():
    study = study_of({"whole": [[60, 90], [70, 80]], "frail": [[60, None], [70, 80]]})
    whole, frail = summarise(study, "lower_bound").values()
    assert whole.mean == frail.mean == (20 + 50) / 2


def test_a_method_that_solved_nothing_does_not_end_the_comparison():
    study = study_of({"a": [[60], [70]], "b": [[66], [77]], "broken": [[None], [None]]})
    a, b, broken = summarise(study).values()
    assert (a.mean, b.mean, b.cases) == (0, 10, 2)
    assert (broken.mean, broken.failed) == (None, 2)
    assert "no schedule at all: broken." in overview_table(study).note


def test_table_3_counts_instances_and_averages_their_best_runs_over_the_factories():
    study = study_of({"a": [[55, 60], [50, 50], [50, 70], [50, 50]]})
    names = {"c0": "hard", "c1": "hard", "c2": "easy", "c3": "easy"}
    study = replace(
        study,
        cases=tuple(case._replace(name=names[case.name]) for case in study.cases),
        runs=tuple(replace(run, instance=names[run.instance]) for run in study.runs),
    )
    assert summarise(study, "lower_bound")["a"].at_zero == 3
    table = instance_table(Deviations(study, case_results(study), "lower_bound"))
    assert [(row[0], row[-1]) for row in table.rows] == [
        ("hard", "5.00"),
        ("easy", "0.00"),
        ("Mean", "2.50"),
        ("Instances at 0", "1 (50%)"),
    ]
    # The optimum of "hard" is known only where it is easy, which must not put it at 0.
    proven = instance_table(Deviations(study, case_results(study), "optimum"))
    assert [row[0] for row in proven.rows] == ["easy", "Mean", "Instances at 0"]


def test_six_wins_of_six_have_the_exact_probability():
    worse = [[101], [102], [103], [104], [105], [106], [100], [None]]
    (test,) = pairs_of({"a": [[100]] * 8, "b": worse})
    assert (test.wins, test.ties, test.losses, test.difference) == (6, 1, 0, -3)
    assert test.p == pytest.approx(2 / 2**6)


def test_a_lone_case_is_tested_over_its_seeds():
    (test,) = pairs_of({"a": [[101, 102, 103]], "b": [[100, 100, 100]]})
    assert (test.losses, test.p) == (3, pytest.approx(2 / 2**3))


def test_equal_methods_do_not_differ():
    (test,) = pairs_of({"a": [[100], [90]], "b": [[100], [90]]})
    assert (test.ties, test.margin, test.p, test.adjusted_p) == (2, 0, 1, 1)


def test_holm_scales_by_rank_and_keeps_the_order():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "makespans",
    [
        {"a": [[60]]},
        {"a": [[None]]},
        {"a": [[60], [70]], "b": [[None], [None]]},
        {"a": [[60], [None]], "b": [[None], [70]]},
        {"a": [[0], [60]], "b": [[5], [61]]},
    ],
)
def test_thin_studies_still_get_a_report(tmp_path, makespans):
    write_report(study_of(makespans, bounds={0: 0}, folder=tmp_path))
    tables = (tmp_path / "tables.md").read_text("utf-8")
    assert "## Runs" in tables and "nan" not in tables
    assert ("it broke" in tables) == ("None" in str(makespans))


def test_the_report_has_the_papers_tables_for_each_reference(tmp_path):
    write_report(replace(WORKED, folder=tmp_path))
    for name in ("report.html", "tables.md", "tables.tex"):
        text = (tmp_path / name).read_text("utf-8")
        for title in ("Table 3)", "Table 4)", "Fig. 9)", "Fig. 10)", "Paired tests"):
            assert text.count(title) == 4


def late_study(folder):
    """The best value is 0 in the first case, and the bound in both."""
    study = study_of({"a": [[0], [10]], "b": [[3], [15]]}, bounds={0: 0, 1: 0}, folder=folder)
    return replace(study, objective="late-jobs", unit="late jobs")


def test_one_reference_of_zero_makes_all_figures_differences(tmp_path):
    study = late_study(tmp_path)
    b = summarise(study)["b"]
    assert (b.cases, b.mean, b.unit) == (2, (3 + 5) / 2, "late jobs")
    write_report(study)
    tables = (tmp_path / "tables.md").read_text("utf-8")
    assert "Excess by case, in late jobs" in tables and "time" not in tables.split("## Settings")[0]
    assert "| b | 1 | 50.00 |" in tables.split("RPD where the reference is above 0")[1]


def test_each_reference_has_percentages_where_it_can(tmp_path):
    study = late_study(tmp_path)
    study = replace(study, cases=study.cases[1:], runs=study.runs[2:])
    overview = overview_table(study)
    assert overview.header[1:] == [
        "Best compared (1): RPD",
        "Lower bound (1): Excess, in late jobs",
    ]
    assert overview.rows[1] == ["b", "50.00", "15.00"]
    assert summarise(replace(study, objective="lateness"))["b"].mean == 5


def test_labels_stay_text(tmp_path):
    label = "</script><img src=x>|$\\input{a_b}%"
    write_report(study_of({label: [[60], [70]]}, folder=tmp_path))
    assert "<img src=x>" not in (tmp_path / "report.html").read_text("utf-8")
    markdown = r"| \</script\>\<img src=x\>\|\$\\input{a\_b}% |"
    assert markdown in (tmp_path / "tables.md").read_text("utf-8")
    latex = r"\textgreater{}\textbar{}\$\textbackslash{}input\{a\_b\}\% &"
    assert latex in (tmp_path / "tables.tex").read_text("utf-8")


def test_friedmans_test_agrees_with_scipy_and_takes_two_methods_and_ties():
    def friedman(values):
        study = study_of({method: [[v] for v in row] for method, row in values.items()})
        return friedman_test(Deviations(study, case_results(study), "best_compared"))

    values = {"a": [60, 70, 80, 90, 55], "b": [61, 70, 85, 89, 59], "c": [66, 77, 85, 99, 58]}
    test, expected = friedman(values), friedmanchisquare(*values.values())
    assert (test.statistic, test.p) == pytest.approx(tuple(expected))
    assert test.mean_ranks == pytest.approx({"a": 1.3, "b": 2, "c": 2.7})
    assert friedman({"a": [60] * 4, "b": [61] * 4}).statistic == 4
    assert friedman({"a": [60, 70], "b": [60, 70]}).p == 1
    assert friedman({"a": [60, 70]}) is friedman({"a": [60], "b": [70]}) is None


def test_the_best_method_is_named_with_what_the_tests_say_of_its_lead(tmp_path):
    values = {"far": [[70 + n] for n in range(8)], "best": [[60]] * 8, "near": [[60]] * 7 + [[61]]}
    study = study_of(values, folder=tmp_path)
    assert ranking(study).methods == ["best"]
    write_report(study)
    for name in ("report.html", "tables.md"):
        text = (tmp_path / name).read_text("utf-8")
        assert "The best method is best" in text and "lead over near is not significant" in text
    del values["near"]
    assert "lead over every other is significant" in ranking(study_of(values)).text
    assert ranking(study_of({"a": [[60]], "b": [[60]], "c": [[61]]})).methods == ["a", "b"]
    assert ranking(study_of({"a": [[60]], "b": [[None]]})) is None


def test_each_latex_table_has_a_caption_a_label_of_its_own_and_its_best_in_bold(tmp_path):
    write_report(replace(WORKED, folder=tmp_path))
    text = (tmp_path / "tables.tex").read_text("utf-8")
    labels = re.findall(r"\\label\{tab:(.+?)\}", text)
    assert sorted(labels) == sorted(file.stem for file in (tmp_path / "tables").iterdir())
    assert len(labels) == text.count(r"\caption{") and "the paper" not in text and text.isascii()
    by_case = (tmp_path / "tables" / "best-compared-by-case.tex").read_text("utf-8")
    assert r"400 & 7.50 & \textbf{0.00} \\" in by_case
    assert r"Mean &  &  &  & \textbf{4.17} & 10.00 \\" in by_case
    assert r"\textbf{$-$20.00}" in text and r"$\chi$$^2$(1) = 0.33" in text


def test_a_new_report_drops_its_stale_tables_and_keeps_the_users(tmp_path):
    write_report(replace(WORKED, folder=tmp_path))
    tables = tmp_path / "tables"
    (tables / "mine.tex").write_bytes((tables / "optimum-by-case.tex").read_bytes())
    write_report(study_of({"a": [[60]]}, folder=tmp_path))
    assert (tables / "mine.tex").exists() and not list(tables.glob("optimum*"))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_of_a_large_study_compiles_in_two_columns(tmp_path):
    labels = ["[a_b] 50% & $x^2$ #1", "*\\input{c}~", "e-1"]
    values = {m: [[60 + n * k, 61] for n in range(320)] for k, m in enumerate(labels)}
    values["e-1"][0][0] = None
    write_report(study_of(values, folder=tmp_path))
    (tmp_path / "paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}"
        r"\begin{document}\input{tables}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-draftmode", "paper"]
    done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]
