import dataclasses
import math
import subprocess
import sys

import numpy as np
import pytest

from djsp import InputError
from djsp.heuristics.parameters import GaParameters, HsaParameters, MbgaParameters, SaParameters


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        (MbgaParameters, {"population": 1}, "population is 1. Give a whole number from 2 to"),
        (MbgaParameters, {"population": 2.5}, "population is 2.5. Give a whole number"),
        (MbgaParameters, {"population": "9"}, "population is '9'"),
        (MbgaParameters, {"model_interval": True}, "model_interval is True"),
        (MbgaParameters, {"elite_share": math.nan}, "elite_share is nan. Give a number from 0 to"),
        (MbgaParameters, {"blocks": 1}, "blocks is 1. Give true or false"),
        (MbgaParameters, {"shortest_block": 6}, "shortest_block is 6, above longest_block"),
        (MbgaParameters, {"first_threshold": 0.9}, "above last_threshold"),
        (GaParameters, {"mutation_rate": 1.5}, "mutation_rate is 1.5"),
        (SaParameters, {"last_temperature": 0}, "last_temperature is 0"),
        (HsaParameters, {"first_temperature": 2, "last_temperature": 9}, "above first_temperature"),
    ],
)
def test_a_bad_value_is_refused_by_name(kind, given, message):
    with pytest.raises(InputError, match=message):
        kind(**given)


def test_values_get_the_types_that_the_kernels_were_compiled_for():
    parameters = MbgaParameters(mutation_rate=1, population=np.int32(8))
    assert (type(parameters.mutation_rate), type(parameters.population)) == (float, int)


def test_parameters_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        SaParameters().swap_share = 2


def test_importing_them_loads_no_numba():
    code = "import sys, djsp.heuristics.parameters; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_default_first_temperature_gives_way_to_a_higher_last_one():
    assert HsaParameters(last_temperature=0.9).first_temperature == 0.9
