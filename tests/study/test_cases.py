import pytest

import djsp
from djsp.study.cases import expand, gather_cases
from support.studies import SHOP


def names(sources, factories=None):
    return [(case.name, case.factories) for case in gather_cases(sources, factories, djsp.read)]


def test_a_range_names_its_benchmarks():
    assert expand("ta09-ta11") == expand("TA09-11") == ["ta09", "ta10", "ta11"]


@pytest.mark.parametrize("source", ["ta05-ta01", "ta79-ta81", "nowhere/*.txt"])
def test_a_source_that_names_nothing_is_refused(source):
    with pytest.raises(djsp.InputError, match=source[:7]):
        expand(source)


def test_a_file_wins_over_a_pattern_or_a_range(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ta01-ta03", "shop[1].txt"):
        (tmp_path / name).touch()
        assert expand(name) == [name]


def test_what_is_given_twice_runs_once():
    found = names(["ta02", "ta01-ta02"], [3, 2, 3])
    assert found == [("ta02", 3), ("ta02", 2), ("ta01", 3), ("ta01", 2)]


def test_different_shops_of_one_name_stay_apart(tmp_path):
    for folder, duration in [("north", 3), ("south", 4)]:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "shop.txt").write_text(f"2 2\n0 {duration} 1 2\n1 4 0 1\n")
    other = djsp.Instance.from_routes([[(0, 1)]], name="shop")
    found = names([tmp_path / "*" / "shop.txt", SHOP, other])
    assert found == [("north/shop.txt", 1), ("south/shop.txt", 1), ("shop", 1), ("shop (2)", 1)]
