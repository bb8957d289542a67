"""Experiments over instances, methods and seeds."""
