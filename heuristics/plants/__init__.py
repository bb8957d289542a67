"""Heuristics for real shops."""
