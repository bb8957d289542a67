"""A file that Excel has open on Windows: it can be read, but neither written nor replaced."""

import builtins
import errno
import io
import os
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch


@contextmanager
def locked(*names):
    real_open, real_replace = io.open, os.replace

    def refuse(path):
        if not isinstance(path, int) and Path(path).name in names:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))

    def guarded_open(path, mode="r", *more, **options):
        if set(mode) & set("wa+"):
            refuse(path)
        return real_open(path, mode, *more, **options)

    def guarded_replace(source, target):
        refuse(target)
        real_replace(source, target)

    with (
        patch.object(builtins, "open", guarded_open),
        patch.object(io, "open", guarded_open),
        patch.object(os, "replace", guarded_replace),
    ):
        yield
