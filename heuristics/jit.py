"""How kernels are compiled and cached.

`@entry` marks a kernel that Python calls, and `@kernel` one that only other kernels call. Both
release the GIL and run without numba's reference counting, which would otherwise dominate calls
that pass arrays. So a kernel cannot allocate: it is handed all the arrays it needs.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import get_ident
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, config, event

from djsp.model.search import Search

Function = TypeVar("Function", bound=Callable[..., Any])

_numba: Any = numba
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    return cast(Function, _numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def entry(function: Function) -> Function:
    dispatcher = _numba.njit(function, **_OPTIONS)
    # With no writable cache folder numba raises, and the kernel is compiled in each process.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _SourceKeyedCache(function)
    return cast(Function, dispatcher)


@contextmanager
def compiling(search: Search) -> Iterator[None]:
    """If kernels get compiled in this block, say so, and leave that out of the time limit."""
    listen = cast(Any, event).install_listener
    with ExitStack() as stack, listen("numba:compile", _Notice(search, stack)):
        yield


class _Notice(event.Listener):
    def __init__(self, search: Search, stack: ExitStack) -> None:
        self.search, self.stack = search, stack
        self.thread: int | None = get_ident()

    def on_start(self, event: object) -> None:
        if self.thread == get_ident():
            self.thread = None
            self.search.announce("Compiling the solver. This happens once and is not timed.")
            self.stack.enter_context(self.search.paused())

    def on_end(self, event: object) -> None:
        pass


class _SourceKeyedCache(caching.FunctionCache):
    """numba's own cache misses an edit to a callee in another file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        cast(Any, super()).__init__(function)
        cast(Any, self)._cache_file._source_stamp = _source_digest()

    def _index_key(self, sig: object, codegen: object) -> object:
        return cast(Any, super())._index_key(sig, codegen), cast(Any, config).BOUNDSCHECK

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(OSError):  # A full disk costs only the next start's time.
            cast(Any, super()).save_overload(sig, data)


@cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
