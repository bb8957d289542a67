"""A function in a Python file is a method, named as FILE.py:FUNCTION."""

import ast
import hashlib
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ..formats.files import read_bytes
from ..model import DjspError, InputError, SolverError

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)

_folders: set[Path] = set()
"""These folders of methods' files were added to the path of imports."""


class FileFunction:
    """This calls the function. It carries the file's text, so every worker runs the same code."""

    def __init__(self, path: str, name: str, source: bytes | None = None) -> None:
        self._path = str(Path(path).expanduser().absolute())
        self._source = read_bytes(Path(path).expanduser()) if source is None else source
        self.__name__ = name
        with _explained(self._path, f"{path} cannot be loaded:", InputError):
            module = _module(self._path, self._source)
        if not callable(function := getattr(module, name, None)):
            own = [
                one.name for one in ast.parse(self._source).body if isinstance(one, _DEFINITIONS)
            ]
            has = f"It has {', '.join(own)}." if own else "Define it at the top level."
            raise InputError(f"{path} has no function {name!r}. {has}")
        self.__wrapped__: Callable[..., Any] = function

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        with _explained(self._path, f"{self.__name__} raised", SolverError):
            return self.__wrapped__(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return FileFunction, (self._path, self.__name__, self._source)

    @property
    def code(self) -> list[str]:
        """These statements of the file decide what the function does. Others may be edited."""
        statements = ast.parse(self._source).body
        needed, used = {self.__name__}, set()
        while new := [s for s in statements if s not in used and needed & _defined_by(s)]:
            used.update(new)
            needed |= _names(new)
        return [ast.unparse(statement) for statement in statements if statement in used]


def _defined_by(statement: ast.stmt) -> set[str]:
    """Return the names whose values a statement at the top of a file may set or change."""
    if isinstance(statement, _DEFINITIONS):
        return {statement.name}
    if isinstance(statement, ast.If) and "__name__" in ast.unparse(statement.test):
        return set()
    nodes = list(ast.walk(statement))
    imported = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    targets = [node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
    calls = [node for node in nodes if isinstance(node, ast.Expr)]
    return imported | _names([*targets, *calls])


def _names(nodes: Iterable[ast.AST]) -> set[str]:
    return {one.id for node in nodes for one in ast.walk(node) if isinstance(one, ast.Name)}


@cache
def _module(path: str, source: bytes) -> ModuleType:
    """Run the file as a script is run, with its neighbours importable, but not as `__main__`."""
    file = Path(path)
    _add_to_imports(file.parent)
    # Its own name could be another module's, or that of another method's file.
    name = f"{file.stem}_{hashlib.sha256(bytes(file) + source).hexdigest()[:8]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    exec(compile(source, path, "exec"), vars(module))
    return module


def _add_to_imports(folder: Path) -> None:
    for name, module in list(sys.modules.items()):
        origin = Path(getattr(module, "__file__", None) or "")
        if origin.parent in _folders - {folder} and (folder / f"{name}.py").is_file():
            raise InputError(
                f"another method has imported {origin}, so this one would not get its own "
                f"{name}.py. Rename one, or add the methods to the study in two commands."
            )
    _folders.add(folder)
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))


@contextmanager
def _explained(path: str, what: str, kind: type[DjspError]) -> Iterator[None]:
    """Turn a failure of the user's code into one line, and keep its printing out of our result."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as failure:
        frames = [
            one for one in traceback.extract_tb(failure.__traceback__) if one.filename == path
        ]
        where = f" ({Path(path).name}, line {frames[-1].lineno})" if frames else ""
        raise kind(f"{what} {type(failure).__name__}: {failure}{where}") from failure
