"""Exact methods on CP-SAT."""
