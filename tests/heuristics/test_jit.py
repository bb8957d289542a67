import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import djsp.heuristics

CALLEE = "from .jit import kernel\n@kernel\ndef answer():\n    return {}\n"
CALLER = """
from djsp.core.search import Search
from djsp.core.encoding import Encoding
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
BUNDLE_CALLER = """
import sys
from typing import NamedTuple
import numpy as np
from .jit import entry, kernel
from .references import by_reference
@by_reference
class Inner(NamedTuple):
    counts: np.ndarray
@by_reference
class Outer(NamedTuple):
    steps: np.ndarray
    inner: Inner
@kernel
def count(inner, step):
    inner.counts[0] += step
@entry
def count_all(outer):
    for step in outer.steps:
        count(outer.inner, step)
outer = Outer(np.arange(5), Inner(np.zeros(1, int)))
count_all(outer)
held = sys.getrefcount(outer.inner.counts)
for _ in range(9):
    count_all(outer)
print(outer.inner.counts[0], sys.getrefcount(outer.inner.counts) - held)
"""


@pytest.fixture
def kernels(tmp_path):
    folder = tmp_path / "kernels"
    folder.mkdir()
    for name in "jit.py", "numba_shortcuts.py", "references.py":
        shutil.copy(Path(djsp.heuristics.__file__).with_name(name), folder)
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


def zeroed(data, at):
    return data[:at] + bytes(256) + data[at + 256 :]


DAMAGE = {
    "machine code": ("nbc", lambda data: zeroed(data, data.index(b"\x7fELF") + 64)),
    "data cut short": ("nbc", lambda data: data[: len(data) // 2]),
    "index zeroed": ("nbi", lambda data: zeroed(data, 100)),
    "index cut short": ("nbi", lambda data: data[:40]),
}


@pytest.mark.skipif(sys.platform != "linux", reason="finds the machine code by its ELF header")
@pytest.mark.parametrize(("suffix", "damage"), DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_cache_is_rebuilt(kernels, suffix, damage):
    call(kernels)
    (file,) = kernels.glob(f"__pycache__/*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert call(kernels) == ["1", "1"]
    assert call(kernels) == ["1", "0"]


def test_kernels_run_where_no_cache_can_be_written(kernels):
    no_folder = "from numba.core import caching; caching.CacheImpl._locator_classes = []"
    assert call(kernels, no_folder) == ["1", "1"]
    assert not (kernels / "__pycache__").exists()


def test_the_pinned_numba_has_all_that_the_shortcuts_use():
    from djsp.heuristics import jit

    assert jit.shortcuts is not None


@pytest.mark.parametrize(
    "removal",
    [
        "from numba.core import codegen, cpu; codegen.JITCodeLibrary = object",
        "from numba.core import caching; del caching.Cache.flush, caching._Cache.flush",
    ],
    ids=["library", "cache"],
)
def test_plain_njit_takes_over_where_a_private_part_is_gone(kernels, removal):
    before = f"{removal}\nfrom kernels import jit; assert jit.shortcuts is None"
    assert call(kernels, before) == ["1", "1"]
    assert call(kernels, before) == ["1", "0"]
    (kernels / "callee.py").write_text(CALLEE.format(2))
    assert call(kernels, before) == ["2", "1"]


def test_two_kinds_of_cpu_share_no_cache_file(kernels):
    call(kernels)
    own = {path: path.read_bytes() for path in kernels.glob("__pycache__/*.nb?")}
    call(kernels, "import os; os.environ['NUMBA_CPU_NAME'] = 'generic'")
    assert len(list(kernels.glob("__pycache__/*.nb?"))) == 2 * len(own) == 4
    assert own == {path: path.read_bytes() for path in own}


@pytest.mark.parametrize(
    "before",
    ["", "import sys; sys.modules['kernels.numba_shortcuts'] = None"],
    ids=["shortcuts", "plain"],
)
def test_kernels_write_through_a_reference_and_let_go_of_its_arrays(kernels, before):
    (kernels / "caller.py").write_text(BUNDLE_CALLER)
    assert call(kernels, before) == ["100", "0"]
