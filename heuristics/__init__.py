"""Heuristic methods on compiled kernels."""
