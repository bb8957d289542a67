"""`entry` and `kernel` as in `heuristics/jit.py`, but compiled in half the time.

These kernels are many, small and deeply nested, and numba does two needless things for each.
It compiles a callee again for every constant that it is passed. And it optimises and builds every
callee on its own, although each entry links in its callees' code and does all that once more.
"""

from typing import Any, cast

from numba.core import codegen, compiler, types

from .. import jit
from ..jit import Function


def entry(function: Function) -> Function:
    return _blind_to_constants(jit.entry(function))


def kernel(function: Function) -> Function:
    dispatcher = jit.kernel(function)
    cast(Any, dispatcher)._compiler.pipeline_class = _CalleeCompiler
    return _blind_to_constants(dispatcher)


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
