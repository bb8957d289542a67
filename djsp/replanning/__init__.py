"""Bring a plan that is under way up to date with the order book."""

from .result import Move, Replan
from .run import replan

__all__ = ["Move", "Replan", "replan"]
