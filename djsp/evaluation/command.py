"""An outside command is a method. It reads the instance from a file, and writes a schedule."""

import hashlib
import inspect
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..files.write import write
from ..formats import load_schedule
from ..formats.registry import INSTANCE_WRITERS
from ..model import InputError, Instance, MachineOrders, Schedule, SolverError

_PLACEHOLDER = re.compile(r"\{([a-z_-]+)(\.\w+)?\}")
_FILES = ("instance", "output")
_SETTINGS = ("seed", "time_limit", "iterations", "workers", "objective")
_SCRIPTS = (".py", ".jl", ".r", ".m", ".js", ".jar", ".sh")
_SHELL_OPERATORS = ("|", "||", "&&", ";", "<", ">", ">>")
_LONGEST_MESSAGE = 300


def is_command(text: str) -> bool:
    return bool(_PLACEHOLDER.search(text))


class Command:
    """This runs a command line, in which placeholders such as {instance} are filled in.

    No shell is involved, so a value stays one argument whatever it holds.
    """

    def __init__(self, line: str) -> None:
        try:
            self._words = shlex.split(line)
        except ValueError as failure:
            raise InputError(f"the command {line!r} cannot be read: {failure}.") from None
        placeholders = [found for word in self._words for found in _PLACEHOLDER.findall(word)]
        _check(self._words, placeholders)
        self._used, self._folder = {name for name, _ in placeholders}, os.getcwd()
        # These are the parts that an edit or a new build changes.
        self._programs = [
            Path(word)
            for place, word in enumerate(self._words)
            if os.path.isfile(word) and (place == 0 or word.lower().endswith(_SCRIPTS))
        ]
        self.__name__ = (self._programs[-1] if self._programs else Path(self._words[0])).stem
        # It takes the settings that it has placeholders for, as a function takes its keywords.
        taken = [name for name in ("instance", *_SETTINGS) if name in self._used]
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        self.__signature__ = inspect.Signature([inspect.Parameter(name, kind) for name in taken])

    @property
    def code(self) -> list[str]:
        """These are the command's words, and the digests of the programs that it names by path."""
        digests = (hashlib.sha256(file.read_bytes()).hexdigest() for file in self._programs)
        return [*self._words, *digests]

    def __call__(self, instance: Instance, **settings: Any) -> Schedule | MachineOrders:
        with TemporaryDirectory(prefix="djsp-") as folder:
            output = Path(folder, "output")

            def filled(placeholder: re.Match[str]) -> str:
                nonlocal output
                name, suffix = placeholder.groups()
                if name == "instance":
                    write(instance, path := Path(folder, f"instance{suffix or '.json'}"))
                    return str(path)
                if name == "output":
                    output = Path(folder, f"output{suffix or ''}")
                    return str(output)
                value = len(instance.factories) if name == "factories" else settings[name]
                return str(value).removesuffix(".0")

            printed = self._run([_PLACEHOLDER.sub(filled, word) for word in self._words])
            if "output" not in self._used:
                output.write_bytes(printed)
            if not output.is_file() or not output.stat().st_size:
                raise SolverError(
                    f"{self.__name__} gave no schedule. It must write one to {{output}}, or print "
                    "it if the command has no {output}."
                )
            try:
                return load_schedule(output, instance)
            except InputError as failure:
                problem = str(failure).replace(str(output), f"the schedule of {self.__name__}")
                raise SolverError(problem) from None

    def _run(self, words: list[str]) -> bytes:
        """Run the command where it was given, and return what it printed."""
        folder = self._folder if os.path.isdir(self._folder) else None  # A cluster may lack it.
        try:
            done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, cwd=folder)
        except OSError as failure:
            raise SolverError(f"{words[0]} cannot be run: {failure.strerror}.") from None
        if done.returncode:
            said = (done.stderr or done.stdout).decode(errors="replace").strip().splitlines()
            last = f": {said[-1][:_LONGEST_MESSAGE]}" if said else "."
            raise SolverError(f"{self.__name__} ended with exit status {done.returncode}{last}")
        return done.stdout


def _check(words: list[str], placeholders: list[tuple[str, str]]) -> None:
    known = (*_FILES, "factories", *_SETTINGS)
    for name, suffix in placeholders:
        if name not in known or (suffix and name not in _FILES):
            listed = ", ".join(f"{{{one}}}" for one in known)
            raise InputError(f"the command has {{{name}{suffix}}}, which is unknown. Use {listed}.")
        if name == "instance" and suffix and suffix not in INSTANCE_WRITERS:
            suffixes = ", ".join(INSTANCE_WRITERS)
            raise InputError(f"djsp cannot write {{instance{suffix}}}. Use one of {suffixes}.")
    if "instance" not in dict(placeholders):
        raise InputError("the command does not read the instance. Put {instance} for its file.")
    if operator := next((word for word in words if word in _SHELL_OPERATORS), None):
        raise InputError(
            f"the command has {operator}, but no shell runs it. Put the line into a script."
        )
    if shutil.which(words[0]) is None:
        raise InputError(
            f"the command's program {words[0]} was not found, or cannot be run. Give its path, "
            "such as ./solver."
        )
