"""Other programs' files with machine choices, precedences and dates."""

import json
import textwrap

import pytest

import djsp
from djsp import Instance, Job, Operation
from djsp.instances import generate
from support.data import DATA, needs_data
from support.files import refusal, with_notes

SHOP = Instance(
    [
        Job(0, [Operation(choices={0: 13, 2: 15}), Operation(1, 12)]),
        Job(1, [Operation(choices={1: 14, 0: 11})]),
    ]
)
FJS = "2 3 1.67\n2 2 1 13 3 15 1 2 12\n1 2 2 14 1 11\n"
FAJSP = "3 1 3\n0 1 0\n2 0 13 2 15\n1 1 12\n2 1 14 0 11\n"
DHFJSP = "1 2 3\n1 1 2\n1 2 1 13 3 15\n2 1 2 12\n\n2 1 2\n1 2 1 9 2 8\n2 1 2 12\n"
OPTIONS = [(0, 0, 13), (0, 2, 15), (1, 1, 12), (2, 1, 14), (2, 0, 11)]


def graph(options, precedences):
    return json.dumps(
        {
            "format": "fajsp",
            "operations": [{"operation": o, "machine": m, "duration": d} for o, m, d in options],
            "precedences": [{"before": a, "after": b, "job": 0} for a, b in precedences],
        }
    )


def matrices(**dates):
    shop = {"duration_matrix": [[5, 3]], "machines_matrix": [[[0, 1], [1]]]}
    return json.dumps(shop | {f"{name}_matrix": [row] for name, row in dates.items()})


@pytest.mark.parametrize(
    "content",
    [
        FJS,
        FJS.replace("1.67", "2"),
        FJS.replace("1.67", "1,67"),
        FJS.replace(" 1.67", ""),
        FJS.replace(" ", "\t").replace("\n", "\r\n\r\n"),
        FJS.replace("15 ", "15\n  "),
        FJS.replace("\n", " "),
        FJS.replace("1.67", "2").replace("\n", " "),
        FJS.replace(" 1.67", "").replace("\n", " "),
        "2 3\n2 2 0 13 2 15 1 1 12\n1 2 1 14 0 11\n",
        "2 3\n2\n2 1 13 3 15\n1 2 12\n1\n2 2 14 1 11\n",
        FAJSP,
        FAJSP.replace("0 1 0\n", "0 1\n"),
        graph(OPTIONS, [(0, 1)]),
        graph(OPTIONS[3:] + OPTIONS[:3], [(0, 1)]),
        json.dumps(
            {"duration_matrix": [[[13, 15], 12], [[14, 11]]]}
            | {"machines_matrix": [[[0, 2], [1]], [[1, 0]]]}
        ),
    ],
    ids=lambda content: ascii(content[:30]),
)
def test_choices_are_told_by_content_and_spread_over_factories(noted, content):
    assert noted(content, "shop.txt") == (SHOP, "")
    assert noted(content, "shop.txt", factories=3) == (SHOP.with_factories(3), "")


def test_a_pair_of_arrays_may_hold_choices():
    assert djsp.read(([[[13, 15], 12], [[14, 11]]], [[(1, 3), 2], [[2, 1]]])) == SHOP


def test_flexible_text_is_written_with_machines_from_one(tmp_path):
    djsp.write(SHOP, tmp_path / "shop.fjs")
    assert (tmp_path / "shop.fjs").read_text() == FJS
    assert "Write .fjs or .json" in refusal(djsp.write, SHOP, tmp_path / "shop.txt")


def test_short_durations_on_many_machines_are_not_taken_for_pairs(read, refused):
    rows = [f"5 {f'2 1 {job + 3} 20 4 ' * 5}" for job in range(4)]
    text = "\n".join(["4 20", *rows, ""])
    assert read(text, "shop.txt").jobs[3].operations[4] == Operation(choices={0: 6, 19: 4})
    assert read(text, "shop.txt", format="standard").operation_count == 52
    assert "line 5: the counts" in refused(text.removesuffix("20 4 \n") + "\n", "shop.txt")


