"""Checks of a schedule that share no code with the solvers."""
