"""How long a plan's page takes to open in headless Chromium.

    python benchmarks/page_load.py [INSTANCE] [--runs 5]

Without an instance, it is a random shop of `--operations`.
A run ends when the chart has been painted and answers the pointer. Each has a fresh browser
context, so nothing is cached. Needs playwright, and `chromium` on PATH.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import djsp
from djsp.instances import generate

MACHINES, FACTORIES = 20, 5

# The second frame begins only after the first, which has the chart, is painted.
SECONDS_UNTIL_PAINTED = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    do await frame(); while (!document.body.dataset.ready);
    await frame();
    return performance.now() / 1000;
}"""


def seconds_to_open(browser: Browser, path: Path) -> float:
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        page.goto(path.as_uri(), timeout=300_000)
        return float(page.evaluate(SECONDS_UNTIL_PAINTED))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the opening of a schedule's page.")
    parser.add_argument("instance", nargs="?")
    parser.add_argument("--operations", type=int, default=10_000)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    chromium = shutil.which("chromium") or sys.exit("chromium is not on PATH.")
    if options.instance:
        shop = djsp.read(options.instance)
    else:
        shop = generate(max(1, options.operations // MACHINES), MACHINES, FACTORIES)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "plan.html")
        djsp.write(djsp.solve(shop, time_limit=1, workers=1), path)
        flags = ["--disable-gpu", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        print(f"Chromium {browser.version}, {shop.operation_count:,} operations")
        seconds = [seconds_to_open(browser, path) for _ in range(options.runs)]
        print(
            f"{path.stat().st_size / 1e6:.2f} MB, "
            f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
        )


if __name__ == "__main__":
    main()
