"""Benchmark instances and their best known values."""