def test_damaged_flexible_text_that_passes_for_pairs_names_the_way_out(refused):
    assert "--format standard" in refused("2 2\n1 1 2 5\n1 7\n", "shop.fjs")


def test_standard_text_stays_standard_whatever_its_suffix_and_third_number(noted, tmp_path):
    shop = generate(6, 4)
    djsp.write(shop, tmp_path / "plain.txt")
    header, rows = (tmp_path / "plain.txt").read_text().split("\n", 1)
    for third, body in [("", rows), (" 2", rows), (" 1.5", rows), (" 2", textwrap.fill(rows, 30))]:
        instance, notes = noted(f"{header}{third}\n{body}", "shop.fjs")
        assert (instance, "third number" in notes) == (shop, bool(third))


def test_what_fits_two_formats_says_so(noted):
    assert "as fjs text, but fits standard too" in noted("1 2 1\n1 1 2 5\n", "shop.txt")[1]
    assert noted("1 2 1\n1 1 2 5\n", "shop.fjs")[1] == ""


def test_two_matrices_whose_numbers_run_on_as_flexible_text_stay_matrices(noted):
    instance, notes = noted("1 4 1\n1 3 2 4\n4 3 2 1\n", "shop.txt")
    assert (instance.operation_count, "fits fjs too" in notes) == (4, True)


def test_a_third_number_that_is_no_mean_may_be_the_factories(noted):
    assert "give it with -f" in noted(FJS.replace("1.67", "4"))[1]
    assert noted(FJS.replace("1.67", "4"), factories=4)[1] == ""


def test_a_machine_that_is_listed_twice_keeps_its_shorter_duration(noted):
    instance, notes = noted("1 2 2\n1 2 1 7 1 5\n", "shop.fjs")
    assert (instance.jobs[0].operations, "twice" in notes) == ((djsp.Operation(0, 5),), True)


def test_unequal_factories(noted, refused):
    first = Operation(choices={0: {0: 13, 1: 9}, 2: {0: 15}, 1: {1: 8}})
    assert noted(DHFJSP) == (Instance([Job(0, [first, Operation(1, 12)])], 2), "")
    assert "2 factories one by one" in refused(DHFJSP, factories=3)
    alike, _ = noted(DHFJSP.replace("1 9 2 8", "1 13 3 15"), factories=3)
    assert (alike.jobs[0], len(alike.factories)) == (SHOP.jobs[0], 3)


def test_routes_that_branch_become_jobs_after_each_other(noted):
    options = [(number, 0, number + 1) for number in range(6)]
    instance, notes = noted(graph(options, [(1, 0), (0, 3), (2, 3), (3, 4), (3, 5)]))
    found = [([step.duration for step in job.operations], job.after) for job in instance.jobs]
    assert found == [([2, 1], ()), ([3], ()), ([4], (0, 1)), ([5], (2,)), ([6], (2,))]
    assert "its routes branch" in notes


def test_the_dates_of_job_shop_lib(noted):
    instance, notes = noted(
        matrices(release_dates=[20, 27], due_dates=[None, 0], deadlines=[None] * 2)
    )
    route = (Operation(choices={0: 5, 1: 5}), Operation(1, 3, release=27))
    assert (instance.jobs, notes) == ((Job(0, route, release=20, due=0),), "")
    older = json.loads(matrices()) | {"metadata": {"release_dates_matrix": [[20, 0]]}}
    assert noted(json.dumps(older))[0].jobs[0].release == 20


def test_a_job_s_dates_on_each_of_its_operations_are_the_job_s(noted):
    instance, notes = noted(matrices(release_dates=[20, 20], due_dates=[30, 30]))
    job = instance.jobs[0]
    assert (job.release, job.due, job.operations[1].release, notes) == (20, 30, 0, "")


