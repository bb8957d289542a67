"""The largest input that djsp accepts."""

MAX_OPERATIONS = 2_000_000
MAX_JOBS = MAX_OPERATIONS
MAX_MACHINES = 100_000
MAX_RESOURCES = 100_000
MAX_FACTORIES = 1_000
MAX_COUNT = 1_000
MAX_CHOICES = 1_000
MAX_NEEDS = 20
"""Different resources that one choice needs."""
MAX_FAMILIES = 5_000
"""In the changeovers of one machine."""
MAX_PERIODS = 1_000_000
"""In one calendar: its closed periods, and its shifts up to the last date that it names."""
MAX_ZONE_YEARS = 30
"""Shifts follow a time zone's clock changes for so long after the origin."""
MAX_WEIGHT = 10**9
MAX_FILE_BYTES = 200 * 2**20
# Scaled times stay exact as floats, and sums of them stay far inside 64 bits.
MAX_TOTAL_TIME = 10**14
# Solvers hold a duration for each operation in each kind of factory.
MAX_DURATION_CELLS = 50_000_000
# For a real shop they hold a table of changeovers for each machine, and a queue for each copy.
MAX_CHANGEOVER_CELLS = 50_000_000
MAX_COPIES = 1_000_000
