"""`read`, `read_schedule` and `write`: they choose among formats, benchmarks and pictures."""
