import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import djsp.heuristics

CALLEE = "from .jit import kernel\n@kernel\ndef answer():\n    return {}\n"
CALLER = """
from djsp.model.search import Search
from djsp.model.encoding import Encoding
from djsp import Instance
from .callee import answer
from .jit import compiling, entry
@entry
def ask():
    return answer()
search = Search(Encoding(Instance([])).problem)
with compiling(search):
    print(ask(), len(search.messages))
"""


@pytest.fixture
def kernels(tmp_path):
    folder = tmp_path / "kernels"
    folder.mkdir()
    shutil.copy(Path(djsp.heuristics.__file__).with_name("jit.py"), folder)
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def call(kernels, before=""):
    """What the kernel returns, and how often compiling was announced."""
    command = [sys.executable, "-B", "-c", f"{before}\nimport kernels.caller"]
    return subprocess.check_output(command, cwd=kernels.parent, text=True).split()


def test_the_cache_is_used_until_a_callee_in_another_file_changes(kernels):
    assert call(kernels) == ["1", "1"]
    assert call(kernels) == ["1", "0"]
    (kernels / "callee.py").write_text(CALLEE.format(2))
    assert call(kernels) == ["2", "1"]


def test_a_damaged_cache_is_rebuilt(kernels):
    call(kernels)
    (index,) = kernels.glob("__pycache__/*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert call(kernels) == ["1", "1"]
    assert call(kernels) == ["1", "0"]


def test_kernels_run_where_no_cache_can_be_written(kernels):
    no_folder = "from numba.core import caching; caching.CacheImpl._locator_classes = []"
    assert call(kernels, no_folder) == ["1", "1"]
    assert not (kernels / "__pycache__").exists()
