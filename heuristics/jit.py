"""How kernels are compiled and cached.

`@entry` marks a kernel that Python calls, and `@kernel` one that only other kernels call. Both
release the GIL and run without numba's reference counting, which would otherwise dominate calls
that pass arrays. So a kernel cannot allocate: it is handed all the arrays it needs.

Two habits of numba would double the time to compile kernels that are small and deeply nested, so
they are turned off here. It compiles a callee again for every constant that it is passed. And it
optimises and builds every callee on its own, although each entry links that code in and does it
all once more.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from threading import get_ident
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler, config, event, types

from djsp.model.search import Search

Function = TypeVar("Function", bound=Callable[..., Any])

_numba: Any = numba
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    dispatcher = _numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)
    dispatcher._compiler.pipeline_class = _CalleeCompiler
    return _blind_to_constants(cast(Function, dispatcher))


def entry(function: Function) -> Function:
    dispatcher = _numba.njit(function, **_OPTIONS)
    # With no writable cache folder numba raises, and the kernel is compiled in each process.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _SourceKeyedCache(function)
    return _blind_to_constants(cast(Function, dispatcher))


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


def _blind_to_constants(function: Function) -> Function:
    dispatcher = cast(Any, function)
    resolve, plain = dispatcher.get_call_template, cast(Any, types).unliteral
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(plain, args)), kws)
    return function


class _CalleeCompiler(compiler.Compiler):
    def __init__(self, *arguments: object) -> None:
        cast(Any, super()).__init__(*arguments)
        self.state.library = cast(Any, _CalleeLibrary)(self.state.targetctx.codegen(), "callee")


class _CalleeLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_specific(self) -> None:
        linkages = [(f, f.linkage) for f in cast(Any, self).get_defined_functions()]
        for function, _ in linkages:
            function.linkage = "available_externally"  # LLVM emits no machine code for these.
        cast(Any, super())._finalize_specific()
        for function, linkage in linkages:
            function.linkage = linkage


class _SourceKeyedCache(caching.FunctionCache):
    """numba's own cache misses an edit to a callee in another file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        cast(Any, super()).__init__(function)
        files = cast(Any, self)._cache_file
        files._source_stamp = _source_digest()
        # numba writes the index first, which must never point at an older version's code.
        files._data_name_pattern = f"{_source_digest()[:12]}.{files._data_name_pattern}"

    def _index_key(self, sig: object, codegen: object) -> object:
        return cast(Any, super())._index_key(sig, codegen), cast(Any, config).BOUNDSCHECK

    def load_overload(self, sig: object, target_context: object) -> object:
        # numba would first import all that it can compile, and SciPy too, which loading never uses.
        try:
            return cast(Any, self)._load_overload(sig, target_context)
        except (OSError, EOFError, UnpicklingError):
            with suppress(OSError):
                cast(Any, self).flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(OSError):  # A full disk costs only the next start's time.
            cast(Any, super()).save_overload(sig, data)


@cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
