"""Make a click command from a function whose parameters are annotated as options.

A dataclass is a group of options: a command that takes `reading: Reading` gets each of its
fields as an option, and receives them as one value. typer does much the same, but it loads
pydantic, which would add a quarter to the start-up of every command.
"""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import click


class Option:
    """Marks an option, by default named after its parameter. `panel` is its heading in the help."""

    def __init__(self, *flags: str, help: str, metavar: str | None = None, panel: str = "Options"):
        self.flags, self.help, self.metavar, self.panel = flags, help, metavar, panel


class Argument(Option):
    """Marks a positional argument."""

    def __init__(self, *, help: str, metavar: str):
        super().__init__(help=help, metavar=metavar, panel="Arguments")


class Command(click.Command):
    """A function as a command, with its docstring as the help."""

    def __init__(self, function: Callable[..., None]) -> None:
        parameters = _parameters(function)
        self._function = function
        self._marks = {one.name: get_args(one.annotation)[1] for one in parameters}
        declared = [_declare(one, self._marks[one.name]) for one in parameters]
        summary = inspect.getdoc(function)
        super().__init__(function.__name__, params=declared, help=summary, short_help=summary)

    def invoke(self, context: click.Context) -> None:
        _call(self._function, context.params)

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        panels: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(context):
            mark = self._marks.get(parameter.name or "")
            if isinstance(mark, Argument):
                panels[mark.panel].append((mark.metavar or "", mark.help))
            elif row := parameter.get_help_record(context):
                panels.setdefault(mark.panel if mark else "Options", []).append(row)
        for title, rows in panels.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


def _parameters(function: Any) -> list[inspect.Parameter]:
    return [
        inner
        for one in inspect.signature(function).parameters.values()
        for inner in (_parameters(one.annotation) if is_dataclass(one.annotation) else [one])
    ]


def _call(function: Any, given: dict[str, Any]) -> object:
    def value(parameter: inspect.Parameter) -> object:
        if is_dataclass(parameter.annotation):
            return _call(parameter.annotation, given)
        found = given[parameter.name]
        return (list(found) or None) if isinstance(found, tuple) else found

    parameters = inspect.signature(function).parameters
    return function(**{name: value(parameter) for name, parameter in parameters.items()})


def _declare(parameter: inspect.Parameter, mark: Option) -> click.Parameter:
    kind = get_args(parameter.annotation)[0]
    if get_origin(kind) in (Union, UnionType):
        (kind,) = set(get_args(kind)) - {NoneType}
    if is_repeated := get_origin(kind) is list:
        (kind,) = get_args(kind)
    required = parameter.default is parameter.empty
    settings: dict[str, Any] = {
        "type": click.Choice(get_args(kind)) if get_origin(kind) is Literal else kind,
        "metavar": mark.metavar,
        "required": required,
        **({} if required else {"default": parameter.default}),
    }
    if isinstance(mark, Argument):
        return click.Argument([parameter.name], nargs=-1 if is_repeated else 1, **settings)
    word = parameter.name.replace("_", "-")
    flags = mark.flags or [f"--{word}/--no-{word}" if kind is bool else f"--{word}"]
    return click.Option(
        [*flags, parameter.name],
        help=mark.help,
        is_flag=kind is bool,
        multiple=is_repeated,
        show_default=True,
        **settings,
    )
