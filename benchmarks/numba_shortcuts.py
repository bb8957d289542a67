"""What each use of numba's private parts gains: CPU seconds to compile, load and run `hybrid`.

python benchmarks/numba_shortcuts.py

The last column is for compiling a real shop's search under lateness, which uses all its kernels.
"""

import os
import subprocess
import sys
import tempfile

IMPORT = "import djsp.heuristics.numba_shortcuts as s; from numba.core.caching import FunctionCache"
PLAIN_LOAD = f"{IMPORT}; s.QuickCache.load_overload = FunctionCache.load_overload"
REFERENCES = "import djsp.heuristics.references as r"
VARIANTS = {
    "all shortcuts": "",
    "callees built twice": f"{IMPORT}; s.build_only_once = id",
    "signatures not shared": f"{IMPORT}; s.share_signatures = id",
    "arrays passed one by one": f"{REFERENCES}; r.by_reference = lambda kind: kind",
    "numba's own loading": PLAIN_LOAD,
    "that, and references counted": f"{PLAIN_LOAD}; s.NO_COUNTING.clear()",
    "plain njit": "import sys; sys.modules['djsp.heuristics.numba_shortcuts'] = None",
}
TIMING = """
import time, djsp, numba
from djsp.instances import generate
def seconds(iterations, objective="makespan", **features):
    shop, began = generate(30, 15, 2, seed=1, **features), time.process_time()
    djsp.solve(shop, "hybrid", iterations=iterations, workers=1, objective=objective)
    return time.process_time() - began
print(seconds(1), min(seconds(500) for _ in range(3)), seconds(1, "lateness", plant=True))
"""


def timed(setup: str, cache: str) -> list[float]:
    command = [sys.executable, "-c", f"{setup}\n{TIMING}"]
    output = subprocess.check_output(command, env={**os.environ, "NUMBA_CACHE_DIR": cache})
    return [float(seconds) for seconds in output.split()]


def main() -> None:
    print(f"{'':30}{'compile':>8}{'load':>8}{'run':>8}{'real':>8}")
    for name, setup in VARIANTS.items():
        with tempfile.TemporaryDirectory() as cache:
            (cold, run, real), (warm, again, _) = timed(setup, cache), timed(setup, cache)
        print(f"{name:30}{cold:8.1f}{warm:8.2f}{min(run, again):8.3f}{real:8.1f}", flush=True)


if __name__ == "__main__":
    main()
