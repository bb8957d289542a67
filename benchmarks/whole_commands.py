"""Time whole `djsp solve` processes: start-up, compiling, odd shapes and very large shops.

python benchmarks/whole_commands.py [PART ...] [--data FOLDER]

The parts are start-up, shapes, large, real-shops, operators and cpu.
start-up and shapes need ft06, bel00 and bel01: FOLDER is jobshop/instances/text in a clone of
github.com/ScheduleOpt/benchmarks. real-shops also times a plant1000.json that it finds there.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from public_instances import SOURCE, instance_file

import djsp
from djsp.instances import generate


def solve(label: str, source: object, *options: object, cache: Path | None = None) -> int:
    command = [sys.executable, "-m", "djsp", "solve", source, "--json", "--workers", 2, *options]
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, env=environment)
        usage = os.wait4(process.pid, 0)[2]
        seconds = time.perf_counter() - began
        output.seek(0)
        result = json.load(output)
    value, bound = result.get("value", result["makespan"]), result["lower_bound"]
    print(
        f"{label}: value {value}, bound {bound}, {seconds:.1f} s in all, "
        f"{usage.ru_maxrss / 1024:.0f} MB",
        flush=True,
    )
    return value


def saved(instance: djsp.Instance, folder: Path) -> Path:
    djsp.write(instance, folder / "shop.txt")
    return folder / "shop.txt"


def start_up(folder: Path, data: Path | None) -> None:
    cache = folder / "cache"
    solve("ft06, nothing compiled", instance_file(data, "ft06"), cache=cache)
    for state in ("cold", "warm"):
        solve(f"ta71 f=4, 2 s, {state}", "ta71", "-f", 4, "--time-limit", 2, cache=cache)
    solve("ta41 f=2, 2 s, warm", "ta41", "-f", 2, "--time-limit", 2, cache=cache)


def shapes(folder: Path, data: Path | None) -> None:
    public = [instance_file(data, name) for name in ("bel00", "bel01")]
    shop = saved(generate(40, 16, seed=100, routes="two-stage"), folder)
    found = [solve(f"two-stage, seed {seed}", shop, "-f", 3, "--seed", seed) for seed in range(5)]
    print(f"two-stage: the seeds lie within {100 * (max(found) / min(found) - 1):.2f}%")
    for file in public:
        solve(file.stem, file)


def large(folder: Path, data: Path | None) -> None:
    for jobs, limit in ((5_000, 10), (50_000, 60)):
        shop = saved(generate(jobs, 20, seed=100), folder)
        solve(f"{jobs} × 20, f=10, {limit} s", shop, "-f", 10, "--time-limit", limit)


def real_shops(folder: Path, data: Path | None) -> None:
    cache, shop, tardiness = folder / "cache", folder / "shop.json", ("--objective", "tardiness")
    djsp.write(generate(500, 10, 2, seed=100, plant=True), shop)
    for state in ("cold", "warm"):
        solve(f"5,000 operations, 2 s, {state}", shop, *tardiness, "-t", 2, cache=cache)
    if data is not None and (plant := data / "plant1000.json").exists():
        for limit in (0, 0.5, 1, 1.5, 2, 3, 5, 10):
            solve(f"{plant.stem}, {limit} s", plant, *tardiness, "-t", limit, cache=cache)
    djsp.write(generate(10_000, 10, 4, seed=100, plant=True), shop)
    for limit in (0, 15, 20, 40):
        solve(f"100,000 operations, {limit} s", shop, *tardiness, "-t", limit, cache=cache)


def operators(folder: Path, data: Path | None) -> None:
    """A plant with crews and tools, and what one seldom needed tool costs a plant without."""
    shop, tardiness = folder / "shop.json", ("--objective", "tardiness")
    djsp.write(generate(1000, 10, 2, seed=100, plant=True, operators=True, tools=True), shop)
    solve("to compile", shop, *tardiness, "-t", 10)
    for limit in (0, 3, 10, 30):
        solve(f"1,000 orders with operators and tools, {limit} s", shop, *tardiness, "-t", limit)
    plain = generate(1000, 10, 2, seed=100, plant=True)
    jobs = list(plain.jobs)
    for number in range(0, len(jobs), 50):
        step, *rest = jobs[number].operations
        step = step.with_choices([(one.machine, one.duration, {"die": 1}) for one in step.choices])
        jobs[number] = replace(jobs[number], operations=[step, *rest])
    for label, plant in ("no", plain), ("a", replace(plain, jobs=jobs, resources=["die"])):
        djsp.write(plant, shop)
        solve(f"1,000 orders with {label} tool, 10 s", shop, *tardiness, "-t", 10)


def cpu_seconds(folder: Path, data: Path | None) -> None:
    """Another version of djsp is measured by running this script with its Python."""
    shop, tardiness = folder / "shop.json", ("--objective", "tardiness")
    djsp.write(generate(100, 10, 4, seed=100, plant=True), shop)
    solve("to compile", shop, *tardiness, "-t", 1)
    for jobs in 1_650, 16_500:
        djsp.write(generate(jobs, 10, 4, seed=100, plant=True), shop)
        brief = *tardiness, "-t", 1, "--workers", 2
        for name, *options in (
            ("info",),
            ("solve", *brief),
            ("gap", *brief, "--exact-time-limit", 1),
        ):
            command = map(str, [sys.executable, "-m", "djsp", name, shop, *options])
            usage = os.wait4(subprocess.Popen(list(command), stdout=subprocess.DEVNULL).pid, 0)[2]
            seconds = usage.ru_utime + usage.ru_stime
            print(f"{name}, {10 * jobs:,} operations: {seconds:.1f} CPU seconds", flush=True)
    instance = generate(10_000, 10, 4, seed=100, plant=True)
    began = time.process_time()
    djsp.solve(instance, time_limit=0, objective="tardiness")
    print(f"djsp.solve, 100,000 operations, 0 s: {time.process_time() - began:.1f} CPU seconds")
    djsp.write(instance, shop)
    solve("100,000 operations, 0 s", shop, *tardiness, "-t", 0)


def main() -> None:
    parts = {"start-up": start_up, "shapes": shapes, "large": large, "real-shops": real_shops}
    parts |= {"operators": operators, "cpu": cpu_seconds}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--data", type=Path, help=SOURCE)
    arguments = parser.parse_args()
    for name in arguments.parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), arguments.data)


if __name__ == "__main__":
    main()
