"""The CP-SAT model of a real shop. `size` and `solving` load OR-Tools only when they need it."""
