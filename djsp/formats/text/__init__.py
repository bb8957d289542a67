"""The benchmark formats: rows of numbers without names."""
