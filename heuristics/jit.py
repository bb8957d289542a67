"""How kernels are compiled and cached.

`@entry` marks a kernel that Python calls, and `@kernel` one that only other kernels call. Both
release the GIL. A kernel cannot allocate: it is handed all the arrays it needs.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import get_ident
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding  # type: ignore[import-untyped]
from numba.core import event

from djsp.core.search import Search

try:
    from . import numba_shortcuts as shortcuts
except (ImportError, AttributeError):  # This numba lacks one of the private parts that they use.
    shortcuts = None  # type: ignore[assignment]

Function = TypeVar("Function", bound=Callable[..., Any])

_numba: Any = numba
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function, **options: bool) -> Function:
    compiler = _numba.njit if shortcuts is None else shortcuts.callee
    return cast(Function, compiler(function, **_OPTIONS, **options))


def inlined(function: Function) -> Function:
    """A kernel of an inner loop, where passing its arrays would cost more than its work."""
    return kernel(function, forceinline=True)


def entry(function: Function) -> Function:
    compiler = _numba.njit if shortcuts is None else shortcuts.caller
    function.__qualname__ += f"_{_circumstances()}"  # numba names its cache files after this.
    # With no writable cache folder numba raises, and the kernel is compiled in each process.
    with suppress(RuntimeError, OSError):
        return cast(Function, compiler(function, cache=True, **_OPTIONS))
    return cast(Function, compiler(function, cache=False, **_OPTIONS))


@contextmanager
def compiling(search: Search) -> Iterator[None]:
    """For the first call of each entry. If any has to be compiled, the user is told."""
    listen = cast(Any, event).install_listener
    with search.loading(), listen("numba:compile", _Notice(search)):
        yield


class _Notice(event.Listener):
    def __init__(self, search: Search) -> None:
        self.search = search
        self.thread: int | None = get_ident()

    def on_start(self, event: object) -> None:
        if self.thread == get_ident():
            self.thread = None
            self.search.excuse("Compiling the solver. This happens once and is not timed.")

    def on_end(self, event: object) -> None:
        pass


@cache
def _circumstances() -> str:
    """All that the machine code depends on.

    numba's cache would miss an edit to a callee in another file. It also numbers its files without
    a lock, so two kinds of CPU that share a disk could be handed each other's code.
    """
    config = _numba.config
    cpu = config.CPU_NAME or binding.get_host_cpu_name(), config.CPU_FEATURES
    with suppress(RuntimeError):  # Not every system tells.
        cpu = cpu[0], cpu[1] or binding.get_host_cpu_features().flatten()
    settings = numba.__version__, cpu, bool(config.BOUNDSCHECK), shortcuts is None
    digest = hashlib.sha256(repr(settings).encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
