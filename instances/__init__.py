"""Benchmark instances and their best known values."""

from .generator import generate
from .taillard import TAILLARD_NAMES, taillard

__all__ = ["TAILLARD_NAMES", "generate", "taillard"]
