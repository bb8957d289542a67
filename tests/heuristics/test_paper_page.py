"""docs/paper.md must name code that exists, and the defaults that are in force."""

import re
from dataclasses import asdict

import pytest

from djsp.heuristics import parameters
from support.data import ROOT

PAGE = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")


def test_it_names_every_equation_and_only_files_that_exist():
    source = (ROOT / "exact" / "milp.py").read_text(encoding="utf-8")
    assert re.findall(r"`(eq\d\w+)`", PAGE) == re.findall(r"def (eq\d\w+)", source)
    paths = re.findall(r"`((?:chromosomes|mbga)/\w+\.py)`", PAGE)
    assert len(paths) > 10
    assert [path for path in paths if not (ROOT / "heuristics" / path).exists()] == []


@pytest.mark.parametrize("name", parameters.__all__)
def test_its_tables_give_the_defaults(name):
    table = next(part for part in PAGE.split("\n\n") if re.match(rf"\|[^|]*`{name}`", part))
    rows = [[cell.strip(" `") for cell in line.split("|")] for line in table.splitlines()[2:]]
    column = 3 if name == "HsaParameters" else 2
    listed = {
        row[1]: float(row[column].replace("true", "1").replace("false", "0"))
        for row in rows
        if row[column]
    }
    assert listed == asdict(getattr(parameters, name)())
