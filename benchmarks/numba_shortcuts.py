"""What each use of numba's private parts gains: CPU seconds to compile, load and run `hybrid`.

python benchmarks/numba_shortcuts.py
"""

import os
import subprocess
import sys
import tempfile

IMPORT = "import djsp.heuristics.numba_shortcuts as s; from numba.core.caching import FunctionCache"
PLAIN_LOAD = f"{IMPORT}; s.QuickCache.load_overload = FunctionCache.load_overload"
VARIANTS = {
    "all shortcuts": "",
    "callees built twice": f"{IMPORT}; s.build_only_once = id",
    "constants specialised": f"{IMPORT}; s.ignore_constants = id",
    "numba's own loading": PLAIN_LOAD,
    "that, and references counted": f"{PLAIN_LOAD}; s.NO_COUNTING.clear()",
    "plain njit": "import sys; sys.modules['djsp.heuristics.numba_shortcuts'] = None",
}
TIMING = """
import time, djsp, numba
from djsp.instances import generate
def seconds(iterations):
    began = time.process_time()
    djsp.solve(generate(30, 15, 2, seed=1), "hybrid", iterations=iterations, workers=1)
    return time.process_time() - began
print(seconds(1), min(seconds(500) for _ in range(3)))
"""


def timed(setup: str, cache: str) -> list[float]:
    command = [sys.executable, "-c", f"{setup}\n{TIMING}"]
    output = subprocess.check_output(command, env={**os.environ, "NUMBA_CACHE_DIR": cache})
    return [float(seconds) for seconds in output.split()]


def main() -> None:
    print(f"{'':30}{'compile':>8}{'load':>8}{'run':>8}")
    for name, setup in VARIANTS.items():
        with tempfile.TemporaryDirectory() as cache:
            (compiling, run), (loading, again) = timed(setup, cache), timed(setup, cache)
        print(f"{name:30}{compiling:8.1f}{loading:8.2f}{min(run, again):8.3f}", flush=True)


if __name__ == "__main__":
    main()
