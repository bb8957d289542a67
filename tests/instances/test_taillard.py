import pytest

from djsp import InputError
from djsp.instances import TAILLARD_NAMES, taillard
from support.data import DATA, needs_data


@needs_data
def test_all_eighty_equal_the_public_files():
    assert list(TAILLARD_NAMES) == [f"ta{number:02}" for number in range(1, 81)]
    for name in TAILLARD_NAMES:
        lines = (DATA / "instances" / f"{name}.txt").read_text().splitlines()
        _, *rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
        made = [[str(n) for step in job.operations for n in step] for job in taillard(name).jobs]
        assert made == rows, name


def test_name_size_and_factories():
    instance = taillard("TA41", factories=3)
    assert (instance.name, len(instance.jobs), len(instance.machines)) == ("ta41", 30, 20)
    assert instance.factories == (0, 1, 2)


def test_an_unknown_name_is_refused():
    with pytest.raises(InputError, match="ta01 to ta80"):
        taillard("ta81")
