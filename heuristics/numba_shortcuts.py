"""Every use of numba's private parts. benchmarks/numba_shortcuts.py measures what each gains.

Importing this fails where one of them is gone, and `jit` then uses plain `njit`.
"""

import hashlib
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from operator import attrgetter
from pathlib import Path
from typing import Any, cast

import numba
from numba.core import caching, codegen, compiler, types

_numba: Any = numba
# Counting references would slow each call that passes arrays, and needs a runtime that is slow
# to load.
NO_COUNTING = {"_nrt": False}
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def callee(function: Callable[..., Any], **options: object) -> Any:
    dispatcher = _dispatcher(function, no_cpython_wrapper=True, **options)
    build_only_once(dispatcher)
    return dispatcher


def caller(function: Callable[..., Any], *, cache: bool, **options: object) -> Any:
    dispatcher = _dispatcher(function, **options)
    if cache:
        dispatcher._cache = cast(Any, QuickCache)(function)
    return dispatcher


def _dispatcher(function: Callable[..., Any], **options: object) -> Any:
    # Kernels have no array expressions to rewrite, and C never calls them.
    dispatcher = _numba.njit(
        function, no_rewrites=True, no_cfunc_wrapper=True, **NO_COUNTING, **options
    )
    share_signatures(dispatcher)
    return dispatcher


def share_signatures(dispatcher: Any) -> None:
    """numba would compile a callee again for every constant, and for both widths of an index."""
    resolve = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        return types.int64 if kind == types.uint32 else cast(Any, types).unliteral(kind)

    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(widened, args)), kws)


def build_only_once(dispatcher: Any) -> None:
    """numba would optimise and build a callee on its own, and again inside each caller."""
    dispatcher._compiler.pipeline_class = _CalleeCompiler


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


class _CheckedFiles(caching.IndexDataCacheFile):
    """Cache files that end in a checksum. One that fails it is compiled and written anew.

    numba has none, and would run damaged machine code. Its pickles ignore what follows them.
    """

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with cast(Any, super())._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())

    def _load_index(self) -> Any:
        return cast(Any, super())._load_index() if _is_intact(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        path = cast(Any, self)._data_path(name)
        return cast(Any, super())._load_data(name) if _is_intact(path) else None


def _is_intact(path: str) -> bool:
    try:
        data = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(data[:-_CHECKSUM_BYTES]).digest() == data[-_CHECKSUM_BYTES:]


class QuickCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        cast(Any, super()).__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, sig: object, target_context: object) -> object:
        """numba would first import all that it can compile, and SciPy, which loading never uses."""
        try:
            return cast(Any, self)._load_overload(sig, target_context)
        except Exception:  # An intact file may still name a class that has moved.
            with suppress(OSError):
                cast(Any, self).flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        """Two processes must not both take file 1 for different signatures."""
        files = cast(Any, self)._cache_file
        plain = files._data_name_pattern
        files._data_name_pattern = f"{hashlib.sha256(str(sig).encode()).hexdigest()[:8]}.{plain}"
        with suppress(OSError):  # A full disk costs only the next start's time.
            cast(Any, super()).save_overload(sig, data)
        files._data_name_pattern = plain


def _require(owner: object, names: str) -> None:
    attrgetter(*names.split())(owner)


_idle = _numba.njit(lambda: None)
_require(_idle, "_cache _compiler.pipeline_class get_call_template")
_require(_idle.targetdescr.options, "_nrt no_cpython_wrapper no_cfunc_wrapper no_rewrites")
_require(types, "unliteral")
_require(codegen.JITCodeLibrary, "_optimize_final_module _finalize_specific get_defined_functions")
_require(caching.FunctionCache, "_load_overload flush")
_require(
    cast(Any, caching).IndexDataCacheFile("", "", None),
    "_data_name_pattern _index_path _data_path _open_for_write _load_index _load_data",
)