def test_dates_that_cannot_be_held_are_named(noted):
    instance, notes = noted(matrices(due_dates=[4, 30], deadlines=[None, 25]))
    assert instance.jobs[0].due == 30 and instance.jobs[0].deadline == 25
    assert "a due date before a job's last operation is not used" in notes
    with pytest.raises(djsp.InputError, match="cannot keep an earlier deadline"):
        noted(matrices(deadlines=[20, 25]))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FJS[:-4], "line 3: the counts"),
        (FJS.replace("3 15", "3"), "line 2: the counts"),
        (FJS.replace("2 3 1.67", "3 3 1.67"), "3 jobs need 3 rows, but 2"),
        (FJS.replace("3 15", "4 15"), "line 2: there is no machine 4"),
        (FJS.replace("1 11", "0 11"), "from 0 or from 1"),
        (FJS.replace("15", "-15"), "line 2: the duration -15 is negative"),
        (DHFJSP[:-9], "line 6: job 1 in factory 2 has 2 operations, but 1 follow"),
        (DHFJSP.split("\n\n")[0], "need 2 routes, but 1 follow"),
        (DHFJSP.replace("\n2 1 2\n", "\n1 1 2\n"), "line 6: job 1 in factory 1 comes twice"),
        (DHFJSP.replace("\n2 1 2\n", "\n3 1 2\n"), "line 6: found job 1 in factory 3"),
        (DHFJSP.replace("\n2 1 2\n", "\n2 1 1\n"), "has 1 operations, but 2 in another"),
        (DHFJSP.replace("2 8", "2"), "line 7: expected operation 1"),
        (DHFJSP.replace("2 8", "4 8"), "line 7: there is no machine 4"),
        (FAJSP[:-4], "line 5: expected a number of machines"),
        (FAJSP + "1 1 1\n", "it needs 4 rows, but 5"),
        (FAJSP.replace("0 1 0", "0 3 0"), "line 2: there is no operation 3"),
        (graph(OPTIONS, [(0, 1), (1, 0)]), "form a cycle"),
        (graph(OPTIONS, [(0, 7)]), "precedences[0]: there is no operation 7"),
        (graph([*OPTIONS, ("n/a", 1, 5)], []), 'operations[5]: "operation" is "n/a"'),
        (graph([(0, 0, -1)], []), "operations[0]: the duration is -1"),
        (matrices(due_dates=[1]), "due_dates_matrix: its shape"),
        (matrices(release_dates=[0, -1]), "release_dates_matrix[0][1] is -1"),
        ('{"duration_matrix": [[1]], "machines_matrix": [[[]]]}', "job 0: an operation's list"),
    ],
    ids=lambda value: ascii(value[-25:]),
)
def test_faults_are_named(refused, content, words):
    assert words in refused(content, "shop.txt")


@needs_data
@pytest.mark.parametrize(
    ("name", "sizes", "choices"),
    [
        ("formats/fjs_Mk01.fjs", (10, 6, 1, 55), {0: 5, 2: 4}),
        ("flexible/behnke5.fjs", (10, 20, 1, 50), {0: 18, 1: 12, 2: 15, 3: 29}),
        (
            "formats/distributed_dhfjsp_10J2F.txt",
            (10, 5, 2, 50),
            {0: 5, 1: 18, 2: 12, 3: 18, 4: 15},
        ),
    ],
)
def test_the_benchmarks(name, sizes, choices):
    shop, notes = with_notes(djsp.read, DATA / name)
    assert (*map(len, [shop.jobs, shop.machines, shop.factories]), shop.operation_count) == sizes
    assert (shop.choices_in(shop.jobs[0].operations[0], 0), notes) == (choices, "")


@needs_data
def test_job_shop_lib_s_dates_hold_in_the_plan():
    result = djsp.solve(
        djsp.read(DATA / "faults" / "job_shop_lib_dates.json"), objective="lateness"
    )
    assert (result.makespan, result.value) == (28, 6)
