"""The formats that are only numbers."""

import io
import json

import numpy as np
import pytest

import djsp
from djsp.formats.registry import INSTANCE_FORMATS
from support.files import refusal, routes, with_notes

SHOP = djsp.Instance.from_routes([[(0, 13), (1, 12)], [(1, 14), (0, 11)]])
DURATIONS, MACHINES = [[13, 12], [14, 11]], [[0, 1], [1, 0]]


def npy(array, **options):
    output = io.BytesIO()
    np.save(output, array, **options)
    return output.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "2 2\n0 13 1 12\n1 14 0 11",
        "# a comment\n2 2 # counts\n\n0 13 1 12\n// another\n1 14 0 11\n",
        "A title, 2x2 (1963)\n2\t2\r\n0\t13\t1\t12\t\r\n1\xa014 0 11\r\n\x1a",
        "2 2\n0 13 1 12 -1 -1\n1 14 0 11 -1 -1\n",
        "2 2\n1 13 2 12\n2 14 1 11\n",
        "2,2,,\n0,13,1,12\n1,14,0,11\n",
        "2 2\n0 13\n1 12\n1 14\n0 11\n",
        "2 2 0 13 1 12 1 14 0 11",
        "2\n2\n13 12\n14 11\n1 2\n2 1\n",
        "2 2\n0 1\n1 0\n13 12\n14 11\n",
        "2 2\nMachines\n1 2\n2 1\nTimes\n13 12\n14 11\n",
        "Nb of jobs, Nb of Machines, Time seed\n2 2 77\nTimes\n13 12\n14 11\nMachines\n1 2\n2 1",
        "2 2 1\n2 1 1 13 1 2 12\n2 1 2 14 1 1 11\n",
        "2 2\n2 1 0 13 1 1 12\n2 1 1 14 1 0 11\n",
        "+++\ninstance a\n+++\nA 2x2\n2 2\n0 13 1 12\n1 14 0 11\n+++ EOF +++",
        "#Num of jobs: 2\n#Num of machines: 2\njob id machine dur\n0 0 13 1 12\n1 1 14 0 11\n",
        "2 2\n0 13 1 12\n1 14 0 11\n".encode("utf-16"),
        json.dumps({"duration_matrix": DURATIONS, "machines_matrix": [[[0], [1]], [[1], [0]]]}),
        npy(np.array([DURATIONS, MACHINES], dtype=float)),
        npy(np.asfortranarray([DURATIONS, MACHINES])),
    ],
    ids=lambda content: ascii(content[:25]),
)
def test_formats_are_told_by_content(read, content):
    assert read(content, "shop.dat") == SHOP


@pytest.mark.parametrize("name", INSTANCE_FORMATS)
def test_a_forced_format_refuses_what_is_not_its_own(refused, name):
    assert "shop.txt" in refused("2 2\n0 1 2", "shop.txt", format=name)


def test_machines_from_one_are_announced(noted):
    assert "count from 1" in noted("2 2\n1 13 2 12\n2 14 1 11\n")[1]


def test_ragged_revisiting_decimal_and_empty_routes(read):
    instance = read("3 3\n0 2.9 0 1,5 2 0\n-1 -1\n1 1e2\n")
    assert routes(instance) == {0: [(0, 2.9), (0, 1.5), (2, 0)], 1: [], 2: [(1, 100)]}


def test_factories_on_their_own_line_yield_to_the_option(read):
    text = "2 2\n3\n0 13 1 12\n1 14 0 11\n"
    assert (read(text), read(text, factories=1)) == (SHOP.with_factories(3), SHOP)


def test_a_third_number_in_the_header_is_not_dropped_quietly(noted):
    assert "third number, 55" in noted("2 2 55\n0 13 1 12\n1 14 0 11\n")[1]


def test_the_format_option_settles_what_fits_two(noted, read):
    instance, notes = noted("1 2\n1 1 2 5\n")
    assert routes(instance) == {0: [(0, 1), (1, 5)]}
    assert "--format fjs" in notes
    assert routes(read("1 2\n1 1 2 5\n", format="fjs")) == {0: [(1, 5)]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (" \n", "empty"),
        ("hello", "not an instance"),
        (b"\x1f\x8b\x08\x00\x01", "neither text nor a workbook"),
        ("3 2\n0 13 1 12\n1 14 0 11\n", "line 1: the header's 3 jobs need 3 rows, but 2"),
        ("1 2\n0 13 1 12\n1 14 0 11\n", "but 2 follow"),
        ("2 2\n0 13 1 12\n1 14 0", "line 3: found 3 numbers"),
        ("5 2\n" + "0 13 1 12\n" * 4 + "1 14", "cut short"),
        ("2 2\n0 13 1 -12\n1 14 0 11\n", "line 2: the duration -12 is negative"),
        ("2 2\n0 13 1 12\n1 14 7 11\n", "line 3: there is no machine 7"),
        ("2 2\n0 13 1 12\n2 14 1 11\n", "from 0 or from 1"),
        ("2 2\n0 13 1 12\n1 nan 0 11\n", 'line 3: "nan" is not a number'),
        ("2 2\n0 13 1 1_2\n1 14 0 11\n", '"1_2" is not a number'),
        ("1 1\n0 1,250\n", "--decimal"),
        ("2 2\n13 12\n14 11\n1 2\n", "need 4 rows"),
        ("2 2\n13 12\n14 11\n", "no machine 13"),
        (npy(np.array([None]), allow_pickle=True), "pickles are never loaded"),
        (npy(np.ones((2, 3, 3)))[:-8], "cut short"),
        (npy(np.ones((3, 3))), "shape is (3, 3)"),
    ],
    ids=lambda value: ascii(value[:25]),
)
def test_faults_are_named(refused, content, words):
    message = refused(content, "shop.txt")
    assert "shop.txt" in message
    assert words in message


def test_choosing_from_a_collection(tmp_path):
    path = tmp_path / "all.txt"
    path.write_text("Prose.\ninstance one\n1 1\n0 5\ninstance two\n2 2\n0 13 1 12\n1 14 0 x\n")
    assert routes(djsp.read(f"{path}#one")) == routes(djsp.read(f"{path}#1")) == {0: [(0, 5)]}
    assert '"one", "two"' in refusal(djsp.read, path)
    assert '"3" is not one of them' in refusal(djsp.read, f"{path}#3")
    assert "line 8" in refusal(djsp.read, f"{path}#two")


def test_an_existing_file_wins_over_a_benchmark_and_a_choice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ta01", "ta01#2"):
        (tmp_path / name).write_text(f"1 1\n0 {len(name)}\n")
        assert routes(djsp.read(name)) == {0: [(0, len(name))]}
    assert len(djsp.read("TA02", 3).factories) == 3
    assert "ta01 to ta80" in refusal(djsp.read, "ta81")
    assert "holds 1 instance" in refusal(djsp.read, "ta01#3")


@pytest.mark.parametrize(
    "pair",
    [
        (DURATIONS, MACHINES),
        (MACHINES, DURATIONS),
        (np.array(DURATIONS), np.array(MACHINES) + 1),
        np.array([DURATIONS, MACHINES]),
    ],
)
def test_a_pair_of_arrays(pair):
    assert with_notes(djsp.read, pair)[0] == SHOP


def test_arrays_of_unlike_shape():
    assert "job 1: 1 durations for 2" in refusal(djsp.read, ([[13, 12], [14]], MACHINES))
    assert "give a benchmark's name" in refusal(djsp.read, 7)
