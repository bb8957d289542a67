"""Tabu search inside factories, joined to moves of jobs between them."""
