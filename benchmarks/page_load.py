"""How long a plan's page takes to open in headless Chromium.

    python benchmarks/page_load.py [INSTANCE] [--against OTHER/.venv/bin/python] [--runs 5]

Without an instance, it is a random shop of `--operations`. The other installed djsp may know no
real shops, so it draws the same routes on their first machines, with nothing else to show.
A run ends when the chart has been painted and answers the pointer. Each has a fresh browser
context, so nothing is cached, and the pages take turns. Needs playwright, and `chromium` on PATH.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import djsp
from djsp.instances import generate

MACHINES, FACTORIES = 20, 5

DRAW = """
import sys, djsp
djsp.write(djsp.solve(djsp.read(sys.argv[1]), time_limit=1, workers=1), sys.argv[2])
"""

# The second frame begins only after the first, which has the chart, is painted.
SECONDS_UNTIL_PAINTED = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    do await frame(); while (!document.body.dataset.ready);
    await frame();
    return performance.now() / 1000;
}"""


def plain(shop: djsp.Instance) -> djsp.Instance:
    def route(job: djsp.Job) -> list[tuple]:
        factory = next(factory for factory in shop.factories if shop.allows(job, factory))
        return [next(iter(shop.choices_in(step, factory).items())) for step in job.operations]

    return djsp.Instance.from_routes(map(route, shop.jobs), len(shop.factories))


def write_page(python: str, shop: djsp.Instance, path: Path) -> Path:
    djsp.write(shop, path.with_suffix(".json"))
    subprocess.run([python, "-P", "-c", DRAW, path.with_suffix(".json"), path], check=True)
    return path


def seconds_to_open(browser: Browser, path: Path) -> float:
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        page.goto(path.as_uri(), timeout=300_000)
        return float(page.evaluate(SECONDS_UNTIL_PAINTED))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the opening of a schedule's page.")
    parser.add_argument("instance", nargs="?")
    parser.add_argument("--operations", type=int, default=10_000)
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    chromium = shutil.which("chromium") or sys.exit("chromium is not on PATH.")
    if options.instance:
        shop = djsp.read(options.instance)
    else:
        shop = generate(max(1, options.operations // MACHINES), MACHINES, FACTORIES)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        pages = {"ours": write_page(sys.executable, shop, Path(folder, "ours.html"))}
        if options.against:
            pages["other"] = write_page(options.against, plain(shop), Path(folder, "other.html"))
        flags = ["--disable-gpu", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        print(f"Chromium {browser.version}, {shop.operation_count:,} operations")
        runs = [[seconds_to_open(browser, p) for p in pages.values()] for _ in range(options.runs)]
        medians = []
        for (name, path), seconds in zip(pages.items(), zip(*runs, strict=True), strict=True):
            medians.append(statistics.median(seconds))
            print(
                f"{name:>5}: {path.stat().st_size / 1e6:.2f} MB, "
                f"median {medians[-1]:.2f} s, slowest {max(seconds):.2f} s"
            )
        if options.against:
            print(f"ratio: {medians[0] / medians[1]:.2f}")


if __name__ == "__main__":
    main()
