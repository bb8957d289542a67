"""Bring a plan that is under way up to date with the order book."""

from .run import replan

__all__ = ["replan"]
