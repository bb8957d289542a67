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
