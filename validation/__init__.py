"""Checks of a schedule that share no code with the solvers."""

from .checks import find_violations
from .violation import Violation

__all__ = ["Violation", "find_violations"]
