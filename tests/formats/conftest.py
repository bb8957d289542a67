import pytest

import djsp
from support.files import refusal, saved, with_notes


@pytest.fixture
def noted(tmp_path):
    """Read an instance from text or bytes, and return it with its notes."""
    return lambda content, name="shop.csv", **options: with_notes(
        djsp.read, saved(tmp_path, content, name), **options
    )


@pytest.fixture
def read(noted):
    return lambda *arguments, **options: noted(*arguments, **options)[0]


@pytest.fixture
def refused(read):
    return lambda *arguments, **options: refusal(read, *arguments, **options)


@pytest.fixture
def exports(tmp_path_factory):
    """Read a folder of these tables, in minutes from a Monday, and return it with its notes."""

    def read(tables, **options):
        folder = tmp_path_factory.mktemp("exports")
        for name, text in tables.items():
            saved(folder, text, f"{name}.csv")
        options = {"origin": "2027-01-04", "time_unit": "minutes", **options}
        return with_notes(djsp.read, folder, **options)

    return read
