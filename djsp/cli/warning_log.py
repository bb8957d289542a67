"""The warnings of the running command, for stderr, for `--json` and for `--strict`."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..model import DjspWarning, InputError


class WarningLog:
    """Under `--strict` a command fails once it has a warning, which is seen to when it ends.

    To fail before it searches or writes, it calls `enforce`. A warning is never raised where it
    arises, which could be in a search that has a result to save.
    """

    def __init__(self) -> None:
        self.strict = False
        self._texts: list[str] = []

    @contextmanager
    def recording(self, show: Callable[[str], None]) -> Iterator[None]:
        """Begin a command, and show each warning once, without Python's file and line."""
        self.strict, self._texts = False, []
        shown: set[str] = set()

        def record(message: object, category: type[Warning], *_: object, **__: object) -> None:
            # A library's own warning, such as a deprecation, says nothing about the user's data.
            if issubclass(category, DjspWarning):
                self._texts.append(str(message))
            if str(message) not in shown:
                shown.add(str(message))
                show(f"warning: {message}")

        with warnings.catch_warnings():
            warnings.simplefilter("always", DjspWarning)
            warnings.showwarning = record
            yield

    def mark(self) -> int:
        """The present moment, for `since`: a command judges each of its files or cases alone."""
        return len(self._texts)

    def texts(self, since: int = 0) -> list[str]:
        return list(dict.fromkeys(self._texts[since:]))

    def objection(self, since: int = 0) -> str | None:
        """What `--strict` has against the command, if anything."""
        if not self.strict or not (texts := self.texts(since)):
            return None
        which = "this warning" if len(texts) == 1 else f"{len(texts):,} warnings. The first"
        return f"--strict does not allow {which}: {texts[0]}"

    def enforce(self, since: int = 0) -> None:
        if objection := self.objection(since):
            raise InputError(objection)


WARNINGS = WarningLog()
