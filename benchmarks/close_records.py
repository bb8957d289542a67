"""Give the open records longer runs, each starting from the recorded schedule.

The paper's cases (ta01 to ta50) come first, and the smallest gaps first among them. What a run
gains is recorded as it ends, also on Ctrl-C. Run this from the checkout:

    python benchmarks/close_records.py --time-limit 120 ta01-ta50 -f 2,3

With --proof, the runs keep their proofs in that folder, and a log there has the time that each case
has had. The time limit is then a case's total, so the same command goes on where it stopped:

    python benchmarks/close_records.py --time-limit 300 ta01-ta50 --proof build/proofs
"""

import argparse
import csv
import math
import sys
import time
from collections import Counter
from pathlib import Path

import djsp
from djsp.instances import Record, taillard
from djsp.solving.settings import usable_cpus
from djsp.study.cases import expand
from djsp.study.recording import Proof, RecordBook, source_text

LAST_OF_THE_PAPER = "ta50"
LOG = "seconds.csv"


class Closed(KeyboardInterrupt):
    """Stops a run that has met the recorded bound, which the solver knows nothing of."""


def open_cases(book: RecordBook, names: set[str], factories: set[int]) -> list[Record]:
    chosen = [
        record
        for record in book.table().values()
        if record.name in names and record.factories in factories and not record.optimal
    ]
    return sorted(chosen, key=lambda r: (r.name > LAST_OF_THE_PAPER, r.makespan / r.lower_bound))


def seconds_spent(options: argparse.Namespace) -> Counter[tuple[str, int, int]]:
    """Return the time that the proof folder has had, by instance, factories and seed."""
    spent: Counter[tuple[str, int, int]] = Counter()
    if options.proof and (log := options.proof / LOG).exists():
        for name, factories, seed, seconds in csv.reader(log.read_text("utf-8").splitlines()):
            spent[name, int(factories), int(seed)] += int(seconds)
    return spent


def attempt(
    book: RecordBook, record: Record, seconds: float, seed: int, options: argparse.Namespace
) -> None:
    def stop_if_closed(progress: djsp.Progress) -> None:
        if progress.best == record.lower_bound:
            raise Closed

    instance, by_user = taillard(record.name, record.factories), False
    try:
        result = djsp.solve(
            instance,
            options.method,
            seconds,
            seed,
            workers=options.workers,
            proof=options.proof,
            start_from=book.schedule(record),
            progress=stop_if_closed,
        )
    except djsp.Interrupted as stop:
        result, by_user = stop.result, not isinstance(stop.__context__, Closed)
    source = source_text(options.method, options.time_limit, None, options.workers, seed)
    source += f"{' --proof' * bool(options.proof)} from {record.makespan}"
    changes = book.add(instance, result.schedule, source, Proof(int(result.lower_bound), source))
    if options.proof:
        with (options.proof / LOG).open("a", encoding="utf-8") as log:
            spent = math.ceil(min(seconds, result.seconds) if by_user else seconds)
            print(record.name, record.factories, seed, spent, sep=",", file=log)
    same = f"{record.name} f={record.factories}: still {record.lower_bound} to {record.makespan}"
    for line in changes or [same]:
        print(f"{line} ({result.seconds:.0f} s)", flush=True)
    if by_user:
        raise KeyboardInterrupt


def close(options: argparse.Namespace) -> None:
    book, began = RecordBook(options.folder), time.monotonic()
    names = {taillard(name).name for given in options.instances for name in expand(given)}
    for seed in range(options.seed, options.seed + options.rounds):
        for case in open_cases(book, names, options.factories)[: options.most]:
            record = book.table()[case.name, case.factories]  # It may have changed meanwhile.
            left = options.total - (time.monotonic() - began)
            seconds = options.time_limit - seconds_spent(options)[case.name, case.factories, seed]
            if not record.optimal and 0 < seconds <= left:
                attempt(book, record, seconds, seed, options)
    print(f"Still open: {len(open_cases(book, names, options.factories))}.")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("instances", nargs="*", default=["ta01-ta80"], help="names and ranges")
    add("-f", "--factories", type=lambda text: set(map(int, text.split(","))), default="2,3,4,5")
    add("--time-limit", type=float, default=60, help="seconds a run")
    add("--total", type=float, default=float("inf"), help="seconds in all")
    add("--most", type=int, help="cases a round")
    add("--rounds", type=int, default=1, help="passes over the open cases, each with a new seed")
    add("--method", choices=["auto", "exact"], default="auto")
    add("--proof", type=Path, help="keep the proofs here, and go on from them")
    add("--seed", type=int, default=1)
    add("--workers", type=int, default=usable_cpus())
    add("--folder", type=Path, help="where the records are, if not in this checkout")
    try:
        close(parser.parse_args(arguments))
    except djsp.DjspError as failure:
        parser.error(str(failure))
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
