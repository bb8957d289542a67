"""Certify the closed records with the SAT solver, and mark them in instances/records.csv.

The cases are tried in passes with growing limits, so the quick ones come first, and in each pass
the paper's (ta01 to ta50) before the others. Limits are in CPU seconds. Each certificate is
recorded at once, and the log keeps the attempts, so the same command goes on where it stopped:

    python benchmarks/certify_records.py
"""

import argparse
import csv
import sys
import threading
import time
from pathlib import Path

import djsp
from djsp.instances import Record, taillard
from djsp.study.cases import expand
from djsp.study.recording import RecordBook


def longest_failures(log: Path) -> dict[tuple[str, int, int], float]:
    """Return the longest limit that was not enough, by instance, factories and makespan."""
    longest: dict[tuple[str, int, int], float] = {}
    lines = log.read_text("utf-8").splitlines() if log.exists() else []
    for name, factories, makespan, limit, status, *_ in csv.reader(lines):
        if status == "undecided":
            case = name, int(factories), int(makespan)
            longest[case] = max(float(limit), longest.get(case, 0))
    return longest


def attempt(book: RecordBook, record: Record, limit: float, log: Path) -> None:
    instance = taillard(record.name, record.factories)
    try:
        found = djsp.certify(
            instance, book.schedule(record), time_limit=limit, clock=time.process_time
        )
    except djsp.InputError as refusal:
        print(f"{record.name} f={record.factories}: {refusal}", flush=True)
        return
    if found.better is not None:
        sys.exit(f"{record.name} f={record.factories} is recorded as optimal, but is {found}.")
    if found.optimal:
        book.mark_certified(record)
    case = record.name, record.factories, record.makespan
    row = ",".join(map(str, [*case, limit, found.status, found.clauses, round(found.seconds, 1)]))
    with log.open("a", encoding="utf-8") as file:
        print(row, file=file)
    print(row, flush=True)
    # A solver that was given up runs on to its next restart, which the next case must not pay for.
    for thread in threading.enumerate():
        if thread.name == "djsp-sat":
            thread.join()


def certify_all(options: argparse.Namespace) -> None:
    book = RecordBook(options.folder)
    log = options.log or book.root / "build" / "certify_records.csv"
    log.parent.mkdir(parents=True, exist_ok=True)
    names = {taillard(name).name for given in options.instances for name in expand(given)}

    def closed() -> list[Record]:
        return [one for one in book.table().values() if one.name in names and one.optimal]

    for limit in options.limits:
        failed = longest_failures(log)
        for one in closed():
            if (
                not one.certified
                and failed.get((one.name, one.factories, one.makespan), -1) < limit
            ):
                attempt(book, one, limit, log)
    left = [f"{one.name} f={one.factories}" for one in closed() if not one.certified]
    print(f"Certified: {len(closed()) - len(left)} of {len(closed())} closed cases.")
    if left:
        print(f"Not certified: {', '.join(left)}.")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("instances", nargs="*", default=["ta01-ta80"], help="names and ranges")
    add(
        "--limits",
        type=lambda text: list(map(float, text.split(","))),
        default="5,90,600",
        help="CPU seconds for a case in each pass",
    )
    add("--log", type=Path, help="the attempts so far; by default build/certify_records.csv")
    add("--folder", type=Path, help="where the records are, if not in this checkout")
    try:
        certify_all(parser.parse_args(arguments))
    except djsp.DjspError as failure:
        parser.error(str(failure))
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
