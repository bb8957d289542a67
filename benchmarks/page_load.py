"""How long a schedule's page takes to open in headless Chromium.

    python benchmarks/page_load.py [--operations 10000] [--runs 5]

A run ends when the chart has been painted and answers the pointer. Each has a fresh browser
context, so nothing is cached. The page of a 20-operation schedule is timed too: that much is the
cost of starting plotly. Needs playwright, and `chromium` on PATH.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import djsp
from djsp.heuristics.dispatch import first_solution
from djsp.instances import generate
from djsp.model.encoding import Encoding

MACHINES, FACTORIES = 20, 5

# The second frame begins only after the first, which has the chart, is painted.
SECONDS_UNTIL_PAINTED = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    do await frame(); while (!document.body.dataset.ready);
    await frame();
    return performance.now() / 1000;
}"""


def write_page(operations: int, path: Path) -> None:
    encoding = Encoding(generate(max(1, operations // MACHINES), MACHINES, FACTORIES))
    solution = first_solution(encoding.problem)
    result = djsp.Result(
        instance=encoding.instance,
        schedule=encoding.schedule(solution),
        objective="makespan",
        value=encoding.value(solution.value),
        lower_bound=0,
        method="dispatch",
        seed=0,
        seconds=0,
    )
    djsp.write(result, path)


def seconds_to_open(browser: Browser, path: Path) -> float:
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        page.goto(path.as_uri(), timeout=300_000)
        return float(page.evaluate(SECONDS_UNTIL_PAINTED))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the opening of a schedule's page.")
    parser.add_argument("--operations", type=int, nargs="+", default=[10_000])
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    chromium = shutil.which("chromium") or sys.exit("chromium is not on PATH.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        print(f"Chromium {browser.version}")
        for operations in (MACHINES, *options.operations):
            path = Path(folder, f"{operations}.html")
            write_page(operations, path)
            seconds = [seconds_to_open(browser, path) for _ in range(options.runs)]
            print(
                f"{operations:>9,} operations, {path.stat().st_size / 1e6:.1f} MB: "
                f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
            )


if __name__ == "__main__":
    main()
