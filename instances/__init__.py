"""Benchmark instances and their best known values."""

from .generator import generate
from .records import Record, best_known
from .taillard import TAILLARD_NAMES, taillard

__all__ = ["TAILLARD_NAMES", "Record", "best_known", "generate", "taillard"]
