"""Describe the hardware and versions that a run was made with."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from ..solving.settings import usable_cpus

_PACKAGES = ("numba", "numpy", "ortools")


@cache
def describe_environment() -> dict[str, Any]:
    """It names no host and no user, since a study's folder is made to be published."""
    return {
        "processor": _processor(),
        "cpus": usable_cpus(),
        "memory_gb": _memory_gb(),
        "system": platform.platform(),
        "python": platform.python_version(),
        "djsp": __version__,
        **{package: _version(package) for package in _PACKAGES},
    }


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text("utf-8")):
            return found[1]
    return platform.processor() or platform.machine()


def _memory_gb() -> float | None:
    try:
        return round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30, 1)
    except (AttributeError, ValueError, OSError):
        return None


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
